//! XML as a tree, as much of it as editors' files use.

use std::fmt::Write;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use tenon_plugin_api::prelude::*;

/// The deepest nesting that is read.
const MAX_DEPTH: usize = 64;
/// Stands for a tag in an element that is a comment.
const COMMENT: &str = "!--";

/// An element. A whole document is one without a tag.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Element {
    pub(crate) tag: String,
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) text: String,
    pub(crate) children: Vec<Element>,
}

pub(crate) fn element(tag: &str) -> Element {
    Element {
        tag: tag.to_owned(),
        ..Element::default()
    }
}

impl Element {
    pub(crate) fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.push((name.to_owned(), value.to_string()));
        self
    }

    pub(crate) fn with_some(self, name: &str, value: Option<impl ToString>) -> Self {
        value
            .into_iter()
            .fold(self, |it, value| it.with(name, value))
    }

    pub(crate) fn text(mut self, text: impl ToString) -> Self {
        self.text = text.to_string();
        self
    }

    pub(crate) fn child(self, child: Element) -> Self {
        self.children([child])
    }

    pub(crate) fn children(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.children.extend(children);
        self
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| key == name);
        found.map(|(_, value)| value.as_str())
    }

    /// Reads a document.
    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader::from_str(text.trim_start_matches('\u{feff}'));
        let (mut open, mut current) = (Vec::new(), Element::default());
        loop {
            match reader.read_event()? {
                Event::Start(start) => {
                    ensure!(open.len() < MAX_DEPTH, "it is over {MAX_DEPTH} levels deep");
                    open.push(std::mem::replace(&mut current, Self::begin(&start)?));
                }
                Event::Empty(start) => current.children.push(Self::begin(&start)?),
                Event::End(_) => {
                    let parent = open.pop().context("it closes a tag that is not open")?;
                    let mut done = std::mem::replace(&mut current, parent);
                    done.text = done.text.trim().to_owned();
                    current.children.push(done);
                }
                Event::Text(text) => current.text += &text.decode()?,
                Event::CData(text) => current.text += &text.decode()?,
                Event::GeneralRef(name) => {
                    current.text += &unescape(&format!("&{};", name.decode()?))?
                }
                Event::Comment(text) => {
                    current.children.push(element(COMMENT).text(text.decode()?))
                }
                Event::Eof => break,
                Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
            }
        }
        ensure!(open.is_empty(), "it ends inside of `{}`", current.tag);
        ensure!(current.text.trim().is_empty(), "it is not XML");
        Ok(current.text(""))
    }

    fn begin(start: &BytesStart<'_>) -> Result<Self> {
        let mut element = element(str::from_utf8(start.name().as_ref())?);
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value = unescape(str::from_utf8(&attribute.value)?)?;
            element = element.with(str::from_utf8(attribute.key.as_ref())?, value);
        }
        Ok(element)
    }

    /// The text of a document.
    pub fn render(&self) -> String {
        let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        self.children.iter().for_each(|it| it.write(0, &mut text));
        text
    }

    fn write(&self, depth: usize, out: &mut String) {
        let (indent, tag) = ("  ".repeat(depth), &self.tag);
        if tag == COMMENT {
            let _ = writeln!(out, "{indent}<!--{}-->", self.text);
            return;
        }
        let _ = write!(out, "{indent}<{tag}");
        for (name, value) in &self.attributes {
            let _ = write!(out, " {name}=\"{}\"", escape(value));
        }
        if self.text.is_empty() && self.children.is_empty() {
            return out.push_str(" />\n");
        }
        let _ = write!(out, ">{}", escape(&self.text));
        if !self.children.is_empty() {
            out.push('\n');
            self.children.iter().for_each(|it| it.write(depth + 1, out));
            out.push_str(&indent);
        }
        let _ = writeln!(out, "</{tag}>");
    }
}

/// A parser would turn a line break in an attribute into a space, and XML has no other control characters.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => _ = write!(escaped, "&#{};", u32::from(c)),
            ..' ' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}
