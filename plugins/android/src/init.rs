//! The task `initProject`, which `tenon init --plugin android.application` runs. It replaces no file,
//! and adds no source to a folder that has some.

use tenon_jvm::build_config::is_qualified_name;
use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::create_files;

use crate::settings::is_application_id;

const PROJECT_FILE: &str = "tenon.toml";
/// In a template's paths and texts, this stands for the package.
const NAMESPACE: &str = "NAMESPACE";

/// Pairs of a path in the project and the text of a file in `templates/`.
macro_rules! files {
    ($($path:expr => $template:literal,)*) => {
        &[$(($path, include_str!(concat!("../templates/", $template)))),*]
    };
}

type Template = &'static [(&'static str, &'static str)];

const JAVA: Template = files! {
    PROJECT_FILE => "java/project.toml",
    "src/main/java/NAMESPACE/MainActivity.java" => "java/MainActivity.java",
    "src/main/res/layout/activity_main.xml" => "java/activity_main.xml",
    "src/main/res/values/themes.xml" => "java/themes.xml",
    "src/test/java/NAMESPACE/ExampleUnitTest.java" => "java/ExampleUnitTest.java",
};
const COMPOSE: Template = files! {
    PROJECT_FILE => "compose/project.toml",
    "src/main/kotlin/NAMESPACE/MainActivity.kt" => "compose/MainActivity.kt",
    "src/main/kotlin/NAMESPACE/Theme.kt" => "compose/Theme.kt",
    "src/main/res/values/themes.xml" => "compose/themes.xml",
    "src/test/kotlin/NAMESPACE/ExampleUnitTest.kt" => "compose/ExampleUnitTest.kt",
};
const OF_APPLICATIONS: Template = files! {
    "proguard-rules.pro" => "common/proguard-rules.pro",
    "src/main/AndroidManifest.xml" => "common/AndroidManifest.xml",
    "src/main/res/drawable/ic_launcher_foreground.xml" => "common/icon_foreground.xml",
    "src/main/res/mipmap-anydpi/ic_launcher.xml" => "common/icon.xml",
    "src/main/res/mipmap-anydpi-v26/ic_launcher.xml" => "common/adaptive_icon.xml",
    "src/main/res/values/strings.xml" => "common/strings.xml",
};
const LIBRARY: Template = files! {
    PROJECT_FILE => "library/project.toml",
};

/// What to start.
#[derive(Clone, Copy, Data)]
pub enum Kind {
    Application,
    Library,
}

/// Starts an Android project in the project's folder.
#[derive(Task)]
struct InitProject {
    kind: Property<Kind>,
    template: Property<String>,
    namespace: Property<String>,
}

/// Offers the task in a folder that is no project yet, and says whether this is one.
pub fn register(project: &Project, kind: Kind) -> Result<bool> {
    if project.path() != ":" || project.is_file(PROJECT_FILE)? {
        return Ok(false);
    }
    let usual = match kind {
        Kind::Application => "com.example.app",
        Kind::Library => "com.example.library",
    };
    let task = InitProject {
        kind: kind.into(),
        template: project.property("template").into(),
        namespace: project.property("namespace").or_else(usual).into(),
    };
    let task = project.register("initProject", task)?;
    task.description("Starts an Android project.")?;
    Ok(true)
}

impl Action for InitProject {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let (namespace, choice) = (self.namespace.get()?, self.template.get_optional()?);
        ensure!(
            is_qualified_name(&namespace) && is_application_id(&namespace),
            "`{namespace}` cannot be the namespace; write one like -Pnamespace=com.example.app"
        );
        let mut template = match (self.kind.get()?, choice.as_deref()) {
            (Kind::Application, None | Some("java")) => [JAVA, OF_APPLICATIONS].concat(),
            (Kind::Application, Some("compose")) => [COMPOSE, OF_APPLICATIONS].concat(),
            (Kind::Application, Some(other)) => {
                bail!("there is no template `{other}`; choose `java` or `compose`")
            }
            (Kind::Library, None) => LIBRARY.to_vec(),
            (Kind::Library, Some(_)) => bail!("only applications have templates to choose from"),
        };
        let dir = task.project_dir();
        let has_sources = dir.join("src").exists();
        template.retain(|(path, _)| {
            !(has_sources && path.starts_with("src/") || dir.join(path).exists())
        });
        let filled = Vec::from_iter(template.iter().map(|(path, text)| {
            (
                path.replace(NAMESPACE, &namespace.replace('.', "/")),
                text.replace(NAMESPACE, &namespace),
            )
        }));
        create_files(
            task,
            &Vec::from_iter(
                filled
                    .iter()
                    .map(|(path, text)| (path.as_str(), text.as_str())),
            ),
        )?;
        if let (Kind::Application, None) = (self.kind.get()?, choice) {
            task.println("This is the template for Java and views. `-Ptemplate=compose` chooses Kotlin and Compose.");
        }
        task.println("Next: tenon assembleDebug");
        Ok(())
    }
}
