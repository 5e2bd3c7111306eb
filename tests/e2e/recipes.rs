//! The example plugins in `examples/recipes`, and the guide that quotes them.

use std::fs;
use std::path::Path;

use tenon_testkit::TestProject;

/// The pages that quote the recipes.
pub const GUIDE: [&str; 6] = [
    "android-recipes.md",
    "plugin-cooperation.md",
    "plugin-recipes.md",
    "plugin-testing.md",
    "variants-and-artifacts.md",
    "writing-plugins.md",
];

/// The `[plugins]` line for these IDs, of which all but `java` are recipes.
fn plugins(names: &str) -> String {
    let entry = |name| match name {
        "java" => "java = '*'".to_owned(),
        _ => format!("'recipes.{name}' = '*'"),
    };
    let entries: Vec<_> = names.split_whitespace().map(entry).collect();
    format!("plugins = {{ {} }}\n", entries.join(", "))
}

fn cook(names: &str, blocks: &str) -> TestProject {
    let project = TestProject::with(&(plugins(names) + blocks));
    project.install_plugin("tenon-recipes");
    project
}

const EDITIONS: &str = "[variants]\ndimensions = ['edition']\nflavors = { demo = {}, full = {} }\n";
const SHOW_MANIFEST: &str = "tasks.show.command = ['cat', '${artifact.manifest}']\n";

#[test]
fn staging_starts_from_debug_and_takes_debug_libraries() {
    let blocks = r#"
        workspace.members = ["lib"]
        dependencies.uses = [":lib"]
        variants.build-types.debug.properties = { host = "localhost", log = "all" }
        [tasks."show{Variant}"]
        command = ["echo", "${variant.debuggable} ${variant.properties.log} ${variant.properties.host}", "${dependencies.notice}"]
    "#;
    let project = cook("staging", blocks);
    project.write("lib/tenon.toml", plugins("notice") + "[variants]");
    project
        .succeeds("showStaging showDebug")
        .assert_task_output(":showStaging", "true all staging.example.com")
        .assert_task_output(":showDebug", "true all localhost")
        .assert_tasks(":lib:writeDebugNotice :showStaging :showDebug");
}

#[test]
fn trim_variants_drops_a_variant_and_tests_and_changes_a_setting() {
    let blocks = format!(
        "project.version = '1.0'\n{}{EDITIONS}",
        SHOW_MANIFEST.replace("show", "'show{Variant}'")
    );
    let project = cook("trim-variants java", &blocks);
    let run = project.succeeds("--dry-run build");
    run.assert_skipped(":jarDemoDebug :jarFullRelease :testFullDebug")
        .assert_absent(":jarDemoRelease :testFullRelease");
    project
        .succeeds("showDemoDebug showFullRelease")
        .assert_task_output(":showDemoDebug", "Version: 1.0-demoDebug")
        .assert_no_output("1.0-fullRelease");
}

#[test]
fn describe_adds_tasks_to_the_selected_variants() {
    cook("describe", EDITIONS)
        .succeeds("describe")
        .assert_tasks(":describeDemoDebug :describeFullDebug :describe")
        .assert_task_output(":describeFullDebug", "fullDebug > debug > full > main");
}

#[test]
fn vendor_transforms_the_manifest_whichever_plugin_is_first() {
    for names in ["java vendor", "vendor java"] {
        cook(names, SHOW_MANIFEST)
            .succeeds("show")
            .assert_order(":generateManifest :addVendor :show")
            .assert_task_output(":show", "Implementation-Vendor: Acme")
            .assert_task_output(":show", "Implementation-Title: project");
    }
}

#[test]
fn own_manifest_replaces_the_producer_and_keeps_only_later_transforms() {
    let run = cook("java own-manifest vendor", SHOW_MANIFEST).succeeds("show");
    run.assert_tasks(":writeBareManifest :addVendor :show");
    let lines: Vec<_> = run.task_output(":show").lines().collect();
    assert_eq!(
        lines,
        ["Manifest-Version: 1.0", "Implementation-Vendor: Acme"]
    );

    cook("java vendor own-manifest", SHOW_MANIFEST)
        .succeeds("show")
        .assert_tasks(":writeBareManifest :show")
        .assert_stderr("drops the earlier transform by task `:addVendor`");
}

