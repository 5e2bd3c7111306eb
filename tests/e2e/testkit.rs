//! The test kit's scratch projects.

use tenon_testkit::TestProject;

#[test]
fn a_copied_project_leaves_its_build_outputs_behind() {
    let original = TestProject::with("");
    original
        .write("build/out.txt", "output")
        .write(".tenon/state", "state")
        .write("src/build/Source.java", "a package named build");

    let copy = original.sibling("copy");
    copy.copy_dir(original.dir(), ".");

    assert_eq!(copy.files("."), ["src/build/Source.java", "tenon.toml"]);
    assert_eq!(copy.home(), original.home());
    assert_ne!(TestProject::new().home(), original.home());
}
