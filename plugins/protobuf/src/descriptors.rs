//! Reads what `protoc` made of some files, a `FileDescriptorSet`, to learn what each one imports.

use std::collections::BTreeMap;

/// The numbers of the fields that matter, from descriptor.proto.
const FILE: u64 = 1;
const NAME: u64 = 1;
const IMPORTS: [u64; 2] = [3, 15];

/// A hash for each file, by name, of itself and of all that it imports, directly or not. `hash` is
/// given what goes into one. A file must come after its imports, as `--include_imports` has it.
pub fn digests(
    set: &[u8],
    hash: impl Fn(&[&[u8]]) -> Option<String>,
) -> Option<BTreeMap<&[u8], String>> {
    let mut all = BTreeMap::<_, String>::new();
    for (_, file) in fields(set)?
        .into_iter()
        .filter(|(number, _)| *number == FILE)
    {
        let (mut name, mut parts) = (None, vec![file]);
        for (number, value) in fields(file)? {
            if number == NAME {
                name = Some(value);
            } else if IMPORTS.contains(&number) {
                parts.push(all.get(value)?.as_bytes());
            }
        }
        let digest = hash(&parts)?;
        all.insert(name?, digest);
    }
    Some(all)
}

/// The strings and messages in a message, each with its field's number. All else in these is a varint.
fn fields(mut rest: &[u8]) -> Option<Vec<(u64, &[u8])>> {
    let mut all = Vec::new();
    while !rest.is_empty() {
        let (tag, value) = (varint(&mut rest)?, varint(&mut rest)?);
        match tag & 7 {
            0 => {}
            2 => all.push((tag >> 3, rest.split_off(..usize::try_from(value).ok()?)?)),
            _ => return None,
        }
    }
    Some(all)
}

fn varint(rest: &mut &[u8]) -> Option<u64> {
    let last = rest.iter().take(10).position(|byte| *byte < 0x80)?;
    let digits = rest.split_off(..=last)?.iter().rev();
    Some(digits.fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
}
