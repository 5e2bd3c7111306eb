//! Reads what one `res` folder declares, without compiling it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use tenon_android_manifest::xml::{Element, Name, Position, TOOLS};
use tenon_plugin_api::prelude::*;

use super::symbols::{Id, Symbols};
use crate::files;

/// A file in a folder such as `res/layout-land`.
#[derive(Clone, Debug, PartialEq)]
pub struct ResourceFile {
    pub path: PathBuf,
    /// The name of its folder: a type, then qualifiers.
    pub folder: String,
    pub name: String,
}

impl ResourceFile {
    pub fn holds_values(&self) -> bool {
        self.type_and_qualifiers().0 == "values"
    }

    /// The name that `aapt2 compile` gives to its output.
    pub fn compiled_name(&self) -> String {
        match self
            .name
            .strip_suffix(".xml")
            .filter(|_| self.holds_values())
        {
            Some(stem) => format!("{}_{stem}.arsc.flat", self.folder),
            None => format!("{}_{}.flat", self.folder, self.name),
        }
    }

    fn type_and_qualifiers(&self) -> (&str, &str) {
        self.folder.split_once('-').unwrap_or((&self.folder, ""))
    }

    fn stem(&self) -> &str {
        let without_extension = self
            .name
            .rsplit_once('.')
            .map_or(self.name.as_str(), |(stem, _)| stem);
        self.name
            .strip_suffix(".9.png")
            .unwrap_or(without_extension)
    }
}

/// The resource files below `res`, sorted. As in AGP, files at any other depth are not resources.
fn list(res: &Path) -> Result<Vec<ResourceFile>> {
    let mut found = Vec::new();
    for folder in files::list(res)? {
        for path in files::list(&folder)? {
            let file = ResourceFile {
                folder: files::name(&folder),
                name: files::name(&path),
                path,
            };
            if file.path.is_file()
                && !files::is_litter(&file.folder)
                && !files::is_litter(&file.name)
            {
                found.push(file);
            }
        }
    }
    Ok(found)
}

/// What one definition replaces in a folder of lower priority.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ResourceKey {
    kind: String,
    name: String,
    qualifiers: String,
    product: String,
}

/// A file and the resources that it defines.
pub struct Definitions {
    pub file: ResourceFile,
    /// For a file that aapt2 parses as XML, its text as plain UTF-8.
    pub text: Option<String>,
    /// Each resource, and for a value its bytes in the text.
    pub resources: Vec<(ResourceKey, Range<usize>)>,
}

/// The content of a `res` folder.
#[derive(Default)]
pub struct ResourceFolder {
    pub files: Vec<Definitions>,
    pub symbols: Symbols,
    /// The `<public>` declarations, as the lines of an AAR's `public.txt`.
    pub public: Vec<String>,
    defined_at: BTreeMap<ResourceKey, Position>,
}

impl ResourceFolder {
    /// Reads `res`, and refuses a resource that it defines twice. Messages name files relative to `root`.
    pub fn read(res: &Path, root: &Path) -> Result<Self> {
        let mut folder = Self::default();
        for file in list(res)? {
            let definitions = match file.holds_values() {
                true => folder.read_values(file, root)?,
                false => folder.read_file(file, root)?,
            };
            folder.files.push(definitions);
        }
        Ok(folder)
    }

    fn read_file(&mut self, file: ResourceFile, root: &Path) -> Result<Definitions> {
        let (kind, qualifiers) = file.type_and_qualifiers();
        let mut text = None;
        if kind != "raw" && file.name.ends_with(".xml") {
            let document = files::read_xml(&file.path, root)?;
            self.add_created_ids(&document.root);
            text = Some(document.text);
        }
        let at = Position {
            file: files::relative(&file.path, root).into(),
            line: 0,
        };
        let key = self.define(kind, file.stem(), qualifiers, "", at)?;
        Ok(Definitions {
            file,
            text,
            resources: vec![(key, 0..0)],
        })
    }