#[test]
fn no_drafts_transforms_the_list_with_what_build_info_appends_later() {
    let stage =
        "tasks.stage = { type = 'sync', from = '${artifact.resources}', into = 'build/all' }";
    let project = cook("java no-drafts build-info", stage);
    project
        .write("src/main/resources/text/menu.txt", "tea")
        .write("src/main/resources/text/menu.draft", "cake")
        .succeeds("stage")
        .assert_order(":writeInfo :dropDrafts :stage");
    assert_eq!(project.files("build/all"), ["text/menu.txt", "variant.txt"]);
    assert_eq!(project.read("build/all/variant.txt"), "main");
}

#[test]
fn notice_allows_a_transform_and_no_other_operation() {
    let task = r#"
        [tasks.shout]
        transforms = "notice"
        script = 'tr a-z A-Z < "$IN" > "$OUT"'
        env = { IN = "${input}", OUT = "${output}" }
    "#;
    let project = cook("notice", task);
    project.succeeds("shout");
    let notice = project.read("build/intermediates/notice/shout/NOTICE");
    assert_eq!(notice, "THIS PRODUCT INCLUDES PROJECT.\n");

    project
        .edit("tenon.toml", "transforms", "creates")
        .rejects("shout")
        .assert_stderr("artifact `notice` does not allow create");
}

#[test]
fn all_notices_collects_through_a_project_that_has_none() {
    let blocks = "workspace.members = ['ui', 'core', 'unused']\ndependencies.uses = [':ui']";
    let project = cook("notice all-notices", blocks);
    project
        .write("ui/tenon.toml", "dependencies.uses = [':core']")
        .write("core/tenon.toml", plugins("notice"))
        .write("unused/tenon.toml", plugins("notice"));
    let expected = "This product includes project.\nThis product includes core.";
    let run = project.succeeds("printNotices");
    assert_eq!(run.task_output(":printNotices"), expected);
}

#[test]
fn generated_source_and_lazy_field_reach_the_running_program() {
    let blocks = "java.main-class = 'app.Main'\n[variants]";
    let project = cook("java generated-source lazy-field class-count", blocks);
    let main = r#"package app; public class Main { public static void main(String[] args) {
        System.out.println(BuildConfig.RELEASE + " " + generated.Mode.DEBUG); } }"#;
    project
        .write("src/main/java/app/Main.java", main)
        .write("CHANGES.md", "# Autumn\n# Summer\n")
        .succeeds("runDebug countDebugClasses")
        .assert_task_output(":runDebug", "Autumn true")
        .assert_task_output(":countDebugClasses", "3 classes");
    project
        .append("CHANGES.md", "# Spring\n")
        .succeeds("jarDebug")
        .assert_executed(":findRelease")
        .assert_up_to_date(":compileDebugJava :jarDebug");
}

#[test]
fn jar_size_gets_the_jar_and_size_limit_listens_to_it() {
    let project = cook("java jar-size size-limit", "");
    let run = project.succeeds("printJarSize");
    let size = project.read_bytes("build/libs/project.jar").len();
    run.assert_task_output(":printJarSize", &format!("{size} bytes"))
        .assert_executed(":checkJarSize");
    project
        .succeeds("generateManifest")
        .assert_absent(":checkJarSize");
    project
        .append("tenon.toml", "tasks.checkJarSize.limit = 10")
        .fails("jar")
        .assert_stderr(&format!("{size} bytes are over the limit"))
        .assert_stderr("tenon.toml:2:28");
}

#[test]
fn rename_outputs_transforms_the_folder_and_its_metadata() {
    let project = cook(
        "java rename-outputs",
        "project = { group = 'org.acme', version = '2.0' }",
    );
    project.succeeds("assemble");
    let jar = "org.acme.project_2.0_project-2.0.jar";
    assert_eq!(
        project.files("build/outputs/main"),
        [jar, "output-metadata.json"]
    );
    assert!(
        project
            .read("build/outputs/main/output-metadata.json")
            .contains(jar)
    );
}

