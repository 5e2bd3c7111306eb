//! After any series of edits, a build has the classes of a clean build, or fails as that does.
//!
//! The variables of `random_builds` apply.

use fastrand::Rng;
use tenon_testkit::{Outcome, TestProject};

use super::{compiled, contents, lib_and_app};
use crate::random_builds::setting;

/// Each `«a¦b»` is a place that holds one of its choices, at the start the first. An empty file is absent.
const SOURCES: [(&str, &str); 11] = [
    (
        "lib/Tools.kt",
        r#"«¦
        »const val LIMIT = «1¦2»
        inline fun twice(times: Int = «2¦3», f: () -> Int) = f() * times «¦+ 1¦+ inner { 1 }»
        inline fun later(crossinline f: () -> Int) = object : Runnable { override fun run() { «f()¦f() + 1» } }
        inline fun <reified T> nameOf() = T::class.java.«name¦simpleName»
        inline val Int.more get() = this + «1¦2»
        fun plain(): Int = «1¦listOf(1).map { it }.size¦Runnable {}.hashCode()»
        fun inferred() = «1¦"one"»
        fun pick(any: Any) = 1
        «¦fun pick(text: String) = 2»"#,
    ),
    (
        "lib/Inner.kt",
        "«¦@file:JvmName(\"Renamed\")»\ninline fun inner(f: () -> Int) = f() - «1¦2»\ntypealias Amount = «Int¦Long»",
    ),
    (
        "lib/Shapes.kt",
        r#"sealed interface Shape { fun sides() = «0¦1» «¦
            fun corners() = 0» }
        «¦data» class Square(val size: Int «¦, val depth: Int = 1») : Shape
        «¦¦¦object Circle : Shape»
        enum class Mode { «A, B¦B, A» }
        inline fun code(mode: Mode) = when (mode) { Mode.A -> «1¦2»; Mode.B -> 3 }
        open class Child : Middle() { companion object { «¦const¦@JvmField» val NAME = «"a"¦"b"» } }"#,
    ),
    (
        "lib/Uses.kt",
        "fun child() = Child()\nfun all() = listOf(twice { LIMIT }, Leaf.SIZE, Leaf().get(1), «1¦inferred()»)",
    ),
    (
        "lib/Far.kt",
        "fun far() = child().inherited(1).toString() + Middle.MOST",
    ),
    (
        "lib/Spare.kt",
        "«fun spare() = 1¦¦fun pick(number: Int) = 3¦fun spare() = broken»",
    ),
    (
        "lib/Base.java",
        "public class Base { public int inherited(Object any) { return «1¦2»; } «public long inherited(int n) { return 0; }¦» }",
    ),
    (
        "lib/Middle.java",
        "public class Middle extends Base «¦implements Cloneable» { public static final int MOST = ToolsKt.LIMIT + Leaf.SIZE; }",
    ),
    (
        "lib/Leaf.java",
        "public class Leaf { public static final int SIZE = «1¦2»; public int get(Object any) { return «1¦2»; } «public long get(int n) { return 0; }¦» }",
    ),
    (
        "app/Main.kt",
        r#"fun main() = println(listOf(LIMIT, twice { «1¦2» }, later { 1 }, nameOf<Amount>(), 1.more, plain(), inferred(),
            pick("a"), pick(1), code(Mode.A), Child.NAME, Square(1), child().inherited(1), Leaf.SIZE, «0¦0¦spare()»))
        fun sides(shape: Shape) = when (shape) { is Square -> 4 }"#,
    ),
    (
        "app/Caller.java",
        "class Caller extends Child { int limit = ToolsKt.LIMIT + ToolsKt.plain() + «1¦2»; }",
    ),
];

