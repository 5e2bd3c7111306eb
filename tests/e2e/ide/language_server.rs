//! The Eclipse JDT language server, which VS Code runs, opens the sample.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tenon_testkit::TestProject;

use crate::java::use_real_libraries;
use crate::sample::sample;

/// Only ends a test whose server hangs.
const PATIENCE: Duration = Duration::from_secs(600);
/// What `java/buildWorkspace` answers if no file has an error.
const NO_ERRORS: u32 = 1;

struct Server {
    process: Child,
    messages: Receiver<Value>,
    /// The notifications so far, to explain a failure.
    heard: Vec<Value>,
}

fn uri(path: &Path) -> String {
    format!("file://{}", path.display())
}

fn read_message(from: &mut BufReader<ChildStdout>) -> Option<Value> {
    let headers = from.by_ref().lines().map_while(Result::ok);
    let headers = Vec::from_iter(headers.take_while(|line| !line.is_empty()));
    let length = (headers.iter()).find_map(|line| line.strip_prefix("Content-Length: "))?;
    serde_json::from_reader(from.take(length.parse().ok()?)).ok()
}

impl Server {
    fn start(project: &TestProject) -> Self {
        let home = std::env::var_os("TENON_TEST_JDTLS");
        let home =
            PathBuf::from(home.expect("TENON_TEST_JDTLS names what .ci/install/ide.sh installs"));
        let (server, state) = (home.join("libexec/jdtls"), project.home().join("jdtls"));
        let mut jars = server.join("plugins").read_dir().unwrap().flatten();
        let is_launcher = |name: &str| name.starts_with("org.eclipse.equinox.launcher_");
        let launcher = jars.find(|it| is_launcher(it.file_name().to_str().unwrap()));
        // The server writes beside its configuration.
        project.copy_dir(server.join("config_linux"), state.join("configuration"));
        // Without a fresh list of Gradle's versions it would download one. It knows no host either.
        project.write(state.join("tooling/gradle/versions.json"), "[]");
        project.write(state.join("hosts"), "127.0.0.1 localhost\n");
        let mut process = Command::new(home.join("lib/jvm/bin/java"))
            .env_clear()
            .env("XDG_CACHE_HOME", &state)
            .arg("-Djdk.net.hosts.file=hosts")
            .args([
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx1g",
                "--add-modules=ALL-SYSTEM",
            ])
            .arg("-Declipse.application=org.eclipse.jdt.ls.core.id1")
            .arg(format!("-Duser.home={}", state.display()))
            .arg("-jar")
            .arg(launcher.unwrap().path())
            .args(["-configuration", "configuration", "-data", "data"])
            .current_dir(&state)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut output, (sender, messages)) =
            (BufReader::new(process.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        let mut server = Server {
            process,
            messages,
            heard: Vec::new(),
        };
        let off = json!({ "enabled": false });
        let options = json!({
            "settings": { "java": { "import": { "gradle": off, "maven": off } } },
            "extendedClientCapabilities": { "classFileContentsSupport": true },
        });
        let root = uri(project.dir());
        server.ask(
            "initialize",
            json!({ "rootUri": root, "capabilities": {}, "initializationOptions": options }),
        );
        server.send(json!({ "method": "initialized", "params": {} }));
        server.wait_for(|it| it["params"]["type"] == "ServiceReady");
        server
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let (text, input) = (message.to_string(), self.process.stdin.as_mut().unwrap());
        write!(input, "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn wait_for(&mut self, is_it: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE);
            let message = message.unwrap_or_else(|cause| panic!("{cause} after {:#?}", self.heard));
            if is_it(&message) {
                return message;
            } else if message["method"].is_string() && !message["id"].is_null() {
                self.send(json!({ "id": message["id"], "result": null }));
            }
            self.heard.push(message);
        }
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "id": "question", "method": method, "params": params }));
        let answer = self.wait_for(|it| it["id"] == "question" && it["method"].is_null());
        assert!(answer["error"].is_null(), "{answer:#}");
        answer["result"].clone()
    }

    /// The address of what the last `word` in a file stands for.
    fn definition(&mut self, file: &Path, word: &str) -> String {
        let text = std::fs::read_to_string(file).unwrap();
        let before = &text[..text.rfind(word).unwrap()];
        let (line, column) = (
            before.matches('\n').count(),
            before.rsplit('\n').next().unwrap().len(),
        );
        let at = json!({ "textDocument": { "uri": uri(file) }, "position": { "line": line, "character": column } });
        let found = self.ask("textDocument/definition", at);
        found[0]["uri"].as_str().unwrap_or_default().to_owned()
    }

    /// The errors in a file once the editor holds this wrong `text` for it.
    fn errors(&mut self, file: &Path, text: &str) -> Vec<String> {
        let document =
            json!({ "uri": uri(file), "languageId": "java", "version": 1, "text": text });
        self.send(
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
        );
        let errors = |message: &Value| {
            let all = message["params"]["diagnostics"]
                .as_array()
                .into_iter()
                .flatten();
            let errors =
                all.filter(|it| it["severity"] == 1 && message["params"]["uri"] == uri(file));
            Vec::from_iter(errors.map(|it| it["message"].as_str().unwrap().to_owned()))
        };
        errors(&self.wait_for(|it| !errors(it).is_empty()))
    }
}

