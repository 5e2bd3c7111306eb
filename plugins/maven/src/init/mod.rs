//! The task `initProject`, which `tenon init` runs beside a `pom.xml`. It replaces no file.

mod verify;

use std::env;
use std::path::PathBuf;

use tenon_conversion::Origin;
use tenon_maven_import::{Machine, convert};
use tenon_plugin_api::observe;
use tenon_plugin_api::prelude::*;

use crate::repositories::Access;

const POM: &str = "pom.xml";

/// Writes project files for the Maven build in the project's folder.
#[derive(Task)]
struct Convert {
    /// Where published parents and BOMs come from.
    #[internal]
    access: Property<Access>,
    /// Then builds with Maven and with Tenon, and compares the results. A build that has been
    /// converted before is only compared.
    #[option]
    verify: Property<bool>,
}

pub fn configure(project: &Project, access: &Provider<Access>) -> Result<()> {
    if project.path() != ":" {
        return Ok(());
    }
    let pom = project.dir().join(POM);
    observe([&pom])?;
    if pom.is_file() {
        let convert = Convert {
            access: access.into(),
            verify: false.into(),
        };
        let task = project.register("initProject", convert)?;
        task.description("Converts pom.xml.")?;
    }
    Ok(())
}

impl Action for Convert {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (root, access, verify) = (task.project_dir(), self.access.get()?, self.verify.get()?);
        let maven = verify.then(verify::find_maven).transpose()?;
        let machine = this_machine(task);
        let has_jdk = machine.properties.contains_key("java.version");
        let (mut conversion, build) = access.connect(task, |client| {
            convert(root, machine, client, &access.central)
        })?;
        if !has_jdk {
            conversion.report.lose(
                &Origin { file: POM.into(), line: 0 },
                "profiles for a JDK or an operating system count as inactive, because `java` did not run",
                "Install a JDK, delete the project files, and convert again.",
            );
        }
        conversion.deliver(task, "module", verify)?;
        match maven {
            Some(maven) => verify::run(task, &maven, &build, &access),
            None => {
                task.println(
                    "Next: `tenon build`. `tenon init --verify` compares that with Maven's build.",
                );
                Ok(())
            }
        }
    }
}

/// Asks the JVM that Maven would run in for its properties.
fn this_machine(task: &TaskContext) -> Machine {
    let home = env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
    let java = home.map_or("java".into(), |home| PathBuf::from(home).join("bin/java"));
    let asked = task.output(&Command::new(java).args(["-XshowSettings:properties", "-version"]));
    let answer = asked.map(|exit| String::from_utf8_lossy(exit.stderr()).into_owned());
    let answer = answer.unwrap_or_default();
    let of_jvm = answer
        .lines()
        .filter_map(|line| line.trim().split_once(" = "));
    let of_jvm = of_jvm.map(|(name, value)| (name.to_owned(), value.to_owned()));
    let variables = env::vars_os().filter_map(|(name, value)| {
        Some((format!("env.{}", name.to_str()?), value.into_string().ok()?))
    });
    Machine {
        properties: of_jvm.chain(variables).collect(),
    }
}