    fn read_values(&mut self, file: ResourceFile, root: &Path) -> Result<Definitions> {
        if !file.name.ends_with(".xml") {
            bail!(
                "{}: a values folder can hold only .xml files",
                files::relative(&file.path, root).display()
            );
        }
        let document = files::read_xml(&file.path, root)?;
        let mut resources = Vec::new();
        for element in document
            .root
            .children
            .iter()
            .filter(|element| element.name.namespace.is_empty())
        {
            let value = |attribute| {
                element
                    .value(&Name::plain(attribute))
                    .unwrap_or_default()
                    .trim()
            };
            let name = value("name");
            let kind = match element.name.local.as_str() {
                "item" | "bag" => value("type"),
                "string-array" | "integer-array" => "array",
                tag => tag,
            };
            match kind {
                "public" if !name.is_empty() => {
                    self.public.push(format!("{} {name}", value("type")))
                }
                // Whatever is malformed is left for aapt2 to explain.
                _ if name.is_empty() || kind.is_empty() => {}
                "overlayable" | "java-symbol" | "add-resource" | "macro" => {}
                // These may be declared any number of times, and styleables add up.
                "id" => self.symbols.insert(kind, name, Id::One(0)),
                "attr" => self.add_attribute(element, name),
                "declare-styleable" => self.add_styleable(element, name),
                _ => {
                    let qualifiers = file.type_and_qualifiers().1;
                    let key =
                        self.define(kind, name, qualifiers, value("product"), element.at.clone())?;
                    resources.push((key, element.span.clone()));
                }
            }
            if kind == "attr" && (!value("format").is_empty() || !element.children.is_empty()) {
                resources.push((
                    self.define(kind, name, "", "", element.at.clone())?,
                    element.span.clone(),
                ));
            }
        }
        Ok(Definitions {
            file,
            text: Some(document.text),
            resources,
        })
    }

    fn define(
        &mut self,
        kind: &str,
        name: &str,
        qualifiers: &str,
        product: &str,
        at: Position,
    ) -> Result<ResourceKey> {
        let key = ResourceKey {
            kind: kind.into(),
            name: name.into(),
            qualifiers: qualifiers.into(),
            product: product.into(),
        };
        if let Some(first) = self.defined_at.insert(key.clone(), at.clone()) {
            bail!(
                "@{kind}/{name} is defined twice in one source set, at {first} and at {at}; delete or rename one"
            );
        }
        self.symbols.insert(kind, name, Id::One(0));
        Ok(key)
    }

    fn add_styleable(&mut self, styleable: &Element, name: &str) {
        let attributes = named_children(styleable);
        self.symbols
            .insert("styleable", name, Id::Many(vec![0; attributes.len()]));
        for (index, (element, attribute)) in (0..).zip(attributes) {
            self.symbols
                .insert("styleable", &format!("{name}_{attribute}"), Id::One(index));
            self.add_attribute(element, attribute);
        }
    }

    fn add_attribute(&mut self, attribute: &Element, name: &str) {
        // A name with a package, such as `android:text`, is declared elsewhere.
        if !name.contains(':') {
            self.symbols.insert("attr", name, Id::One(0));
        }
        for (_, constant) in named_children(attribute) {
            self.symbols.insert("id", constant, Id::One(0));
        }
    }

    fn add_created_ids(&mut self, element: &Element) {
        for attribute in element
            .attributes
            .iter()
            .filter(|it| it.name.namespace != TOOLS)
        {
            if let Some(name) = attribute.value.trim().strip_prefix("@+id/") {
                self.symbols.insert("id", name, Id::One(0));
            }
        }
        element
            .children
            .iter()
            .for_each(|child| self.add_created_ids(child));
    }
}

fn named_children(element: &Element) -> Vec<(&Element, &str)> {
    element
        .children
        .iter()
        .filter_map(|child| Some((child, child.value(&Name::plain("name"))?.trim())))
        .collect()
}
