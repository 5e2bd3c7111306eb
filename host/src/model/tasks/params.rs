//! Works out a task's parameters, and the values that were tied to it from outside its type.

use std::sync::atomic::Ordering;

use tenon_plugin_protocol::{Type, Value};

use super::task::Task;
use crate::error::{Error, Result};
use crate::model::build::Build;
use crate::model::value::{Evaluation, Found, Mode, coerce};

impl Evaluation<'_> {
    /// The parameter for one of the fields of the task's type.
    pub fn param(&mut self, task: &Task, index: usize) -> Result<Found> {
        let state = task.state.read_recursive();
        let Some(field) = state.ty.as_ref().and_then(|ty| ty.spec.fields.get(index)) else {
            return Ok(Found::Missing);
        };
        self.property(state.assigned(&field.name), field, state.site(task))
    }

    /// As [`Evaluation::param`], failing if a required field has no value.
    pub fn checked_param(&mut self, task: &Task, index: usize) -> Result<Found> {
        self.absence = None;
        let found = self.param(task, index)?;
        let spec = (found == Found::Missing).then(|| task.spec()).flatten();
        let Some(field) = spec
            .as_ref()
            .map(|spec| &spec.fields[index])
            .filter(|field| field.required)
        else {
            return Ok(found);
        };
        let error = Error::new(format!("`{}` needs a value", field.name)).at(&task.span());
        Err(match self.absence.take() {
            Some(reason) => error.note(reason),
            None => error.help(format!("set `{}` in `[tasks.{}]`", field.name, task.name)),
        })
    }

    /// Whether all `only-if` conditions hold, if that can be told by now.
    pub fn conditions(&mut self, task: &Task) -> Result<Option<bool>> {
        let state = task.state.read_recursive();
        let mut all = Some(true);
        self.lenient = true;
        for condition in state.extras.iter().flat_map(|extras| &extras.conditions) {
            all = all
                .zip(condition.test(self, state.site(task))?)
                .map(|(before, holds)| before && holds);
            if all == Some(false) && self.mode == Mode::Execute {
                break;
            }
        }
        self.lenient = false;
        Ok(all)
    }

    /// The input files that were added from outside the type, and those that references have named.
    pub fn extra_inputs(&mut self, task: &Task) -> Result<Found> {
        let state = task.state.read_recursive();
        let inputs = state
            .extras
            .as_ref()
            .map_or(&[][..], |extras| &extras.inputs);
        if inputs.is_empty() && self.referenced.is_empty() {
            return Ok(Found::Missing);
        }
        let added = Found::concat(inputs.iter().map(|lazy| self.lazy(lazy, state.site(task))))?;
        let all = added.merged(Found::Value(Value::List(std::mem::take(
            &mut self.referenced,
        ))));
        all.try_map(|files| coerce(files, &Type::Files, &self.build.dirs(task.project).dir))
    }

    /// The values of the added actions, in the order in which those run.
    pub fn action_values(&mut self, task: &Task) -> Result<Vec<(String, Value)>> {
        let state = task.state.read_recursive();
        let Some(extras) = &state.extras else {
            return Ok(Vec::new());
        };
        let mut values = Vec::new();
        for (word, actions) in [("do_first", &extras.first), ("do_last", &extras.last)] {
            for (number, (closure, lazy)) in (1..).zip(actions) {
                let name = format!("{word} {number} of {}", closure.guest.id());
                match self.lazy(lazy, state.site(task))? {
                    Found::Value(value) => values.push((name, value)),
                    Found::Missing => {
                        return Err(Error::new(format!("the value for `{name}` is missing")));
                    }
                    Found::Later => {}
                }
            }
        }
        Ok(values)
    }
}

impl Task {
    /// Whether anything was tied to it from outside its type.
    pub fn has_additions(&self) -> bool {
        let state = self.state.read_recursive();
        state.extras.as_ref().is_some_and(|extras| {
            !(extras.inputs.is_empty() && extras.first.is_empty() && extras.last.is_empty())
        })
    }

    /// Whether it has an `only-if`.
    pub fn is_conditional(&self) -> bool {
        self.state
            .read_recursive()
            .extras
            .as_ref()
            .is_some_and(|extras| !extras.conditions.is_empty())
    }

    /// Whether a `graph_ready` listener has disabled it.
    pub fn is_vetoed(&self) -> bool {
        self.vetoed.load(Ordering::Relaxed)
    }
}

impl Build {
    /// Whether the task is turned on.
    pub fn is_enabled(&self, task: &Task) -> Result<bool> {
        let state = task.state.read_recursive();
        let Some((lazy, span)) = state
            .extras
            .as_ref()
            .and_then(|extras| extras.enabled.as_ref())
        else {
            return Ok(true);
        };
        let found = Evaluation::new(self, Mode::Asked).lazy(lazy, state.site(task))?;
        let found = found.try_map(|value| coerce(value, &Type::Bool, &self.dirs(task.project).dir));
        Ok(found.map_err(|error| error.at(span))? == Found::Value(Value::Bool(true)))
    }
}
