//! Writes the zip of an APK, aligned as Android maps it: a stored entry starts at a multiple of 4 bytes,
//! and a stored native library at a page, which has 16 KiB on newer devices.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use tenon_plugin_api::prelude::*;

const LOCAL: u32 = 0x0403_4b50;
const CENTRAL: u32 = 0x0201_4b50;
const END: u32 = 0x0605_4b50;
const VERSION: u16 = 20;
const NAME_IS_UTF8: u16 = 1 << 11;
const DEFLATED: u16 = 8;
/// 1 January 1980.
const DATE: u16 = 1 << 5 | 1;
const LOCAL_HEADER_BYTES: usize = 30;
/// The extra field that pads an entry, and tells apksigner which alignment to keep.
const ALIGNMENT_FIELD: u16 = 0xd935;
const ALIGNMENT_FIELD_BYTES: usize = 6;
const PAGE_BYTES: u16 = 16 << 10;

/// A file as an archive holds it.
pub struct Entry {
    pub name: String,
    pub is_deflated: bool,
    pub crc: u32,
    /// The size of its content.
    pub size: usize,
    pub data: Vec<u8>,
}

impl Entry {
    pub fn stored(name: String, content: Vec<u8>) -> Self {
        Self {
            name,
            is_deflated: false,
            crc: crc32fast::hash(&content),
            size: content.len(),
            data: content,
        }
    }
}

pub fn deflate(content: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(content)?;
    Ok(encoder.finish()?)
}

/// Appends numbers in the format's byte order.
macro_rules! put {
    ($out:expr; $($number:expr),*) => {{ $($out.extend_from_slice(&$number.to_le_bytes());)* }};
}

pub fn write(path: &Path, entries: &[Entry]) -> Result<()> {
    let too_large = || anyhow!("Android cannot open an APK of more than 4 GiB or 65,535 files");
    let short = |number: usize| u16::try_from(number).map_err(|_| too_large());
    let long = |number: usize| u32::try_from(number).map_err(|_| too_large());
    let mut out = BufWriter::new(File::create(path)?);
    let (mut directory, mut offset) = (Vec::new(), 0);
    for entry in entries {
        let method = if entry.is_deflated { DEFLATED } else { 0 };
        let mut common = Vec::new();
        put!(common; VERSION, NAME_IS_UTF8, method, 0_u16, DATE, entry.crc);
        put!(common; long(entry.data.len())?, long(entry.size)?, short(entry.name.len())?);

        let (mut local, padding) = (Vec::new(), padding(entry, offset)?);
        put!(local; LOCAL);
        local.extend(&common);
        put!(local; short(padding.len())?);
        local.extend(entry.name.bytes().chain(padding));
        out.write_all(&local)?;
        out.write_all(&entry.data)?;

        put!(directory; CENTRAL, VERSION);
        directory.extend(common);
        // No extra field, no comment, the first disk, and no attributes.
        put!(directory; 0_u16, 0_u16, 0_u16, 0_u16, 0_u32, long(offset)?);
        directory.extend(entry.name.bytes());
        offset += local.len() + entry.data.len();
    }
    let (count, size) = (short(entries.len())?, long(directory.len())?);
    put!(directory; END, 0_u16, 0_u16, count, count, size, long(offset)?, 0_u16);
    out.write_all(&directory)?;
    Ok(out.flush()?)
}

/// The extra field that aligns an entry whose header starts at `offset`.
fn padding(entry: &Entry, offset: usize) -> Result<Vec<u8>> {
    let mut field = Vec::new();
    if !entry.is_deflated {
        let alignment = if entry.name.ends_with(".so") {
            PAGE_BYTES
        } else {
            4
        };
        let start = offset + LOCAL_HEADER_BYTES + entry.name.len() + ALIGNMENT_FIELD_BYTES;
        let gap = start.next_multiple_of(alignment.into()) - start;
        put!(field; ALIGNMENT_FIELD, u16::try_from(2 + gap)?, alignment);
        field.resize(field.len() + gap, 0);
    }
    Ok(field)
}
