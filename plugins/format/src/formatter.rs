//! Works out what each source file should hold. Nothing here writes to one.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_api::{Key, Part};
use tenon_plugin_jvm::{JavaCall, Jvm};

/// How many files go to the JVM in one call.
const BATCH: usize = 100;
/// The Java formatters parse with these packages of javac.
const JAVAC_PACKAGES: [&str; 8] = [
    "api", "code", "comp", "file", "main", "parser", "tree", "util",
];

/// A style of Java sources.
#[derive(Clone, Copy, PartialEq, Eq, Data)]
pub enum JavaStyle {
    /// That of google-java-format.
    Google,
    /// The same with four spaces.
    Aosp,
    /// That of palantir-java-format.
    Palantir,
    /// Only the header is looked after.
    None,
}

/// A style of ktfmt.
#[derive(Clone, Copy, PartialEq, Eq, Data)]
pub enum KotlinStyle {
    /// Its default.
    Meta,
    /// Google's.
    Google,
    /// That of Kotlin's coding conventions.
    Kotlinlang,
    /// Only the header is looked after.
    None,
}

#[derive(FieldGroup)]
pub struct Formatter {
    /// The JVM that runs the formatters.
    #[flatten]
    pub jvm: Jvm,
    /// The Java files.
    #[sources]
    #[filtered]
    pub java_sources: InputFiles,
    /// The Kotlin files.
    #[sources]
    #[filtered]
    pub kotlin_sources: InputFiles,
    /// Globs of the files to leave alone.
    pub exclude: Property<Vec<String>>,
    /// The encoding of the Java files.
    pub encoding: Property<String>,
    /// Their style.
    pub java: Property<JavaStyle>,
    /// Whether their imports are sorted.
    pub sort_imports: Property<bool>,
    /// Whether their long strings are split.
    pub reflow_strings: Property<bool>,
    /// Their formatter.
    #[relocatable]
    pub java_tool: InputFiles,
    /// The style of the Kotlin files.
    pub kotlin: Property<KotlinStyle>,
    /// ktfmt.
    #[relocatable]
    pub kotlin_tool: InputFiles,
    /// The comment with which each file starts.
    pub header: Property<String>,
    /// A file with that comment.
    pub header_file: InputFile,
}

/// A file that is not formatted.
pub struct Change {
    pub path: PathBuf,
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

/// The files to change, and the failure if a formatter could not read some others.
pub struct Changes {
    pub files: Vec<Change>,
    pub outcome: Result<()>,
}

/// A subclass of `java/Formatting.java`.
struct Adapter {
    tool: &'static str,
    class: &'static str,
    source: &'static str,
}

const SHARED_SOURCES: [(&str, &str); 2] = [
    ("Formatting.java", include_str!("../java/Formatting.java")),
    ("Header.java", include_str!("../java/Header.java")),
];
const GOOGLE: Adapter = Adapter {
    tool: "google-java-format",
    class: "Google",
    source: include_str!("../java/Google.java"),
};
const PALANTIR: Adapter = Adapter {
    tool: "palantir-java-format",
    class: "Palantir",
    source: include_str!("../java/Palantir.java"),
};
const KTFMT: Adapter = Adapter {
    tool: "ktfmt",
    class: "Ktfmt",
    source: include_str!("../java/Ktfmt.java"),
};
const HEADER_ONLY: Adapter = Adapter {
    tool: "the header check",
    class: "HeaderOnly",
    source: include_str!("../java/HeaderOnly.java"),
};

struct Language<'a> {
    sources: &'a InputFiles,
    tool: &'a InputFiles,
    adapter: Adapter,
    style: &'a str,
    encoding: &'a str,
    version_setting: &'a str,
}

