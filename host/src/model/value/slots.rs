//! Reads a property: picks among what was said about it, and merges a variant's levels.

use std::cell::RefCell;
use std::sync::Arc;

use tenon_plugin_protocol::{Assignment, Field, Owner, Slot, Type, TypeSpec, Value};

use super::coerce::{as_text, coerce};
use super::evaluate::{Evaluation, Found, Producer, Site};
use super::lazy::{Assigned, Lazy};
use crate::error::{Error, Result};
use crate::model::build::Build;
use crate::model::project::Phase;
use crate::model::variants::{VariantId, level_fields};

/// How many properties may lie between one that is read and its value.
const MAX_DEPTH: usize = 100;

thread_local! {
    /// The properties being read. A plugin's closure reads on this same thread.
    static READING: RefCell<Vec<Slot>> = const { RefCell::new(Vec::new()) };
}

type Cell = Vec<Arc<Assigned>>;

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

    /// The entry that [`Evaluation::merge_levels`] would give, worked out alone so that it may refer
    /// to its neighbours.
    pub(super) fn merge_entry(
        &mut self,
        levels: &[Vec<Cell>],
        own: &[Arc<Assigned>],
        field: &Field,
        entry: MapEntry<'_>,
        site: Site<'_>,
    ) -> Result<Found> {
        let inherits = own.iter().all(|assigned| assigned.how != Assignment::Set)
            && levels.iter().flatten().any(|cell| !cell.is_empty());
        let base = given(own.iter().map(Arc::as_ref)).filter(|_| !inherits);
        match self.entry(own, base, entry, site)? {
            Found::Missing if inherits => self.inherited_entry(levels, entry, site),
            Found::Missing if base.is_none() => {
                let default = self.default(field, site)?.into_value();
                Ok(default.and_then(|map| map.get(entry.key).cloned()).into())
            }
            found => Ok(found),
        }
    }

    /// The highest level's entry. An untyped one merges as a property of its value's type would.
    fn inherited_entry(
        &mut self,
        levels: &[Vec<Cell>],
        entry: MapEntry<'_>,
        site: Site<'_>,
    ) -> Result<Found> {
        let mut parts = Vec::new();
        for cell in levels.iter().flatten().rev() {
            let part = self.entry(cell, given(cell.iter().map(Arc::as_ref)), entry, site)?;
            let goes_on = match &part {
                Found::Missing => true,
                Found::Value(Value::List(_) | Value::Map(_)) => *entry.ty == Type::Any,
                _ => false,
            };
            parts.push(part);
            if !goes_on {
                break;
            }
        }
        let lowest_first = parts.into_iter().rev();
        Ok(lowest_first.fold(Found::Missing, Found::merged_deeply))
    }

    /// The entry in the last of a cell's additions that has it, or else in `base`.
    fn entry(
        &mut self,
        cell: &[Arc<Assigned>],
        base: Option<&Assigned>,
        MapEntry { key, ty }: MapEntry<'_>,
        site: Site<'_>,
    ) -> Result<Found> {
        let latest_first = cell.iter().rev().map(Arc::as_ref);
        let additions = latest_first.filter(|assigned| assigned.how == Assignment::Add);
        for assigned in additions.chain(base) {
            let found = match &assigned.lazy {
                Lazy::Table(entries) => match entries.iter().find(|(known, _)| known == key) {
                    Some((_, lazy)) => self.lazy(lazy, site)?,
                    None => Found::Missing,
                },
                whole => match self.lazy(whole, site)? {
                    Found::Value(map) => map.get(key).cloned().into(),
                    other => other,
                },
            };
            if found != Found::Missing {
                return found
                    .try_map(|value| coerce(value, ty, &self.build.dirs(site.project).dir));
            }
        }
        Ok(Found::Missing)
    }

    /// The value that was set, else the convention, else the default, and then what was added.
    pub(in crate::model) fn property<'c>(
        &mut self,
        all: impl Iterator<Item = &'c Assigned> + Clone,
        field: &Field,
        site: Site<'_>,
    ) -> Result<Found> {
        let base = match given(all.clone()) {
            Some(assigned) => self.assigned(assigned, field, site)?,
            None => self.default(field, site)?,
        };
        let found = self.with_additions(base, all, field, site)?;
        Ok(match (found, &field.ty) {
            (Found::Missing, Type::List(_) | Type::Files) if !field.required => {
                Found::Value(Value::List(Vec::new()))
            }
            (Found::Missing, Type::Map(_)) if !field.required => {
                Found::Value(Value::Map(Vec::new()))
            }
            (found, _) => found,
        })
    }

    /// `levels` has the lowest first. Each is a list of cells, since a build type starts from those
    /// that it is initialised with.
    pub(super) fn merge_levels(
        &mut self,
        levels: &[Vec<Cell>],
        own: &[Arc<Assigned>],
        field: &Field,
        site: Site<'_>,
    ) -> Result<Found> {
        let own = own.iter().map(Arc::as_ref);
        if Assigned::winner(own.clone(), Assignment::Set).is_some() {
            return self.property(own, field, site);
        }
        let mut merged = Found::Missing;
        if let Some(separator) = &field.suffix {
            let mut ordered: Vec<_> = levels.iter().collect();
            if let [_defaults, flavors @ .., _build_type] = ordered.as_mut_slice() {
                flavors.reverse();
            }
            let parts = ordered
                .into_iter()
                .map(|cells| self.highest(cells.iter(), field, site));
            let parts: Vec<_> = parts
                .filter(|part| !matches!(part, Ok(Found::Missing)))
                .collect();
            if !parts.is_empty() {
                merged = Found::all(parts.into_iter(), |parts| join_suffixes(parts, separator))?;
            }
        } else if matches!(field.ty, Type::List(_) | Type::Files | Type::Map(_)) {
            let merge = match &field.ty {
                Type::Map(element) if **element == Type::Any => Found::merged_deeply,
                _ => Found::merged,
            };
            for cell in levels.iter().flatten() {
                merged = merge(merged, self.highest([cell].into_iter(), field, site)?);
            }
        } else {
            merged = self.highest(levels.iter().flatten(), field, site)?;
        }
        match merged {
            Found::Missing => self.property(own, field, site),
            merged => self.with_additions(merged, own, field, site),
        }
    }

    /// The value of the last cell that has one.
    fn highest<'c>(
        &mut self,
        cells: impl DoubleEndedIterator<Item = &'c Cell>,
        field: &Field,
        site: Site<'_>,
    ) -> Result<Found> {
        let bare = Field {
            ty: field.ty.clone(),
            name: field.name.clone(),
            required: true,
            ..Field::default()
        };
        for cell in cells.rev().filter(|cell| !cell.is_empty()) {
            match self.property(cell.iter().map(Arc::as_ref), &bare, site)? {
                Found::Missing => {}
                found => return Ok(found),
            }
        }
        Ok(Found::Missing)
    }

    fn with_additions<'c>(
        &mut self,
        mut found: Found,
        all: impl Iterator<Item = &'c Assigned>,
        field: &Field,
        site: Site<'_>,
    ) -> Result<Found> {
        for addition in all.filter(|assigned| assigned.how == Assignment::Add) {
            found = found.merged(self.assigned(addition, field, site)?);
        }
        Ok(found)
    }

    fn default(&self, field: &Field, site: Site<'_>) -> Result<Found> {
        Found::from(field.default.clone())
            .try_map(|value| coerce(value, &field.ty, &self.build.dirs(site.project).dir))
    }

    fn assigned(&mut self, assigned: &Assigned, field: &Field, site: Site<'_>) -> Result<Found> {
        let found = self
            .lazy(&assigned.lazy, site)
            .map_err(|error| error.at(&assigned.span))?;
        if let Lazy::Checked(_) = assigned.lazy {
            return Ok(found);
        }
        let typed =
            found.try_map(|value| coerce(value, &field.ty, &self.build.dirs(site.project).dir));
        typed.map_err(|error| {
            error
                .context(format_args!("`{}`", field.name))
                .at(&assigned.span)
        })
    }
}