/// A source as the places that it is made of. Text that never changes is a place with one choice.
struct Source {
    path: String,
    places: Vec<(Vec<&'static str>, usize)>,
}

struct World {
    edited: TestProject,
    /// The same sources, built from nothing each time.
    clean: TestProject,
    sources: Vec<Source>,
    story: String,
    has_compiled_few: bool,
    has_spared_app: bool,
}

impl World {
    fn new(seed: u64) -> Self {
        let source = |(name, template): (&str, &'static str)| Source {
            path: name.replace('/', "/src/main/java/"),
            places: Vec::from_iter(
                template
                    .split(['«', '»'])
                    .map(|text| (text.split('¦').collect(), 0)),
            ),
        };
        let world = World {
            edited: lib_and_app(),
            clean: lib_and_app(),
            sources: SOURCES.map(source).into(),
            story: format!("seed {seed}"),
            has_compiled_few: false,
            has_spared_app: false,
        };
        world.sources.iter().for_each(|source| world.write(source));
        world
    }

    fn write(&self, source: &Source) {
        let text = String::from_iter(source.places.iter().map(|(all, at)| all[*at]));
        for project in [&self.edited, &self.clean] {
            project.write(&source.path, &text);
            if text.is_empty() {
                project.remove(&source.path);
            }
        }
    }

    /// Makes a choice, and gives the one before it.
    fn choose(&mut self, (source, place): (usize, usize), choice: usize) -> usize {
        let Source { path, places } = &mut self.sources[source];
        let (all, at) = &mut places[place];
        let before = std::mem::replace(at, choice);
        self.story += &format!("\n{path}: {:?} to {:?}", all[before], all[choice]);
        self.write(&self.sources[source]);
        before
    }

    /// Builds both ways, and tells whether the sources compile.
    fn check(&mut self) -> bool {
        let run = self.edited.run("--info :app:compileJava");
        let clean = self.clean.run("--no-build-cache clean :app:compileJava");
        assert_eq!(run.code(), clean.code(), "{}\n{run}\n{clean}", self.story);
        let compiles = run.code() == Some(0);
        let folders = ["lib/build/classes", "lib/build/abi", "app/build/classes"];
        for folder in folders.into_iter().filter(|_| compiles) {
            let [ours, right] = [&self.edited, &self.clean].map(|it| contents(it, folder));
            let mut names = ours.keys().chain(right.keys());
            let differing = names.find(|it| ours.get(*it) != right.get(*it));
            assert_eq!(differing, None, "in {folder}\n{}\n{run}", self.story);
        }
        self.has_compiled_few |= compiled(&run)
            .first()
            .is_some_and(|count| (1..=2).contains(count));
        self.has_spared_app |= run.outcome(":lib:compileKotlin") == Some(Outcome::Executed)
            && run.outcome(":app:compileKotlin") == Some(Outcome::UpToDate);
        compiles
    }
}

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn builds_equal_clean_builds_after_random_edits() {
    let first = setting("TENON_TEST_FIRST_SEED", 1);
    for seed in first..first + setting("TENON_TEST_SEEDS", 1) {
        let (mut world, mut random) = (World::new(seed), Rng::with_seed(seed));
        assert!(world.check(), "{}", world.story);
        let mut places = Vec::new();
        for (index, source) in world.sources.iter().enumerate() {
            let open = (0..source.places.len()).filter(|at| source.places[*at].0.len() > 1);
            places.extend(open.map(|place| (index, place)));
        }
        for _ in 0..setting("TENON_TEST_ROUNDS", 12) {
            let place = places[random.usize(..places.len())];
            let (all, at) = &world.sources[place.0].places[place.1];
            let choice = (at + random.usize(1..all.len())) % all.len();
            let before = world.choose(place, choice);
            if !world.check() {
                // The next edit then starts from a failed compilation.
                world.choose(place, before);
            }
        }
        assert!(world.check(), "{}", world.story);
        // Compiling everything every time would pass the comparison too.
        if std::env::var_os("TENON_TEST_FIRST_SEED").is_none() {
            assert!(
                world.has_compiled_few && world.has_spared_app,
                "{}",
                world.story
            );
        }
    }
}
