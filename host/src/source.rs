//! The files that users write, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// A file's decoded text, kept so that an error can quote it.
#[derive(Debug)]
pub struct SourceFile {
    /// An absolute path.
    pub path: PathBuf,
    /// The text that spans count in.
    pub text: String,
}

/// A stretch of a [`SourceFile`].
#[derive(Clone)]
pub struct Span {
    file: Arc<SourceFile>,
    start: u32,
    end: u32,
}

impl Span {
    /// The span of these bytes of the file's text.
    pub fn new(file: &Arc<SourceFile>, bytes: Range<usize>) -> Self {
        let narrow = |at| u32::try_from(file.text.floor_char_boundary(at)).unwrap_or(0);
        let start = narrow(bytes.start);
        Span {
            file: Arc::clone(file),
            start,
            end: narrow(bytes.end).max(start),
        }
    }

    /// The file.
    pub fn file(&self) -> &Arc<SourceFile> {
        &self.file
    }

    /// The bytes covered.
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The line and column of the start, both counted from 1.
    pub fn position(&self) -> (usize, usize) {
        let before = &self.file.text[..self.start as usize];
        let line = before.rsplit('\n').next().unwrap_or_default();
        let breaks = memchr::memchr_iter(b'\n', before.as_bytes()).count();
        (breaks + 1, line.chars().count() + 1)
    }
}

/// Shows `file:line:column`.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.position();
        write!(f, "{}:{line}:{column}", self.file.path.display())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
