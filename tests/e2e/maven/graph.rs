//! The resolved graph as data, and the changes that one variant makes to it.

use serde_json::json;
use tenon_testkit::TestProject;

use super::{consumer, libraries, stock};

#[test]
fn plugins_and_scripts_get_the_graph_with_files_and_inherited_licences() {
    let project = consumer(
        "a:1 b:1\nb:1\nb:2\nparent:1",
        "implementation = ['g:a:1', 'local.jar', ':core', { platform = 'g:bom:1' }]\n\
         runtime-only = ['g:b:1:linux']\n[workspace]\nmembers = ['core']",
    );
    let licence = "<licenses><license><name>${kind} Licence</name><url>https://l.example</url></license></licenses>";
    let parent =
        "<parent><groupId>g</groupId><artifactId>parent</artifactId><version>1</version></parent>";
    project
        .install_plugin("tenon-java-recipes")
        .edit("tenon.toml", "maven = '*'", "maven = '*'\n'recipes.licences' = '*'")
        .write("local.jar", "")
        .write("core/tenon.toml", "project = { group = 'own', version = '3' }\nplugins.maven = '*'")
        .write("repo/g/b/2/b-2-linux.jar", "")
        .edit(
            "repo/g/parent/1/parent-1.pom",
            "<dependencies>",
            &format!("<name>Parent</name><url>https://p.example</url>{licence}<dependencies>"),
        )
        .edit(
            "repo/g/a/1/a-1.pom",
            "<dependencies>",
            &format!("{parent}<name>The\n  ${{project.artifactId}}</name><properties><kind>Free</kind></properties><dependencies>"),
        )
        .write(
            "repo/g/bom/1/bom-1.pom",
            "<project><groupId>g</groupId><artifactId>bom</artifactId><version>1</version><packaging>pom</packaging>\
             <dependencyManagement><dependencies><dependency><groupId>g</groupId><artifactId>b</artifactId>\
             <version>2</version></dependency></dependencies></dependencyManagement></project>",
        );

    let graphs = project
        .succeeds("--json dependencies --class-path runtime")
        .json();
    assert_eq!(
        [&graphs[0]["project"], &graphs[1]["project"]],
        [":", ":core"]
    );
    let all = graphs[0]["components"].as_array().unwrap();
    let component = |name: &str| all.iter().find(|it| it["name"] == name).unwrap();
    assert_eq!(
        *component("a"),
        json!({
            "id": "g:a:1", "kind": "module", "group": "g", "name": "a", "version": "1", "dir": null,
            "variants": ["runtime"],
            "files": [{ "path": project.path("repo/g/a/1/a-1.jar"), "classifier": null, "extension": "jar" }],
            "dependencies": [{ "to": "g:b:2", "requested": "g:b:1", "constraint": false }],
            "pom": {
                "name": "The a", "description": null, "url": "https://p.example",
                "licenses": [{ "name": "Free Licence", "url": "https://l.example" }],
            },
        })
    );
    let files = component("b")["files"].as_array().unwrap();
    assert!(files.len() == 2 && files.iter().any(|it| it["classifier"] == "linux"));
    let kinds = ["bom", "core", "local.jar"].map(|name| &component(name)["kind"]);
    assert_eq!(kinds, ["platform", "project", "file"]);
    assert_eq!(component("bom")["dependencies"][0]["constraint"], true);
    assert_eq!(component("core")["version"], "3");

    project
        .succeeds("listLicences")
        .assert_task_output(":listLicences", "g:a:1: Free Licence");
    let from_artifact = project.read(project.artifact("runtime-graph"));
    assert_eq!(
        from_artifact.parse::<serde_json::Value>().unwrap(),
        graphs[0]
    );
    project
        .succeeds("listLicences")
        .assert_up_to_date(":resolveRuntimeGraph");
    project.edit("repo/g/parent/1/parent-1.pom", "} Licence", "} Terms");
    project.succeeds("listLicences").assert_stdout("Free Terms");

    project.remove("repo/g/b/2");
    let failed = project.fails("--json dependencies");
    assert_eq!(failed.assert_stderr("g:b:2").stdout(), "");
    project.rejects("--json clean").assert_stderr("--json");
}

