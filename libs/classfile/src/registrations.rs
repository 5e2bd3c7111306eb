//! Makes a method begin by putting components into a map.
//!
//! The registrations go into a new private method, which the chosen method calls first. Everything
//! else in the class keeps its bytes.

use ristretto_classfile::attributes::{Attribute, Instruction, StackFrame};

use crate::assemble::Body;
use crate::class::{Class, flags};
use crate::error::{Error, Result};
use crate::hierarchy::{ClassInfo, Hierarchy, MemberInfo};
use crate::names::{dotted_name, is_identifier};
use crate::prologue;

const HELPER: &str = "tenon$registerComponents";
/// The first class version that can load a class constant.
const JAVA_5: u16 = 49;
const USUAL_FACTORY: &str = "getInstance";
const MAP: &str = "Ljava/util/Map;";
const PUT: &str = "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";

/// Where to register, and what.
#[derive(Clone, Debug)]
pub struct Injection {
    /// The class to change.
    pub class: String,
    /// Its method: a name, or a name and a descriptor such as `init(I)V`.
    pub method: String,
    /// The map field. If the class neither has nor inherits it, a public one is added.
    pub field: String,
    /// What to put into the map, in order.
    pub components: Vec<Component>,
}

/// One entry of the map.
#[derive(Clone, Debug)]
pub struct Component {
    /// The key.
    pub name: String,
    /// The component's class.
    pub class: String,
    /// Whether the value is an instance of that class, rather than the `Class` itself.
    pub singleton: bool,
    /// The static method that gives a singleton. Without one, the class's public constructor makes
    /// it, or else its `getInstance()` gives it.
    pub factory: Option<String>,
}

/// How the value of a component is got.
enum Source<'a> {
    Class,
    Constructor,
    Factory(&'a MemberInfo),
}

/// Changes `bytes`, the class file of `injection.class`. `classes` must hold that class and the
/// components.
pub fn inject(classes: &Hierarchy, injection: &Injection, bytes: &[u8]) -> Result<Vec<u8>> {
    let target = classes.require(&injection.class)?;
    let refuse = |why: String| Error::Unsuitable(format!("{} {why}", dotted_name(&target.name)));
    let mut class = Class::read(bytes)?;
    if target.flags & flags::INTERFACE != 0 {
        return Err(refuse(
            "is an interface, which cannot keep a map; name a class".into(),
        ));
    }
    if class.major_version < JAVA_5 {
        return Err(refuse("was compiled for a Java older than 5".into()));
    }
    if target.methods.iter().any(|method| method.name == HELPER) {
        return Err(refuse("already holds injected registrations".into()));
    }
    let mut sources = Vec::new();
    for component in &injection.components {
        let source = source_of(classes.require(&component.class)?, component, target);
        let in_context = |why| Error::Unsuitable(format!("component `{}`: {why}", component.name));
        sources.push(source.map_err(in_context)?);
    }

    let method = find_method(target, &injection.method).map_err(refuse)?;
    let has_this = target.methods[method].flags & flags::STATIC == 0;
    let field = MapField::find(classes, target, &injection.field, has_this).map_err(refuse)?;
    if field.absent {
        class.add_field(field.flags, &injection.field, &field.descriptor)?;
    }

    // A static helper cannot be overridden, and is called the same way in every class version.
    let pass_this = field.flags & flags::STATIC == 0;
    let descriptor = if pass_this {
        format!("(L{};)V", target.name)
    } else {
        "()V".into()
    };
    let body = registrations(&mut class, &field, injection, &sources)?;
    class.add_method(
        flags::PRIVATE | flags::STATIC | flags::SYNTHETIC,
        HELPER,
        &descriptor,
        body,
    )?;
    let helper = class
        .pool
        .add_method_ref(class.this_class, HELPER, &descriptor)?;

    let code = (class.methods.get_mut(method))
        .and_then(|method| {
            method
                .attributes
                .iter_mut()
                .find(|raw| raw.is("Code", &class.pool))
        })
        .ok_or_else(|| {
            refuse(format!(
                "has no code for `{}`: it is abstract or native",
                injection.method
            ))
        })?;
    prologue::prepend_call(code, &class.pool, helper, pass_this)?;
    class.write()
}

