//! Reads and writes `module-info.class`.

use ristretto_classfile::attributes::Attribute;

use crate::class::{Class, RawAttribute, flags, write_table, write_words};
use crate::error::{Error, Result};
use crate::names::dotted_name;

const JAVA_9: u16 = 53;
const OPEN: u16 = 0x0020;
const TRANSITIVE: u16 = 0x0020;
const STATIC_PHASE: u16 = 0x0040;
const MANDATED: u16 = 0x8000;
const JAVA_BASE: &str = "java.base";

/// A module's declaration. Packages and classes have dotted binary names: `a.b.Outer$Inner`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ModuleInfo {
    /// The module's name.
    pub name: String,
    /// Whether all of its packages are open to reflection.
    pub is_open: bool,
    /// Its version.
    pub version: Option<String>,
    /// The class that `java -m` starts.
    pub main_class: Option<String>,
    /// The modules that it needs. `java.base` goes without saying.
    pub requires: Vec<Requires>,
    /// Each exported package, with the modules that it is limited to.
    pub exports: Vec<(String, Vec<String>)>,
    /// Each open package, with the modules that it is limited to.
    pub opens: Vec<(String, Vec<String>)>,
    /// The services that it looks up.
    pub uses: Vec<String>,
    /// Each service that it provides, with the classes that do.
    pub provides: Vec<(String, Vec<String>)>,
}

/// One module's need of another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Requires {
    /// The other module.
    pub module: String,
    /// Whether it may be absent at run time.
    pub is_static: bool,
    /// Whether the users of this module read it too.
    pub is_transitive: bool,
}

/// The name of the module that a `module-info.class` declares, and those of the modules it requires.
pub fn module_names(bytes: &[u8]) -> Result<(String, Vec<String>)> {
    let class = Class::read(bytes)?;
    let module = class.attribute("Module").map(|raw| raw.decode(&class.pool));
    let Some(Attribute::Module {
        module_name_index,
        requires,
        ..
    }) = module.transpose()?
    else {
        return Err(Error::Malformed("it declares no module".into()));
    };
    let name = |index| -> Result<String> {
        Ok(dotted_name(
            &class.pool.try_get_module(index)?.to_rust_string(),
        ))
    };
    let required = requires.iter().map(|each| name(each.index));
    Ok((name(module_name_index)?, required.collect::<Result<_>>()?))
}

impl ModuleInfo {
    /// The class file, in the version of Java 9.
    pub fn to_class(&self) -> Result<Vec<u8>> {
        let mut class = Class {
            major_version: JAVA_9,
            flags: flags::MODULE,
            ..Class::default()
        };
        let pool = &mut class.pool;
        let internal = |name: &str| name.replace('.', "/");
        let flag = |is_set: bool, flag: u16| if is_set { flag } else { 0 };
        class.this_class = pool.add_class("module-info")?;

        let mut info = Vec::new();
        let name = pool.add_module(&self.name)?;
        let version = self.version.as_ref().map(|text| pool.add_utf8(text));
        let version = version.transpose()?.unwrap_or(0);
        write_words(&mut info, &[name, flag(self.is_open, OPEN), version]);

        let mut rows = Vec::new();
        if self.name != JAVA_BASE {
            rows.push(vec![pool.add_module(JAVA_BASE)?, MANDATED, 0]);
        }
        for each in self.requires.iter().filter(|it| it.module != JAVA_BASE) {
            let flags = flag(each.is_static, STATIC_PHASE) | flag(each.is_transitive, TRANSITIVE);
            rows.push(vec![pool.add_module(&each.module)?, flags, 0]);
        }
        write_rows(&mut info, &mut rows)?;
        for packages in [&self.exports, &self.opens] {
            for (package, modules) in packages {
                let package = pool.add_package(internal(package))?;
                let mut row = vec![package, 0, modules.len().try_into()?];
                for module in modules {
                    row.push(pool.add_module(module)?);
                }
                rows.push(row);
            }
            write_rows(&mut info, &mut rows)?;
        }
        for service in &self.uses {
            rows.push(vec![pool.add_class(internal(service))?]);
        }
        write_rows(&mut info, &mut rows)?;
        for (service, providers) in &self.provides {
            let service = pool.add_class(internal(service))?;
            let mut row = vec![service, providers.len().try_into()?];
            for provider in providers {
                row.push(pool.add_class(internal(provider))?);
            }
            rows.push(row);
        }
        write_rows(&mut info, &mut rows)?;

        let name = pool.add_utf8("Module")?;
        class.attributes.push(RawAttribute { name, info });
        if let Some(main) = &self.main_class {
            class.attributes.push(RawAttribute {
                name: pool.add_utf8("ModuleMainClass")?,
                info: pool.add_class(internal(main))?.to_be_bytes().to_vec(),
            });
        }
        class.write()
    }
}

/// Writes one table of the `Module` attribute, and empties `rows` for the next.
fn write_rows(out: &mut Vec<u8>, rows: &mut Vec<Vec<u16>>) -> Result<()> {
    write_table(out, &std::mem::take(rows), |row, out| {
        write_words(out, row);
        Ok(())
    })
}
