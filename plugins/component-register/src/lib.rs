//! The `component-register` plugin: a list in the project file becomes code at the start of a method.

#![forbid(unsafe_code)]

use std::collections::BTreeSet;

use tenon_plugin_api::prelude::*;
use tenon_plugin_jvm::classfile::{self, Injection, inject};
use tenon_plugin_jvm::transform::{ClassScope, ClassTransform, class_name};

/// What to register, and where.
#[derive(Extension)]
struct ComponentRegister {
    /// The class to change, such as `com.example.Components`.
    #[required]
    class: Property<String>,
    /// Its method. Add the descriptor to pick an overload: `init(I)V`.
    #[required]
    method: Property<String>,
    /// The map that gets the components. It is added if the class lacks it.
    #[default("components")]
    field: Property<String>,
    /// The components, in the order of their registration.
    components: Property<Vec<Component>>,
    /// Where the class may be: in the `project`, or in `all` of its runtime class path.
    #[default(ClassScope::Project)]
    scope: Property<ClassScope>,
}

#[derive(Data)]
struct Component {
    /// Its key in the map.
    name: String,
    /// Its class.
    class: String,
    /// Whether the map holds an instance, rather than the `Class` to make instances of.
    #[default(true)]
    singleton: bool,
    /// The static method that gives the instance. The default is the public constructor, or else `getInstance`.
    factory: Option<String>,
    /// Whether it is registered at all.
    #[default(true)]
    enabled: bool,
}

impl ComponentRegister {
    /// The enabled components, with their classes' internal names.
    fn enabled_components(&self) -> Result<Vec<Component>> {
        let mut components = self.components.get()?;
        components.retain(|component| component.enabled);
        let mut names = BTreeSet::new();
        for Component { name, class, .. } in &mut components {
            if !names.insert(name.clone()) {
                let message = format!("two components are named `{name}`; rename or disable one");
                return Err(self.components.error(message));
            }
            *class = class_name(class, &self.components)?;
        }
        Ok(components)
    }
}

/// Makes a method begin by putting components into a map.
#[derive(Task)]
#[task(cacheable, incremental)]
struct InjectComponents {
    class: Property<String>,
    method: Property<String>,
    field: Property<String>,
    components: Property<Vec<Component>>,
    #[flatten]
    transform: ClassTransform,
}

impl Action for InjectComponents {
    fn run(&self, task: &TaskContext) -> Result<()> {
        let entry = |Component {
                         name,
                         class,
                         singleton,
                         factory,
                         ..
                     }| classfile::Component {
            name,
            class,
            singleton,
            factory,
        };
        let injection = Injection {
            class: self.class.get()?,
            method: self.method.get()?,
            field: self.field.get()?,
            components: self.components.get()?.into_iter().map(entry).collect(),
        };
        self.transform
            .put_class(task, &injection.class, |classes, bytes| {
                Ok(inject(classes, &injection, bytes)?)
            })
    }
}

/// Injects the registration of the project file's components at the start of a method.
#[plugin(id = "component-register", pure)]
fn apply(project: &Project) -> Result<()> {
    let settings = project.extension::<ComponentRegister>("component-register")?;
    project.on_variants(move |variant| {
        let task = InjectComponents {
            class: class_name(&settings.class.get()?, &settings.class)?.into(),
            method: (&settings.method).into(),
            field: (&settings.field).into(),
            components: settings.enabled_components()?.into(),
            ..Default::default()
        };
        let task = variant.register("inject{Variant}Components", task)?;
        task.transform
            .wire_with_libraries(variant, settings.scope.get()?)
    })
}
