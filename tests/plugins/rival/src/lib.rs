//! Plugins that share as little with the host as they can: this library is optimised, has its own
//! allocator, and uses an older version of a crate that the host and the probes use too.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hash::{BuildHasher, BuildHasherDefault};

use tenon_plugin_api::prelude::*;

/// Marks each block, so that one freed by the wrong allocator, on either side, ends the process.
struct Marking;

const MARK: u64 = 0x7269_7661_6c21_2121;

fn with_mark(layout: Layout) -> (Layout, usize) {
    let marked = Layout::new::<[u64; 2]>().extend(layout);
    marked.unwrap_or_else(|_| std::process::abort())
}

// SAFETY: each block is a part of one from `System`, at an offset that `extend` has aligned.
unsafe impl GlobalAlloc for Marking {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (whole, offset) = with_mark(layout);
        // SAFETY: `whole` is not empty, and starts with room for the mark.
        unsafe {
            let start = System.alloc(whole);
            if start.is_null() {
                return start;
            }
            start.cast::<u64>().write(MARK);
            start.add(offset)
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let (whole, offset) = with_mark(layout);
        // SAFETY: the block came from `alloc` with the same layout.
        unsafe {
            let start = block.sub(offset);
            if start.cast::<u64>().read() != MARK {
                std::process::abort();
            }
            System.dealloc(start, whole);
        }
    }
}

#[global_allocator]
static ALLOCATOR: Marking = Marking;

/// Registers a task that prints a text.
fn say(project: &Project, name: &str, text: String) -> Result<()> {
    let task = project.group_task(name)?;
    task.do_last(Provider::of(text), |task, text: String| {
        task.println(text);
        Ok(())
    })?;
    Ok(())
}

/// Greets in the second way.
#[plugin(id = "test.greeter", version = "2.0.0")]
fn greeter(project: &Project) -> Result<()> {
    // Tests change this text in the built library, so it has to stay in one piece.
    let greeting = std::hint::black_box("hello from the rival");
    say(project, "greet", greeting.to_owned())
}

/// Hashes with version 1 of a crate.
#[plugin(id = "test.old-hash")]
fn old_hash(project: &Project) -> Result<()> {
    let hash = BuildHasherDefault::<rustc_hash::FxHasher>::default().hash_one(1_u64);
    let checks = cfg!(debug_assertions);
    say(
        project,
        "oldHash",
        format!("{hash:x}, debug assertions: {checks}"),
    )
}
