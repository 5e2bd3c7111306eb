//! Rules that are simpler to state on the parsed form than through a build.

use std::fs;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

use super::*;
use crate::error::Result;
use crate::source::SourceFile;

fn files(files: &[(&str, &str)]) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let path = dir.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    dir
}

fn discover(dir: &TempDir, start: &str) -> Result<Workspace> {
    let overrides = Overrides {
        user_home: dir.path().join("home"),
        ..Overrides::default()
    };
    Workspace::discover(&dir.path().join(start), &overrides)
}

fn source(text: &str) -> Arc<SourceFile> {
    Arc::new(SourceFile {
        path: "/file".into(),
        text: text.into(),
    })
}

fn properties(text: &str) -> Vec<(String, String)> {
    let pairs = parse_properties(&source(text)).unwrap().into_iter();
    pairs.map(|(name, value, _)| (name, value)).collect()
}

#[test]
fn paths_resolve_within_each_workspace_and_a_shared_include_is_mounted_once() {
    let dir = files(&[
        (
            "main/tenon.toml",
            "[workspace]\nmembers = ['libs/*']\nincludes = ['../a', '../b']",
        ),
        ("main/libs/core/tenon.toml", ""),
        ("main/libs/notes/readme", ""),
        (
            "a/tenon.toml",
            "[workspace]\nmembers = ['x']\nincludes = [{ name = 'bee', dir = '../b' }]",
        ),
        ("a/x/tenon.toml", ""),
        ("b/tenon.toml", ""),
    ]);
    let workspace = discover(&dir, "main/libs/notes").unwrap();
    let paths: Vec<_> = workspace.members.iter().map(|m| &*m.path).collect();
    assert_eq!(paths, [":", ":libs", ":libs:core", ":a", ":a:x", ":bee"]);
    assert_eq!(paths[workspace.current], ":libs");
    let resolve = |from, path| {
        let from = workspace.project_numbered(from)?;
        workspace.resolve(from, path).map(|id| paths[id])
    };
    assert_eq!(resolve(2, ":a:x"), Some(":a:x"));
    assert_eq!(resolve(2, ":b"), Some(":bee"));
    assert_eq!(resolve(4, ":"), Some(":a"));
    assert_eq!(resolve(3, ":x"), Some(":a:x"));
    assert_eq!(resolve(4, ":libs"), None);
}

#[test]
fn plugin_ids_mean_the_same_with_and_without_quotes() {
    let text = "[plugins]\ncom.example.version = '1'\n'com.example.b' = { version = '2' }\n\
                com.example.c = { path = 'c' }\n[plugins.org.d]\nversion = '4'";
    let dir = files(&[("tenon.toml", text)]);
    let project = discover(&dir, "")
        .unwrap()
        .load_project(super::ProjectId::ROOT)
        .unwrap();
    let mut plugins: Vec<_> = (project.plugins.iter())
        .map(|p| {
            format!(
                "{} {} {}",
                p.id,
                p.version,
                p.source != super::PluginSource::Search
            )
        })
        .collect();
    plugins.sort();
    let expected = [
        "com.example.b ^2 false",
        "com.example.c * true",
        "com.example.version ^1 false",
        "org.d ^4 false",
    ];
    assert_eq!(plugins, expected);
}

#[test]
fn only_a_server_that_the_user_names_gets_credentials() {
    let headers_sent = |project_url: &str, user: &str| {
        let project = format!("[settings]\nremote-cache = '{project_url}'");
        let user = format!("remote-headers.x-key = 'hunter2-unit'\n{user}");
        let dir = files(&[("tenon.toml", &project), ("home/config.toml", &user)]);
        let workspace = discover(&dir, "").unwrap();
        let settings = Settings::load(&[], &workspace.overrides, Some(&workspace)).unwrap();
        let server = settings.remote.cache.unwrap();
        assert_eq!(
            server.withheld.is_some(),
            server.credentials.headers.is_empty()
        );
        server.credentials.headers.len()
    };
    let trust = "remote-trusted-servers = 'grpcs://a.test, grpcs://b.test'";
    assert_eq!(headers_sent("grpcs://b.test", ""), 0);
    assert_eq!(headers_sent("grpcs://b.test/instance", trust), 1);
    assert_eq!(headers_sent("grpc://b.test", trust), 0);
    assert_eq!(headers_sent("grpcs://b.test.c.test", trust), 0);
    assert_eq!(
        headers_sent("grpcs://b.test", "remote-cache = 'grpcs://a.test'"),
        1
    );
}

#[test]
fn names_tell_secrets_from_what_is_about_them() {
    for name in [
        "storePassword",
        "GITHUB_TOKEN",
        "maps.apiKey",
        "keypassword",
        "db.pass",
    ] {
        assert!(looks_secret(name), "{name}");
    }
    for name in [
        "keyAlias",
        "tokenizer",
        "passwordFile",
        "compass",
        "access_key_id",
    ] {
        assert!(!looks_secret(name), "{name}");
    }
}

#[test]
fn sizes_take_decimal_and_binary_units() {
    let sizes = ["800", "5MB", "1.5 GiB", "2k", "-1", "MB", "5 parsecs"].map(parse_size);
    let expected = [
        Some(800),
        Some(5_000_000),
        Some(3 << 29),
        Some(2000),
        None,
        None,
        None,
    ];
    assert_eq!(sizes, expected);
}

#[test]
fn properties_follow_javas_rules() {
    let text =
        "# C:\\users \\\n  a : b \\\n   # c\n!x\nk\\ 1==v\\\\\nbare\nface \\uD83D\\uDE00\nend=1\\";
    let expected = [
        ("a", "b # c"),
        ("k 1", "=v\\"),
        ("bare", ""),
        ("face", "😀"),
        ("end", "1"),
    ];
    assert_eq!(
        properties(text),
        expected.map(|(k, v)| (k.into(), v.into()))
    );
}

#[test]
fn deep_nesting_is_refused() {
    let lists = format!("a = {}{}", "[".repeat(100_000), "]".repeat(100_000));
    let keys = format!("{}a = 1", "a.".repeat(100_000));
    for text in [lists, keys, format!("{}a = 1", "a.".repeat(70))] {
        let error = parse_toml(&source(&text)).unwrap_err();
        assert!(error.message().contains("limit of 64"), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn escaped_properties_come_back_unchanged(pairs in any::<Vec<(String, String)>>()) {
        let escape = |text: &str| -> String {
            text.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect()
        };
        let lines = pairs.iter().map(|(k, v)| format!("{}=\\\n\t{}\n", escape(k), escape(v)));
        prop_assert_eq!(properties(&lines.collect::<String>()), pairs);
    }

    #[test]
    fn any_text_parses_or_gets_an_error_with_a_place(text in r#"[\\u0aé😀=:#\[\]{}."' \n]{0,40}"#) {
        if let Err(error) = parse_properties(&source(&text)) {
            prop_assert!(error.message().starts_with("/file:"));
        }
        if let Err(error) = parse_toml(&source(&text)) {
            prop_assert!(error.span().unwrap().position().0 <= text.split('\n').count());
        }
    }
}
