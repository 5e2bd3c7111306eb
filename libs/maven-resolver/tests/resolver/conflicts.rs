//! How one version of each module is chosen, and how that is explained and locked.

use tenon_maven_resolver::{Declared, Dependency, Exclusion, Lock, Request, Role, Version};

use crate::fixture::*;

#[test]
fn versions_have_gradles_order() {
    let ascending = "1.a 1.0-dev 1.0-alpha 1.0-zeta 1.0-RC1 1.0-rc2 1.0-SNAPSHOT 1.0-final 1.0-ga \
                     1.0-release 1.0-sp1 1.0 1.0.0 1.1 1.9 1.10 99999999999999999999999";
    let versions: Vec<Version> = ascending
        .split(' ')
        .map(|text| text.parse().unwrap())
        .collect();
    for pair in versions.windows(2) {
        assert!(pair[0] < pair[1], "{pair:?}");
    }
}

#[test]
fn the_highest_wins_and_takes_the_evicted_ones_requests_away() {
    let repo = Repo::of("a:1 gone:1 c:9\na:2\nb:1 a:2\nc:1\nc:9");
    repo.resolves("a:1 b:1 c:1", "b-1 a-2 c-1");
}

/// The order is that of Gradle 9.3.1.
#[test]
fn a_module_takes_its_turn_when_its_winning_version_is_asked_for() {
    let repo = Repo::of("a:1 x:1 y:1\nb:1 x:2\nx:1 z:1\nx:2 z:1\ny:1 z:1\nz:1");
    repo.resolves("z:1 a:1 b:1", "a-1 y-1 b-1 x-2 z-1");
}

#[test]
fn cycles_end() {
    Repo::of("a:1 b:1\nb:1 a:1").resolves("a:1", "b-1 a-1");
    Repo::of("a:1 b:1\nb:1 a:2\na:2").resolves("a:1", "a-2");
}

#[test]
fn ranges_take_the_highest_listed_version_unless_a_request_fits() {
    let repo =
        Repo::of("a:1.0\na:1.5\na:1.9\na:2.0-rc1\na:2.0\na:3-SNAPSHOT\nb:1 a:1.5\nc:1 a:[1.0,1.6]");
    repo.resolves("a:[1.0,2.0)", "a-1.9");
    // What Maven leaves of a failed download is no version.
    repo.file("a:1.10", ".pom.lastUpdated", "");
    repo.resolves("a:1.+", "a-1.9");
    repo.resolves("a:latest.release", "a-2.0");
    repo.resolves("a:[1.0,2.0) b:1", "b-1 a-1.5");
    repo.resolves("a:[1.0,2.0) c:1", "c-1 a-1.5");
    repo.refuses("a:[4,)", &["matches [4,)", "3-SNAPSHOT, 2.0"]);
}

#[test]
fn forced_and_strict_versions_go_down() {
    let repo = Repo::of("a:1\na:2\nb:1 a:2");
    let forced = Dependency {
        force: true,
        ..dependency("a:1").in_role(Role::Constraint)
    };
    assert_eq!(
        repo.files(&request_of([dependency("b:1"), forced]))
            .unwrap(),
        "b-1 a-1"
    );
    repo.resolves("a:1!! b:1", "b-1 a-1");
    repo.refuses(
        "a:1!! a:2",
        &["no version of g:a meets every request", "{strictly 1}"],
    );
}

#[test]
fn an_exclusion_holds_only_where_every_path_has_it() {
    let repo = Repo::of("a:1 shared:1\nb:1 shared:1\nshared:1 extra:1\nextra:1");
    let without = |id, pattern: &str| Dependency {
        exclusions: vec![pattern.parse().unwrap()],
        ..dependency(id)
    };
    let files = |declared: [Dependency; 2]| repo.files(&request_of(declared)).unwrap();
    assert_eq!(
        files([without("a:1", "g:extra"), without("b:1", "*:extra")]),
        "a-1 b-1 shared-1"
    );
    assert_eq!(
        files([without("a:1", "g:extra"), dependency("b:1")]),
        "a-1 b-1 shared-1 extra-1"
    );
    assert_eq!(
        files([without("a:1", "*:*"), without("b:1", "g")]),
        "a-1 b-1"
    );
}

#[test]
fn projects_take_part_and_stand_in_for_modules() {
    let repo = Repo::of("a:1\na:2\nb:1 own:5");
    let mut request = request("a:1 b:1");
    request
        .projects
        .insert(":own".into(), vec![dependency("a:2").into()]);
    request
        .substitutions
        .insert("g:own".parse().unwrap(), ":own".into());
    assert_eq!(repo.files(&request).unwrap(), "b-1 a-2");

    let exclusions = vec![Exclusion::everything()];
    request.declared[1] = Declared::Project {
        classifier: None,
        path: ":own".into(),
        exclusions,
    };
    assert_eq!(repo.files(&request).unwrap(), "a-1");
}

#[test]
fn the_tree_and_the_explanation_show_who_asked_for_what() {
    let graph = Repo::of("a:1\na:2 c:1\nb:1 a:2 gone:1\nc:1").graph(&request("a:1 b:1"));
    let tree = "\
+--- g:a:1 -> 2
|    \\--- g:c:1
\\--- g:b:1
     +--- g:a:2 (*)
     \\--- g:gone:1 FAILED
";
    assert_eq!(graph.tree(), tree);
    let explained = graph.explain("g:a").concat();
    for part in [
        "g:a:2\n",
        "highest of the versions",
        "1  project :\n",
        "2  project : > g:b:1\n",
    ] {
        assert!(explained.contains(part), "{explained}");
    }
}

#[test]
fn a_lock_holds_ranges_and_notices_changed_files() {
    let repo = Repo::of("a:1.0\nb:1");
    let resolve = |request: &Request| {
        let graph = repo.graph(request);
        (
            repo.with(|resolver| resolver.libraries(&graph)).unwrap(),
            graph,
        )
    };
    let (libraries, graph) = resolve(&request("a:1.+"));
    let (mut lock, file) = (Lock::default(), repo.dir().join("tenon.lock"));
    lock.record("runtime", &graph, &libraries).unwrap();
    lock.write(&file).unwrap();
    assert_eq!(Lock::read(&file).unwrap(), lock);

    repo.module("a:1.1", "");
    let differences = |declared| {
        let (libraries, graph) = resolve(&Request {
            locked: lock.modules("runtime"),
            ..request(declared)
        });
        lock.differences("runtime", &graph, &libraries)
            .unwrap()
            .join("\n")
    };
    assert_eq!(differences("a:1.+"), "");
    assert_eq!(
        differences("a:1.1"),
        "g:a is locked at 1.0, but resolves to 1.1"
    );
    assert_eq!(
        differences("b:1"),
        "g:b:1 is not locked\ng:a:1.0 is locked, but no longer needed"
    );
    repo.file("a:1.0", ".jar", "replaced");
    assert!(differences("a:1.+").contains("a-1.0.jar has the SHA-256 checksum"));
}
