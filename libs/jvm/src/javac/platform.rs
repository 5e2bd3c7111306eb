//! Compiles against the `java.*` of another platform than the JDK, such as Android's.
//!
//! Since Java 9, javac takes those classes only from a module `java.base`. So they are repacked as
//! one, together with declarations of what javac's own code for lambdas, records and the like calls.

use std::collections::BTreeSet;
use std::path::Path;

use tenon_classfile::flags::{ABSTRACT, INTERFACE, PUBLIC, STATIC};
use tenon_classfile::{ModuleInfo, declare_class, declare_method, dotted_name};
use tenon_plugin_api::Key;
use tenon_plugin_api::prelude::*;

use super::Arguments;
use crate::argfile::path_arg;
use crate::jar::{self, Entries};

/// The folders of `java.*`, and of what its signatures mention.
const CORE: [&str; 4] = ["java/", "javax/", "org/w3c/", "org/xml/"];
/// With these options, the user has chosen the platform.
const OWN_CHOICE: [&str; 4] = [
    "--release",
    "--system",
    "-bootclasspath",
    "--boot-class-path",
];
const FIRST_WITH_MODULES: u32 = 9;

const VARARGS: u16 = 0x0080;
const ANNOTATION: u16 = 0x2000 | INTERFACE | ABSTRACT;
const OBJECT: &str = "java/lang/Object";

/// Classes that javac needs, each with its flags and its superclass.
const CLASSES: [(&str, u16, &str); 18] = [
    ("java/lang/AutoCloseable", INTERFACE | ABSTRACT, OBJECT),
    ("java/lang/FunctionalInterface", ANNOTATION, OBJECT),
    ("java/lang/MatchException", 0, "java/lang/RuntimeException"),
    ("java/lang/Record", ABSTRACT, OBJECT),
    ("java/lang/SafeVarargs", ANNOTATION, OBJECT),
    ("java/lang/invoke/CallSite", ABSTRACT, OBJECT),
    ("java/lang/invoke/LambdaMetafactory", 0, OBJECT),
    ("java/lang/invoke/MethodHandle", ABSTRACT, OBJECT),
    ("java/lang/invoke/MethodHandles", 0, OBJECT),
    ("java/lang/invoke/MethodHandles$Lookup", 0, OBJECT),
    ("java/lang/invoke/MethodType", 0, OBJECT),
    ("java/lang/invoke/SerializedLambda", 0, OBJECT),
    ("java/lang/invoke/StringConcatFactory", 0, OBJECT),
    (
        "java/lang/invoke/TypeDescriptor",
        INTERFACE | ABSTRACT,
        OBJECT,
    ),
    ("java/lang/runtime/ObjectMethods", 0, OBJECT),
    ("java/lang/runtime/SwitchBootstraps", 0, OBJECT),
    ("java/util/Objects", 0, OBJECT),
    ("java/lang/annotation/Repeatable", ANNOTATION, OBJECT),
];

/// The methods that javac's code calls, and that Android's dexers rewrite. In a descriptor, `@` stands
/// for `Ljava/lang/`, `#` for `Ljava/lang/invoke/`, and `&` for the arguments that most bootstrap
/// methods start with.
const METHODS: [(&str, u16, &str, &str); 24] = [
    ("lang/AutoCloseable", ABSTRACT, "close", "()V"),
    ("lang/MatchException", 0, "<init>", "(@String;@Throwable;)V"),
    ("lang/Record", 0, "<init>", "()V"),
    ("lang/Record", ABSTRACT, "equals", "(@Object;)Z"),
    ("lang/Record", ABSTRACT, "hashCode", "()I"),
    ("lang/Record", ABSTRACT, "toString", "()@String;"),
    ("lang/Throwable", 0, "addSuppressed", "(@Throwable;)V"),
    ("lang/annotation/Repeatable", ABSTRACT, "value", "()@Class;"),
    (
        "lang/invoke/LambdaMetafactory",
        STATIC,
        "metafactory",
        "(&#MethodType;#MethodHandle;#MethodType;)#CallSite;",
    ),
    (
        "lang/invoke/LambdaMetafactory",
        STATIC | VARARGS,
        "altMetafactory",
        "(&[@Object;)#CallSite;",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getCapturedArg",
        "(I)@Object;",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getFunctionalInterfaceClass",
        "()@String;",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getFunctionalInterfaceMethodName",
        "()@String;",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getFunctionalInterfaceMethodSignature",
        "()@String;",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getImplClass",
        "()@String;",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getImplMethodKind",
        "()I",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getImplMethodName",
        "()@String;",
    ),
    (
        "lang/invoke/SerializedLambda",
        0,
        "getImplMethodSignature",
        "()@String;",
    ),
    (
        "lang/invoke/StringConcatFactory",
        STATIC,
        "makeConcat",
        "(&)#CallSite;",
    ),
    (
        "lang/invoke/StringConcatFactory",
        STATIC | VARARGS,
        "makeConcatWithConstants",
        "(&@String;[@Object;)#CallSite;",
    ),
    (
        "lang/runtime/ObjectMethods",
        STATIC | VARARGS,
        "bootstrap",
        "(#MethodHandles$Lookup;@String;#TypeDescriptor;@Class;@String;[#MethodHandle;)@Object;",
    ),
    (
        "lang/runtime/SwitchBootstraps",
        STATIC | VARARGS,
        "enumSwitch",
        "(&[@Object;)#CallSite;",
    ),
    (
        "lang/runtime/SwitchBootstraps",
        STATIC | VARARGS,
        "typeSwitch",
        "(&[@Object;)#CallSite;",
    ),
    (
        "util/Objects",
        STATIC,
        "requireNonNull",
        "(@Object;)@Object;",
    ),
];

