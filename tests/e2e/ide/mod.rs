//! `tenon ide`: its model, the editors' files, and a real language server that opens them.

mod files;
mod language_server;
mod languages;
mod model;

use serde_json::Value;
use tenon_testkit::TestProject;

use crate::java::share_worker;
use crate::maven::stock;

/// `app` uses `lib`, and libraries from a folder. Only `g:a` has a source jar.
fn workspace() -> TestProject {
    let project = TestProject::with(
        "workspace.members = ['app', 'lib']\nrepositories.urls = ['repo']\n\
         [subprojects]\nplugins.java = '*'\njava.release = 11\n",
    );
    share_worker(&project);
    stock(&project, "a:1\nb:1\nb:2\nc:1\nd:1\ne:1");
    project
        .write(
            "repo/g/a/1/a-1-sources.jar",
            project.read_bytes("repo/g/a/1/a-1.jar"),
        )
        .write("lib/tenon.toml", "[dependencies]\napi = ['g:a:1']\n")
        .write(
            "app/tenon.toml",
            "[java]\nmain-class = 'app.Main'\n[dependencies]\nimplementation = [':lib']\n",
        );
    project
}

/// The element of a list whose `key` is `value`.
#[track_caller]
fn find<'a>(list: &'a Value, key: &str, value: &str) -> &'a Value {
    let found = list.as_array().unwrap().iter().find(|it| it[key] == value);
    found.unwrap_or_else(|| panic!("no {key} is {value} in {list:#}"))
}

/// A compilation of the project at `path`.
#[track_caller]
fn compilation<'a>(model: &'a Value, path: &str, name: &str) -> &'a Value {
    find(&find(model, "path", path)["compilations"], "name", name)
}

#[track_caller]
fn assert_has(project: &TestProject, file: &str, parts: &[&str]) {
    let text = project.read(file);
    for part in parts {
        assert!(text.contains(part), "{file} lacks {part}:\n{text}");
    }
}
