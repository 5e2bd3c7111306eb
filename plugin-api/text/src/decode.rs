//! Turns bytes into text that has no byte-order mark and only `\n` line ends.

/// What to make of bytes that are neither UTF-8 nor UTF-16.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    /// An error.
    Refuse,
    /// Latin-1, the traditional encoding of Java properties.
    Latin1,
}

/// The text of a file, or the reason why it has none, such as "line 2 is not valid UTF-8".
pub fn decode(mut bytes: Vec<u8>, fallback: Fallback) -> Result<String, String> {
    let text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err("it is in UTF-32".into()),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // These files start with an ASCII character, which gives UTF-16 away even with no mark.
        [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, ..] => utf8(bytes.split_off(3), Fallback::Refuse)?,
        _ => utf8(bytes, fallback)?,
    };
    if text.contains('\0') {
        return Err("it holds NUL bytes, so it is not text".into());
    }
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    })
}

fn utf8(bytes: Vec<u8>, fallback: Fallback) -> Result<String, String> {
    String::from_utf8(bytes).or_else(|error| {
        let bytes = error.as_bytes();
        // In a file that is partly UTF-8, Latin-1 would silently garble those parts.
        let has_no_utf8 = || bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii());
        if fallback == Fallback::Latin1 && has_no_utf8() {
            return Ok(bytes.iter().copied().map(char::from).collect());
        }
        let valid = &bytes[..error.utf8_error().valid_up_to()];
        let line = valid.split(|byte| *byte == b'\n').count();
        Err(format!("line {line} is not valid UTF-8"))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| "it starts as UTF-16 but is cut short or damaged".into())
}
