//! Files as people save them, and files that are out to do harm.

use crate::catalogs::{self, CATALOG};
use crate::fixture::*;

/// With a byte-order mark, as UTF-16 in both orders, with CRLF, and without a final newline.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn a_pom_means_the_same_in_any_encoding() {
    let repo = Repo::of("a:1\ncafé:1");
    let pom = |encoding| {
        let body = dependencies(&entry("\n  café\n:1", ""));
        format!(
            "<?xml version='1.0' encoding='{encoding}'?>\n<project><name>&oslash; & co</name>\n{body}</project>\n"
        )
    };
    let latin_1 = |text: String| text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let mut forms = saved_forms(&pom("UTF-8"));
    forms.extend([
        latin_1(pom("ISO-8859-1")),
        latin_1(pom("UTF-8")),
        pom("UTF-16").into(),
    ]);
    forms.push(
        pom("UTF-16")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
    );
    let (before, after) = pom("UTF-8")
        .split_once("co<")
        .map(|(a, b)| (a.to_owned(), b.to_owned()))
        .unwrap();
    forms.push([before.as_bytes(), b"\xf8<", after.as_bytes()].concat());
    for form in forms {
        repo.file("a:1", ".pom", form).resolves("a:1", "a-1 café-1");
    }
}

#[test]
fn a_catalog_means_the_same_in_any_encoding() {
    let clean = format!("{:?}", catalogs::read(CATALOG).unwrap());
    for form in saved_forms(CATALOG) {
        assert_eq!(format!("{:?}", catalogs::read(form).unwrap()), clean);
    }
}

#[test]
fn names_cannot_lead_out_of_the_repository() {
    let repo = Repo::new();
    for id in ["..:1", "b:..", "b:../../x", "b/c:1", "b\\c:1"] {
        repo.module("a:1", &dependencies(&entry(id, "")))
            .refuses("a:1", &["a-1.pom", "cannot be a file name"]);
        repo.module("a:1", &parent(id))
            .refuses("a:1", &["cannot be a file name"]);
    }
    for part in ["<classifier>/../x</classifier>", "<type>/../x</type>"] {
        repo.module("a:1", &dependencies(&entry("b:1", part)))
            .refuses("a:1", &["cannot be a file name"]);
    }
    repo.module("a:1", "<packaging>/../x</packaging>")
        .refuses("a:1", &["cannot be a file name"]);
}

#[test]
fn entities_are_not_expanded() {
    let repo = Repo::of("a:1\nb:1");
    let secret = repo.write("secret", "1");
    let body = dependencies(&entry("b:&v;", ""));
    let pom = format!(
        "<!DOCTYPE project [<!ENTITY v SYSTEM 'file://{}'>]><project>{body}</project>",
        secret.display()
    );
    repo.file("a:1", ".pom", pom)
        .refuses("a:1", &["could not find g:b:&v;"]);
}

#[test]
fn limits_give_a_clear_refusal() {
    let repo = Repo::new();
    repo.module("deep:1", &"<a>".repeat(100_000))
        .refuses("deep:1", &["more than 200 deep"]);
    repo.module("huge:1", &" ".repeat(33 << 20))
        .refuses("huge:1", &["limit of 32 MiB"]);
    repo.file("cut:1", ".pom", "<project>\n<name>")
        .refuses("cut:1", &["cut-1.pom:2", "ends before"]);
    repo.module("own:1", &parent("own:1"))
        .refuses("own:1", &["parents form a cycle"]);
    let import = management(&entry("bom:1", "<type>pom</type><scope>import</scope>"));
    repo.module("bom:1", &import)
        .refuses("bom:1", &["imports form a cycle"]);

    let doubling: String = (0..45)
        .map(|n| format!("<p{n}>${{p{0}}}${{p{0}}}</p{n}>", n + 1))
        .collect();
    let body = format!(
        "<properties>{doubling}</properties>{}",
        dependencies(&entry("b:${p0}", ""))
    );
    repo.module("bomb:1", &body)
        .refuses("bomb:1", &["${p0}", "circular"]);
}
