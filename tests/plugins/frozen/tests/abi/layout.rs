//! The memory layout of the root module and of all that it mentions.

use std::fmt::Write;

use tenon_plugin_abi::abi_stable::abi_stability::PrefixStableAbi;
use tenon_plugin_abi::abi_stable::library::{AbiHeader, LibHeader, RootModule};
use tenon_plugin_abi::abi_stable::type_layout::TypeLayout;
use tenon_plugin_abi::{PluginModule_Prefix, PluginModuleRef};

/// Lists what `abi_stable` compares when a library is loaded.
fn describe(root: &'static TypeLayout) -> String {
    let (mut text, mut types) = (String::new(), vec![root]);
    let mut next = 0;
    while let Some(layout) = types.get(next).copied() {
        next += 1;
        let mut mention = |other: &'static TypeLayout| {
            let name = other.full_type().to_string();
            if !types
                .iter()
                .any(|known| known.full_type().to_string() == name)
            {
                types.push(other);
            }
            name
        };
        let (package, version) = layout.package_and_version();
        // Only the leading part of a version counts.
        let version = version.parsed().unwrap();
        let series = match version.major {
            0 => format!("0.{}", version.minor),
            major => major.to_string(),
        };
        let (name, size, align) = (layout.full_type(), layout.size(), layout.alignment());
        writeln!(
            text,
            "{name} ({package} {series}): size {size}, align {align}"
        )
        .unwrap();
        for field in layout
            .get_fields()
            .into_iter()
            .flat_map(|fields| fields.iter())
        {
            writeln!(text, "    {}: {}", field.name(), mention(field.layout())).unwrap();
            for function in field.function_range().iter() {
                let parameters = function.param_type_layouts.iter();
                let parts = parameters.chain(function.return_type_layout());
                let types: Vec<_> = parts.map(|layout| mention(layout())).collect();
                let (names, types) = (function.param_names, types.join(" -> "));
                writeln!(text, "        fn({names}) {types}").unwrap();
            }
        }
    }
    text
}

#[test]
#[cfg(target_pointer_width = "64")]
fn the_layout_is_the_released_one() {
    let header = AbiHeader::VALUE;
    let text = format!(
        "abi_stable {}.{}, header size {}, module {} {}\n\n{}",
        header.abi_major,
        header.abi_minor,
        size_of::<LibHeader>(),
        PluginModuleRef::NAME,
        PluginModuleRef::VERSION_STRINGS,
        describe(PluginModule_Prefix::LAYOUT)
    );
    insta::assert_snapshot!("layout", text);
}
