//! Class files, jar manifests and the events of a test JVM.

use tenon_classfile::{
    Component, Declarations, Hierarchy, Injection, Relocation, abi, composite, inject,
};
use tenon_jvm::manifest::Manifest;
use tenon_jvm::testing::events::{self, Ending};
use tenon_jvm::testing::{Verdict, report};

use crate::Scratch;

/// A class's ABI is its own ABI, and registrations do not change it. The seeds are all named `A`.
pub fn class(bytes: &[u8]) -> Option<()> {
    let declarations = |class: &[u8]| Declarations::read(&[class.to_vec()]);
    let (stub, declared) = (abi(bytes), declarations(bytes));
    if let Ok(Some(stub)) = &stub {
        assert_eq!(abi(stub).unwrap().as_ref(), Some(stub));
    }
    let there = Relocation::new([("java", "moved.away")]).unwrap();
    if let (Ok(moved), Ok(_)) = (there.class(bytes), &declared) {
        declarations(&moved).unwrap();
    }
    let mut classes = Hierarchy::default();
    classes.add("A.class", bytes).ok()?;
    let parts = classes.implementations("A");
    if let Ok(generated) = composite(&classes, "All", "A", &parts) {
        declarations(&generated).unwrap();
    }
    let injection = Injection {
        class: "A".into(),
        method: "start".into(),
        field: "map".into(),
        components: vec![Component {
            name: "a".into(),
            class: "A".into(),
            singleton: false,
            factory: None,
        }],
    };
    if let (Ok(changed), Ok(before)) = (inject(&classes, &injection, bytes), &declared) {
        let after = declarations(&changed).unwrap();
        assert!(
            before
                .members
                .keys()
                .all(|it| after.members.contains_key(it))
        );
        if let Ok(stub) = &stub
            && after.all == before.all
        {
            assert_eq!(&abi(&changed).unwrap(), stub);
        }
    }
    stub.and(declared).ok().map(drop)
}

/// A manifest reads back as it is rendered, in lines that a JVM takes.
pub fn manifest(bytes: &[u8]) -> Option<()> {
    let manifest = Manifest::parse(str::from_utf8(bytes).ok()?).ok()?;
    let text = manifest.render();
    assert!(text.lines().all(|line| line.len() <= 72));
    assert_eq!(Manifest::parse(&text).unwrap(), manifest);
    Some(())
}

/// Every test that started has a result, and the XML is well-formed and holds each of them.
pub fn test_events(bytes: &[u8]) -> Option<()> {
    let scratch = Scratch::new();
    let (results, ending) = events::read(bytes, &scratch.dir().join("jvm"), "cut");
    assert!(results.cases.iter().all(|case| !case.attempts.is_empty()));
    if let Ending::Early(tests) = &ending {
        let cut = results
            .cases
            .iter()
            .filter(|it| it.verdict() != Verdict::Passed);
        assert!(tests.is_empty() || cut.count() > 0);
    }
    report::failures(&results).unwrap();
    report::write_xml(&results, scratch.dir()).unwrap();
    let mut cases = 0;
    for file in std::fs::read_dir(scratch.dir()).unwrap() {
        let xml = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let mut reader = quick_xml::Reader::from_str(&xml);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
        cases += xml.matches("<testcase ").count();
    }
    assert_eq!(cases, results.cases.len());
    (ending == Ending::Done).then_some(())
}