#[test]
fn endpoint_merges_its_block_from_every_level() {
    let levels = "
        [variants]
        dimensions = ['region']
        defaults.endpoint.host = 'example.com'
        flavors = { eu = {}, cn = { endpoint = { host = 'example.cn', port = 444 } } }
        build-types.debug.endpoint.port = 8443
    ";
    let project = cook("endpoint", levels);
    project
        .succeeds("printCnDebugUrl printCnReleaseUrl printEuReleaseUrl")
        .assert_task_output(":printCnDebugUrl", "https://example.cn:8443")
        .assert_task_output(":printCnReleaseUrl", "https://example.cn:444")
        .assert_task_output(":printEuReleaseUrl", "https://example.com:443");
    project
        .edit("tenon.toml", "defaults.endpoint.host = 'example.com'", "")
        .rejects("printEuReleaseUrl")
        .assert_stderr("needs `endpoint.host`")
        .assert_stderr("euRelease");
}

#[test]
fn main_class_reads_the_java_block_whichever_plugin_is_first() {
    cook(
        "main-class java",
        "java = { main-class = 'app.Main', release = 11 }",
    )
    .succeeds("printMainClass")
    .assert_task_output(":printMainClass", "app.Main on Java 11");
    cook("java main-class", "")
        .succeeds("printMainClass")
        .assert_task_output(":printMainClass", "a library on Java 17");
    cook("main-class", "").rejects("printMainClass");
}

#[test]
fn task_times_lists_every_task_slowest_first() {
    let tasks = "[tasks]\nnap.command = ['sleep', '0.05']\nidle = { enabled = false }";
    let run = cook("task-times", tasks).succeeds("idle nap");
    let rows = run
        .stdout()
        .lines()
        .filter_map(|line| line.split_once(" ms  "));
    let (times, tasks): (Vec<u32>, Vec<_>) = rows
        .map(|(time, task)| (time.trim().parse::<u32>().unwrap(), task))
        .unzip();
    assert!(times.is_sorted_by(|a, b| a >= b) && times[0] >= 50, "{run}");
    assert_eq!(tasks.len(), 2, "{run}");
    assert!(
        tasks.contains(&":nap (Executed)") && tasks.contains(&":idle (Skipped)"),
        "{run}"
    );
}

