//! `[publish]`, for a module that says where it is deployed.
//!
//! The plugins of a release usually stand in a profile that only a release activates. They change
//! nothing else, so here they count wherever they stand.

use std::path::Path;

use tenon_conversion::{ProjectFile, Report, Value};
use tenon_maven_resolver::Repository;

use crate::lifecycle::{Steps, plugin_setting};
use crate::pom::{Model, Node};
use crate::reactor::Module;

const BLOCK: &[&str] = &["publish"];
const CENTRAL: &str = "central-publishing-maven-plugin";
const GPG: &str = "maven-gpg-plugin";
const JAVADOC: &str = "maven-javadoc-plugin";
const VARIABLES: &str = "Variables from which `tenon publish` takes its secrets";

pub(crate) fn write(
    module: &Module,
    steps: &mut Steps,
    file: &mut ProjectFile,
    report: &mut Report,
) {
    let model = &module.model;
    let central = declared(model, CENTRAL);
    let Some(url) = central
        .map(|_| "central".into())
        .or_else(|| address(module))
    else {
        return;
    };
    let is_on =
        |plugin, name, property| setting(model, plugin, name, property).as_deref() == Some("true");
    if is_on("maven-deploy-plugin", "skip", "maven.deploy.skip")
        || is_on(CENTRAL, "skipPublishing", "skipPublishing")
    {
        file.set(&["tasks", "publish"], "enabled", false);
    }
    file.set(BLOCK, "url", url);
    let mut from_variable = |key, variable: &str, fallback| {
        file.set(
            BLOCK,
            key,
            Value::reference(&format!("env.{variable}{fallback}")),
        );
        report.mention(VARIABLES, variable);
    };
    if central.is_some() {
        from_variable("username", "CENTRAL_USERNAME", "");
        from_variable("password", "CENTRAL_PASSWORD", "");
    }
    let mut targets = model.pom.list("distributionManagement").iter();
    let has_login = targets.any(|it| {
        it.text_at("id")
            .is_some_and(|id| model.options.login(id).is_some())
    });
    if central.is_none() && has_login {
        from_variable("username", "MAVEN_USERNAME", "");
        from_variable("password", "MAVEN_PASSWORD", "");
    }
    // Maven's plugin reads the same two.
    if runs(model, GPG, "sign") {
        from_variable("signing-key", "MAVEN_GPG_KEY", ":-");
        from_variable("signing-password", "MAVEN_GPG_PASSPHRASE", ":-");
        steps.take(GPG, "sign");
    }
    if is_on(CENTRAL, "autoPublish", "autoPublish") {
        file.set(BLOCK, "central-release", true);
    }
    steps.take(CENTRAL, "publish");
    if runs(model, JAVADOC, "jar") {
        file.set(BLOCK, "javadoc", true);
        let checks = setting(model, JAVADOC, "doclint", "doclint");
        let args = Vec::from_iter(checks.map(|checks| format!("-Xdoclint:{checks}")));
        file.set(&["java"], "javadoc-args", args);
        steps.take(JAVADOC, "jar");
    }
    describe(model, file);
}

fn address(Module { id, model, .. }: &Module) -> Option<Value> {
    let target = |kind| (model.pom).text_at(&format!("distributionManagement/{kind}/url"));
    let snapshots = target("snapshotRepository").filter(|_| id.version.is_snapshot());
    let url = model.expand(snapshots.or_else(|| target("repository"))?);
    // An address that holds a password does not belong in a second file.
    let is_usable =
        url.unknown().is_none() && Repository::parse(&url.text(), Path::new("")).is_ok();
    is_usable.then(|| url.into())
}

fn describe(model: &Model, file: &mut ProjectFile) {
    for (key, path) in [
        ("display-name", "name"),
        ("homepage", "url"),
        ("scm", "scm/url"),
        ("scm-connection", "scm/connection"),
        ("scm-developer-connection", "scm/developerConnection"),
    ] {
        file.set_some(BLOCK, key, model.text_at(path));
    }
    for (key, address) in [("licenses", "url"), ("developers", "email")] {
        let entries = model.pom.list(key).iter().filter_map(|entry| {
            let names = ["name", "organization", "id"];
            let name = names.into_iter().find_map(|it| model.text_in(entry, it))?;
            let address = model
                .text_in(entry, address)
                .filter(|it| it.contains(['@', ':']));
            Some(name + &address.map(|it| format!(" <{it}>")).unwrap_or_default())
        });
        file.set(BLOCK, key, Vec::from_iter(entries));
    }
}

/// A plugin of the build, or of a profile that is not active.
fn declarations<'a>(model: &'a Model, plugin: &'a str) -> impl Iterator<Item = &'a Node> {
    let all = model
        .pom
        .list("build/plugins")
        .iter()
        .chain(&model.idle_plugins);
    all.filter(move |each| each.text_at("artifactId") == Some(plugin))
}

fn declared<'a>(model: &'a Model, plugin: &'a str) -> Option<&'a Node> {
    declarations(model, plugin).next()
}

fn runs(model: &Model, plugin: &str, goal: &str) -> bool {
    let managed = model.pom.list("build/pluginManagement/plugins").iter();
    let managed = managed.filter(|each| each.text_at("artifactId") == Some(plugin));
    let executions =
        (declarations(model, plugin).chain(managed)).flat_map(|each| each.list("executions"));
    let mut goals = executions.flat_map(|each| each.list("goals"));
    declared(model, plugin).is_some() && goals.any(|each| each.text == goal)
}

fn setting(model: &Model, plugin: &str, name: &str, property: &str) -> Option<String> {
    plugin_setting(model, plugin, name)
        .or_else(|| {
            declarations(model, plugin)
                .find_map(|each| model.text_in(each.find("configuration")?, name))
        })
        .or_else(|| model.property(property).map(|value| value.text()))
}