impl Drop for Server {
    /// It does not end when it is asked to.
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs the Eclipse JDT language server, and JUnit with its sources"]
fn the_language_server_understands_the_sample() {
    let project = sample();
    use_real_libraries(&project);
    let (main, test) = (
        "app/src/main/java/com/example/app/Main.java",
        "app/src/test/java/MainTest.java",
    );
    project
        .edit("tenon.toml", "[repositories]\nurls = []", "")
        .edit(
            "app/tenon.toml",
            "[dependencies]\n",
            "[dependencies]\ntest-implementation = ['junit:junit:4.13.2']\n",
        )
        .write(
            test,
            "class MainTest { com.example.app.Main main; { org.junit.Assert.assertTrue(true); } }",
        )
        .succeeds("ide");
    let (main, test) = (project.path(main), project.path(test));

    let mut server = Server::start(&project);
    let status = server.ask("java/buildWorkspace", true.into());
    assert_eq!(status, NO_ERRORS, "{:#?}", server.heard);
    assert!(project.exists("app/build/ide/eclipse/main/com/example/app/Main.class"));
    assert!(!project.exists("app/build/classes"));

    for (word, file) in [
        (
            "Registry()",
            "annotations/src/main/java/com/example/annotations/Registry.java",
        ),
        (
            "StyleFactory",
            "libs/core/build/generated/processors/main/com/example/cards/StyleFactory.java",
        ),
        (
            "BuildConfig",
            "app/build/generated/build-config/cnDebug/com/example/app/BuildConfig.java",
        ),
    ] {
        assert_eq!(server.definition(&main, word), uri(&project.path(file)));
    }
    let in_jar = server.definition(&test, "assertTrue");
    let source = server.ask("java/classFileContents", json!({ "uri": in_jar }));
    // Only the source jar has comments.
    assert!(
        source
            .as_str()
            .unwrap()
            .contains("* Asserts that a condition is true."),
        "{source}"
    );

    let wrong = "package com.example.app;\npublic class Main { int a = \"\"; org.junit.Assert b; }";
    assert_eq!(
        server.errors(&main, wrong),
        [
            "Type mismatch: cannot convert from String to int",
            "org.junit cannot be resolved to a type"
        ]
    );
    drop(server);

    // The server has rewritten `.project`, and what it added stays.
    let rewritten = project.read("app/.project");
    assert!(rewritten.contains("filteredResources"));
    project
        .succeeds("ide --no-compile")
        .assert_no_output("is left as it is");
    assert!(project.read("app/.project").contains("filteredResources"));
}
