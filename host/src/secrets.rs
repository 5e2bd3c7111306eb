//! The texts that must not reach logs, reports, state or caches.
//!
//! The set belongs to the process, because log lines come from places that know no build.

use std::borrow::Cow;

use parking_lot::RwLock;

/// Longest first, so that a secret which holds another is hidden whole.
static SECRETS: RwLock<Vec<String>> = RwLock::new(Vec::new());

/// What stands in for a secret.
pub const MASK: &str = "***";

/// Hides `secret` from now on, also where it is shown quoted and escaped.
pub fn conceal(secret: &str) {
    let escaped = format!("{secret:?}");
    let mut secrets = SECRETS.write();
    for form in [secret, &escaped[1..escaped.len() - 1]] {
        if !form.trim().is_empty() && !secrets.iter().any(|known| known == form) {
            let at = secrets.partition_point(|known| known.len() > form.len());
            secrets.insert(at, form.to_owned());
        }
    }
}

/// Every secret, for searching what is not text.
pub fn all() -> Vec<String> {
    SECRETS.read().clone()
}

/// Whether `text` holds a secret.
pub fn found_in(text: &str) -> bool {
    SECRETS
        .read()
        .iter()
        .any(|secret| text.contains(secret.as_str()))
}

/// `text` with every secret masked.
pub fn redact(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for secret in SECRETS.read().iter() {
        if text.contains(secret.as_str()) {
            text = Cow::Owned(text.replace(secret.as_str(), MASK));
        }
    }
    text
}
