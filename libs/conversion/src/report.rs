//! What a conversion could not carry over: first what changes the jars or the tests, each with its
//! place and a remedy, then other things that the user may miss, and then the harmless ones in a few lines.

use std::fmt;
use std::sync::Arc;

const LINE_WIDTH: usize = 100;

/// A line in a file of the old build.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// A path from the root, or the name of a published file.
    pub file: Arc<str>,
    /// Counted from 1; 0 stands for the whole file.
    pub line: u32,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => f.write_str(&self.file),
            line => write!(f, "{}:{line}", self.file),
        }
    }
}

#[derive(Debug, PartialEq)]
struct Loss {
    origin: Origin,
    what: String,
    remedy: String,
}

/// The losses of a conversion. Each is listed once, however many projects inherit it.
#[derive(Debug, Default)]
pub struct Report {
    losses: Vec<Loss>,
    left_out: Vec<Loss>,
    harmless: Vec<(&'static str, Vec<String>)>,
}

impl Report {
    /// Notes something that changes a jar or the tests, or may, and what the user can do about it.
    pub fn lose(&mut self, origin: &Origin, what: impl AsRef<str>, remedy: impl AsRef<str>) {
        note(&mut self.losses, origin, what.as_ref(), remedy.as_ref());
    }

    /// Notes something that changes neither, but that the user may want to make up for.
    pub fn leave(&mut self, origin: &Origin, what: impl AsRef<str>, remedy: impl AsRef<str>) {
        note(&mut self.left_out, origin, what.as_ref(), remedy.as_ref());
    }

    /// Notes something that needs no remedy. Names with the same heading share a line.
    pub fn mention(&mut self, heading: &'static str, name: impl AsRef<str>) {
        let name = one_line(name.as_ref());
        match self.harmless.iter_mut().find(|(each, _)| *each == heading) {
            Some((_, names)) if names.contains(&name) => {}
            Some((_, names)) => names.push(name),
            None => self.harmless.push((heading, vec![name])),
        }
    }
}

fn note(losses: &mut Vec<Loss>, origin: &Origin, what: &str, remedy: &str) {
    let loss = Loss {
        origin: origin.clone(),
        what: one_line(what),
        remedy: one_line(remedy),
    };
    if !losses.contains(&loss) {
        losses.push(loss);
    }
}

/// Neighbours with the same remedy share it.
fn write_losses(f: &mut fmt::Formatter<'_>, losses: &[Loss]) -> fmt::Result {
    for alike in losses.chunk_by(|one, next| one.remedy == next.remedy) {
        for loss in alike {
            writeln!(f, "  {}: {}", loss.origin, loss.what)?;
        }
        alike
            .iter()
            .take(1)
            .try_for_each(|first| wrap(f, &first.remedy, [6, 6]))?;
    }
    Ok(())
}

fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

/// Writes a paragraph whose first line has one indentation and whose other lines have another.
fn wrap(f: &mut fmt::Formatter<'_>, text: &str, [first, rest]: [usize; 2]) -> fmt::Result {
    let mut line = " ".repeat(first);
    for (position, word) in text.split(' ').enumerate() {
        if position > 0 && line.len() + word.len() >= LINE_WIDTH {
            writeln!(f, "{line}")?;
            line = " ".repeat(rest);
        } else if position > 0 {
            line.push(' ');
        }
        line.push_str(word);
    }
    writeln!(f, "{line}")
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.losses.is_empty() {
            writeln!(f, "Nothing was found that changes the jars or the tests.")?;
        } else {
            writeln!(f, "Not carried over, which changes the jars or the tests:")?;
        }
        write_losses(f, &self.losses)?;
        if !self.left_out.is_empty() {
            writeln!(f, "\nNot carried over, which changes neither:")?;
        }
        write_losses(f, &self.left_out)?;
        if !self.harmless.is_empty() {
            writeln!(f, "\nWithout effect on them:")?;
        }
        self.harmless.iter().try_for_each(|(heading, names)| {
            wrap(f, &format!("{heading}: {}", names.join(", ")), [2, 6])
        })
    }
}
