//! One `buildbox-casd` process, which serves storage, the action cache and execution.

use std::fs::{self, File};
use std::net::{TcpListener, TcpStream};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;
use walkdir::WalkDir;

/// A running server with empty storage. Its actions see the system's tools, and at `/farm` the
/// folder [`Farm::shared`], which no local process finds there.
pub struct Farm {
    process: Option<Child>,
    pub(crate) port: u16,
    dir: TempDir,
}

impl Farm {
    /// Starts the server that `.ci/install/remote.sh` installed.
    pub fn start() -> Self {
        let tools = std::env::var("TENON_TEST_BUILDBOX").expect("source .ci/install/remote.sh");
        let mut farm = Self {
            process: None,
            port: 0,
            dir: tempfile::tempdir().unwrap(),
        };
        fs::create_dir(farm.shared()).unwrap();
        // Another test can take the port between its choice and its use.
        let started = (0..3).any(|_| farm.try_start(&tools));
        assert!(
            started,
            "{}",
            fs::read_to_string(farm.dir.path().join("log")).unwrap()
        );
        farm
    }

    fn try_start(&mut self, tools: &str) -> bool {
        self.port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let log = File::create(self.dir.path().join("log")).unwrap();
        let mut command = Command::new(format!("{tools}/buildbox-casd"));
        command
            .arg(format!("--bind=127.0.0.1:{}", self.port))
            .arg(format!("--buildbox-run={tools}/buildbox-run"))
            .arg(format!(
                "--runner-arg=--bind-mount={}:/farm",
                self.shared().display()
            ))
            .args(["--cache-failures=false", "--reserved=1M", "--jobs=8"]);
        for dir in system_dirs() {
            let (real, seen) = (dir.canonicalize().unwrap(), dir.display());
            command.arg(format!(
                "--runner-arg=--ro-bind-mount={}:{seen}",
                real.display()
            ));
        }
        command
            .arg(self.dir.path().join("storage"))
            .env(
                "PATH",
                format!("{tools}:{}", std::env::var("PATH").unwrap()),
            )
            .env("BUILDBOX_STAGER", "copy-or-link")
            .env("TMPDIR", self.dir.path())
            .stdin(Stdio::null())
            .stdout(log.try_clone().unwrap())
            .stderr(log)
            .process_group(0);
        let process = self.process.insert(command.spawn().unwrap());
        while process.try_wait().unwrap().is_none() {
            if TcpStream::connect(("127.0.0.1", self.port)).is_ok() {
                return true;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        self.process = None;
        false
    }

    /// Where it listens.
    pub fn url(&self) -> String {
        format!("grpc://127.0.0.1:{}", self.port)
    }

    /// The folder that actions can read and write as `/farm`.
    pub fn shared(&self) -> PathBuf {
        self.dir.path().join("shared")
    }

    /// The file in which the server keeps the blob that has this content.
    pub fn blob(&self, content: &[u8]) -> PathBuf {
        let objects = WalkDir::new(self.dir.path().join("storage/cas/objects"));
        let mut paths = objects
            .into_iter()
            .flatten()
            .map(walkdir::DirEntry::into_path);
        paths
            .find(|path| fs::read(path).is_ok_and(|found| found == content))
            .expect("no such blob")
    }

    /// Ends the server and its runners as a crash would.
    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            let group = format!("-{}", process.id());
            Command::new("sh")
                .args(["-c", r#"kill -s KILL -- "$0""#, &group])
                .status()
                .unwrap();
            process.wait().unwrap();
        }
    }
}

impl Drop for Farm {
    fn drop(&mut self) {
        self.kill();
    }
}

/// What a shell and a JDK need.
fn system_dirs() -> Vec<PathBuf> {
    let settings = fs::read_dir("/etc")
        .unwrap()
        .flatten()
        .map(|entry| entry.path());
    let java = settings.filter(|path| path.to_string_lossy().starts_with("/etc/java"));
    let fixed = ["/usr", "/bin", "/lib", "/lib64", "/etc/alternatives"].map(PathBuf::from);
    fixed
        .into_iter()
        .chain(java)
        .filter(|dir| Path::is_dir(dir))
        .collect()
}