fn source_of<'a>(
    class: &'a ClassInfo,
    component: &Component,
    target: &ClassInfo,
) -> Result<Source<'a>, String> {
    let is_near = package(class) == package(target);
    let is_visible = |it: u16| it & flags::PUBLIC != 0 || is_near && it & flags::PRIVATE == 0;
    let name = dotted_name(&class.name);
    if !is_visible(class.flags) {
        return Err(format!("{name} is not public"));
    }
    let factory = |wanted: &str| {
        let fits = |method: &&MemberInfo| {
            let gives_object = method.descriptor.starts_with("()L");
            method.name == wanted
                && gives_object
                && method.flags & flags::STATIC != 0
                && is_visible(method.flags)
        };
        let methods = class
            .methods
            .iter()
            .filter(|_| class.flags & flags::INTERFACE == 0);
        methods.into_iter().find(fits).map(Source::Factory)
    };
    match (component.singleton, &component.factory) {
        (false, None) => Ok(Source::Class),
        (false, Some(_)) => Err("only a singleton can have a `factory`".into()),
        (true, Some(wanted)) => factory(wanted).ok_or_else(|| {
            format!("{name} is no class with a public static method `{wanted}` that takes nothing and returns an object")
        }),
        (true, None) => match class.require_constructible() {
            Ok(()) => Ok(Source::Constructor),
            Err(why) => factory(USUAL_FACTORY)
                .ok_or_else(|| format!("{why}, and it has no public static `{USUAL_FACTORY}()`")),
        },
    }
}

fn package(class: &ClassInfo) -> &str {
    class
        .name
        .rsplit_once('/')
        .map_or("", |(package, _)| package)
}

/// The position of the one method that `wanted` names.
fn find_method(class: &ClassInfo, wanted: &str) -> Result<usize, String> {
    let signature = |method: &MemberInfo| format!("{}{}", method.name, method.descriptor);
    let list = |methods: &[(usize, &MemberInfo)]| {
        methods
            .iter()
            .map(|(_, method)| signature(method))
            .collect::<Vec<_>>()
            .join(", ")
    };
    if wanted.starts_with('<') {
        return Err(format!(
            "has not set up its fields at the start of `{wanted}`; name a method that it calls"
        ));
    }
    let ordinary =
        |method: &MemberInfo| method.flags & flags::SYNTHETIC == 0 && !method.name.starts_with('<');
    let (matching, others): (Vec<_>, Vec<_>) = (class.methods.iter().enumerate())
        .filter(|(_, method)| ordinary(method))
        .partition(|(_, method)| method.name == wanted || signature(method) == wanted);
    match matching[..] {
        [(position, _)] => Ok(position),
        [] if others.is_empty() => Err(format!("has no method `{wanted}`, nor any other")),
        [] => Err(format!(
            "has no method `{wanted}`; it has {}",
            list(&others)
        )),
        _ => Err(format!(
            "has several methods `{wanted}`; name one of {}",
            list(&matching)
        )),
    }
}

struct MapField {
    flags: u16,
    descriptor: String,
    absent: bool,
}

impl MapField {
    fn find(
        classes: &Hierarchy,
        target: &ClassInfo,
        name: &str,
        has_this: bool,
    ) -> Result<Self, String> {
        let declared = classes.lineage(target).find_map(|owner| {
            let field = owner.fields.iter().find(|field| field.name == name)?;
            let exported = field.flags & (flags::PUBLIC | flags::PROTECTED) != 0;
            let shared = field.flags & flags::PRIVATE == 0 && package(owner) == package(target);
            (owner.name == target.name || exported || shared).then_some(field)
        });
        let field = match declared {
            Some(field) => Self {
                flags: field.flags,
                descriptor: field.descriptor.clone(),
                absent: false,
            },
            None if !is_identifier(name) => {
                return Err(format!("cannot have a field named `{name}`"));
            }
            None => {
                let flags = if has_this {
                    flags::PUBLIC
                } else {
                    flags::PUBLIC | flags::STATIC
                };
                Self {
                    flags,
                    descriptor: MAP.into(),
                    absent: true,
                }
            }
        };
        if !field.may_be_map(classes) {
            return Err(format!(
                "has a field `{name}` that is not a map, but {}",
                field.descriptor
            ));
        }
        if !has_this && field.flags & flags::STATIC == 0 {
            return Err(format!(
                "cannot reach its instance field `{name}` from a static method"
            ));
        }
        Ok(field)
    }

