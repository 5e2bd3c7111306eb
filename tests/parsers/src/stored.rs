//! What the host stores between builds. The input gets a correct header and checksum, since
//! otherwise no edit would reach the decoder.

#[path = "../../../host/src/execute"]
pub mod execute {
    pub mod codec;
    #[path = "track/hashes.rs"]
    pub mod hashes;
    #[path = "history/record.rs"]
    pub mod record;
    #[path = "track/snapshot.rs"]
    pub mod snapshot;
}

use std::path::Component;

use tenon_cache::{Cache, Digest, Lookup};
use tenon_host::config::{Overrides, Workspace};
use tenon_host::driver::Checkpoint;
use tenon_host::execute::History;

use crate::Scratch;
use execute::record::Record;
use execute::snapshot::{Contents, Snapshot, items};

/// The input is one frame. A record, and the snapshots in it, read back as they are written.
pub fn history(frame: &[u8]) -> Option<()> {
    let scratch = Scratch::new();
    let head = [frame.len() as u32, crc32fast::hash(frame)].map(u32::to_le_bytes);
    let file = [b"tenon history 1\n", head.as_flattened(), frame];
    scratch.write("history", file.concat());
    History::load(scratch.dir());

    let record = Record::decode(frame.strip_prefix(b"T")?)?;
    let mut written = Vec::new();
    record.encode(&mut written);
    let again = Record::decode(&written).unwrap();
    assert_eq!(format!("{again:?}"), format!("{record:?}"));
    record.reasons();
    for bytes in [record.fingerprint, record.outputs] {
        let mut copy = Snapshot::default();
        items(bytes).for_each(|(item, name, value)| copy.push(item, name, value));
        let [copy, original] = [&copy.bytes, bytes].map(Contents::of);
        assert_eq!(format!("{copy:?}"), format!("{original:?}"));
    }
    Some(())
}

/// A checkpoint that is accepted is written back as one that is accepted too. It is not held against
/// the machine, since that would run the processes that it names.
pub fn checkpoint(body: &[u8]) -> Option<()> {
    let scratch = Scratch::new();
    scratch.write("tenon.toml", "");
    let overrides = Overrides {
        user_home: scratch.dir().join("home"),
        ..Overrides::default()
    };
    let workspace = Workspace::discover(scratch.dir(), &overrides).unwrap();
    let checksum = crc32fast::hash(body).to_le_bytes();
    let file = [b"tenon checkpoint 4\n", body, &checksum].concat();
    let written = Checkpoint::parse(&file, &workspace)?.to_bytes().unwrap();
    assert!(Checkpoint::parse(&written, &workspace).is_some());
    Some(())
}

/// No path in an entry leaves its output.
pub fn cache_entry(body: &[u8]) -> Option<()> {
    let (scratch, key) = (Scratch::new(), Digest::from_bytes([b'k'; 32]));
    let checksum = Digest::of(body);
    let file = [b"tenon cache entry 1\n", &checksum.as_bytes()[..], body];
    scratch.write(&format!("v1/entries/{key:.2}/{key}"), file.concat());
    let Lookup::Hit(entry) = Cache::new(scratch.dir(), u64::MAX).lookup(&key) else {
        return None;
    };
    for (path, _) in entry.listings().iter().flatten() {
        assert!((path.components()).all(|part| matches!(part, Component::Normal(_))));
    }
    Some(())
}
