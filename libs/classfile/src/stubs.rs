//! Classes that only declare things, such as those of Android's `android.jar`.

use crate::class::{Class, Member, RawAttribute, flags, write_words};
use crate::error::Result;
use crate::names::dotted_name;

const JAVA_8: u16 = 52;
const NATIVE: u16 = 0x0100;
/// Enough for any method's parameters.
const MOST_LOCALS: u16 = 256;
/// The methods of an enum that work even in a stub.
const OF_ENUMS: [&str; 4] = ["<clinit>", "values", "$values", "valueOf"];

mod op {
    pub const ACONST_NULL: u8 = 0x01;
    pub const ICONST_0: u8 = 0x03;
    pub const LCONST_0: u8 = 0x09;
    pub const FCONST_0: u8 = 0x0b;
    pub const DCONST_0: u8 = 0x0e;
    pub const LDC: u8 = 0x12;
    pub const LDC_W: u8 = 0x13;
    pub const DUP: u8 = 0x59;
    pub const IRETURN: u8 = 0xac;
    pub const LRETURN: u8 = 0xad;
    pub const FRETURN: u8 = 0xae;
    pub const DRETURN: u8 = 0xaf;
    pub const ARETURN: u8 = 0xb0;
    pub const RETURN: u8 = 0xb1;
    pub const INVOKESPECIAL: u8 = 0xb7;
    pub const NEW: u8 = 0xbb;
    pub const ATHROW: u8 = 0xbf;
}

/// A class without members, for compilers to read.
pub fn declare_class(name: &str, class_flags: u16, superclass: &str) -> Result<Vec<u8>> {
    let mut class = Class {
        major_version: JAVA_8,
        flags: class_flags,
        ..Class::default()
    };
    class.this_class = class.pool.add_class(name)?;
    class.super_class = class.pool.add_class(superclass)?;
    class.write()
}

/// The class with a further method, which has no code, unless it has that method already.
pub fn declare_method(bytes: &[u8], flags: u16, name: &str, descriptor: &str) -> Result<Vec<u8>> {
    let mut class = Class::read(bytes)?;
    for method in &class.methods {
        if class.text(method.name)? == name && class.text(method.descriptor)? == descriptor {
            return Ok(bytes.to_vec());
        }
    }
    let method = Member {
        flags,
        name: class.pool.add_utf8(name)?,
        descriptor: class.pool.add_utf8(descriptor)?,
        attributes: Vec::new(),
    };
    class.methods.push(method);
    class.write()
}

/// What the methods of a [`mockable`] class do.
#[derive(Clone, Copy, Debug)]
pub enum Unmocked<'a> {
    /// They return 0, `false` or `null`.
    ReturnsDefault,
    /// They throw a `RuntimeException` that names them, followed by this advice.
    Throws(&'a str),
}

/// Makes a stub fit for tests: nothing is final or native, and its constructors return.
pub fn mockable(bytes: &[u8], unmocked: Unmocked<'_>) -> Result<Vec<u8>> {
    let mut class = Class::read(bytes)?;
    let owner = dotted_name(&class.class_name(class.this_class)?);
    let code_name = class.pool.add_utf8("Code")?;
    let exception = class.pool.add_class("java/lang/RuntimeException")?;
    let create = (class.pool).add_method_ref(exception, "<init>", "(Ljava/lang/String;)V")?;
    let mut methods = std::mem::take(&mut class.methods);
    for method in &mut methods {
        method.flags &= !(flags::FINAL | NATIVE);
        let name = class.text(method.name)?;
        let works = class.flags & flags::ENUM != 0 && OF_ENUMS.contains(&name.as_str());
        if works || method.flags & flags::ABSTRACT != 0 {
            continue;
        }
        let old = (method.attributes.iter()).find(|it| it.is("Code", &class.pool));
        let code = match (name.as_str(), unmocked, old) {
            ("<init>", _, Some(old)) => match before_final_throw(old.parts_of_code()?.0) {
                Some(call_of_super) => [call_of_super, &[op::RETURN]].concat(),
                None => continue,
            },
            ("<clinit>", ..) | (_, Unmocked::ReturnsDefault, _) => {
                return_default(&class.text(method.descriptor)?)
            }
            (_, Unmocked::Throws(advice), _) => {
                let message = format!("Method {name} in {owner} not mocked. {advice}");
                let message = class.pool.add_string(message)?;
                let with = |op: u8, index: u16| [&[op][..], &index.to_be_bytes()].concat();
                [
                    with(op::NEW, exception),
                    vec![op::DUP],
                    with(op::LDC_W, message),
                    with(op::INVOKESPECIAL, create),
                    vec![op::ATHROW],
                ]
                .concat()
            }
        };
        method.attributes.retain(|it| !it.is("Code", &class.pool));
        method.attributes.push(code_attribute(code_name, &code)?);
    }
    class.methods = methods;
    remove_final(&mut class);
    class.write()
}

/// The code before `throw new RuntimeException("Stub!")`, if it ends so.
fn before_final_throw(code: &[u8]) -> Option<&[u8]> {
    let [creation @ .., op::INVOKESPECIAL, _, _, op::ATHROW] = code else {
        return None;
    };
    match creation {
        [before @ .., op::NEW, _, _, op::DUP, op::LDC, _]
        | [before @ .., op::NEW, _, _, op::DUP, op::LDC_W, _, _] => Some(before),
        _ => None,
    }
}

fn return_default(descriptor: &str) -> Vec<u8> {
    match descriptor.rsplit(')').next().unwrap_or_default() {
        "V" => vec![op::RETURN],
        "J" => vec![op::LCONST_0, op::LRETURN],
        "F" => vec![op::FCONST_0, op::FRETURN],
        "D" => vec![op::DCONST_0, op::DRETURN],
        "Z" | "B" | "C" | "S" | "I" => vec![op::ICONST_0, op::IRETURN],
        _ => vec![op::ACONST_NULL, op::ARETURN],
    }
}

/// A `Code` attribute for instructions without branches. The call of a superclass's constructor is
/// the most that they put on the stack.
fn code_attribute(name: u16, code: &[u8]) -> Result<RawAttribute> {
    let mut info = Vec::new();
    write_words(&mut info, &[MOST_LOCALS, MOST_LOCALS]);
    info.extend(u32::try_from(code.len())?.to_be_bytes());
    info.extend(code);
    // No exception handlers, and no attributes.
    write_words(&mut info, &[0, 0]);
    Ok(RawAttribute { name, info })
}

fn remove_final(class: &mut Class<'_>) {
    class.flags &= !flags::FINAL;
    for field in &mut class.fields {
        if field.flags & (flags::PUBLIC | flags::STATIC) == flags::PUBLIC {
            field.flags &= !flags::FINAL;
        }
    }
    // Reflection takes a nested class's flags from this table, in which they end each row of 8 bytes.
    let tables = (class.attributes.iter_mut()).filter(|it| it.is("InnerClasses", &class.pool));
    for rows in tables.filter_map(|it| it.info.get_mut(2..)) {
        for [.., low_flags] in rows.as_chunks_mut::<8>().0 {
            *low_flags &= !(flags::FINAL as u8);
        }
    }
}
