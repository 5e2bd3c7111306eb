//! What an edit recompiles, and what is left of that after a mishap.

use tenon_testkit::TestProject;

use super::{compiled, contents, lib_and_app, prepared};

const LIB: &str = "lib/src/main/kotlin/Lib.kt";
const BASE: &str = "lib/src/main/java/Base.java";
const CLASSES: &str = "lib/build/classes/kotlin/main";
const STATE: &str = "lib/build/.task-state/compileKotlin";

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn an_edit_reaches_exactly_its_users_also_after_a_mishap() {
    let project = lib_and_app();
    project
        .write(LIB, "const val LIMIT = 10\ninline fun twice(plus: Int = 0, f: () -> Int) = plus + f() * 20\nfun plain(): Int = 30\nfun made() = Middle()\n")
        .write("lib/src/main/kotlin/User.kt", "fun used() = \"${made().inherited()} ${Leaf.SIZE} ${Leaf.limit()}\"")
        .write("lib/src/main/kotlin/Apart.kt", "class Apart")
        .write("lib/src/test/kotlin/Check.kt", "fun check() = plain()")
        .write(BASE, "public class Base { public int inherited() { return 40; } }")
        .write("lib/src/main/java/Middle.java", "public class Middle extends Base {}")
        .write("lib/src/main/java/Leaf.java", "public class Leaf { public static final int SIZE = 50; public static int limit() { return LibKt.LIMIT; } }")
        .write("app/src/main/kotlin/Main.kt", "fun main() = println(\"= $LIMIT ${twice { 1 }} ${plain()} ${used()}\")")
        .write("app/src/main/kotlin/Other.kt", "class Other");
    let build = |printed: &str, counts: &[u32]| {
        let run = project.succeeds("--info run");
        run.assert_stdout(&format!("= {printed}\n"));
        assert_eq!(compiled(&run), counts, "{run}");
        run
    };
    build("10 20 30 40 50 10", &[3, 2]);
    project.succeeds(":lib:compileTestKotlin");

    project.edit(
        LIB,
        "Int = 30",
        "Int = listOf(1).map { Runnable {}; object {}; it + 30 }[0]",
    );
    build("10 20 31 40 50 10", &[1]).assert_up_to_date(":app:compileKotlin");
    project
        .succeeds(":lib:compileTestKotlin")
        .assert_up_to_date(":lib:compileTestKotlin");
    project.edit(LIB, "* 20", "* 21");
    build("10 21 31 40 50 10", &[1, 1]);
    // Kotlin's own tracking misses the default values of an inline function.
    project.edit(LIB, "Int = 0", "Int = 5");
    build("10 26 31 40 50 10", &[1, 1]);
    project.edit(LIB, "Int = 5", "Int = 0");
    project.edit(LIB, "= 10", "= 11");
    build("11 21 31 40 50 11", &[1, 1]);
    project.edit(BASE, "40", "41");
    build("11 21 31 41 50 11", &[0]).assert_up_to_date(":app:compileKotlin");
    project.edit("lib/src/main/java/Leaf.java", "50", "51");
    build("11 21 31 41 51 11", &[1, 0]);

    // A failure costs nothing, and does not go away by itself.
    project.edit(LIB, "* 21", "* nothing");
    for _ in 0..2 {
        project
            .fails("run")
            .assert_output("Unresolved reference 'nothing'");
    }
    project.edit(LIB, "* nothing", "* 22");
    build("11 22 31 41 51 11", &[1, 1]);
    // Kotlin's own tracking misses a member that goes from a superclass in Java.
    project.edit(BASE, "inherited", "renamed");
    project
        .fails("run")
        .assert_output("Unresolved reference 'inherited'");
    project.edit(BASE, "renamed() { return 41", "inherited() { return 42");
    project.succeeds("run");

    // A cache hit changes the outputs, and not what the next edit builds on.
    project.edit(LIB, "* 22", "* 23");
    build("11 23 31 42 51 11", &[1, 1]);
    project.edit(LIB, "* 23", "* 22");
    build("11 22 31 42 51 11", &[]).assert_from_cache(":lib:compileKotlin");
    project.edit(LIB, "it + 30", "it + 31");
    build("11 22 32 42 51 11", &[1]);

    let classes = contents(&project, CLASSES);
    let rebuild = |count: u32| {
        let run = project.succeeds("--info --no-build-cache :lib:compileKotlin");
        assert_eq!(compiled(&run), [count], "{run}");
        assert!(contents(&project, CLASSES) == classes, "{run}");
    };
    project.remove(format!("{CLASSES}/Apart.class"));
    rebuild(0);
    project
        .remove(CLASSES)
        .write(format!("{STATE}/made/Apart.class"), "damaged");
    rebuild(3);

    assert_eq!(
        compiled(&project.succeeds("--info --rerun-tasks :lib:compileKotlin")),
        [3]
    );

    // The killed build has a JVM of its own, so that the shared one lives on.
    project.append(LIB, "fun late() = 1\n");
    let mut killed = project
        .tenon("-Pjava.worker=false :lib:compileKotlin :app:run")
        .spawn();
    killed.wait_until("the compiler starts", |it| {
        !project.exists(format!("{STATE}/seal")) || it.stdout().contains("= ")
    });
    killed.kill();
    project.edit(LIB, "fun late() = 1\n", "").remove(CLASSES);
    project.succeeds("--no-build-cache :lib:compileKotlin");
    assert!(contents(&project, CLASSES) == classes);

    project.append(
        "lib/tenon.toml",
        "[kotlin]\ncompiler-args = ['-Xstring-concat=inline']\n",
    );
    assert_eq!(
        compiled(&project.succeeds("--info :lib:compileKotlin")),
        [3]
    );
    assert!(contents(&project, CLASSES) != classes);

    let moved = prepared(TestProject::new());
    moved.copy_dir(project.dir(), "").edit(LIB, "* 22", "* 24");
    moved.succeeds("run").assert_stdout("= 11 24 32 42 51 11");
    project.succeeds("run").assert_stdout("= 11 22 32 42 51 11");
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn a_java_constant_follows_whatever_its_value_comes_from() {
    let project = lib_and_app();
    let files = [
        (
            "lib/src/main/java/Far.java",
            "public class Far { public static final int FAR = 100; }",
        ),
        (
            "app/src/main/java/Near.java",
            "class Near { static final int NEAR = 100; }",
        ),
        ("app/src/main/kotlin/First.kt", "const val FIRST = 100"),
    ];
    (files.iter()).for_each(|(path, text)| _ = project.write(path, text));
    project
        .write(
            "app/src/main/java/Sum.java",
            "interface Sum { int SUM = Far.FAR + Near.NEAR + FirstKt.FIRST; }",
        )
        .write(
            "app/src/main/kotlin/Twice.kt",
            "const val TWICE = 2 * Sum.SUM",
        )
        .write(
            "app/src/main/java/More.java",
            "interface More { int MORE = TwiceKt.TWICE + 1; }",
        )
        .write(
            "app/src/main/kotlin/Main.kt",
            "fun main() = println(\"= ${More.MORE}\")",
        )
        .succeeds("run")
        .assert_stdout("= 601");
    for ((path, _), printed) in files.iter().zip(["= 603", "= 605", "= 607"]) {
        (project.edit(path, "100", "101").succeeds("run")).assert_stdout(printed);
    }
    project.append(files[2].0, "\nfun other() = 1");
    assert_eq!(compiled(&project.succeeds("--info run")), [1]);
}
