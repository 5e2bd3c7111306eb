//! Picks among what was said about a property, and merges a variant's levels.

use std::sync::Arc;

use tenon_plugin_protocol::{Assignment, Field, Type, Value};

use super::coerce::{as_text, coerce};
use super::evaluate::Evaluation;
use super::found::Found;
use super::locate::Cell;
use crate::error::Result;
use crate::model::state::{Assigned, Lazy, Site};

impl Evaluation<'_> {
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
        let has_no_levels = levels.iter().flatten().all(|cell| cell.is_empty());
        if has_no_levels || Assigned::winner(own.clone(), Assignment::Set).is_some() {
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
