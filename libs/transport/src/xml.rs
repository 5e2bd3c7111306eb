//! The subset of XML that Maven uses: nested elements that hold text.
//!
//! Document type declarations are skipped and their entities never expanded, so a document can
//! neither name another file nor grow beyond its own size.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::Reader;
use quick_xml::escape::{partial_escape, resolve_xml_entity};
use quick_xml::events::Event;

use crate::{Error, Result};

const MAX_DEPTH: usize = 200;
/// An element takes far more memory than its markup does.
const MAX_ELEMENTS: usize = 500_000;
/// Each `${reference}` looks for a child, so scanning many would take quadratic time.
const MAX_SCANNED: usize = 64;

/// An XML element.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Element {
    /// Its name, without a namespace prefix.
    pub name: String,
    /// The text directly in it, trimmed.
    pub text: String,
    /// The elements in it.
    pub children: Vec<Element>,
    /// Names and values as they were written. They are read, but never written.
    pub attributes: Vec<(String, String)>,
    /// The line on which its start tag ends, counted from 1; 0 if it was not read from a document.
    pub line: u32,
    /// The position of the first child of each name, if there are too many to scan.
    first: HashMap<String, usize>,
}

impl Element {
    /// An empty element.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    /// An element that holds only text.
    pub fn leaf(name: &str, text: &str) -> Self {
        Self {
            text: text.to_owned(),
            ..Self::new(name)
        }
    }

    /// Parses a document. `place` names it in errors.
    pub fn parse(bytes: &[u8], place: &str) -> Result<Self> {
        let text = decode(bytes);
        let mut reader = Reader::from_str(&text);
        let config = reader.config_mut();
        config.expand_empty_elements = true;
        config.allow_dangling_amp = true;
        read_root(&mut reader).map_err(|problem| {
            let offset = reader.error_position().max(reader.buffer_position());
            let before = text
                .bytes()
                .take(usize::try_from(offset).unwrap_or(usize::MAX));
            let line = 1 + before.filter(|&byte| byte == b'\n').count();
            Error::at(format_args!("{place}:{line}"), problem)
        })
    }

    /// The first element at a path such as `parent/version`.
    pub fn find(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |at, name| {
            if at.first.is_empty() {
                at.children.iter().find(|child| child.name == name)
            } else {
                at.children.get(*at.first.get(name)?)
            }
        })
    }

    /// The text at a path, unless it is absent or empty.
    pub fn text_at(&self, path: &str) -> Option<&str> {
        self.find(path)
            .map(|found| found.text.as_str())
            .filter(|text| !text.is_empty())
    }

    /// The children of the element at a path.
    pub fn list(&self, path: &str) -> &[Self] {
        self.find(path).map_or(&[], |found| &found.children)
    }

    /// Adds a child that holds text, unless there is none.
    pub fn with<'a>(mut self, name: &str, text: impl Into<Option<&'a str>>) -> Self {
        self.children
            .extend(text.into().map(|text| Self::leaf(name, text)));
        self
    }

    /// Adds a child that holds other elements, unless there are none.
    pub fn with_list(self, name: &str, items: impl IntoIterator<Item = Self>) -> Self {
        self.with_child(Self {
            children: items.into_iter().collect(),
            ..Self::new(name)
        })
    }

    /// Adds a child, unless it has no children itself.
    pub fn with_child(mut self, child: Self) -> Self {
        if !child.children.is_empty() {
            self.children.push(child);
        }
        self
    }

    /// Writes a document. `attributes` and `preamble` are markup for the root element.
    pub fn to_document(&self, attributes: &str, preamble: &str) -> String {
        let name = &self.name;
        let mut out =
            format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{name}{attributes}>\n{preamble}");
        self.children
            .iter()
            .for_each(|child| child.write(&mut out, 2));
        out + "</" + name + ">\n"
    }

    fn write(&self, out: &mut String, indent: usize) {
        let name = &self.name;
        if self.children.is_empty() {
            // XML cannot hold these even as references.
            let text = self
                .text
                .replace(|c: char| c < ' ' && !"\t\n\r".contains(c), "\u{fffd}");
            let _ = writeln!(
                out,
                "{:indent$}<{name}>{}</{name}>",
                "",
                partial_escape(&text)
            );
        } else {
            let _ = writeln!(out, "{:indent$}<{name}>", "");
            self.children
                .iter()
                .for_each(|child| child.write(out, indent + 2));
            let _ = writeln!(out, "{:indent$}</{name}>", "");
        }
    }
}

