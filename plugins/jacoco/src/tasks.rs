//! The tasks that report coverage and check it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::{JavaCall, Jvm, copy_files};

const COUNTERS: [&str; 6] = [
    "instruction",
    "branch",
    "line",
    "complexity",
    "method",
    "class",
];
/// A file in each report, with a line of `counter,covered,total` for each counter.
const TOTALS: &str = "totals.csv";

/// Copies a variant's classes and sources into a folder that any project's report can take.
#[derive(Task)]
pub struct GatherCode {
    /// What reports call this code.
    pub name: Property<String>,
    /// The folders of classes.
    #[sources]
    #[filtered]
    pub classes: InputFiles,
    /// Globs of the class files to leave out.
    pub exclude: Property<Vec<String>>,
    /// The sources, in any language.
    pub sources: InputFiles,
    /// The encoding of those in Java.
    pub encoding: Property<String>,
    /// The folder for `classes`, `sources`, `name` and `encoding`.
    pub folder: OutputDir,
}

impl Action for GatherCode {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let folder = self.folder.get()?;
        copy_files(task, &self.classes, &folder.join("classes"))?;
        copy_files(task, &self.sources, &folder.join("sources"))?;
        let encoding = self.encoding.get_optional()?;
        fs::write(
            folder.join("encoding"),
            encoding.as_deref().unwrap_or("UTF-8"),
        )?;
        Ok(fs::write(folder.join("name"), self.name.get()?)?)
    }
}

/// Writes JaCoCo's HTML and XML reports.
#[derive(Task)]
#[task(cacheable)]
pub struct WriteCoverage {
    /// The JVM that runs JaCoCo.
    #[flatten]
    pub jvm: Jvm,
    /// JaCoCo's report library.
    #[relocatable]
    pub tool: InputFiles,
    /// The report's title.
    pub name: Property<String>,
    /// The folders with the code. If there are several, each is a group in the report.
    pub code: InputFiles,
    /// The agent's files. A test task that did not run has none.
    pub data: InputFiles,
    /// The report's folder.
    pub report: OutputDir,
}

impl Action for WriteCoverage {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (mut code, mut data) = (self.code.get()?.roots(), self.data.get()?.roots());
        code.retain(|folder| folder.join("name").is_file());
        data.retain(|file| file.is_file());
        let report = self.report.get()?;
        let source = include_str!("../java/Coverage.java");
        let call = JavaCall::adapter(self.tool.get()?.roots(), "Coverage", source)
            .named("JaCoCo")
            .chosen_by("`version` under [jacoco]")
            .with("name", self.name.get()?)
            .with_all("code", code)
            .with_all("data", data)
            .with("report", &report);
        let totals = self.jvm.run(task, &call)?.texts("total");
        fs::write(report.join(TOTALS), totals.join("\n") + "\n")?;
        let page = report.join("index.html");
        // A whole path would keep other checkouts from taking this result from the build cache.
        let page = page.strip_prefix(task.project_dir()).unwrap_or(&page);
        let lines = Share::read(&report, "line")?;
        task.println(format_args!(
            "Lines covered: {lines}. See {}",
            page.display()
        ));
        Ok(())
    }
}

/// Fails if a report shows less coverage than a minimum.
#[derive(Task)]
pub struct CheckCoverage {
    /// The report's folder.
    report: InputDir,
    /// The least share for each counter.
    minimums: Property<BTreeMap<String, f64>>,
}

impl CheckCoverage {
    pub fn of(report: &WriteCoverage, minimums: BTreeMap<String, f64>) -> Self {
        CheckCoverage {
            report: (&report.report).into(),
            minimums: minimums.into(),
        }
    }
}

impl Action for CheckCoverage {
    fn run(&self, _: &TaskContext) -> Result<()> {
        let (report, mut faults) = (self.report.get()?, Vec::new());
        for (counter, minimum) in self.minimums.get()? {
            let share = Share::read(&report, &counter)?;
            if share.ratio() < minimum {
                let percent = (minimum * 1e6).round() / 1e4;
                faults.push(format!(
                    "{counter} coverage is {share}, below the minimum of {percent}%"
                ));
            }
        }
        let page = report.join("index.html");
        ensure!(
            faults.is_empty(),
            "{}; see {}",
            faults.join("; "),
            page.display()
        );
        Ok(())
    }
}

pub fn check_minimums(minimums: &BTreeMap<String, f64>) -> Result<()> {
    for (counter, share) in minimums {
        ensure!(
            COUNTERS.contains(&counter.as_str()),
            "JaCoCo has no counter `{counter}`; choose from {}",
            COUNTERS.join(", ")
        );
        ensure!(
            (0.0..=1.0).contains(share),
            "{share} is not a share between 0 and 1; write 0.8 for 80%"
        );
    }
    Ok(())
}

struct Share {
    covered: u32,
    total: u32,
}

impl Share {
    fn read(report: &Path, counter: &str) -> Result<Self> {
        let file = report.join(TOTALS);
        let parse = |line: &str| {
            let (covered, total) = line
                .strip_prefix(counter)?
                .strip_prefix(',')?
                .split_once(',')?;
            Some(Share {
                covered: covered.parse().ok()?,
                total: total.parse().ok()?,
            })
        };
        let text =
            fs::read_to_string(&file).with_context(|| format!("cannot read {}", file.display()))?;
        (text.lines().find_map(parse))
            .with_context(|| format!("{} lacks `{counter}`", file.display()))
    }

    /// Code without a branch has none that is missed.
    fn ratio(&self) -> f64 {
        match self.total {
            0 => 1.0,
            total => f64::from(self.covered) / f64::from(total),
        }
    }
}

impl std::fmt::Display for Share {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Rounded down, so that a share below a minimum never reads as that minimum.
        let permille = (u64::from(self.covered) * 1000).checked_div(self.total.into());
        let permille = permille.unwrap_or(1000);
        write!(
            f,
            "{}.{}% ({} of {})",
            permille / 10,
            permille % 10,
            self.covered,
            self.total
        )
    }
}