    /// A type from outside the class path, such as Android's `ArrayMap`, is taken on trust.
    fn may_be_map(&self, classes: &Hierarchy) -> bool {
        let plausible = |name: &str| match name.starts_with("java/") {
            true => {
                name.ends_with("Map")
                    || matches!(name, "java/util/Hashtable" | "java/util/Properties")
            }
            false => classes.get(name).is_none(),
        };
        self.class().is_some_and(|name| match classes.get(name) {
            Some(class) => classes.supertypes(class).into_iter().any(plausible),
            None => plausible(name),
        })
    }

    fn class(&self) -> Option<&str> {
        self.descriptor.strip_prefix('L')?.strip_suffix(';')
    }

    /// The map to create when the field is null, if it can be assigned and its type says which.
    fn implementation(&self) -> Option<&'static str> {
        let implementation = match self.class()?.strip_prefix("java/util/")? {
            "Map" | "HashMap" | "LinkedHashMap" => "java/util/LinkedHashMap",
            "SortedMap" | "NavigableMap" | "TreeMap" => "java/util/TreeMap",
            "concurrent/ConcurrentMap" | "concurrent/ConcurrentHashMap" => {
                "java/util/concurrent/ConcurrentHashMap"
            }
            _ => return None,
        };
        (self.flags & flags::FINAL == 0).then_some(implementation)
    }
}

/// `if (map == null) map = new ...();` and then one `map.put(name, value)` for each component.
fn registrations(
    class: &mut Class<'_>,
    field: &MapField,
    injection: &Injection,
    sources: &[Source<'_>],
) -> Result<Body> {
    use Instruction as I;
    let reference =
        class
            .pool
            .add_field_ref(class.this_class, &injection.field, &field.descriptor)?;
    let (owner, get, set) = match field.flags & flags::STATIC {
        0 => (I::Aload_0, I::Getfield(reference), I::Putfield(reference)),
        _ => (I::Nop, I::Getstatic(reference), I::Putstatic(reference)),
    };
    let mut body = Body {
        max_stack: 5,
        max_locals: 1,
        ..Body::default()
    };
    if let Some(implementation) = field.implementation() {
        let mut create = vec![owner.clone()];
        create.extend(class.instantiate(implementation)?);
        create.push(set);
        let after = u8::try_from(3 + create.len())?;
        body.code
            .extend([owner.clone(), get.clone(), I::Ifnonnull(after.into())]);
        body.code.extend(create);
        body.attributes.push(Attribute::StackMapTable {
            name_index: class.pool.add_utf8("StackMapTable")?,
            frames: vec![StackFrame::SameFrame { frame_type: after }],
        });
    }
    let map = class.pool.add_class("java/util/Map")?;
    let put = class.pool.add_interface_method_ref(map, "put", PUT)?;
    body.code.extend([owner, get]);
    for (component, source) in injection.components.iter().zip(sources) {
        body.code
            .extend([I::Dup, I::Ldc_w(class.pool.add_string(&component.name)?)]);
        match source {
            Source::Constructor => body.code.extend(class.instantiate(&component.class)?),
            Source::Class => body
                .code
                .push(I::Ldc_w(class.pool.add_class(&component.class)?)),
            Source::Factory(MemberInfo {
                name, descriptor, ..
            }) => {
                let owner = class.pool.add_class(&component.class)?;
                let factory = class.pool.add_method_ref(owner, name, descriptor)?;
                body.code.push(I::Invokestatic(factory));
            }
        }
        body.code.extend([I::Invokeinterface(put, 3), I::Pop]);
    }
    body.code.extend([I::Pop, I::Return]);
    Ok(body)
}
