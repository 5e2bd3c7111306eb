//! Class files and jar manifests.

use tenon_classfile::{Component, Hierarchy, Injection, abi, composite, inject, outline};
use tenon_jvm::manifest::Manifest;

/// A class's ABI is its own ABI, and registrations do not change it. The seeds are all named `A`.
pub fn class(bytes: &[u8]) -> Option<()> {
    let (stub, outlined) = (abi(bytes), outline(bytes));
    if let Ok(Some(stub)) = &stub {
        assert_eq!(abi(stub).unwrap().as_ref(), Some(stub));
    }
    let mut classes = Hierarchy::default();
    classes.add("A.class", bytes).ok()?;
    let parts = classes.implementations("A");
    if let Ok(generated) = composite(&classes, "All", "A", &parts) {
        outline(&generated).unwrap();
    }
    let injection = Injection {
        class: "A".into(),
        method: "start".into(),
        field: "map".into(),
        components: vec![Component {
            name: "a".into(),
            class: "A".into(),
            singleton: false,
        }],
    };
    if let (Ok(changed), Ok(before)) = (inject(&classes, &injection, bytes), &outlined) {
        let after = outline(&changed).unwrap();
        assert!(after.fields.starts_with(&before.fields));
        if let Ok(stub) = &stub
            && after == *before
        {
            assert_eq!(&abi(&changed).unwrap(), stub);
        }
    }
    stub.and(outlined).ok().map(drop)
}

/// A manifest reads back as it is rendered, in lines that a JVM takes.
pub fn manifest(bytes: &[u8]) -> Option<()> {
    let manifest = Manifest::parse(str::from_utf8(bytes).ok()?).ok()?;
    let text = manifest.render();
    assert!(text.lines().all(|line| line.len() <= 72));
    assert_eq!(Manifest::parse(&text).unwrap(), manifest);
    Some(())
}
