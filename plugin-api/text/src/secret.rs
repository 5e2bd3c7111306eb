//! Tells a secret by its name.

/// Whether a name such as `storePassword` or `GITHUB_TOKEN` says that its value is a secret.
pub fn looks_secret(name: &str) -> bool {
    const SECRET: [&str; 9] = [
        "pass",
        "passwd",
        "passphrase",
        "secret",
        "secrets",
        "token",
        "credentials",
        "authorization",
        "apikey",
    ];
    const KINDS_OF_KEY: [&str; 5] = ["api", "private", "access", "signing", "encryption"];
    const ABOUT_A_SECRET: [&str; 10] = [
        "file", "path", "dir", "url", "name", "enabled", "length", "count", "type", "id",
    ];
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        if !c.is_alphabetic() || (after_lower && c.is_uppercase()) {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase().filter(|c| c.is_alphabetic()));
        after_lower = c.is_lowercase();
    }
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let is_secret = |word: &&str| SECRET.contains(word) || word.ends_with("password");
    let is_key = |pair: &[&str]| KINDS_OF_KEY.contains(&pair[0]) && pair[1] == "key";
    (words.iter().any(is_secret) || words.windows(2).any(is_key))
        && !words.last().is_some_and(|w| ABOUT_A_SECRET.contains(w))
}
