//! Reads a library's embedded descriptors without running any of its code.
//!
//! The system's loader answers a truncated library with a crash, so nothing is loaded that has not
//! passed this reading.

use std::env::consts::ARCH;
use std::fs::File;

use object::{
    Architecture, BinaryFormat, Object, ObjectKind, ObjectSection, ObjectSegment, ReadCache,
};

use super::descriptor::Descriptor;
use crate::error::{Error, Result};

/// Holds descriptors, each ended by one or more NULs.
const SECTION: &str = ".tenon_plugins";

const FORMAT: BinaryFormat = if cfg!(target_vendor = "apple") {
    BinaryFormat::MachO
} else {
    BinaryFormat::Elf
};

/// Whether a file that starts with these bytes is machine code, whole or not.
pub(super) fn is_machine_code(start: [u8; 4]) -> bool {
    matches!(&start, b"\x7fELF" | b"\xcf\xfa\xed\xfe")
}

/// What a library says of itself.
pub struct Inspected {
    /// Its plugins, of which there may be none.
    pub descriptors: Vec<Descriptor>,
    /// Whether this machine can load it.
    pub runs_here: bool,
    /// The platform that its kind of file and processor suggest.
    pub platform: Option<String>,
    /// Whether it carries debug information.
    pub has_debug_info: bool,
}

/// The descriptors in a whole library for this machine, which may have none.
pub(super) fn descriptors(file: &File) -> Result<Vec<Descriptor>> {
    read(file, false).map(|library| library.descriptors)
}

/// Reads a whole library for any platform.
pub fn inspect(file: &File) -> Result<Inspected> {
    read(file, true)
}

fn read(file: &File, may_be_foreign: bool) -> Result<Inspected> {
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::new(format!(
            "it is truncated, damaged or not a library ({cause})"
        ))
    };
    let length = file.metadata().map_err(|cause| damaged(&cause))?.len();
    let reader = ReadCache::new(file);
    let library = object::File::parse(&reader).map_err(|cause| damaged(&cause))?;
    let runs_here = library.format() == FORMAT && runs_here(library.architecture());
    if !runs_here && !may_be_foreign {
        return Err(Error::new(format!(
            "it was built for another platform ({:?}, {:?}), and this one is {FORMAT:?}, {ARCH}",
            library.format(),
            library.architecture()
        )));
    }
    if library.kind() != ObjectKind::Dynamic {
        return Err(Error::new("it is not a shared library"));
    }
    let mut ranges = library.segments().map(|segment| segment.file_range());
    if ranges.any(|(start, size)| start.saturating_add(size) > length) {
        return Err(damaged(&"its code ends after the file does"));
    }
    let section = library.section_by_name(SECTION).map(|it| it.data());
    let texts = section.transpose().map_err(|cause| damaged(&cause))?;
    let descriptors = (texts.unwrap_or_default().split(|byte| *byte == 0))
        .filter(|text| !text.is_empty())
        .map(|text| Descriptor::embedded(&String::from_utf8_lossy(text)));
    Ok(Inspected {
        descriptors: descriptors.collect::<Result<_>>()?,
        runs_here,
        platform: platform(library.format(), library.architecture()),
        has_debug_info: library.has_debug_symbols(),
    })
}

fn platform(format: BinaryFormat, architecture: Architecture) -> Option<String> {
    let processor = match architecture {
        Architecture::X86_64 => "x86_64",
        Architecture::Aarch64 => "aarch64",
        _ => return None,
    };
    let system = match format {
        BinaryFormat::Elf => "unknown-linux-gnu",
        BinaryFormat::MachO => "apple-darwin",
        BinaryFormat::Pe => "pc-windows-msvc",
        _ => return None,
    };
    Some(format!("{processor}-{system}"))
}

fn runs_here(architecture: Architecture) -> bool {
    match ARCH {
        "x86_64" => architecture == Architecture::X86_64,
        "aarch64" => architecture == Architecture::Aarch64,
        // The system's loader has the last word.
        _ => true,
    }
}