impl Build {
    /// As [`Build::configure`], but the root is finished before any other project starts, so each may
    /// read it.
    pub(in crate::model) fn configure_for_reading(&self, project: usize) -> Result<()> {
        if project == 0 && self.is_configured(0) {
            Ok(())
        } else {
            self.configure(project)
        }
    }

    /// Does whatever may still change the owner's properties, or fails if it is too early to read them.
    pub(super) fn settle(
        &self,
        owner: &Owner,
        project: usize,
        variant: Option<VariantId>,
        path: &[String],
    ) -> Result<()> {
        match owner {
            Owner::Project(_) => self.configure_for_reading(project)?,
            _ => self.configure(project)?,
        }
        let phase = self.projects[project].state.lock().phase;
        if phase == Phase::Apply {
            return Err(Error::new(format!(
                "`{}` is read before the project file's blocks are",
                path.join(".")
            ))
            .help("pass the property on as a provider, or read it in `after_evaluate`"));
        }
        match variant {
            Some(variant) if phase >= Phase::OnVariants && !self.is_realizing(project) => {
                self.realize(variant)
            }
            _ => Ok(()),
        }
    }

    /// The schema that a slot's path starts in, and the rest of the path.
    pub(super) fn spec_of<'p>(
        &self,
        project: usize,
        slot: &'p Slot,
    ) -> Option<(Arc<TypeSpec>, &'p [String])> {
        let (first, rest) = slot.path.split_first()?;
        let state = self.projects[project].state.lock();
        let blocks = match slot.owner {
            Owner::Project(_) => &state.extensions,
            _ if level_fields()
                .fields
                .iter()
                .any(|field| field.name == *first) =>
            {
                return Some((Arc::clone(level_fields()), &slot.path));
            }
            _ => &state.variant_blocks,
        };
        blocks
            .iter()
            .find(|block| block.name == *first)
            .map(|block| (Arc::clone(&block.spec), rest))
    }

    /// What was said about a property at each of its owner's levels, lowest first, the owner last.
    pub(super) fn cells(
        &self,
        owner: &Owner,
        project: usize,
        path: &[String],
    ) -> Result<Vec<Vec<Cell>>> {
        let state = self.projects[project].state.lock();
        let levels = state.stores(owner)?;
        Ok(levels
            .iter()
            .map(|stores| {
                stores
                    .iter()
                    .map(|store| store.cell(path).to_vec())
                    .collect()
            })
            .collect())
    }
}

