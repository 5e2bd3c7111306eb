//! Reads a property by its address, and refuses one that depends on itself.

use std::cell::RefCell;

use tenon_plugin_protocol::{Owner, Slot, Type, Value};

use super::evaluate::{Evaluation, Producer};
use super::found::Found;
use super::locate::{Place, locate};
use super::merge::MapEntry;
use crate::error::{Error, Result};
use crate::model::state::Site;

/// How many properties may lie between one that is read and its value.
const MAX_DEPTH: usize = 100;

thread_local! {
    /// The properties being read. A plugin's closure reads on this same thread.
    static READING: RefCell<Vec<Slot>> = const { RefCell::new(Vec::new()) };
}

/// Runs configuration that a read has set off. It may read that same property, and that is no cycle.
pub(in crate::model) fn apart_from_reads<T>(configure: impl FnOnce() -> T) -> T {
    let reading = READING.take();
    let result = configure();
    READING.set(reading);
    result
}

impl Evaluation<'_> {
    pub(in crate::model) fn slot(&mut self, slot: &Slot) -> Result<Found> {
        READING.with_borrow_mut(|reading| {
            if let Some(first) = reading.iter().position(|outer| outer == slot) {
                let names: Vec<_> = reading[first..].iter().chain([slot]).map(name).collect();
                return Err(Error::new(format!(
                    "a property depends on itself: {}",
                    names.join(" -> ")
                )));
            }
            if reading.len() >= MAX_DEPTH {
                return Err(Error::new(format!(
                    "`{}` is more than {MAX_DEPTH} references away",
                    name(slot)
                )));
            }
            reading.push(slot.clone());
            Ok(())
        })?;
        let found = self.read(slot);
        READING.with_borrow_mut(Vec::pop);
        found
    }

    fn read(&mut self, slot: &Slot) -> Result<Found> {
        let build = self.build;
        let (project, variant) = match &slot.owner {
            Owner::Task(task) => {
                let task = build.task_by_ref(task)?;
                build.prepare(&task)?;
                let (index, is_output) = task.field(&slot.path.concat())?;
                let found = self.param(&task, index);
                if is_output {
                    self.producers.push(Producer {
                        task,
                        artifact: None,
                    });
                }
                return found;
            }
            Owner::Project(project) | Owner::Level(project, _) => {
                (build.project_index(*project)?, None)
            }
            Owner::Variant(variant) => build
                .variant_index(*variant)
                .map(|id| (id.project, Some(id)))?,
        };
        build.settle(&slot.owner, project, variant, &slot.path)?;
        let Some((spec, path)) = build.spec_of(project, slot) else {
            return Ok(self.or_absent(None, || {
                format!("no plugin has added the block of `{}`", name(slot))
            }));
        };
        let (field, below) = match locate(&spec.fields, path)
            .map_err(|error| error.context(format_args!("cannot read `{}`", name(slot))))?
        {
            Place::Property(field, below) => (field, below),
            Place::Block(fields) => {
                return self.children(
                    slot,
                    fields.iter().map(|field| field.name.clone()).collect(),
                );
            }
            Place::Container => return self.children(slot, build.elements(slot)?),
        };
        let path = &slot.path[..slot.path.len() - below.len()];
        let site = Site {
            project,
            variant: variant.map(|id| id.index),
            task: None,
        };
        let mut levels = build.cells(&slot.owner, project, path)?;
        let own = levels.pop().unwrap_or_default().concat();
        if let (Type::Map(element), [key]) = (&field.ty, below) {
            let entry = MapEntry { key, ty: element };
            return self.merge_entry(&levels, &own, field, entry, site);
        }
        let found = self.merge_levels(&levels, &own, field, site)?;
        Ok(match found {
            Found::Value(value) if !below.is_empty() => below
                .iter()
                .try_fold(&value, |value, key| value.get(key))
                .cloned()
                .into(),
            Found::Missing if self.absence.is_none() => {
                self.or_absent(None, || format!("`{}` is not set", name(slot)))
            }
            found => found,
        })
    }

    /// A block or a container as one table, without what is missing.
    fn children(&mut self, slot: &Slot, keys: Vec<String>) -> Result<Found> {
        let mut table = Found::Value(Value::Map(Vec::new()));
        for key in keys {
            let child = Slot {
                owner: slot.owner.clone(),
                path: [&slot.path[..], std::slice::from_ref(&key)].concat(),
            };
            match self.slot(&child)? {
                // A report shows what is known.
                Found::Later if self.lenient => {}
                found => {
                    table = table.merged(found.try_map(|value| Ok(Value::Map(vec![(key, value)])))?)
                }
            }
        }
        Ok(table)
    }
}

fn name(slot: &Slot) -> String {
    match &slot.owner {
        Owner::Task(task) => format!("{}.{}", task.name, slot.path.join(".")),
        _ => slot.path.join("."),
    }
}
