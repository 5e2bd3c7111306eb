//! The plugins that are linked in, because `cargo install` installs no libraries.

use crate::loader::Bundled;

/// Blocks that bring their plugin with them, so that a root which builds nothing itself can hold
/// them for its members.
pub(crate) const IMPLIED_BY_BLOCK: [(&str, &str); 1] = [("repositories", "maven")];

pub(crate) fn plugins() -> Vec<Bundled> {
    let linked = [
        tenon_android::APPLICATION,
        tenon_android::LIBRARY,
        tenon_base::APPLY,
        tenon_java::APPLY,
        tenon_maven::APPLY,
    ];
    linked
        .map(|plugin| Bundled {
            descriptor: plugin.descriptor,
            header: plugin.header,
        })
        .into()
}
