//! Several plugins in one library, for the tests of the loader and of the ABI's promises.

mod faulty;

use std::hash::BuildHasher;

use tenon_plugin_api::prelude::*;

/// Runs when the library is loaded, and makes the file `$PROBES_LOADED` to prove it.
extern "C" fn on_load() {
    if let Some(file) = std::env::var_os("PROBES_LOADED") {
        let _ = std::fs::write(file, "");
    }
}

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = on_load;

/// Prints a text.
#[derive(Task)]
struct Say {
    text: Provider<String>,
}

impl Action for Say {
    fn run(&self, task: &TaskContext) -> Result<()> {
        task.println(self.text.get()?);
        Ok(())
    }
}

fn say(project: &Project, task: &str, text: String) -> Result<()> {
    let text = Provider::of(text);
    project.register(task, Say { text }).map(drop)
}

/// Greets in the first way.
#[plugin(id = "test.greeter", version = "1.2.0")]
fn greeter(project: &Project) -> Result<()> {
    say(project, "greet", "hello from the probes".to_owned())
}

/// Applies another plugin of the same library.
#[plugin(id = "test.host")]
fn host(project: &Project) -> Result<()> {
    project.apply_plugin("test.greeter")
}

/// Needs a plugin of its own library, and a later greeter than that has.
#[plugin(id = "test.needy", requires("test.chatty" = "*", "test.greeter" = ">=2.1, <3"))]
fn needy(project: &Project) -> Result<()> {
    ensure!(project.has_plugin("test.chatty")? && project.has_plugin("test.greeter")?);
    say(project, "need", "all are here".to_owned())
}

/// Needs an API that does not exist yet.
#[plugin(id = "test.future", api = "^1.99")]
fn future(_: &Project) -> Result<()> {
    bail!("this must never run")
}

/// Hashes with version 2 of a crate.
#[plugin(id = "test.new-hash")]
fn new_hash(project: &Project) -> Result<()> {
    let hash = rustc_hash::FxBuildHasher.hash_one(1_u64);
    say(project, "newHash", format!("{hash:x}"))
}

/// Prints in every way that knows nothing of Tenon.
#[derive(Task)]
struct Chatter {}

impl Action for Chatter {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let name = task.name();
        println!("{name} 1");
        task.println(format!("{name} 2"));
        eprintln!("{name} 3");
        std::thread::scope(|scope| drop(scope.spawn(|| println!("{name} 4"))));
        print!("{name} 5");
        Ok(())
    }
}

/// Has tasks that print.
#[plugin(id = "test.chatty")]
fn chatty(project: &Project) -> Result<()> {
    for name in ["left", "right"] {
        project.register(name, Chatter {})?;
    }
    Ok(())
}
