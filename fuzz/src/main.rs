//! Fuzzes the target that `TENON_FUZZ_TARGET` names. One binary serves all, to be linked once.

#![no_main]

use std::sync::LazyLock;

use tenon_test_parsers::{TARGETS, Target};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let wanted = std::env::var("TENON_FUZZ_TARGET").unwrap_or_default();
    let found = TARGETS.into_iter().find(|(name, _)| *name == wanted);
    found
        .expect("TENON_FUZZ_TARGET must name a folder of seeds")
        .1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    TARGET(bytes);
});
