//! The file of values that the `res-values` setting stands for. A string arrives in the
//! application exactly as it is written in the setting.

use std::collections::BTreeMap;

use tenon_android_manifest::xml::{escape, unwritable_character};
use tenon_plugin_api::prelude::*;

const TYPES: [&str; 7] = [
    "string", "bool", "integer", "color", "dimen", "fraction", "drawable",
];

/// Renders values that are keyed `type/name`, or `name` alone for a string.
pub fn render(values: &BTreeMap<String, String>) -> Result<String> {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<resources>\n");
    for (key, value) in values {
        let (kind, name) = key.split_once('/').unwrap_or(("string", key));
        if !TYPES.contains(&kind) {
            bail!(
                "res-values: `{kind}` in `{key}` is not a type of value; use one of {}",
                TYPES.join(", ")
            );
        }
        let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || c == '_' || c == '.');
        if !is_name {
            bail!(
                "res-values: `{name}` cannot name a resource; use letters, digits and `_`, as in `string/app_name`"
            );
        }
        let (attributes, text) = match kind {
            "string" => (" translatable=\"false\" formatted=\"false\"", quote(value)),
            _ => ("", value.clone()),
        };
        if let Some(character) = unwritable_character(&text) {
            bail!("res-values: `{key}` holds the character {character:?}, which XML cannot carry");
        }
        xml += &format!(
            "    <{kind} name=\"{name}\"{attributes}>{}</{kind}>\n",
            escape(&text)
        );
    }
    Ok(xml + "</resources>\n")
}

/// Inside quotes, aapt2 keeps white space and apostrophes, and sees no reference in `@` or `?`.
fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            _ if character < ' ' => quoted += &format!("\\u{:04x}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn types_and_names_are_checked() {
        for (key, message) in [
            ("layout/a", "not a type"),
            ("a\"b", "cannot name"),
            ("bool/", "cannot name"),
        ] {
            let error = render(&[(key.into(), String::new())].into()).unwrap_err();
            assert!(error.to_string().contains(message), "{error}");
        }
    }
}
