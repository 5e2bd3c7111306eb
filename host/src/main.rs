//! The `tenon` command.

use std::process::ExitCode;

/// Configuration makes many small allocations from several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    tenon_host::cli::main().into()
}
