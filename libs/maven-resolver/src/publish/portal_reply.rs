//! Reads the replies of Maven Central's Publisher Portal. An error is the text to show.

use std::fmt::Write;

use serde_json::Value;

/// The reply to an upload. The ID goes into an address as it is.
pub(super) fn deployment_id(reply: &str) -> Result<&str, String> {
    let id = reply.trim();
    match !id.is_empty() && id.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-') {
        true => Ok(id),
        false => Err(format!(
            "answered {:?} instead of a deployment's ID",
            format!("{id:.200}")
        )),
    }
}

/// The state of a deployment that the Portal has not refused.
#[derive(Debug, PartialEq)]
pub(super) enum Status {
    Validated,
    Published,
    /// With the Portal's name for the state.
    Busy(String),
}

impl Status {
    /// With `release`, the Portal goes on by itself once the deployment is valid.
    pub(super) fn read(reply: &str, release: bool) -> Result<Self, String> {
        let status: Value = serde_json::from_str(reply).unwrap_or_default();
        match status["deploymentState"].as_str() {
            Some("PUBLISHING" | "PUBLISHED") => Ok(Self::Published),
            Some("VALIDATED") if !release => Ok(Self::Validated),
            Some("FAILED") => Err(format!(
                "Maven Central refused it{}",
                reasons(&status["errors"])
            )),
            Some(state) => Ok(Self::Busy(state.to_owned())),
            None => Err(format!("its status cannot be read: {reply:.200}")),
        }
    }
}

/// One line for each of the Portal's complaints, which it lists by component.
fn reasons(errors: &Value) -> String {
    let mut lines = String::new();
    for (component, list) in errors.as_object().into_iter().flatten() {
        let each = list
            .as_array()
            .map_or(std::slice::from_ref(list), Vec::as_slice);
        for reason in each {
            let text = reason
                .as_str()
                .map_or_else(|| reason.to_string(), String::from);
            let _ = write!(lines, "\n  {component}: {text}");
        }
    }
    lines
}
