//! The tasks `dependencies` and `dependencyInsight`. As text, they download no jar, and show
//! failures in place.

use std::collections::BTreeSet;
use std::path::PathBuf;

use tenon_maven_resolver::{Graph, Resolver};
use tenon_plugin_api::prelude::*;

use crate::class_path::ClassPath;
use crate::locking::read_lock;
use crate::repositories::Access;
use crate::survey::{Survey, load_all, resolve_each};

/// Prints class paths as trees, or why a module has its version.
#[derive(Task)]
struct Report {
    /// Only the modules whose `group:name` contains this, each with the reason for its version.
    #[option]
    dependency: Property<String>,
    /// Only this variant.
    #[option]
    variant: Property<String>,
    /// Only this class path, such as `runtime` or `test-compile`.
    #[option]
    class_path: Property<String>,
    /// Only the class path that Gradle calls so, such as `runtimeClasspath`.
    #[option]
    configuration: Property<String>,
    /// Prints the graphs as JSON, with their files and what their POMs say.
    #[option]
    #[default(false)]
    json: Property<bool>,
    /// Whether to explain versions instead of printing trees.
    explain: Property<bool>,
    /// What each variant declares.
    declared: Property<Vec<PathBuf>>,
    /// The repositories.
    #[internal]
    access: Property<Access>,
}

pub fn configure(project: &Project, survey: &Survey) -> Result<()> {
    for (name, explain, description) in [
        ("dependencies", false, "Prints the tree of each class path."),
        (
            "dependencyInsight",
            true,
            "Says why the --dependency has its version.",
        ),
    ] {
        let task = Report {
            explain: explain.into(),
            access: (&survey.access).into(),
            ..Report::default()
        };
        let task = project.register(name, task)?;
        (task.declared).set(survey.declared_in(project, &task.variant))?;
        task.group("help")?.description(description)?;
    }
    Ok(())
}

impl Action for Report {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let query = self.dependency.get_optional()?;
        ensure!(
            query.is_some() || !self.explain.get()?,
            "name the module, as in `tenon dependencyInsight --dependency guava`"
        );
        ensure!(
            !self.json.get()? || query.is_none(),
            "`--json` prints whole graphs; run `tenon --json dependencies` without `--dependency`"
        );
        let mut class_paths = load_all(&self.declared)?;
        if let Some(name) = self.variant.get_optional()? {
            ensure!(
                !class_paths.is_empty(),
                "there is no variant `{name}`; `tenon variants` lists them"
            );
        }
        narrow(&mut class_paths, &self.variant, "variant", |each| {
            &each.variant
        })?;
        narrow(&mut class_paths, &self.class_path, "class path", |each| {
            &each.usage
        })?;

        if let Some(wanted) = self.configuration.get_optional()? {
            let known = BTreeSet::from_iter(class_paths.iter().map(|each| each.usage.clone()));
            class_paths.retain(|each| is_called(each, &wanted));
            ensure!(
                !class_paths.is_empty(),
                "there is no class path `{wanted}`; name one as in `runtimeClasspath`, or choose from {}",
                Vec::from_iter(known).join(", ")
            );
        }

        let (access, lock) = (self.access.get()?, read_lock(task.project_dir())?);
        if self.json.get()? {
            let mut graphs = Vec::new();
            let describe = |class_path: &ClassPath, graph: &Graph, resolver: &Resolver| {
                graphs.push(crate::graph::describe(class_path, graph, resolver)?);
                Ok(())
            };
            resolve_each(task, &access, &class_paths, lock.as_ref(), describe)?;
            task.println(serde_json::to_string(&graphs)?);
            return Ok(());
        }
        // Class paths that read the same are printed once, under all of their names.
        let mut sections: Vec<(Vec<String>, String)> = Vec::new();
        let mut problems = BTreeSet::new();
        resolve_each(
            task,
            &access,
            &class_paths,
            lock.as_ref(),
            |class_path, graph, _| {
                problems.extend(graph.check().err().map(|problem| problem.to_string()));
                let text = query
                    .as_ref()
                    .map_or_else(|| graph.tree(), |query| graph.explain(query).concat());
                match sections.iter_mut().find(|(_, same)| *same == text) {
                    Some((names, _)) => names.push(class_path.name()),
                    None if text.is_empty() => {}
                    None => sections.push((vec![class_path.name()], text)),
                }
                Ok(())
            },
        )?;

        let mut paragraphs: Vec<_> = sections
            .iter()
            .map(|(names, text)| format!("{}\n{text}", names.join(", ")))
            .collect();
        let used = Graph::LEGEND
            .iter()
            .filter(|(mark, _)| sections.iter().any(|(_, text)| text.contains(mark)));
        let legend: String = used
            .map(|(mark, meaning)| format!("{mark} {meaning}\n"))
            .collect();
        paragraphs.extend(Some(legend).filter(|legend| !legend.is_empty()));
        match query {
            _ if !paragraphs.is_empty() => task.print(paragraphs.join("\n")),
            Some(query) => task.println(format_args!("No dependency matches `{query}`.")),
            None => task.println("No dependencies."),
        }
        problems.iter().for_each(|problem| task.warn(problem));
        Ok(())
    }
}

/// Takes Tenon's names, and Gradle's such as `annotationProcessor` and `debugUnitTestRuntimeClasspath`.
fn is_called(class_path: &ClassPath, name: &str) -> bool {
    let plain = |text: &str| {
        let text = text.to_lowercase().replace('-', "");
        (text.trim_end_matches("classpath"))
            .replace("annotationprocessor", "processor")
            .replace("unittest", "test")
    };
    [class_path.usage.clone(), class_path.name()]
        .iter()
        .any(|each| plain(each) == plain(name))
}

fn narrow(
    all: &mut Vec<ClassPath>,
    option: &Property<String>,
    what: &str,
    key: fn(&ClassPath) -> &String,
) -> Result<()> {
    let Some(wanted) = option.get_optional()? else {
        return Ok(());
    };
    let known: BTreeSet<_> = all.iter().map(|each| key(each).as_str()).collect();
    ensure!(
        known.contains(wanted.as_str()),
        "there is no {what} `{wanted}`; choose from {}",
        Vec::from_iter(known).join(", ")
    );
    all.retain(|each| *key(each) == wanted);
    Ok(())
}
