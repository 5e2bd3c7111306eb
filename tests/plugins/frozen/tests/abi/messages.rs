//! Every released message, byte for byte, and what the current protocol makes of it.

use std::fmt::Debug;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tenon_frozen_plugin::protocol as released;
use tenon_plugin_protocol as current;

use crate::samples::samples;

trait Message: Serialize + DeserializeOwned + PartialEq + Debug {}
impl<T: Serialize + DeserializeOwned + PartialEq + Debug> Message for T {}

/// Checks that `New` reads each message of `Old`, and writes it back with nothing lost.
fn compatible<Old: Message, New: Message>() -> Result<(), String> {
    for old in samples::<Old>() {
        let new: New = current::decode(&released::encode(&old))
            .map_err(|cause| format!("cannot read {old:?}: {}", cause.message))?;
        let back: Old = released::decode(&current::encode(&new))
            .map_err(|cause| format!("an old reader refuses {new:?}: {}", cause.message))?;
        if back != old {
            return Err(format!("{old:?} comes back as {back:?}"));
        }
    }
    Ok(())
}

#[test]
fn the_current_protocol_speaks_every_released_message() {
    compatible::<released::Call, current::Call>().unwrap();
    compatible::<released::Answer, current::Answer>().unwrap();
    compatible::<released::Request, current::Request>().unwrap();
    compatible::<released::Reply, current::Reply>().unwrap();
}

/// Holds the frozen copy still, and with it the encoding that both sides get from their crates.
#[test]
fn the_released_messages_keep_their_bytes() {
    fn wire<T: Message>() -> String {
        let line = |message| format!("{}\n", released::encode(&message).escape_ascii());
        samples::<T>().into_iter().map(line).collect()
    }
    insta::assert_snapshot!("calls", wire::<released::Call>());
    insta::assert_snapshot!("answers", wire::<released::Answer>());
    insta::assert_snapshot!("requests", wire::<released::Request>());
    insta::assert_snapshot!("replies", wire::<released::Reply>());
}

#[test]
fn a_path_that_is_not_utf8_still_travels_as_bytes() {
    let bytes = b"\x81\xa4Path\xc4\x02/\xff";
    let path: current::Value = current::decode(bytes).unwrap();
    assert_eq!(current::encode(&path), bytes);
}

#[test]
fn the_check_allows_growth_and_nothing_else() {
    macro_rules! becomes {
        ($($variants:tt)*) => {{
            #[derive(Debug, PartialEq, Serialize, Deserialize)]
            enum Edited { $($variants)* }
            compatible::<Original, Edited>().is_ok()
        }};
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Original {
        Stop,
        Go { far: Option<u64> },
    }

    assert!(becomes!(Stop, Go { #[serde(default)] fast: bool, far: Option<u64> }));
    assert!(becomes!(Wait, Stop, Go { far: Option<u64> }));

    assert!(!becomes!(Stop, Go { far: Option<u64>, fast: bool }));
    assert!(!becomes!(Halt, Go { far: Option<u64> }));
    assert!(!becomes!(Stop, Go { distance: Option<u64> }));
    assert!(!becomes!(Stop, Go { far: Option<u32> }));
    assert!(!becomes!(Stop, Go { far: u64 }));
}
