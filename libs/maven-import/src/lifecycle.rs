//! The goals that `mvn verify` runs in a module, each with its settings.
//!
//! A [`Step`] remembers which of its settings were asked for. The others are then reported, so a
//! setting that nobody has thought of cannot be lost in silence.

use std::cell::RefCell;

use tenon_conversion::{Origin, Report};

use crate::pom::{Expanded, Model, Node, merge_plugin, plugin_key, version_numbers};
use crate::reactor::Module;

pub(crate) const COMPILER: &str = "maven-compiler-plugin";
pub(crate) const KOTLIN: &str = "kotlin-maven-plugin";
pub(crate) const RESOURCES: &str = "maven-resources-plugin";
pub(crate) const SUREFIRE: &str = "maven-surefire-plugin";
pub(crate) const FAILSAFE: &str = "maven-failsafe-plugin";
pub(crate) const JAR: &str = "maven-jar-plugin";
pub(crate) const JACOCO: &str = "jacoco-maven-plugin";
pub(crate) const BOOT: &str = "spring-boot-maven-plugin";
pub(crate) const SHADE: &str = "maven-shade-plugin";
pub(crate) const FELIX: &str = "maven-bundle-plugin";

/// The goals that a module with code runs without naming them, before it is packed.
const USUAL_GOALS: [(&str, &str); 5] = [
    (RESOURCES, "resources"),
    (COMPILER, "compile"),
    (RESOURCES, "testResources"),
    (COMPILER, "testCompile"),
    (SUREFIRE, "test"),
];

/// The phases up to `verify`. A goal that is bound to any other name does not run in `mvn verify`.
const PHASES: &str = "validate initialize generate-sources process-sources generate-resources \
    process-resources compile process-classes generate-test-sources process-test-sources \
    generate-test-resources process-test-resources test-compile process-test-classes test \
    prepare-package package pre-integration-test integration-test post-integration-test verify";

/// One goal of one execution of a plugin.
pub(crate) struct Step<'a> {
    pub(crate) model: &'a Model<'a>,
    /// The plugin's artifact ID.
    pub(crate) plugin: String,
    pub(crate) goal: String,
    /// The execution's ID.
    pub(crate) id: String,
    /// The execution, or the plugin where Maven supplies the execution.
    pub(crate) origin: Origin,
    /// Unless it is the goal's usual one.
    phase: Option<String>,
    /// The whole `<plugin>`.
    pub(crate) declaration: Node,
    settings: Node,
    asked: RefCell<Vec<String>>,
}

/// The steps that no translator has taken yet.
pub(crate) struct Steps<'a>(pub(crate) Vec<Step<'a>>);

impl<'a> Steps<'a> {
    /// Takes out the steps of one goal, in the order in which they run.
    pub(crate) fn take(&mut self, plugin: &str, goal: &str) -> Vec<Step<'a>> {
        let is_it = |step: &mut Step| step.plugin == plugin && step.goal == goal;
        self.0.extract_if(.., is_it).collect()
    }

    pub(crate) fn has(&self, plugin: &str, goal: &str) -> bool {
        self.0
            .iter()
            .any(|step| step.plugin == plugin && step.goal == goal)
    }
}

pub(crate) fn steps<'a>(module: &'a Module, report: &mut Report) -> Steps<'a> {
    let (model, mut steps) = (&module.model, Vec::new());
    for plugin in plugins(module) {
        let name = model.text_in(&plugin, "artifactId").unwrap_or_default();
        let before = steps.len();
        for execution in plugin.list("executions") {
            let phase = execution.find("phase").map(|phase| model.text(&phase.text));
            if phase
                .as_ref()
                .is_some_and(|phase| position_of(phase).is_none())
            {
                continue;
            }
            let mut settings = execution.find("configuration").cloned().unwrap_or_default();
            settings.configure_from(plugin.find("configuration").unwrap_or(&Node::default()));
            let origins = [&execution.origin, &plugin.origin, &model.pom.origin];
            let origin = origins.into_iter().find(|origin| origin.line > 0);
            steps.extend(execution.list("goals").iter().map(|goal| {
                Step {
                    model,
                    plugin: name.clone(),
                    goal: model.text(&goal.text),
                    id: model
                        .text_in(execution, "id")
                        .unwrap_or_else(|| "default".to_owned()),
                    origin: origin.cloned().unwrap_or_default(),
                    phase: phase.clone(),
                    declaration: plugin.clone(),
                    settings: settings.clone(),
                    asked: RefCell::default(),
                }
            }));
        }
        if steps.len() == before && module.has_code() && module.is_local(&plugin.origin) {
            crate::plugins::note_idle(&name, &plugin, report);
        }
    }
    Steps(steps)
}

fn position_of(phase: &str) -> Option<usize> {
    PHASES.split(' ').position(|each| each == phase)
}

