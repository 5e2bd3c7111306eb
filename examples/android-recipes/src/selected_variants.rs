//! Changes variants that are selected by build type, by flavor and by name.

use tenon_plugin_api::prelude::*;

/// Shrinks the code and resources of releases, raises the demo's API level, and turns off the tests of `demoRelease`.
#[plugin(id = "recipes.selected-variants", pure)]
fn apply(project: &Project) -> Result<()> {
    project.before_variants_matching(Selector::all().build_type("release"), |variant| {
        variant.setting::<bool>("android.minify").set(true)?;
        variant
            .setting::<bool>("android.shrink-resources")
            .set(true)
    })?;
    project.before_variants_matching(Selector::all().flavor("demo"), |variant| {
        variant.setting::<u32>("android.min-sdk").set(16)
    })?;
    project.before_variants_matching(Selector::all().name("demoRelease"), |variant| {
        variant.set_tests(false)
    })
}
