//! Writes a publication's Gradle Module Metadata.

use std::fs;

use serde_json::{Value, json};

use super::{Publication, PublishedVariant};
use crate::files::Algorithm;
use crate::metadata::gradle_module::{FileEntry, Identity, ModuleFile, VariantEntry};
use crate::{Coordinates, Error, Result, Role, attribute};

pub(super) fn write(publication: &Publication) -> Result<String> {
    let id = &publication.id;
    let status = if id.version.is_snapshot() {
        "integration"
    } else {
        "release"
    };
    let file = ModuleFile {
        format_version: "1.1".to_owned(),
        component: Identity {
            group: id.module.group().to_owned(),
            module: id.module.name().to_owned(),
            version: id.version.to_string(),
            attributes: [("org.gradle.status".to_owned(), status.into())].into(),
        },
        created_by: json!({ "tenon": { "version": env!("CARGO_PKG_VERSION") } }),
        variants: publication
            .variants
            .iter()
            .map(|each| entry(id, each))
            .collect::<Result<_>>()?,
    };
    Ok(serde_json::to_string_pretty(&file).map_err(|cause| Error::at(id, cause))? + "\n")
}

fn entry(id: &Coordinates, variant: &PublishedVariant) -> Result<VariantEntry> {
    let PublishedVariant {
        artifact,
        file,
        dependencies,
        ..
    } = variant;
    let name = id.file_name(artifact.classifier.as_deref(), &artifact.extension);
    let size = fs::metadata(file).map_err(Error::io("read", file))?.len();
    let checksums = (Algorithm::ALL.into_iter())
        .map(|algorithm| {
            Ok((
                algorithm.extension().to_owned(),
                algorithm.of_file(file)?.into(),
            ))
        })
        .collect::<Result<_>>()?;
    let typed = |(key, value): (&String, &String)| {
        let number = value
            .parse::<u32>()
            .ok()
            .filter(|_| key == attribute::JVM_VERSION);
        (
            key.clone(),
            number.map_or_else(|| Value::from(value.as_str()), Value::from),
        )
    };
    let (constraints, needed): (Vec<_>, Vec<_>) = dependencies
        .iter()
        .partition(|each| each.role == Role::Constraint);
    Ok(VariantEntry {
        name: variant.name.clone(),
        attributes: variant.attributes.iter().map(typed).collect(),
        dependencies: needed.into_iter().map(Into::into).collect(),
        dependency_constraints: constraints.into_iter().map(Into::into).collect(),
        files: vec![FileEntry {
            url: name.clone(),
            name,
            size,
            checksums,
        }],
        ..VariantEntry::default()
    })
}