/// The module's plugins, with what its packaging and `<pluginManagement>` add.
fn plugins(module: &Module) -> Vec<Node> {
    let pom = &module.model.pom;
    let mut plugins = pom.list("build/plugins").to_vec();
    let mut goals = if module.has_code() {
        USUAL_GOALS.to_vec()
    } else {
        Vec::new()
    };
    let is_declared = |name| {
        plugins
            .iter()
            .any(|each| each.text_at("artifactId") == Some(name))
    };
    // Felix's `bundle` goal takes the jar plugin's settings for the manifest, if it is declared.
    if module.has_code() && (module.packaging() != "bundle" || is_declared(JAR)) {
        goals.push((JAR, "jar"));
    }
    if module.packaging() == "bundle" {
        goals.push((FELIX, "bundle"));
    }
    // As an extension, Kotlin's plugin binds its goals by itself.
    let binds_kotlin = |plugin: &Node| {
        plugin.text_at("artifactId") == Some(KOTLIN) && plugin.text_at("extensions") == Some("true")
    };
    if module.has_code() && plugins.iter().any(binds_kotlin) {
        goals.extend([(KOTLIN, "compile"), (KOTLIN, "test-compile")]);
    }
    for (name, _) in &goals {
        if !plugins
            .iter()
            .any(|each| each.text_at("artifactId") == Some(name))
        {
            plugins.push(Node::branch("plugin", [Node::leaf("artifactId", name)]));
        }
    }
    for plugin in &mut plugins {
        let mut managed = pom.list("build/pluginManagement/plugins").iter();
        if let Some(managed) = managed.find(|each| plugin_key(each) == plugin_key(plugin)) {
            merge_plugin(plugin, managed);
            if plugin.origin.line == 0 {
                plugin.origin.clone_from(&managed.origin);
            }
        }
        let own = goals
            .iter()
            .filter(|(name, _)| plugin.text_at("artifactId") == Some(name));
        let executions = Node::branch(
            "executions",
            own.map(|(_, goal)| {
                let id = Node::leaf("id", &format!("default-{goal}"));
                Node::branch(
                    "execution",
                    [id, Node::branch("goals", [Node::leaf("goal", goal)])],
                )
            }),
        );
        merge_plugin(plugin, &Node::branch("plugin", [executions]));
    }
    plugins
}

/// A setting that a plugin has for all of its goals, also where it is only managed.
pub(crate) fn plugin_setting(model: &Model, plugin: &str, setting: &str) -> Option<String> {
    let lists = ["build/plugins", "build/pluginManagement/plugins"];
    let plugins = lists.into_iter().flat_map(|path| model.pom.list(path));
    let mut named = plugins.filter(|each| each.text_at("artifactId") == Some(plugin));
    named.find_map(|each| model.text_in(each.find("configuration")?, setting))
}

impl Step<'_> {
    /// The setting at a path such as `archive/manifest`, which then counts as carried over.
    pub(crate) fn node(&self, path: &str) -> Option<&Node> {
        self.asked.borrow_mut().push(path.to_owned());
        self.settings.find(path)
    }

    /// The elements in a setting.
    pub(crate) fn children(&self, path: &str) -> &[Node] {
        self.node(path).map_or(&[], |node| &node.children)
    }

    /// A setting, or else the property that Maven takes for it, as in `release` and
    /// `maven.compiler.release`. An empty name stands for no property.
    pub(crate) fn value(&self, path: &str, property: &str) -> Option<Expanded> {
        let written = self.node(path).filter(|node| !node.text.is_empty());
        let value = match written {
            Some(node) => self.model.expand(&node.text),
            None => self.model.property(property)?,
        };
        (!value.is_unset()).then_some(value)
    }

    pub(crate) fn text(&self, path: &str, property: &str) -> Option<String> {
        let text = self.value(path, property)?.text();
        (!text.is_empty()).then_some(text)
    }

    pub(crate) fn flag(&self, path: &str, property: &str) -> Option<bool> {
        Some(self.text(path, property)?.eq_ignore_ascii_case("true"))
    }

    pub(crate) fn is_on(&self, path: &str, property: &str) -> bool {
        self.flag(path, property) == Some(true)
    }

    pub(crate) fn list(&self, path: &str) -> Vec<String> {
        self.node(path)
            .map(|list| self.model.items(list))
            .unwrap_or_default()
    }

    /// Where a setting was written, or else where the step was.
    pub(crate) fn origin_of(&self, path: &str) -> &Origin {
        self.settings
            .find(path)
            .map_or(&self.origin, |node| &node.origin)
    }

    /// How late in the lifecycle it runs. `usual` is the phase of its goal.
    pub(crate) fn turn(&self, usual: &str) -> Option<usize> {
        position_of(self.phase.as_deref().unwrap_or(usual))
    }

    /// Whether the plugin has at least this version. Without one, Maven 3.9 takes a recent release.
    pub(crate) fn is_at_least(&self, version: &[u32]) -> bool {
        let own = self.model.text_in(&self.declaration, "version");
        own.is_none_or(|own| version_numbers(&own).as_slice() >= version)
    }

    /// Reports the settings that were not asked for. `harmless` names, between spaces, those that
    /// change nothing in the jar or the tests, and `block` is where the user should look.
    pub(crate) fn finish(&self, harmless: &str, block: &str, report: &mut Report) {
        for setting in self.unasked(harmless) {
            report.lose(
                &setting.origin,
                format!("<{}> of {} is not converted", setting.name, self.plugin),
                format!("If you need it, set its counterpart in [{block}] by hand."),
            );
        }
    }

    /// The settings that [`finish`](Self::finish) would report.
    pub(crate) fn unasked(&self, harmless: &str) -> Vec<&Node> {
        let (asked, mut unasked) = (self.asked.borrow(), Vec::new());
        let known = || {
            asked
                .iter()
                .map(String::as_str)
                .chain(harmless.split_whitespace())
        };
        let mut pending = Vec::from_iter(
            self.settings
                .children
                .iter()
                .rev()
                .map(|each| (each.name.clone(), each)),
        );
        while let Some((path, setting)) = pending.pop() {
            let inside = format!("{path}/");
            let is_empty =
                setting.children.is_empty() && self.model.expand(&setting.text).is_unset();
            if is_empty || known().any(|each| each == path) {
                continue;
            }
            if known().any(|each| each.starts_with(&inside)) {
                let children = setting.children.iter().rev();
                pending.extend(children.map(|each| (inside.clone() + &each.name, each)));
            } else {
                unasked.push(setting);
            }
        }
        unasked
    }
}
