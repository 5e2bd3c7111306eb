//! What came of a [`JavaCall`], and the error that says what to change.

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Diagnostic, Exit};

use crate::call::{JavaCall, Tool};
use crate::jdk::Jdk;
use crate::message::{Message, VALUE};

const OUT_OF_MEMORY: &str = "java.lang.OutOfMemoryError";
/// A class file's major version, less this, is the Java release that it needs.
const CLASS_VERSION_OFFSET: u32 = 44;

/// What a tool reported.
#[derive(Debug)]
pub struct Finished {
    /// Whether its status was 0.
    pub success: bool,
    /// All that it printed.
    pub output: String,
    /// The errors and warnings that an adapter reported, in order.
    pub findings: Vec<Finding>,
    reply: Message,
    /// The message for a failure.
    failure: String,
}

/// An error or a warning of an adapter.
#[derive(Clone, Debug, PartialEq, Eq, Data)]
pub struct Finding {
    /// Whether it is an error.
    pub is_error: bool,
    /// The file that it is about.
    pub file: Option<PathBuf>,
    /// Counted from 1, or 0 if unknown.
    pub line: u32,
    /// Counted from 1, or 0 if unknown.
    pub column: u32,
    /// What is wrong.
    pub message: String,
    /// Lines to show below the message.
    pub detail: String,
}

impl Finding {
    /// As [`TaskContext::diagnostic`] takes it.
    pub fn diagnostic(&self) -> Diagnostic {
        let diagnostic = match self.is_error {
            true => Diagnostic::error(&self.message),
            false => Diagnostic::warning(&self.message),
        };
        let diagnostic = diagnostic.detail(&self.detail);
        match &self.file {
            Some(file) => diagnostic.at(file, self.line, self.column),
            None => diagnostic,
        }
    }

    fn of([is_error, file, line, column, message, detail]: &[String; 6]) -> Self {
        Finding {
            is_error: is_error == "true",
            file: (!file.is_empty()).then(|| file.into()),
            line: line.parse().unwrap_or_default(),
            column: column.parse().unwrap_or_default(),
            message: message.clone(),
            detail: detail.clone(),
        }
    }
}

impl Finished {
    pub(crate) fn of_reply(call: &JavaCall, jdk: &Jdk, reply: Message) -> Self {
        let status = reply.texts("status").concat().parse().unwrap_or(1);
        let findings = reply.texts("finding");
        let finished = Self::new(call, jdk, Ok(status), reply.texts("output").concat());
        Finished {
            findings: findings.as_chunks().0.iter().map(Finding::of).collect(),
            reply,
            ..finished
        }
    }

    pub(crate) fn of_process(call: &JavaCall, jdk: &Jdk, exit: &Exit) -> Self {
        let output = String::from_utf8_lossy(&[exit.stdout(), exit.stderr()].concat()).into();
        Self::new(call, jdk, exit.code().ok_or(exit), output)
    }

    /// `ending` is the tool's own status, or else how its JVM ended without one.
    pub(crate) fn new(
        call: &JavaCall,
        jdk: &Jdk,
        ending: Result<i32, &Exit>,
        output: String,
    ) -> Self {
        let name = &call.name;
        let failure = || {
            advice(call, jdk, &output).unwrap_or_else(|| match ending {
                Ok(status) if status == 1 || call.tool == Tool::Jdk => {
                    format!("{name} failed; its messages are above")
                }
                Ok(status) => format!("{name} failed with status {status}; its messages are above"),
                Err(exit) => format!(
                    "the JVM that ran {name} {exit}. Unless the messages above say why, check the \
                     JVM's options and the machine's free memory, or try another JDK."
                ),
            })
        };
        let success = matches!(ending, Ok(0));
        Finished {
            success,
            failure: if success { String::new() } else { failure() },
            output,
            findings: Vec::new(),
            reply: Message::default(),
        }
    }

