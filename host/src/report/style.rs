//! The few colours that Tenon uses.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};

/// Headings and task names.
pub const BOLD: Style = Style::new().bold();
/// What matters less.
pub const DIM: Style = Style::new().dimmed();
/// Success.
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
/// Failure.
pub const BAD: Style = AnsiColor::Red.on_default().bold();
/// Warnings and interruptions.
pub const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
/// Names in a list, and the progress bar.
pub const ACCENT: Style = AnsiColor::Cyan.on_default();

/// Colours text, or leaves it alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Painter {
    /// Whether to colour.
    pub enabled: bool,
}

impl Painter {
    /// `text` in `style`.
    pub fn paint(self, style: Style, text: impl Display) -> String {
        if self.enabled {
            format!("{style}{text}{style:#}")
        } else {
            text.to_string()
        }
    }
}