pub(super) enum Place<'a, 'p> {
    /// A property, and the keys that lead into its value.
    Property(&'a Field, &'p [String]),
    Block(&'a [Field]),
    Container,
}

pub(super) fn locate<'a, 'p>(fields: &'a [Field], path: &'p [String]) -> Result<Place<'a, 'p>> {
    let Some((key, rest)) = path.split_first() else {
        return Ok(Place::Block(fields));
    };
    let Some(field) = fields.iter().find(|field| field.name == *key) else {
        return Err(Error::new(format!("there is no key `{key}`"))
            .suggest(key, fields.iter().map(|field| &field.name)));
    };
    match (&field.ty, rest) {
        (Type::Container(_), []) => Ok(Place::Container),
        (Type::Container(inner), [_, rest @ ..]) | (Type::Block(inner), rest) => {
            locate(inner, rest)
        }
        _ => Ok(Place::Property(field, rest)),
    }
}

/// A key of a map, and the type of that map's values.
#[derive(Clone, Copy)]
pub(super) struct MapEntry<'a> {
    pub key: &'a str,
    pub ty: &'a Type,
}

/// What was set, or else the convention.
fn given<'a>(all: impl Iterator<Item = &'a Assigned> + Clone) -> Option<&'a Assigned> {
    Assigned::winner(all.clone(), Assignment::Set)
        .or_else(|| Assigned::winner(all, Assignment::Convention))
}

fn join_suffixes(parts: Vec<Value>, separator: &str) -> Result<Value> {
    let mut joined = String::new();
    for part in parts {
        let part = as_text(part)?;
        if !part.is_empty() && !part.starts_with(separator) {
            joined.push_str(separator);
        }
        joined.push_str(&part);
    }
    Ok(Value::Text(joined))
}

fn name(slot: &Slot) -> String {
    match &slot.owner {
        Owner::Task(task) => format!("{}.{}", task.name, slot.path.join(".")),
        _ => slot.path.join("."),
    }
}