impl Formatter {
    /// What has to change. It reports the files that cannot be formatted.
    pub fn changes(&self, task: &TaskContext) -> Result<Changes> {
        let (header, encoding) = (self.header()?, self.encoding.get_optional()?);
        let (adapter, style) = match self.java.get()? {
            JavaStyle::Google => (GOOGLE, "GOOGLE"),
            JavaStyle::Aosp => (GOOGLE, "AOSP"),
            JavaStyle::Palantir => (PALANTIR, "PALANTIR"),
            JavaStyle::None => (HEADER_ONLY, ""),
        };
        let java = Language {
            sources: &self.java_sources,
            tool: &self.java_tool,
            adapter,
            style,
            encoding: encoding.as_deref().unwrap_or("UTF-8"),
            version_setting: "`version` under [format]",
        };
        let (adapter, style) = match self.kotlin.get()? {
            KotlinStyle::Meta => (KTFMT, "META"),
            KotlinStyle::Google => (KTFMT, "GOOGLE"),
            KotlinStyle::Kotlinlang => (KTFMT, "KOTLINLANG"),
            KotlinStyle::None => (HEADER_ONLY, ""),
        };
        let kotlin = Language {
            sources: &self.kotlin_sources,
            tool: &self.kotlin_tool,
            adapter,
            style,
            encoding: "UTF-8",
            version_setting: "`ktfmt-version` under [format]",
        };
        let mut changes = Changes {
            files: Vec::new(),
            outcome: Ok(()),
        };
        for language in [java, kotlin] {
            for batch in self.format(task, &language, &header)? {
                changes.files.extend(batch.files);
                changes.outcome = changes.outcome.and(batch.outcome);
            }
        }
        Ok(changes)
    }

    /// The header's text, which is empty if there is none.
    fn header(&self) -> Result<String> {
        let text = match self.header_file.get_optional()? {
            Some(file) => fs::read_to_string(&file)
                .with_context(|| format!("cannot read {}", file.display()))?,
            None => self.header.get_optional()?.unwrap_or_default(),
        };
        let text = text.trim_start_matches('\u{feff}').trim_start();
        let is_comment = text.starts_with("/*") && text.trim_end().ends_with("*/")
            || (text.lines().map(str::trim)).all(|it| it.is_empty() || it.starts_with("//"));
        ensure!(
            is_comment,
            "the header under [format] is not a comment; put it between `/*` and `*/`"
        );
        Ok(text.replace("\r\n", "\n"))
    }

    fn format(
        &self,
        task: &TaskContext,
        language: &Language,
        header: &str,
    ) -> Result<Vec<Changes>> {
        let Language {
            adapter,
            style,
            encoding,
            ..
        } = language;
        let tool = language.tool.get_optional()?.unwrap_or_default().roots();
        let (sorts, reflows) = (self.sort_imports.get()?, self.reflow_strings.get()?);
        let options = [
            ("style", *style),
            ("encoding", encoding),
            ("header", header),
            ("sort-imports", &sorts.to_string()),
            ("reflow-strings", &reflows.to_string()),
        ];
        let key = Key::new(adapter.class).with(format!("{options:?}"));
        let settings = task.digest(&key.files(&tool).file(self.jvm.jdk.get()?))?;
        // An empty part stands for the fact that this content is formatted.
        let formatted =
            |content: &[u8]| -> Result<Part<'_>> { task.part(&Key::new(&settings).with(content)) };

        let entries = task.files(language.sources)?.into_iter();
        let mut unknown = Vec::new();
        for path in BTreeSet::from_iter(entries.filter(|it| !it.is_dir).map(|it| it.path)) {
            let content =
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            if formatted(&content)?.get()?.is_none() {
                unknown.push((path, content));
            }
        }
        if !unknown.is_empty() {
            task.explain(format_args!(
                "files for {}: {}",
                adapter.tool,
                unknown.len()
            ));
        }

        let exports = JAVAC_PACKAGES
            .map(|it| format!("--add-exports=jdk.compiler/com.sun.tools.javac.{it}=ALL-UNNAMED"));
        let mut call = JavaCall::adapter(tool, adapter.class, adapter.source)
            .jvm_args(exports)
            .named(adapter.tool)
            .chosen_by(language.version_setting);
        for (name, value) in options {
            call = call.with(name, value);
        }
        for (name, text) in SHARED_SOURCES {
            call = call.source(name, text);
        }
        task.parallel(&Vec::from_iter(unknown.chunks(BATCH)), |batch| {
            let mut call = call.clone();
            for (index, (path, content)) in batch.iter().enumerate() {
                call = call
                    .with("files", path)
                    .with_bytes(&index.to_string(), content);
            }
            let finished = self.jvm.output(task, &call)?;
            finished.report(task);
            let mut files = Vec::new();
            for (index, (path, old)) in batch.iter().enumerate() {
                match finished.bytes(&index.to_string()).next() {
                    Some(new) if new == old.as_slice() => formatted(old)?.put(b"")?,
                    Some(new) => files.push(Change {
                        path: path.clone(),
                        old: old.clone(),
                        new: new.to_vec(),
                    }),
                    None => {}
                }
            }
            Ok(Changes {
                files,
                outcome: finished.check(),
            })
        })
    }
}
