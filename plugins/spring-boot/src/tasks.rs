//! The plugin's task types.

use std::fs;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{JavaCall, Jvm};

/// Libraries that help while an application is being written, and must not ship.
const FOR_DEVELOPMENT: [&str; 2] = ["spring-boot-devtools", "spring-boot-docker-compose"];

/// What runs Boot's tools.
#[derive(FieldGroup)]
pub struct BootTools {
    #[flatten]
    pub jvm: Jvm,
    /// `spring-boot-loader-tools` and what it needs.
    #[relocatable]
    pub tools: InputFiles,
}

impl BootTools {
    fn call(&self, task: &TaskContext, job: &str) -> Result<JavaCall> {
        let source = include_str!("../java/Boot.java");
        let call = JavaCall::adapter(self.tools.get()?.roots(), "tenon.boot.Boot", source);
        Ok(call
            .named("Spring Boot")
            .chosen_by("`version` under [spring-boot]")
            .with("job", job)
            .with("scratch", task.scratch_dir()?))
    }
}

/// Finds the class that starts the application.
#[derive(Task)]
#[task(cacheable)]
pub struct FindMainClass {
    #[flatten]
    pub boot: BootTools,
    /// The project's classes.
    pub classes: InputFiles,
    /// The file for its name, which stays empty if there is none.
    pub name: OutputFile,
}

impl Action for FindMainClass {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let call = self
            .boot
            .call(task, "find")?
            .with_all("classes", self.classes.get()?.roots());
        let found = self.boot.jvm.run(task, &call)?.text("found");
        Ok(fs::write(self.name.get()?, found.unwrap_or_default())?)
    }
}

/// Packs an application, its libraries and Boot's launcher into one jar.
#[derive(Task)]
#[task(cacheable)]
pub struct BootJar {
    #[flatten]
    pub boot: BootTools,
    /// The application's jar or folders, and then all that it needs.
    #[relocatable]
    pub class_path: InputFiles,
    /// Those among them that are not made by the build's projects, and so get layers of their own.
    #[relocatable]
    pub libraries: InputFiles,
    /// The application's manifest.
    pub manifest: InputFile,
    /// The names of libraries to leave out.
    pub exclude: Property<Vec<String>>,
    /// The jar to write.
    pub jar: OutputFile,
}

impl Action for BootJar {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (mut class_path, manifest) = (self.class_path.get()?.roots(), self.manifest.get()?);
        ensure!(
            fs::read_to_string(&manifest)?
                .lines()
                .any(|line| line.starts_with("Main-Class:")),
            "no class has a `main` method. For a library, set `application = false` under [spring-boot]"
        );
        let is_version_of = |file: &PathBuf, name: &str| {
            let rest = file
                .file_name()
                .and_then(|it| it.to_str()?.strip_prefix(name)?.strip_prefix('-'));
            rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        let excluded = self.exclude.get()?;
        for name in excluded
            .iter()
            .filter(|name| !class_path.iter().any(|it| is_version_of(it, name)))
        {
            task.warn(format_args!(
                "`{name}` in `exclude` is not the name of a library that the application runs with"
            ));
        }
        let unwanted = || excluded.iter().map(String::as_str).chain(FOR_DEVELOPMENT);
        class_path.retain(|file| !unwanted().any(|name| is_version_of(file, name)));
        let draft = task.scratch_dir()?.join("boot.jar");
        let call = (self
            .boot
            .call(task, "pack")?
            .with_all("class-path", class_path))
        .with_all("libraries", self.libraries.get()?.roots())
        .with("manifest", manifest)
        .with("jar", &draft);
        self.boot.jvm.run(task, &call)?;
        let jar = self.jar.get()?;
        (fs::rename(&draft, &jar).or_else(|_| fs::copy(&draft, &jar).map(drop)))
            .with_context(|| format!("cannot write {}", jar.display()))
    }
}
