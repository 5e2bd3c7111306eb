//! Runs every target on its seeds, and on a fixed series of edits to them.

#![cfg(test)]

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};
use tenon_test_parsers::TARGETS;

/// Replaces up to three bytes by one byte, by a wide character, or by a piece of the same seed.
fn edited(seed: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let pieces: Vec<_> = seed.windows(8).map(<[u8]>::to_vec).collect();
    let insertion = prop_oneof![
        prop::collection::vec(any::<u8>(), 0..2),
        select(seed.clone()).prop_map(|byte| vec![byte]),
        select(&["é", "😀", "\u{feff}", "\u{2028}"][..]).prop_map(Vec::from),
        select(pieces),
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..4_usize, insertion), 1..4);
    edits.prop_map(move |edits| {
        let mut bytes = seed.clone();
        for (at, length, insertion) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), insertion);
        }
        bytes
    })
}

#[test]
fn every_parser_takes_its_seeds_and_keeps_its_properties_when_they_are_edited() {
    let seeds = Path::new(env!("CARGO_MANIFEST_DIR")).join("seeds");
    assert_eq!(fs::read_dir(&seeds).unwrap().count(), TARGETS.len());
    for (name, target) in TARGETS {
        for file in fs::read_dir(seeds.join(name)).unwrap() {
            let path = file.unwrap().path();
            let seed = fs::read(&path).unwrap();
            assert!(target(&seed).is_some(), "{path:?} is refused");
            let mut runner = TestRunner::new(ProptestConfig {
                rng_seed: RngSeed::Fixed(1),
                failure_persistence: None,
                ..ProptestConfig::default()
            });
            let outcome = runner.run(&edited(seed), |bytes| {
                target(&bytes);
                Ok(())
            });
            assert!(outcome.is_ok(), "{path:?}: {outcome:?}");
        }
    }
}