    /// The first value that the adapter sent back under this name.
    pub fn text(&self, name: &str) -> Option<String> {
        Some(String::from_utf8_lossy(self.bytes(name).next()?).into_owned())
    }

    /// All values that the adapter sent back under this name.
    pub fn texts(&self, name: &str) -> Vec<String> {
        self.reply.texts(&format!("{VALUE}{name}"))
    }

    /// The same as bytes.
    pub fn bytes<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.reply.all(format!("{VALUE}{name}"))
    }

    /// Makes the findings and the output the task's.
    pub fn report(&self, task: &TaskContext) {
        (self.findings.iter()).for_each(|finding| task.diagnostic(finding.diagnostic()));
        task.print(&self.output);
    }

    /// Fails unless the tool succeeded. If it ran out of memory, lacks a class, needs a newer JDK or
    /// crashed, the error says what to change.
    pub fn check(&self) -> Result<()> {
        ensure!(self.success, "{}", self.failure);
        Ok(())
    }

    /// Whether it failed for lack of memory.
    pub fn is_out_of_memory(&self) -> bool {
        !self.success && thrown(&self.output, OUT_OF_MEMORY).is_some()
    }
}

/// What follows the name of a throwable's class, where the JVM or a stack trace reports one.
fn thrown<'a>(output: &'a str, class: &str) -> Option<&'a str> {
    output.lines().find_map(|line| {
        let (before, after) = line.split_once(class)?;
        let starts = ["Exception in thread ", "Caused by: ", "Terminating due to "];
        let is_report = before.trim().is_empty() || starts.iter().any(|it| before.starts_with(it));
        is_report.then(|| after.trim_start_matches([':', ' ']))
    })
}

/// What to change, if the tool failed for a reason that its own messages would not explain.
fn advice(call: &JavaCall, jdk: &Jdk, output: &str) -> Option<String> {
    let name = &call.name;
    if thrown(output, OUT_OF_MEMORY).is_some() {
        let setting = call.heap_setting.as_deref();
        let setting = setting.unwrap_or("the property `java.worker.heap-mib`");
        return Some(format!(
            "{name} ran out of memory. Give it more with {setting}."
        ));
    }
    if let Some(message) = thrown(output, "java.lang.UnsupportedClassVersionError") {
        return needs_newer_jdk(call, jdk, message.split_once("class file version ")?.1);
    }
    let is_entry = |class: &&str| *class == call.entry;
    let missing = thrown(output, "java.lang.NoClassDefFoundError")
        .or_else(|| thrown(output, "java.lang.ClassNotFoundException").filter(is_entry));
    // With more words, the class is there and has another fault.
    let missing = missing.filter(|class| !class.is_empty() && !class.contains(' '))?;
    let setting = call.version_setting.as_deref();
    if is_entry(&missing) {
        let setting = setting.unwrap_or("its dependencies");
        return Some(format!(
            "there is no class {missing} to run. Check its name with its package, and {setting}."
        ));
    }
    Some(format!(
        "{name} needs the class {}, which is not on its class path. Check {}, and add the library \
         that has it.",
        missing.replace('/', "."),
        setting.unwrap_or("its dependencies"),
    ))
}

/// `version` starts with that of a class file, such as `65.0`.
pub(crate) fn needs_newer_jdk(call: &JavaCall, jdk: &Jdk, version: &str) -> Option<String> {
    let major: u32 = version.split('.').next()?.parse().ok()?;
    let needed = major.checked_sub(CLASS_VERSION_OFFSET)?;
    let setting = call.version_setting.as_ref();
    (needed > jdk.feature()).then(|| {
        format!(
            "{} needs JDK {needed} or newer, and runs on JDK {}. Choose a newer JDK with `jdk` under \
             [java] or JAVA_HOME, or an older version of the tool{}.",
            call.name,
            jdk.feature(),
            setting.map_or_else(String::new, |it| format!(" with {it}")),
        )
    })
}
