//! The stamp in an Android manifest: `<meta-data android:name="git-version">` in `<application>`.
//!
//! The rest of the manifest keeps its text.

use quick_xml::events::{BytesEnd, BytesStart, Event};
use quick_xml::{Reader, Writer};
use tenon_plugin_api::{Result, bail};

pub(crate) const MANIFEST: &str = "AndroidManifest.xml";
const NAME: &str = "git-version";
const NAMESPACE: (&str, &str) = (
    "xmlns:android",
    "http://schemas.android.com/apk/res/android",
);

/// The manifest with the stamp, in place of any that a library brought.
pub(crate) fn stamp(manifest: &str, version: &str) -> Result<String> {
    let (mut reader, mut writer) = (Reader::from_str(manifest), Writer::new(Vec::new()));
    let mut stamp = BytesStart::new("meta-data").with_attributes([
        ("android:name", NAME),
        ("android:value", &*as_text(version)),
    ]);
    let (mut depth, mut is_stamped) = (0_usize, false);
    loop {
        let event = reader.read_event()?;
        match &event {
            Event::Start(root) | Event::Empty(root)
                if depth == 0 && attribute(root, NAMESPACE.0).is_none() =>
            {
                stamp.push_attribute(NAMESPACE);
            }
            Event::Empty(old) if is_stamp(old) => continue,
            Event::Start(old) if is_stamp(old) => {
                reader.read_to_end(old.name())?;
                continue;
            }
            _ => {}
        }
        // An element that may get a child needs both of its tags.
        let events = match event {
            Event::Eof if is_stamped => return Ok(String::from_utf8(writer.into_inner())?),
            Event::Eof => bail!("the manifest's root element is missing or never closed"),
            Event::Empty(tag) if depth == 0 || tag.name().as_ref() == b"application" => {
                let end = tag.to_end().into_owned();
                vec![Event::Start(tag), Event::End(end)]
            }
            other => vec![other],
        };
        for event in events {
            match &event {
                Event::Start(_) => depth += 1,
                Event::End(tag) => {
                    depth = depth.saturating_sub(1);
                    if !is_stamped && depth == 1 && tag.name().as_ref() == b"application" {
                        writer.write_event(Event::Empty(stamp.borrow()))?;
                        is_stamped = true;
                    } else if !is_stamped && depth == 0 {
                        writer.write_event(Event::Start(BytesStart::new("application")))?;
                        writer.write_event(Event::Empty(stamp.borrow()))?;
                        writer.write_event(Event::End(BytesEnd::new("application")))?;
                        is_stamped = true;
                    }
                }
                _ => {}
            }
            writer.write_event(event)?;
        }
    }
}

/// Whether a manifest in text form has the stamp.
pub(crate) fn has_stamp(manifest: &str, version: &str) -> Result<bool> {
    let mut reader = Reader::from_str(manifest);
    loop {
        match reader.read_event()? {
            Event::Start(tag) | Event::Empty(tag) if is_stamp(&tag) => {
                return Ok(attribute(&tag, "android:value") == Some(as_text(version)));
            }
            Event::Eof => return Ok(false),
            _ => {}
        }
    }
}

/// Whether the strings of an APK's binary manifest include the stamp's name and value.
pub(crate) fn compiled_has_stamp(manifest: &[u8], version: &str) -> bool {
    // A pooled string follows its length, whose last unit is the low one, and ends with a zero.
    let has = |text: &str| {
        let units: Vec<u16> = text.encode_utf16().collect();
        let wide = [&[units.len() as u16], &units[..], &[0]].concat();
        let wide: Vec<u8> = wide.into_iter().flat_map(u16::to_le_bytes).collect();
        let narrow = [&[text.len() as u8], text.as_bytes(), &[0]].concat();
        [wide, narrow]
            .iter()
            .any(|form| manifest.windows(form.len()).any(|window| window == form))
    };
    has(NAME) && has(version)
}

/// `version` as aapt2 must see it to keep it a string, not a number, a boolean or a reference.
/// What an XML attribute would lose or refuse is escaped in the same way.
fn as_text(version: &str) -> String {
    let is_word = ["true", "false"]
        .iter()
        .any(|word| version.eq_ignore_ascii_case(word));
    let spell = |(at, c): (usize, char)| {
        let misleads = at == 0 && (is_word || c.is_ascii_digit() || " @?#+-.".contains(c));
        if misleads || matches!(c, ..' ' | '\u{fffe}' | '\u{ffff}') {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.to_string().replace('\\', r"\\")
        }
    };
    version.char_indices().map(spell).collect()
}

fn is_stamp(tag: &BytesStart<'_>) -> bool {
    tag.name().as_ref() == b"meta-data" && attribute(tag, "android:name").as_deref() == Some(NAME)
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let value = tag.try_get_attribute(name).ok()??.value;
    Some(
        quick_xml::escape::unescape(str::from_utf8(&value).ok()?)
            .ok()?
            .into_owned(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_of_manifest_gets_one_stamp() {
        let root = format!("<manifest {}=\"{}\"", NAMESPACE.0, NAMESPACE.1);
        let expected = format!(
            r#"{root}><application><meta-data android:name="git-version" android:value="a&lt;&quot;b"/></application></manifest>"#
        );
        for rest in [
            "/>",
            "></manifest>",
            "><application/></manifest>",
            r#"><application><meta-data android:name="git-version"></meta-data></application></manifest>"#,
        ] {
            assert_eq!(
                stamp(&format!("{root}{rest}"), "a<\"b").unwrap(),
                expected,
                "{rest}"
            );
        }
        assert!(has_stamp(&expected, "a<\"b").unwrap());
        assert!(!has_stamp(&expected, "a").unwrap());
        assert!(stamp("<manifest/>", "v").unwrap().contains(NAMESPACE.1));
        assert!(stamp("<manifest>", "v").is_err());
    }

    #[test]
    fn a_version_stays_text() {
        assert_eq!(as_text("12345e6789"), r"\u00312345e6789");
        assert_eq!(as_text("@string/x"), r"\u0040string/x");
        assert_eq!(as_text(r"g\n"), r"g\\n");
        assert_eq!(as_text("g\x01\n\u{ffff}"), r"g\u0001\u000a\uffff");
    }
}
