//! `[publish]`, from a Maven publication.

use tenon_conversion::Value;

use crate::draft::Draft;
use crate::model::{Named, Project, Publication, Publishing};
use crate::{repositories, secrets};

const BLOCK: &[&str] = &["publish"];

/// Classifiers of the jars that Tenon publishes too.
const USUAL_JARS: [&str; 3] = ["sources", "javadoc", "test-fixtures"];

pub(crate) fn write(draft: &mut Draft) {
    let (build, project) = (draft.build, draft.project);
    let publications = build.projects.iter().flat_map(|declarer| {
        let all = declarer.publishing.publications.iter();
        all.map(move |publication| (declarer, publication))
    });
    // A root without code may publish the projects below it.
    let owner = |declarer: &'_ Project, publication: &Publication| {
        let named = build
            .projects
            .iter()
            .filter(|it| it.name == publication.artifact);
        let mut candidates = build.project(&declarer.path).into_iter().chain(named);
        candidates
            .find(|it| it.language_plugin().is_some() && publication.component.is_some())
            .map(|it| &it.path)
    };
    let mut is_written = false;
    for (declarer, publication) in publications {
        let owner = owner(declarer, publication);
        if owner == Some(&project.path) && !is_written {
            write_publication(draft, publication);
            write_target(draft, &declarer.publishing);
            is_written = true;
        } else if *owner.unwrap_or(&declarer.path) == project.path {
            let what = format!(
                "the publication `{}` of {} is left out",
                publication.name, project.path
            );
            draft.leave(
                &publication.name,
                what,
                "A project publishes its own jar or AAR, under one name. See [publish].",
            );
        }
    }
}

fn write_publication(draft: &mut Draft, publication: &Publication) {
    let project = draft.project;
    if publication.artifact != project.name {
        draft
            .file
            .set_first(&["project"], "name", publication.artifact.as_str());
        if project.android.is_none() {
            draft.file.set_some(
                &["java"],
                "archive-name",
                project.jar("jar").map(|it| it.base_name.as_str()),
            );
        }
        if project.kotlin.is_some() && draft.file.get(&["kotlin"], "module-name").is_none() {
            draft
                .file
                .set(&["kotlin"], "module-name", project.name.as_str());
        }
    }
    let description = publication.description.as_deref();
    for (key, value) in [
        ("group", Some(&*publication.group)),
        ("version", Some(&*publication.version)),
        ("description", description),
    ] {
        draft.file.set_some(
            &["project"],
            key,
            value.filter(|it| !["", "unspecified"].contains(it)),
        );
    }
    let has = |classifier| publication.classifiers.iter().any(|it| it == classifier);
    draft.file.set(BLOCK, "sources", has("sources"));
    draft.flag(
        BLOCK,
        "javadoc",
        has("javadoc") && project.android.is_none(),
    );
    let variant = publication.component.as_deref().filter(|name| {
        project
            .android
            .as_ref()
            .is_some_and(|it| it.variants.iter().any(|it| it == name))
    });
    draft.file.set(BLOCK, "variants", Vec::from_iter(variant));
    for (key, value) in [
        ("display-name", &publication.title),
        ("homepage", &publication.url),
        ("scm", &publication.scm),
        ("scm-connection", &publication.scm_connection),
        (
            "scm-developer-connection",
            &publication.scm_developer_connection,
        ),
    ] {
        let value = value.as_ref().map(|it| draft.text(key, it));
        draft.file.set_some(BLOCK, key, value);
    }
    let spell = |it: &Named| {
        it.address.iter().fold(it.name.clone(), |name, address| {
            format!("{name} <{address}>")
        })
    };
    draft.file.set(
        BLOCK,
        "licenses",
        Vec::from_iter(publication.licenses.iter().map(spell)),
    );
    draft.file.set(
        BLOCK,
        "developers",
        Vec::from_iter(publication.developers.iter().map(spell)),
    );
    for classifier in publication
        .classifiers
        .iter()
        .filter(|it| !USUAL_JARS.contains(&it.as_str()))
    {
        let what = format!("the file with the classifier `{classifier}` is not published");
        draft.leave(
            "publications",
            what,
            "Upload it in a task of your own, or make it a project.",
        );
    }
    if publication.edits_xml {
        draft.leave(
            "withXml",
            "the script's edits to the POM are left out",
            "Compare the POM that `tenon publishToMavenLocal` writes with Gradle's.",
        );
    }
}

fn write_target(draft: &mut Draft, publishing: &Publishing) {
    let mut targets = publishing.repositories.iter();
    let is_central = |url: &str| {
        ["oss.sonatype.org/", "central.sonatype.com/"]
            .iter()
            .any(|host| url.contains(host))
    };
    let to_central = draft.project.has("com.vanniktech.maven.publish.base");
    let mut variables = Vec::new();
    match targets.next() {
        first
            if to_central
                || first
                    .and_then(|it| it.url.as_deref())
                    .is_some_and(is_central) =>
        {
            draft.file.set(BLOCK, "url", "central");
            variables.extend([
                ("username", "CENTRAL_USERNAME", ""),
                ("password", "CENTRAL_PASSWORD", ""),
            ]);
        }
        Some(first) => {
            let keys = repositories::entry(draft, first).map(|it| it.keys(draft.project));
            for (key, value) in keys.into_iter().flatten() {
                draft.file.set(BLOCK, key, value);
            }
        }
        None => {}
    }
    if publishing.is_signed {
        variables.extend([
            ("signing-key", "SIGNING_KEY", ":-"),
            ("signing-password", "SIGNING_PASSWORD", ":-"),
        ]);
    }
    for (key, variable, fallback) in variables {
        draft.file.set(
            BLOCK,
            key,
            Value::reference(&format!("env.{variable}{fallback}")),
        );
        draft
            .report
            .mention(secrets::HEADING, format!("env.{variable}"));
    }
    for other in targets {
        let what = format!("nothing is published to the repository `{}`", other.name);
        draft.leave(
            "publishing",
            what,
            "[publish] has one address. `tenon publish --url URL` takes another.",
        );
    }
}
