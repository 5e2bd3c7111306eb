//! Project files and properties as editors save them, and files that make no sense.

use tenon_testkit::TestProject;

/// `text` in each form that must mean the same.
pub fn forms(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.into(),
        text.trim_end().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
        windows.into(),
    ]
}

#[test]
fn a_project_file_means_the_same_in_every_form() {
    let project = TestProject::new();
    for form in forms("[tasks.greet]\nscript = '''\necho grüße\necho 😀\n'''\n") {
        project.write("tenon.toml", form);
        assert_eq!(project.succeeds("-q greet").stdout(), "grüße\n😀\n");
    }
}

#[test]
fn properties_mean_the_same_in_every_form() {
    let project = TestProject::with("");
    let mut files = forms("city = Mün\\\n    chen\n");
    files.extend([&b"city: M\xfcnchen"[..], br"city M\u00FCnchen"].map(Vec::from));
    for form in files {
        project.write("tenon.properties", form);
        assert_eq!(
            project.succeeds("properties --json").json()[0]["value"],
            "München"
        );
    }

    project.write("tenon.properties", b"utf8=\xc3\xbc\nlatin1=\xfc");
    project
        .rejects("properties")
        .assert_stderr("line 2 is not valid UTF-8");
}

#[test]
fn what_cannot_be_read_gets_a_message_that_names_the_cause() {
    let cases: [(&[u8], &str); 7] = [
        (
            b"[project]\nname = 'M\xfcnchen'",
            "line 2 is not valid UTF-8",
        ),
        (b"\xff\xfea\0b", "UTF-16 but is cut short"),
        (b"PK\x03\x04\0\0", "it is not text"),
        (b"[project]\nversion = 1.10", "put it in quotes: \"1.10\""),
        ("[project]\nname = “app”".as_bytes(), "curly quotes"),
        (br#"include = "C:\Users\me.toml""#, "double the backslash"),
        (b"<<<<<<< HEAD\n", "merge conflict"),
    ];
    let project = TestProject::new();
    for (content, message) in cases {
        project.write("tenon.toml", content);
        project.rejects("build").assert_stderr(message);
    }
}

#[test]
fn an_error_shows_the_place_the_line_and_a_suggestion() {
    let project = TestProject::with("[project]\nname = 'é'\n  descripton = 'A thing'\n");

    let expected = "\
error: unknown key `descripton`
 --> tenon.toml:3:3
  |
3 |   descripton = 'A thing'
  |   ^^^^^^^^^^
  |
  = help: did you mean `description`?
";
    assert_eq!(project.rejects("build").stderr(), expected);
}
