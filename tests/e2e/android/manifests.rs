//! What goes into an application's manifest, and what comes before it. None of this needs an SDK.

use tenon_testkit::TestProject;

use super::{application, archive, assert_holds, manifest, tenon};

fn merged(project: &TestProject) -> String {
    project.read(project.artifact("manifest --variant debug"))
}

fn graph(content: &str) -> String {
    format!(
        "<navigation xmlns:android='http://schemas.android.com/apk/res/android'\n\
         xmlns:app='http://schemas.android.com/apk/res-auto'>\n{content}</navigation>"
    )
}

#[test]
fn a_placeholder_needs_a_value_only_where_the_merge_keeps_it() {
    let project = application();
    let login = "<application><activity android:name='a.Login' android:label='${title}'/>\n\
                 <service android:name='a.Sync' android:process='${packageName}.sync'/></application>";
    let login = manifest(login).replace("<manifest", "<manifest package='a'");
    project
        .write(
            "vendor/login.aar",
            archive(&[("AndroidManifest.xml", login.as_bytes())]),
        )
        .write(
            "libs/core/src/main/AndroidManifest.xml",
            manifest("<permission android:name='${packageName}.USE'/>"),
        );
    tenon(&project, ":processDebugManifest")
        .fails()
        .assert_stderr("AndroidManifest.xml:3: the placeholder ${title} has no value");

    for marker in [
        "tools:node='replace'",
        "tools:node='remove'",
        "tools:remove='android:label'",
    ] {
        let own = format!("<application><activity android:name='a.Login' {marker}/></application>");
        project.write("src/main/AndroidManifest.xml", manifest(&own));
        assert_holds(
            &merged(&project),
            &["\"com.example.cards.sync\"", "\"org.acme.core.USE\""],
            &["title"],
        );
    }
}

#[test]
fn a_navigation_graph_becomes_intent_filters() {
    let project = application();
    let activity = "<application><activity android:name='.Home' android:exported='true'>\n\
                    <nav-graph android:value='@navigation/main'/></activity></application>";
    project.write("src/main/AndroidManifest.xml", manifest(activity));
    tenon(&project, ":processDebugManifest")
        .fails()
        .assert_stderr(
            "AndroidManifest.xml:4: no source set or library has res/navigation/main.xml",
        );

    let of_library = "libs/core/src/main/res/navigation/shop.xml";
    project
        .write("src/main/res/navigation/main.xml", graph("<fragment><deepLink app:uri='old://home'/></fragment>"))
        .write("src/debug/res/navigation/main.xml", graph("<deepLink app:uri='${applicationId}://home'/><include app:graph='@navigation/shop'/>"))
        .write(of_library, graph("<fragment><deepLink app:uri='shop.example/item/{id}' android:autoVerify='true'/></fragment>"));
    let expected = [
        "scheme=\"com.example.cards\"",
        "scheme=\"https\"",
        "host=\"shop.example\"",
        "pathPrefix=\"/item/\"",
        "autoVerify",
        "BROWSABLE",
    ];
    assert_holds(&merged(&project), &expected, &["nav-graph", "old"]);

    project.write(of_library, graph("<include app:graph='@navigation/main'/>"));
    tenon(&project, ":processDebugManifest")
        .fails()
        .assert_stderr("shop.xml:3: @navigation/main includes itself");
}

#[test]
fn pre_build_comes_before_whatever_reads_sources() {
    let project = application();
    project.append(
        "tenon.toml",
        r#"
        [tasks.fetch]
        script = "mkdir -p src/debug; cp ready.xml src/debug/AndroidManifest.xml"
        [tasks.note]
        command = ["true"]
        [tasks.preBuild]
        depends-on = ["fetch"]
        [tasks."pre{Variant}Build"]
        depends-on = ["note"]"#,
    );
    project.write(
        "ready.xml",
        manifest("<uses-permission android:name='a.FETCHED'/>"),
    );
    assert_holds(&merged(&project), &["a.FETCHED"], &[]);
    for reader in [
        "compileDebugResources",
        "mergeDebugAssets",
        "processDebugJavaRes",
        "processDebugTestResources",
    ] {
        let run = tenon(&project, "--dry-run")
            .args(format!(":{reader}").as_str())
            .succeeds();
        run.assert_order(&format!(":fetch :{reader}"))
            .assert_order(&format!(":note :{reader}"));
    }
    // Without a task of its own, a project hangs things on Android's.
    project.append(
        "libs/core/tenon.toml",
        "tasks.'android/preBuild'.depends-on = ['own']\ntasks.own.command = ['true']",
    );
    tenon(&project, "--dry-run :libs:core:generateDebugR")
        .succeeds()
        .assert_order(":libs:core:own :libs:core:listDebugSymbols");
}
