//! The `format` plugin. Its two tasks serve all variants at once, so no two write one file.

#![forbid(unsafe_code)]

mod formatter;
mod tasks;

use std::path::PathBuf;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{ClassPath, CompilationName, Jvm, SourceKind};

use crate::formatter::{Formatter, JavaStyle, KotlinStyle};
use crate::tasks::{CheckFormat, Reformat};

const JAVA_TOOL: ClassPath = ClassPath::new("format-java");
const KOTLIN_TOOL: ClassPath = ClassPath::new("format-kotlin");
const KOTLIN: SourceKind = SourceKind::new("kotlin");
const GOOGLE: &str = "com.google.googlejavaformat:google-java-format:{version}";
const PALANTIR: &str = "com.palantir.javaformat:palantir-java-format:{version}";
const KTFMT: &str = "com.facebook:ktfmt:{version}";

/// How the sources are formatted.
#[derive(Extension)]
struct Format {
    /// The style of Java sources.
    #[default(JavaStyle::Google)]
    java: Property<JavaStyle>,
    /// The version of that style's formatter. The default is a current one that runs on the project's JDK.
    version: Property<String>,
    /// Whether Java's imports are sorted.
    #[default(true)]
    sort_imports: Property<bool>,
    /// Whether strings that are too long for a line are split.
    #[default(true)]
    reflow_strings: Property<bool>,
    /// The style of Kotlin sources.
    #[default(KotlinStyle::Meta)]
    kotlin: Property<KotlinStyle>,
    /// The version of ktfmt.
    #[default("0.64")]
    ktfmt_version: Property<String>,
    /// The comment with which each file starts. `$YEAR` stands for any year or range of years.
    header: Property<String>,
    /// A file with that comment.
    header_file: Property<PathBuf>,
    /// Globs of the files to leave alone, below their source folder.
    exclude: Property<Vec<String>>,
    /// Whether `formatCheck` is a part of `check`.
    #[default(true)]
    check: Property<bool>,
}

/// Formats Java and Kotlin sources, and checks that they are formatted as a part of `check`.
#[plugin(id = "format", pure)]
pub fn apply(project: &Project) -> Result<()> {
    let settings = project.extension::<Format>("format")?;
    project.after_evaluate(move |project| register(project, &settings))
}

fn register(project: &Project, settings: &Format) -> Result<()> {
    let formatter = formatter(project, settings)?;
    let check = CheckFormat {
        formatter: formatter.clone(),
        diff: project.build_dir().join("reports/format.diff").into(),
    };
    let check = project.register("formatCheck", check)?;
    check
        .group("verification")?
        .description("Shows where the sources are not formatted.")?;
    if settings.check.get()? {
        project.group_task("check")?.depends_on(&check)?;
    }

    let format = project.register("format", Reformat { formatter })?;
    format.group("build")?.description("Formats the sources.")?;
    // It changes what these read, so `tenon format build` has to do one after the other.
    for readers in ["formatCheck", "checkstyle", "compile*", "ksp*"] {
        let format = format.untyped();
        project.each_task(readers, move |task| task.must_run_after(&format).map(drop))?;
    }
    Ok(())
}

fn formatter(project: &Project, settings: &Format) -> Result<Formatter> {
    let compilations = CompilationName::needed_by(project, "format")?;
    if settings.header.get_optional()?.is_some() && settings.header_file.get_optional()?.is_some() {
        return Err(settings.header_file.error("set either this or `header`"));
    }
    if settings.java.get()? == JavaStyle::Palantir
        && settings.reflow_strings.get()?
        && !settings.sort_imports.get()?
    {
        let advice = "palantir's formatter splits strings only where it sorts imports too; \
                      set `reflow-strings = false`";
        return Err(settings.sort_imports.error(advice));
    }
    let mut formatter = Formatter {
        jvm: Jvm::of_project(project)?,
        exclude: (&settings.exclude).into(),
        encoding: project.setting("java.encoding"),
        java: (&settings.java).into(),
        sort_imports: (&settings.sort_imports).into(),
        reflow_strings: (&settings.reflow_strings).into(),
        kotlin: (&settings.kotlin).into(),
        header: (&settings.header).into(),
        header_file: (&settings.header_file).into(),
        ..Formatter::default()
    };

    let java = SourceKind::JAVA.sources_in_all_variants(project, &compilations)?;
    formatter.java_sources = java.into();
    // Each with its newest version for JDK 17, and for JDK 11.
    let tool = match settings.java.get()? {
        JavaStyle::Google | JavaStyle::Aosp => Some((GOOGLE, "1.28.0", "1.24.0")),
        JavaStyle::Palantir => Some((PALANTIR, "2.80.0", "2.50.0")),
        JavaStyle::None => None,
    };
    if let Some((library, current, older)) = tool {
        let newest = formatter.jvm.version_for(17, current, older);
        let version = settings.version.or_else(newest);
        JAVA_TOOL.declare_tool(project, "Formats Java.", library, version)?;
        formatter.java_tool = JAVA_TOOL.files_in_all_variants(project).into();
    }

    let kinds = SourceKind::declared(project)?;
    if kinds.iter().any(|(kind, _)| *kind == KOTLIN) {
        let kotlin = KOTLIN.sources_in_all_variants(project, &compilations)?;
        formatter.kotlin_sources = kotlin.into();
        if settings.kotlin.get()? != KotlinStyle::None {
            KOTLIN_TOOL.declare_tool(project, "Formats Kotlin.", KTFMT, &settings.ktfmt_version)?;
            formatter.kotlin_tool = KOTLIN_TOOL.files_in_all_variants(project).into();
        }
    }
    Ok(formatter)
}