/// Decodes by byte-order mark, then by declaration. Old POMs often claim UTF-8 and hold Latin-1,
/// or some of each.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match bytes {
        [1..=0x7f, 0, ..] => UTF_16LE,
        [0, 1..=0x7f, ..] => UTF_16BE,
        // A declaration that can be read as ASCII is wrong if it says UTF-16.
        _ => declared_encoding(bytes).map_or(UTF_8, Encoding::output_encoding),
    };
    match encoding.decode(bytes) {
        (_, used, true) if used == UTF_8 && Encoding::for_bom(bytes).is_none() => {
            let parts = bytes.utf8_chunks().flat_map(|chunk| {
                [
                    chunk.valid().into(),
                    WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
                ]
            });
            parts.collect::<String>().into()
        }
        (text, ..) => text,
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match Reader::from_reader(bytes.trim_ascii_start())
        .read_event()
        .ok()?
    {
        Event::Decl(declaration) => Encoding::for_label(&declaration.encoding()?.ok()?),
        _ => None,
    }
}

fn read_root(reader: &mut Reader<&[u8]>) -> Result<Element, Box<dyn std::error::Error>> {
    let mut open: Vec<Element> = Vec::new();
    let mut count = 0;
    let (mut unread, mut line) = (*reader.get_ref(), 1u32);
    loop {
        let text = match reader.read_event()? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(format!("elements nest more than {MAX_DEPTH} deep").into());
            }
            Event::Start(_) if count == MAX_ELEMENTS => {
                return Err(format!("there are more than {MAX_ELEMENTS} elements").into());
            }
            Event::Start(tag) => {
                count += 1;
                let rest = *reader.get_ref();
                let passed = unread.iter().take(unread.len().saturating_sub(rest.len()));
                line += passed.map(|&byte| u32::from(byte == b'\n')).sum::<u32>();
                unread = rest;
                let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
                let mut attributes = tag.attributes();
                let attributes = attributes.with_checks(false).map_while(Result::ok);
                open.push(Element {
                    name: text(tag.local_name().as_ref()),
                    attributes: Vec::from_iter(
                        attributes.map(|each| (text(each.key.as_ref()), text(&each.value))),
                    ),
                    line,
                    ..Element::default()
                });
                continue;
            }
            Event::End(_) => {
                let mut done = open.pop().ok_or("an end tag has no start tag")?;
                done.text = done.text.trim().to_owned();
                if done.children.len() > MAX_SCANNED {
                    let names = done.children.iter().enumerate().rev();
                    done.first = names.map(|(at, child)| (child.name.clone(), at)).collect();
                }
                match open.last_mut() {
                    Some(parent) => parent.children.push(done),
                    None => return Ok(done),
                }
                continue;
            }
            Event::Text(text) => text.xml10_content()?,
            Event::CData(text) => text.xml10_content()?,
            Event::GeneralRef(reference) => {
                let name = reference.decode()?;
                match (reference.resolve_char_ref()?, resolve_xml_entity(&name)) {
                    (Some(character), _) => character.to_string().into(),
                    (None, Some(text)) => text.into(),
                    // Published POMs use HTML's entities in people's names.
                    (None, None) => format!("&{name};").into(),
                }
            }
            Event::Eof => return Err("the XML ends before its root element does".into()),
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.text.push_str(&text);
        }
    }
}