/// Turns the `level` options for the JDK's own API into those for the API in the jar `platform`.
pub fn on_platform(
    task: &TaskContext,
    platform: &Path,
    mut level: Vec<String>,
    own: &Arguments,
) -> Result<Vec<String>> {
    if own.has(&OWN_CHOICE) {
        return Ok(level);
    }
    if let [option, release] = &level[..]
        && option == "--release"
    {
        level = ["-source", release, "-target", release]
            .map(String::from)
            .to_vec();
    }
    let target = level.last().and_then(|it| it.parse::<u32>().ok());
    let options: &[&str] = match target.is_some_and(|it| it < FIRST_WITH_MODULES) {
        true => &["-bootclasspath"],
        false => &["--system", "none", "--upgrade-module-path"],
    };
    let key = Key::new("java.base").with(format!("{CORE:?} {CLASSES:?} {METHODS:?}"));
    let name = "java.base.jar";
    let folder = task.tool_dir(&key.file(platform), |folder| {
        let module = base_module(platform)
            .with_context(|| format!("cannot compile against {}", platform.display()))?;
        Ok(jar::write(&folder.join(name), &module)?)
    })?;
    level.extend(options.iter().map(|&it| it.to_owned()));
    level.push(path_arg(&folder.join(name))?);
    Ok(level)
}

fn base_module(platform: &Path) -> Result<Entries> {
    let is_core =
        |name: &str| name.ends_with(".class") && CORE.iter().any(|it| name.starts_with(it));
    let mut classes = jar::read_matching(platform, is_core)?;
    ensure!(
        classes.contains_key(&format!("{OBJECT}.class")),
        "it has no class java.lang.Object"
    );
    let mut added = BTreeSet::new();
    for (name, flags, superclass) in CLASSES {
        let entry = format!("{name}.class");
        if !classes.contains_key(&entry) {
            classes.insert(
                entry.clone(),
                declare_class(name, PUBLIC | flags, superclass)?,
            );
            added.insert(entry);
        }
    }
    for (class, flags, name, descriptor) in METHODS {
        let entry = format!("java/{class}.class");
        let descriptor = (descriptor.replace('&', "#MethodHandles$Lookup;@String;#MethodType;"))
            .replace('#', "@invoke/")
            .replace('@', "Ljava/lang/");
        // A class that the platform has keeps its own members, unless it is older than Java 7's.
        let is_open = added.contains(&entry) || name == "addSuppressed";
        if let Some(bytes) = classes.get_mut(&entry).filter(|_| is_open) {
            *bytes = declare_method(bytes, PUBLIC | flags, name, &descriptor)?;
        }
    }
    let packages = (classes.keys()).filter_map(|name| Some(name.rsplit_once('/')?.0));
    let exports = BTreeSet::from_iter(packages).into_iter();
    let module = ModuleInfo {
        name: "java.base".into(),
        exports: exports.map(|it| (dotted_name(it), Vec::new())).collect(),
        ..ModuleInfo::default()
    };
    classes.insert("module-info.class".into(), module.to_class()?);
    Ok(classes)
}