#[test]
fn one_variant_replaces_and_removes_modules_and_projects_at_any_depth() {
    let project = TestProject::with(
        r#"
        workspace.members = ["core", "fast", "slow", "inspector"]
        plugins = { java = "*", "recipes.quiet-release" = "*" }
        repositories.urls = ["repo"]
        subprojects.plugins.java = "*"
        dependencies.implementation = [":core", "g:a:1"]
        [variants.build-types.debug]
        replace-dependencies = { ":slow" = ":fast", "g:b" = "g:wrapper:1" }
        remove-dependencies = ["g:c"]
        [variants.build-types.offline]
        replace-dependencies = { ":core" = "g:c:1", "g:b" = "g:b:1" }
        "#,
    );
    crate::java::share_worker(&project);
    stock(&project, "a:1 b:2 c:1\nb:1\nb:2\nc:1\nwrapper:1 b:1");
    let nop = "repo/org/acme/log-nop/1.0/log-nop-1.0";
    project
        .install_plugin("tenon-java-recipes")
        .write("core/tenon.toml", "dependencies.implementation = [':slow', ':inspector']")
        .write("slow/tenon.toml", "dependencies.runtime-only = ['org.acme:log:1']")
        .write("fast/tenon.toml", "")
        .write("inspector/tenon.toml", "")
        .write(format!("{nop}.jar"), "")
        .write(
            format!("{nop}.pom"),
            "<project><groupId>org.acme</groupId><artifactId>log-nop</artifactId><version>1.0</version></project>",
        );
    let files = |variant: &str| {
        let all = libraries(&project, &format!("runtime-files --variant {variant}"));
        let mut names = Vec::from_iter(all.split(' ').map(String::from));
        names.sort();
        names.join(" ")
    };
    for rules in ["", "resolution.rules = 'maven'\n"] {
        project.edit(
            "tenon.toml",
            "repositories.urls",
            &format!("{rules}repositories.urls"),
        );
        assert_eq!(files("debug"), "a-1 b-1 core fast inspector wrapper-1");
        assert_eq!(files("release"), "a-1 b-2 c-1 core log-nop-1.0 slow");
        assert_eq!(files("offline"), "a-1 b-1 c-1");
    }
    (project.succeeds(":dependencies --variant debug"))
        .assert_output("g:wrapper:1")
        .assert_absent(":describeReleaseDependencies");
    (project.fails(":dependencies --variant debgu"))
        .assert_stderr("there is no variant `debgu`; `tenon variants` lists them");

    project.edit("tenon.toml", "\"g:wrapper:1\"", "\":fast\"");
    (project.rejects("jarDebug")).assert_stderr("a project cannot replace g:b in one variant");
    project.edit("tenon.toml", "\":slow\" =", "\":slwo\" =");
    project.rejects("jarDebug").assert_stderr(":slwo");
}

#[test]
fn a_class_path_block_is_enough_to_apply_the_plugin() {
    let project = TestProject::with("class-paths.tool = {}\ndependencies.tool = ['tool.jar']");
    crate::java::share_worker(&project);
    project.write("tool.jar", "");
    assert_eq!(libraries(&project, "tool-libraries"), "tool");
}

#[test]
fn a_removal_that_just_misses_a_module_gets_a_warning() {
    let project = TestProject::with(
        "plugins.java = '*'\nrepositories.urls = ['repo']\ndependencies.implementation = ['g:simple:1']\n\
         variants.build-types.debug.remove-dependencies = ['g:simpel', 'g:sample']",
    );
    stock(&project, "simple:1");
    let run = project.succeeds("artifact runtime-libraries --variant debug");
    run.assert_stderr("removes or replaces g:simpel, while g:simple stays")
        .assert_no_output("g:sample");
}