#[test]
fn parts_list_follows_its_bucket_and_one_more_project() {
    let blocks = format!(
        "workspace.members = ['motor', 'case']\n\
         dependencies = {{ parts = ['screw'], full-parts = [':motor'] }}\n{EDITIONS}"
    );
    let project = cook("parts-list", &blocks);
    let motor = plugins("parts-list") + "dependencies.parts = ['coil']\n[variants]";
    project
        .write("motor/tenon.toml", motor)
        .write("case/tenon.toml", "");
    let run = project.succeeds(":listFullDebugParts :listDemoDebugParts");
    let lines = |task| Vec::from_iter(run.task_output(task).lines());
    assert_eq!(
        lines(":listFullDebugParts"),
        [
            r#": (fullDebug) "screw""#,
            r#":motor (debug) "coil""#,
            ":case (main)"
        ]
    );
    assert_eq!(
        lines(":listDemoDebugParts"),
        [r#": (demoDebug) "screw""#, ":case (main)"]
    );
}

#[test]
fn code_name_waits_for_the_projects_own_task() {
    cook(
        "code-name",
        "tasks.pickName.script = 'mkdir -p build; echo Otter > build/name.txt'",
    )
    .succeeds("announce")
    .assert_order(":pickName :announce")
    .assert_task_output(":announce", "Releasing Otter");
}

#[test]
#[ignore = "needs cc"]
fn c_builds_each_flavor_with_the_matching_library() {
    let blocks = r#"
        workspace.members = ["price"]
        dependencies.links = [":price"]
        tasks."run{Variant}".command = ["${artifact.program}"]
        [variants]
        dimensions = ["edition"]
        flavors = { demo.c.defines.SEATS = "1", full.c.defines.SEATS = "5" }
        build-types.release.c.flags = ["-O2"]
    "#;
    let main = r#"
        #include <stdio.h>
        #include "price.h"
        int main(void) {
        #ifdef __OPTIMIZE__
            printf("optimized ");
        #endif
            printf("%d %s\n", SEATS * price(), CURRENCY);
        }"#;
    let project = cook("c", blocks);
    let header = "price/src/main/include/price.h";
    project
        .write("src/main/c/main.c", main)
        .write("price/tenon.toml", plugins("c") + EDITIONS)
        .write(header, "#define CURRENCY \"EUR\"\nint price(void);")
        .write("price/src/demo/c/price.c", "int price(void) { return 0; }")
        .write("price/src/full/c/price.c", "int price(void) { return 7; }");
    let both = "runDemoDebug runFullRelease";
    let run = project.succeeds(both);
    assert_eq!(run.task_output(":runDemoDebug").trim(), "0 EUR");
    assert_eq!(
        run.task_output(":runFullRelease").trim(),
        "optimized 35 EUR"
    );
    run.assert_absent(":price:compileFullDebugC :price:compileDemoReleaseC");

    project
        .edit("price/src/full/c/price.c", "7", "8")
        .succeeds(both)
        .assert_up_to_date(":linkDemoDebug :compileFullReleaseC")
        .assert_task_output(":runFullRelease", "40 EUR");
    project
        .edit(header, "EUR", "CHF")
        .succeeds(both)
        .assert_task_output(":runDemoDebug", "0 CHF");
    project
        .succeeds("clean runDemoDebug")
        .assert_from_cache(":compileDemoDebugC");
}

#[test]
fn the_guides_quote_real_code_and_name_every_recipe() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap();
    let files = |dir| {
        fs::read_dir(root.join(dir))
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    let guide = String::from_iter(GUIDE.map(|page| read(&Path::new("docs").join(page))));
    let recipes = || files("examples/recipes/src").chain(files("examples/android-recipes/src"));
    for recipe in recipes().filter(|file| !file.ends_with("lib.rs")) {
        let link = format!("../{}", recipe.strip_prefix(&root).unwrap().display());
        assert!(guide.contains(&link), "the guide has no link to {link}");
    }

    let sources = (recipes().chain(files("host/src/cli/plugin/template")))
        .chain([root.join("tests/e2e/testkit.rs")]);
    let as_new_plugin = |text: String| {
        text.replace("@ID@", "org.acme.wave")
            .replace("@BLOCK@", "wave")
    };
    let sources: Vec<_> = sources.map(|file| as_new_plugin(read(&file))).collect();
    let blocks: Vec<_> = guide.split("```rust\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (code, _) = block.split_once("```").unwrap();
        assert!(
            sources.iter().any(|source| source.contains(code)),
            "no source has:\n{code}"
        );
    }
}

#[test]
fn the_variants_page_shows_a_project_file_that_works() {
    let page = include_str!("../../docs/variants-and-artifacts.md");
    let blocks = page
        .split("```toml\n")
        .filter_map(|rest| rest.split_once("```"));
    // The example of variants that are off is a project by itself.
    let (apart, blocks): (Vec<_>, Vec<_>) = blocks.partition(|(toml, _)| toml.contains(".enabled"));
    let run = TestProject::with(apart[0].0).succeeds("variants -Ppaid=true");
    run.assert_stdout("paidRelease");
    let own_blocks = (blocks.into_iter()).filter(|(toml, _)| !toml.starts_with("[dependencies]"));
    TestProject::with(&String::from_iter(own_blocks.map(|(toml, _)| toml)))
        .succeeds("ping showFreeCnDebug")
        .assert_task_output(":pingFreeCnStaging", "freeCnStaging talks to example.cn")
        .assert_task_output(":showFreeCnDebug", "FREECNDEBUG");
}
