//! Encodings, properties files, editors' files and `${...}` references.

#[path = "../../../plugins/base/src/placeholders.rs"]
mod placeholders;
#[path = "../../../host/src/config/template.rs"]
mod template;

use std::sync::Arc;

use tenon_host::config as properties;
use tenon_host::source::{SourceFile, Span};
use tenon_text::{Fallback, decode};

use template::Template;

/// Text means the same when it is saved in another way, and so do pairs that are escaped.
pub fn properties(bytes: &[u8]) -> Option<()> {
    let text = decode(bytes.to_vec(), Fallback::Latin1).ok()?;
    assert!(!text.contains(['\r', '\0']));
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [utf16, windows.into_bytes()] {
        assert_eq!(decode(saved, Fallback::Refuse).unwrap(), text);
    }

    let escape = |text: &str| -> String {
        let units = text.encode_utf16();
        units.map(|unit| format!("\\u{unit:04x}")).collect()
    };
    let escaped = |text: &str| -> Option<String> {
        let pairs = tenon_text::properties(text).ok()?.into_iter();
        let lines = pairs.map(|pair| {
            assert!(text.get(pair.at).is_some());
            format!("{}={}\n", escape(&pair.key), escape(&pair.value))
        });
        Some(lines.collect())
    };
    let once = escaped(&text)?;
    assert_eq!(escaped(&once), Some(once));
    Some(())
}

/// An editor's file that Tenon has rewritten holds the same when it is rewritten again.
pub fn editor_file(bytes: &[u8]) -> Option<()> {
    let rewritten = |text: &str| Some(tenon_ide::xml::Element::parse(text).ok()?.render());
    let once = rewritten(&rewritten(str::from_utf8(bytes).ok()?)?)?;
    assert_eq!(rewritten(&once), Some(once));
    Some(())
}

/// Any text can be escaped, in a project file and in a copied file.
pub fn template(bytes: &[u8]) -> Option<()> {
    let value = "é".to_owned();
    let expand =
        |bytes: &[u8]| placeholders::expand(bytes, &mut |name| (name == "a").then_some(&value));
    if let Err(unknown) = expand(bytes) {
        assert!(unknown.line <= bytes.len());
    }
    let text = str::from_utf8(bytes).ok()?;
    let escaped = text.replace("${", "$${");
    if !text.contains('\0') {
        assert_eq!(expand(escaped.as_bytes()).unwrap(), bytes);
    }
    let file = Arc::new(SourceFile {
        path: "/tenon.toml".into(),
        text: text.into(),
    });
    let parse = |text| Template::parse(text, &Span::new(&file, 0..bytes.len()));
    assert_eq!(parse(&escaped).unwrap().literal(), Some(text));
    parse(text).ok().map(drop)
}
