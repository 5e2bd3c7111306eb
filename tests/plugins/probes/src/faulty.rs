//! A plugin that goes wrong on request: `$FAULT` is a place and a deed, such as `action:abort`.
//!
//! The variable is read behind the host's back, so that a sound run and a faulty one have the same
//! fingerprint.

use std::hint::black_box;

use tenon_plugin_api::prelude::*;

fn reach(place: &str) {
    let fault = std::env::var("FAULT").unwrap_or_default();
    if let Some(deed) = fault
        .strip_prefix(place)
        .and_then(|rest| rest.strip_prefix(':'))
    {
        commit(deed);
    }
}

#[allow(clippy::panic)]
fn commit(deed: &str) {
    match deed {
        "exit" => std::process::exit(0),
        // SAFETY: ending the process is always sound.
        "_exit" => unsafe { libc::_exit(0) },
        "abort" => std::process::abort(),
        // SAFETY: not sound, on purpose. Nothing is mapped at this address.
        "segfault" => unsafe { std::ptr::without_provenance_mut::<u8>(8).write_volatile(1) },
        "overflow" => drop(descend(0)),
        _ => panic!("told to {deed}"),
    }
}

fn descend(depth: u64) -> u64 {
    let frame = black_box([depth; 64]);
    match depth {
        u64::MAX => 0,
        _ => descend(depth + 1) + frame[0],
    }
}

/// Is dropped with the callback that holds it, when the build ends.
struct Held;

impl Drop for Held {
    fn drop(&mut self) {
        reach("drop");
    }
}

/// Writes a file in two steps.
#[derive(Task)]
struct Work {
    text: Provider<String>,
    file: OutputFile,
}

impl Action for Work {
    fn run(&self, _: &TaskContext) -> Result<()> {
        std::fs::write(self.file.get()?, "half")?;
        reach("action");
        let thread = std::thread::spawn(|| reach("thread"));
        ensure!(thread.join().is_ok(), "the thread panicked");
        Ok(std::fs::write(self.file.get()?, self.text.get()?)?)
    }
}

/// Fails where it is told to.
#[plugin(id = "test.faulty")]
fn apply(project: &Project) -> Result<()> {
    reach("apply");
    let held = Held;
    project.on_variants(move |_| {
        let _keep = &held;
        reach("callback");
        Ok(())
    })?;
    let text = Provider::from_fn(|| {
        reach("provider");
        Ok("whole".to_owned())
    });
    let file = project.build_dir().join("work.txt").into();
    project.register("work", Work { text, file }).map(drop)
}
