//! The `format` plugin, with the three real formatters.

use tenon_testkit::jvm::Jar;

use super::project;

const LAMP: &str = "code/Lamp.java";
const PROBE: &str = "src/testDebug/java/Probe.java";
const SHADE: &str = "code/Shade.kt";

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn sources_of_every_variant_get_their_style_and_header() {
    let project = project(
        "format",
        "plugins = { format = '*', java = '*' }
        java.source-sets.main.java = ['code']
        source-kinds.kotlin = { extensions = ['kt'], beside-java = true }
        [variants]
        [format]
        header = '/* Copyright $YEAR Acme */'
        exclude = ['old/**']\n",
    );
    let header = "/* Copyright 2019 Acme */\n";
    project
        .write(LAMP, format!("{header}import java.util.List;\nclass Lamp{{int  watts;}}\n"))
        .write(PROBE, "// Copyright 2001-2004 Old Acme\r\n// A note.\r\n\r\n/** Probes. */\r\nclass Probe{}\r\n")
        .write(SHADE, format!("{header}fun shade( ){{println( 1 )}}\n"))
        .write("code/old/Left.java", "class   Left{}");
    assert!(
        project
            .succeeds("--dry-run check")
            .to_string()
            .contains(":formatCheck")
    );
    (project.fails("formatCheck"))
        .assert_output("code/Lamp.java:2: error: this file is not formatted")
        .assert_output("-class Lamp{int  watts;}")
        .assert_output("+  int watts;")
        .assert_stderr("3 files are not formatted; run `tenon format`");
    assert!(project.read(LAMP).contains("Lamp{int"));
    assert!(
        project
            .read("build/reports/format.diff")
            .contains("+++ code/Shade.kt")
    );

    project
        .succeeds("formatCheck format")
        .assert_order(":format :formatCheck");
    assert_eq!(
        project.read(LAMP),
        format!("{header}class Lamp {{\n  int watts;\n}}\n")
    );
    assert_eq!(
        project.read(PROBE),
        "/* Copyright 2001-2004 Acme */\r\n/** Probes. */\r\nclass Probe {}\r\n"
    );
    assert_eq!(
        project.read(SHADE),
        format!("{header}fun shade() {{\n  println(1)\n}}\n")
    );
    assert_eq!(project.read("code/old/Left.java"), "class   Left{}");
    project
        .succeeds("clean formatCheck")
        .assert_from_cache(":formatCheck");

    // A file that cannot be formatted stays, and keeps no other from it.
    project
        .write(
            "code/Broken.java",
            format!("{header}\nclass Broken {{ int }}\n"),
        )
        .write("code/Latin.java", b"class Latin { char c = '\xe9'; }")
        .write("code/Plug.java", "// A plug.\nclass Plug{}");
    (project.fails("--info format"))
        .assert_output("files for google-java-format: 3")
        .assert_output("code/Broken.java:3:")
        .assert_output("code/Latin.java: error: this file or its header is not in UTF-8");
    let plug = project.read("code/Plug.java");
    assert!(
        plug.starts_with("/* Copyright 20")
            && plug.ends_with(" Acme */\n// A plug.\nclass Plug {}\n"),
        "{plug}"
    );
    project.remove("code/Broken.java").remove("code/Latin.java");

    project.append("tenon.toml", "java = 'palantir'\nkotlin = 'kotlinlang'\n");
    project.succeeds("format");
    assert!(project.read(LAMP).contains("\n    int watts;"));
    assert!(project.read(SHADE).contains("\n    println(1)"));

    let unsorted = "import b.B;\nimport a.A;\n\nclass Pair extends A implements B {}\n";
    project.write("code/Pair.java", format!("{header}{unsorted}"));
    project.append("tenon.toml", "sort-imports = false\n");
    (project.run("formatCheck")).assert_stderr("set `reflow-strings = false`");
    project.append("tenon.toml", "reflow-strings = false\n");
    project.succeeds("formatCheck");

    // This stand-in for ktfmt saves the file while it formats it, as an editor might.
    let saving = format!(
        r#"public class Formatter {{
            public static Object META_FORMAT, GOOGLE_FORMAT, KOTLINLANG_FORMAT;
            public static String format(Object style, String text) throws Exception {{
                java.nio.file.Files.write(java.nio.file.Paths.get({:?}), "saved".getBytes());
                return "formatted";
            }}
        }}"#,
        project.path(SHADE)
    );
    project
        .write(
            "saving.jar",
            Jar::new()
                .java("com.facebook.ktfmt.format.Formatter", &saving)
                .bytes(),
        )
        .append(
            "tenon.toml",
            "[dependencies]\nformat-kotlin = ['saving.jar']",
        );
    project
        .fails("format")
        .assert_output("Shade.kt: error: this file was saved while it was being formatted");
    assert_eq!(project.read(SHADE), "saved");
    assert!(
        project
            .files("code")
            .iter()
            .all(|name| !name.ends_with('~'))
    );
}
