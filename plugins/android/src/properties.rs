//! Looks up one key in the properties files that Android's tools write, whose entries take one line each.

/// The last value of `key`, with its escapes resolved.
pub fn value(text: &str, key: &str) -> Option<String> {
    let mut lines = text.trim_start_matches('\u{feff}').lines();
    let raw = lines
        .rfind(|line| after_key(line, key).is_some())
        .and_then(|line| after_key(line, key))?;
    let (mut units, mut characters) = (Vec::new(), raw.chars());
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            character = characters.next()?;
            let digits = characters.as_str().get(..4).filter(|_| character == 'u');
            if let Some(unit) = digits.and_then(|it| u16::from_str_radix(it, 16).ok()) {
                units.push(unit);
                characters.nth(3);
                continue;
            }
        }
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    Some(String::from_utf16_lossy(&units))
}

fn after_key<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let rest = line.trim().strip_prefix(key)?;
    Some(rest.trim_start().strip_prefix(['=', ':'])?.trim_start())
}
