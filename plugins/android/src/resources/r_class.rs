//! Generates `R` classes as class files: an application has one for each library, and compiling
//! them from source would take longer than compiling the application.

use std::collections::BTreeMap;

use ristretto_classfile::attributes::{
    ArrayType, Attribute, InnerClass, Instruction, NestedClassAccessFlags,
};
use ristretto_classfile::{
    ClassAccessFlags, ClassFile, ConstantPool, Field, FieldAccessFlags, FieldType, JAVA_8, Method,
    MethodAccessFlags,
};
use tenon_jvm::build_config::is_qualified_name;
use tenon_jvm::jar::Entries;
use tenon_plugin_api::prelude::*;

use super::symbols::{Id, Symbols};

/// Whether a compiler may copy the values into the code that uses them.
#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    /// The real IDs, as constants.
    Final,
    /// Fields without values, to compile against before the IDs are known.
    Unknown,
}

/// The class `R` of `package` and its nested classes, by entry name.
pub fn generate(package: &str, symbols: &Symbols, values: Values) -> Result<Entries> {
    if !is_qualified_name(package) {
        bail!("`{package}` is not a Java package name, so it cannot hold a class R");
    }
    let outer = format!("{}/R", package.replace('.', "/"));
    let mut classes = vec![(
        outer.clone(),
        class(&outer, &outer, symbols.by_type().keys())?,
    )];
    for (kind, fields) in symbols.by_type() {
        let name = format!("{outer}${kind}");
        let mut nested = class(&name, &outer, [kind])?;
        add_fields(&mut nested, fields, values)
            .with_context(|| format!("{package}.R.{kind} has more fields than a class can hold"))?;
        classes.push((name, nested));
    }
    let mut entries = Entries::new();
    for (name, class) in classes {
        class.to_bytes(entries.entry(name + ".class").or_default())?;
    }
    Ok(entries)
}

/// An empty class that knows `kinds` as the nested classes of `outer`.
fn class<'a>(
    name: &str,
    outer: &str,
    kinds: impl IntoIterator<Item = &'a String>,
) -> Result<ClassFile<'static>> {
    let mut pool = ConstantPool::new();
    let outer_class_info_index = pool.add_class(outer)?;
    let mut classes = Vec::new();
    for kind in kinds {
        classes.push(InnerClass {
            class_info_index: pool.add_class(format!("{outer}${kind}"))?,
            outer_class_info_index,
            name_index: pool.add_utf8(kind)?,
            access_flags: NestedClassAccessFlags::PUBLIC
                | NestedClassAccessFlags::STATIC
                | NestedClassAccessFlags::FINAL,
        });
    }
    Ok(ClassFile {
        version: JAVA_8,
        access_flags: ClassAccessFlags::PUBLIC | ClassAccessFlags::FINAL | ClassAccessFlags::SUPER,
        // Eclipse's compiler looks for a class among the nested ones by its index, not by its name.
        this_class: match &classes[..] {
            [own] if name != outer => own.class_info_index,
            _ => outer_class_info_index,
        },
        super_class: pool.add_class("java/lang/Object")?,
        attributes: vec![Attribute::InnerClasses {
            name_index: pool.add_utf8("InnerClasses")?,
            classes,
        }],
        constant_pool: pool,
        ..ClassFile::default()
    })
}

fn add_fields(class: &mut ClassFile, fields: &BTreeMap<String, Id>, values: Values) -> Result<()> {
    let pool = &mut class.constant_pool;
    let (int, array, constant_value) = (
        pool.add_utf8("I")?,
        pool.add_utf8("[I")?,
        pool.add_utf8("ConstantValue")?,
    );
    let mut access_flags = FieldAccessFlags::PUBLIC | FieldAccessFlags::STATIC;
    access_flags.set(FieldAccessFlags::FINAL, values == Values::Final);
    let mut initializer = Vec::new();
    for (name, id) in fields {
        let (descriptor, descriptor_index) = if let Id::One(_) = id {
            ("I", int)
        } else {
            ("[I", array)
        };
        let mut attributes = Vec::new();
        match (id, values) {
            (_, Values::Unknown) => {}
            (Id::One(id), Values::Final) => attributes.push(Attribute::ConstantValue {
                name_index: constant_value,
                constant_value_index: pool.add_integer(*id)?,
            }),
            (Id::Many(ids), Values::Final) => {
                initializer.extend([
                    Instruction::Sipush(ids.len().try_into()?),
                    Instruction::Newarray(ArrayType::Int),
                ]);
                for (index, id) in (0..).zip(ids) {
                    let value = Instruction::Ldc_w(pool.add_integer(*id)?);
                    initializer.extend([
                        Instruction::Dup,
                        Instruction::Sipush(index),
                        value,
                        Instruction::Iastore,
                    ]);
                }
                initializer.push(Instruction::Putstatic(pool.add_field_ref(
                    class.this_class,
                    name.as_str(),
                    "[I",
                )?));
            }
        }
        let (name_index, field_type) = (pool.add_utf8(name)?, FieldType::parse(descriptor)?);
        class.fields.push(Field {
            access_flags,
            name_index,
            descriptor_index,
            field_type,
            attributes,
        });
    }
    if !initializer.is_empty() {
        initializer.push(Instruction::Return);
        class.methods.push(Method {
            access_flags: MethodAccessFlags::STATIC,
            name_index: pool.add_utf8("<clinit>")?,
            descriptor_index: pool.add_utf8("()V")?,
            attributes: vec![Attribute::Code {
                name_index: pool.add_utf8("Code")?,
                max_stack: 4,
                max_locals: 0,
                code: initializer,
                exception_table: Vec::new(),
                attributes: Vec::new(),
            }],
        });
    }
    Ok(())
}
