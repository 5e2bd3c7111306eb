//! The plugins that are linked in, because `cargo install` installs no libraries.

use crate::loader::Bundled;

pub(crate) fn plugins() -> Vec<Bundled> {
    let linked = [
        tenon_android::APPLICATION,
        tenon_android::LIBRARY,
        tenon_base::LINKED_APPLY,
        tenon_checkstyle::LINKED_APPLY,
        tenon_format::LINKED_APPLY,
        tenon_git_properties::LINKED_APPLY,
        tenon_gradle::LINKED_APPLY,
        tenon_ide::LINKED_APPLY,
        tenon_jacoco::LINKED_APPLY,
        tenon_java::LINKED_APPLY,
        tenon_kotlin::LINKED_APPLY,
        tenon_maven::LINKED_APPLY,
        tenon_protobuf::LINKED_APPLY,
        tenon_sbom::LINKED_APPLY,
        tenon_spring_boot::LINKED_APPLY,
    ];
    linked
        .map(|plugin| Bundled {
            descriptor: plugin.descriptor,
            header: plugin.header,
        })
        .into()
}
