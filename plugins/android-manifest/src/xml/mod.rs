//! A small XML tree that remembers namespaces and where each part stood in its file.
//!
//! Android's build files carry their meaning in elements and attributes, so the tree leaves out
//! comments and text; [`Element::span`] leads back to an element's exact source. A document type
//! declaration is refused, so that no file can make the reader open another or expand entities.

mod read;
mod write;

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use read::{MAX_BYTES, MAX_DEPTH};
pub use write::{escape, unwritable_character};

/// A parsed file.
#[derive(Clone, Debug)]
pub struct Document {
    /// The decoded text, with `\n` line ends.
    pub text: String,
    /// The outermost element.
    pub root: Element,
}

/// A line in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    /// The file, as messages should name it.
    pub file: Arc<Path>,
    /// The line, counted from 1; 0 for something that stands in no file.
    pub line: usize,
}

impl Position {
    /// The position of a part that the build adds.
    pub fn generated() -> Self {
        Self {
            file: Path::new("the build settings").into(),
            line: 0,
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}", self.file.display()),
            line => write!(f, "{}:{line}", self.file.display()),
        }
    }
}

/// A file that is not well-formed XML, or is past a limit.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{at}: {message}")]
pub struct SyntaxError {
    /// Where reading stopped.
    pub at: Position,
    /// What is wrong there.
    pub message: String,
}

/// The name of an element or attribute. Equality ignores the prefix.
#[derive(Clone, Debug, Eq)]
pub struct Name {
    /// The namespace's URI; empty for none.
    pub namespace: String,
    /// The prefix that the file used.
    pub prefix: String,
    /// The part after the prefix.
    pub local: String,
}

impl Name {
    /// A name in no namespace.
    pub fn plain(local: &str) -> Self {
        Self::new("", "", local)
    }

    /// A name in the `android:` namespace.
    pub fn android(local: &str) -> Self {
        Self::new(crate::ANDROID, "android", local)
    }

    /// A name in the `tools:` namespace.
    pub fn tools(local: &str) -> Self {
        Self::new(crate::TOOLS, "tools", local)
    }

    fn new(namespace: &str, prefix: &str, local: &str) -> Self {
        Self {
            namespace: namespace.into(),
            prefix: prefix.into(),
            local: local.into(),
        }
    }

    /// Whether this is `local` in no namespace.
    pub fn is(&self, local: &str) -> bool {
        self.namespace.is_empty() && self.local == local
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.local == other.local && self.namespace == other.namespace
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.prefix.as_str() {
            "" => f.write_str(&self.local),
            prefix => write!(f, "{prefix}:{}", self.local),
        }
    }
}

/// An attribute, other than a namespace declaration.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Its name.
    pub name: Name,
    /// Its value, with references resolved.
    pub value: String,
    /// Where it stands.
    pub at: Position,
}

/// An element with its attributes and child elements, both in file order.
#[derive(Clone, Debug)]
pub struct Element {
    /// Its name.
    pub name: Name,
    /// Its attributes.
    pub attributes: Vec<Attribute>,
    /// The elements directly inside it.
    pub children: Vec<Element>,
    /// Where its start tag begins.
    pub at: Position,
    /// Its bytes in [`Document::text`], from `<` to the last `>`.
    pub span: Range<usize>,
    scope: Scope,
}

/// The prefixes in force and their URIs, the innermost last.
type Scope = Arc<Vec<(String, String)>>;

impl Element {
    /// An element that stands in no document.
    pub fn new(name: Name, attributes: Vec<Attribute>, children: Vec<Element>) -> Self {
        Self {
            name,
            attributes,
            children,
            at: Position::generated(),
            span: 0..0,
            scope: Scope::default(),
        }
    }

    /// The value of an attribute.
    pub fn value(&self, name: &Name) -> Option<&str> {
        let attribute = self
            .attributes
            .iter()
            .find(|attribute| attribute.name == *name)?;
        Some(&attribute.value)
    }

    /// The first child called `local`.
    pub fn child(&self, local: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name.is(local))
    }

    /// Resolves `prefix:local` with the prefixes in force at this element.
    pub fn resolve(&self, prefix: &str, local: &str) -> Option<Name> {
        let (_, uri) = self.scope.iter().rfind(|(known, _)| known == prefix)?;
        Some(Name::new(uri, prefix, local))
    }
}
