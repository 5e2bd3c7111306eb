//! `tenon init --verify`: builds with Gradle and with Tenon, and compares the results.

use std::fs;

use tenon_conversion::verify::{Comparison, Leeway, Naming, Tenon};
use tenon_gradle_import::{GradleProject, Model};
use tenon_plugin_api::prelude::*;

use crate::program::Gradle;

pub fn run(task: &TaskContext, gradle: &Gradle, tenon: &Tenon, model: &Model) -> Result<()> {
    let tasks = Vec::from_iter(model.projects().iter().flat_map(GradleProject::tasks));
    ensure!(
        !tasks.is_empty(),
        "there is nothing to compare, since no project was converted with its code"
    );
    task.println(
        "Both builds will now run in this folder, with their tests: first Gradle's, and then\n\
         `tenon clean build`. Each replaces what is in the build/ folders.\n\nGradle is building...",
    );
    let arguments = ["-Dtenon.results=true", "--continue", "clean"].map(str::to_owned);
    let (by_gradle, model) = gradle.run(task, &[&arguments[..], &tasks].concat())?;
    let model = model.with_context(|| format!("{gradle} {by_gradle}"))?;

    // Tenon is about to delete Gradle's jars.
    let kept = tempfile::tempdir().context("cannot create a temporary folder")?;
    let mut of_gradle = Vec::new();
    for (index, project) in model.projects().into_iter().enumerate() {
        let mut outcome = project.outcome()?;
        for (name, jar) in &mut outcome.jars {
            let copy = kept.path().join(format!("{index}-{name}"));
            fs::copy(&jar, &copy).with_context(|| format!("cannot copy {}", jar.display()))?;
            *jar = copy;
        }
        of_gradle.push((project, outcome));
    }

    let by_tenon = tenon.build(&["clean", "build"])?;
    let mut comparison = Comparison::new("Gradle").with_leeway(Leeway {
        // Gradle's `application` leaves the main class to the start script.
        added_attributes: &["Main-Class"],
        // Shared dependencies no longer stand where the scripts had them.
        any_order: true,
    });
    for (project, old) in &of_gradle {
        let path = project.path();
        if project.is_android() {
            let tests = Tenon::tests(project.dir(), Naming::Shown)?;
            comparison.add_tests(path, [&old.tests, &tests]);
        } else {
            let mut new = tenon.outcome(path, project.dir(), Naming::Shown)?;
            new.jars = project.tenons_jars();
            new.jars.retain(|_, jar| jar.is_file());
            comparison.add(path, [old, &new], |file| model.owner(file))?;
        }
    }
    comparison.conclude(task, [&by_gradle, &by_tenon])
}
