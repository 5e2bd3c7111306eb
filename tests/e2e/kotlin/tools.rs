//! Versions of the compiler, its plugins and KSP, and what a user hears when one of them is wrong.

use super::{PLUGIN, compiled, lib_and_app, project};
use crate::java::output_of;

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn the_oldest_and_the_newest_compiler_are_incremental() {
    for version in ["2.2.21", "2.4.21"] {
        let project = lib_and_app();
        let lib = "lib/src/main/kotlin/Lib.kt";
        project
            .append("tenon.toml", &format!("[subprojects.kotlin]\nversion = '{version}'\n"))
            .write(lib, "inline fun version(f: () -> String) = f() + object { fun get() = KotlinVersion.CURRENT }.get()")
            .write("lib/src/main/kotlin/Apart.kt", "class Apart")
            .write("app/src/main/kotlin/Other.kt", "class Other")
            .write("app/src/main/kotlin/Main.kt", "fun main() = println(version { \"on \" })");
        project.succeeds("classes").assert_no_output("warning");
        project.edit(lib, "get() =", "get() = \"Kotlin \" +");
        let run = project.succeeds("--info run");
        run.assert_stdout(&format!("on Kotlin {version}"));
        assert_eq!(compiled(&run), [1, 1], "{run}");
        let class = project.path("lib/build/classes/kotlin/main/Apart.class");
        let metadata = format!("mv=[{},0]", version[..3].replace('.', ","));
        assert!(output_of("javap", &[&"-v", &class]).contains(&metadata));
    }
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn compiler_plugins_apply_with_their_options() {
    let project = project(
        r#"
        [kotlin]
        plugins = ["spring", "jpa", "compose", "org.jetbrains.kotlin:kotlin-noarg-compiler-plugin-embeddable"]
        plugin-options.all-open.annotation = ["Mine"]
        plugin-options."org.jetbrains.kotlin.noarg" = { annotation = "Mine", invokeInitializers = true }

        [dependencies]
        implementation = [{ module = "org.jetbrains.compose.runtime:runtime-desktop:1.7.3", transitive = false }]
        "#,
    );
    project
        .write("src/main/kotlin/Spring.kt", "package org.springframework.stereotype\nannotation class Component")
        .write("src/main/kotlin/Jpa.kt", "package jakarta.persistence\nannotation class Entity")
        .write(
            "src/main/kotlin/All.kt",
            "annotation class Mine\n@Mine class Own(val n: Int)\nclass Plain(val n: Int)\n\
             @org.springframework.stereotype.Component class Bean\n@jakarta.persistence.Entity class Row(val n: Int)\n\
             @androidx.compose.runtime.Composable fun Screen() {}",
        );
    project.succeeds("compileKotlin");
    let classes = project.path("build/classes/kotlin/main");
    let shown = output_of(
        "javap",
        &[
            &"-cp", &classes, &"Own", &"Plain", &"Bean", &"Row", &"AllKt",
        ],
    );
    for text in [
        "public class Own",
        "public Own();",
        "public final class Plain",
        "public class Bean",
        "public class Row",
        "public Row();",
        "Screen(androidx.compose.runtime.Composer, int)",
    ] {
        assert!(shown.contains(text), "{text} is not in {shown}");
    }
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn each_wrong_setting_says_what_to_change() {
    let project = project("");
    project.write("src/main/kotlin/A.kt", "class A");
    // A plugin for a compiler whose registrars had other methods.
    let services = "META-INF/services/org.jetbrains.kotlin.compiler.plugin.CompilerPluginRegistrar";
    project
        .write("old/tenon.toml", "plugins.java = '*'")
        .write(format!("old/src/main/resources/{services}"), "Old")
        .write("old/src/main/java/Old.java", "public class Old extends org.jetbrains.kotlin.compiler.plugin.Gone {}")
        .write("old/src/main/java/Gone.java", "package org.jetbrains.kotlin.compiler.plugin; public class Gone {}")
        .append("old/tenon.toml", "\n[tasks.strip]\nscript = 'cp \"$1\"/Old.class \"$2\"'\nargs = ['${input}', '${output}']\ntransforms = 'classes'");
    for (settings, advice) in [
        ("version = '2.3'", "not a version of Kotlin"),
        ("version = '1.9.24'", "use 2.0.0 or newer"),
        ("version = '2.3.99'", "`version` under [kotlin] chooses it"),
        ("plugins = ['serialisation']", "use serialization, spring"),
        ("[dependencies]\nkapt = ['g:a:1']", "Tenon has no kapt"),
        ("plugins = ['kapt']", "under `ksp` in [dependencies]"),
        (
            "plugins = ['org.jetbrains.kotlin:kotlin-noarg-compiler-plugin-embeddable:2.2.21']",
            "does not fit Kotlin 2.3.20",
        ),
        (
            "plugins = ['junit:junit:4.13.2']",
            "junit-4.13.2.jar is no plugin",
        ),
        (
            "[dependencies]\nkotlin-compiler-plugins = [':old']",
            "a compiler plugin does not fit Kotlin 2.3.20",
        ),
        (
            "plugin-options.no-arg.annotation = 'A'",
            "add it to `plugins`",
        ),
        (
            "compiler-args = ['-Xno-such-flag']",
            "does not know the argument `-Xno-such-flag`",
        ),
        ("compiler-args = ['-jvm-target', '99']", "99"),
        ("plugin-options.no-arg.annotation = 'A,B'", "write a list"),
        ("compiler-args = ['-d', 'out']", "Tenon sets `-d`"),
        (
            "heap-mib = 16",
            "Give it more with `heap-mib` under [kotlin]",
        ),
    ] {
        project.write(
            "tenon.toml",
            format!("workspace.members = ['old']\n{PLUGIN}[kotlin]\n{settings}"),
        );
        let run = project.run(":compileKotlin");
        assert_ne!(run.code(), Some(0), "{settings}\n{run}");
        run.assert_output(advice);
    }
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn ksp_runs_moshi_and_dagger_on_what_changed() {
    let project = project(
        r#"
        [java]
        main-class = "app.MainKt"

        [kotlin]
        ksp-options = { "moshi.generateProguardRules" = true }

        [dependencies]
        implementation = ["com.squareup.moshi:moshi:1.15.2", "com.google.dagger:dagger:2.60.1"]
        ksp = ["com.squareup.moshi:moshi-kotlin-codegen:1.15.2", "com.google.dagger:dagger-compiler:2.60.1"]
        test-ksp = ["com.squareup.moshi:moshi-kotlin-codegen:1.15.2"]
        test-annotation-processor = ["com.google.dagger:dagger-compiler:2.60.1"]
        "#,
    );
    let json = |rest: &str| {
        format!("package app\n@com.squareup.moshi.JsonClass(generateAdapter = true)\n{rest}")
    };
    project
        .write("src/main/kotlin/Card.kt", json("class Card(val rank: Int = 1)"))
        .write("src/main/kotlin/Deck.kt", json("internal class Deck(val size: Int)"))
        .write("src/test/kotlin/Hand.kt", json("internal class Hand(val deck: Deck)"))
        .write("src/test/java/Seat.java", "class Seat { @javax.inject.Inject Seat(app.Dealer dealer) {} }")
        .write(
            "src/main/kotlin/Main.kt",
            "package app\nclass Dealer @javax.inject.Inject constructor() {\n\
             fun deal() = CardJsonAdapter(com.squareup.moshi.Moshi.Builder().build()).toJson(Card()) }\n\
             @dagger.Component interface Table { fun dealer(): Dealer }\n\
             fun main() = println(DaggerTable.create().dealer().deal())",
        );
    project
        .succeeds("run testClasses")
        .assert_stdout(r#"{"rank":1}"#);
    for file in [
        "classes/kotlin/test/app/HandJsonAdapter.class",
        "classes/java/test/Seat_Factory.class",
    ] {
        assert!(
            project.exists(format!("build/{file}")),
            "{:?}",
            project.files("build/classes")
        );
    }
    let has_rules = || {
        let rules = "META-INF/proguard/moshi-app.Card.pro".to_owned();
        crate::java::entries(&project.artifact("jar")).contains(&rules)
    };
    assert!(has_rules());

    // KSP gives a file that it does not generate again its old time.
    let deck = project.path("build/.task-state/kspKotlin/made/kotlin/app/DeckJsonAdapter.kt");
    let written = || {
        let written = deck.metadata().unwrap().modified().unwrap();
        written
            .duration_since(std::time::UNIX_EPOCH)
            .unwrap()
            .as_millis()
    };
    let before = written();
    project.edit("src/main/kotlin/Card.kt", "rank", "worth");
    project.succeeds("run").assert_stdout(r#"{"worth":1}"#);
    assert_eq!(written(), before);

    project.edit("src/main/kotlin/Deck.kt", "internal", "private");
    project
        .fails("run")
        .assert_output("Deck.kt:3: error: @JsonClass can't be applied to app.Deck");
    project
        .remove("src/main/kotlin/Deck.kt")
        .edit("tenon.toml", "= true", "= false");
    assert!(!has_rules());
    assert!(!project.exists("build/classes/kotlin/main/app/DeckJsonAdapter.class"));

    project.write(
        "tenon.toml",
        format!("{PLUGIN}[dependencies]\nksp = ['junit:junit:4.13.2']"),
    );
    project
        .fails("kspKotlin")
        .assert_output("has a symbol processor");
}
