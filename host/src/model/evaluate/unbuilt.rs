//! Works out a value without some or all of the tasks that it comes from.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use tenon_plugin_protocol::{Answer, Argument, Callback, Expr, Value};

use super::{Evaluated, Evaluation, Mode};
use crate::error::Result;
use crate::model::plugins::{CallContext, MayChange};
use crate::model::state::ActivePlugin;

impl Evaluation<'_> {
    /// `value` without the producers of `other`, or without any if there is no `other`.
    pub(super) fn unbuilt(
        &mut self,
        plugin: &Arc<ActivePlugin>,
        value: &Expr,
        other: Option<&Expr>,
    ) -> Result<Evaluated> {
        self.unstable_steps += 1;
        if self.mode != Mode::Plan {
            let mut inner = Evaluation::new(self.model, Mode::Execute);
            (inner.is_unbuilt, inner.allows_absent) = (true, self.allows_absent);
            return inner.expr(plugin, value);
        }
        // This also configures what the value needs, which cannot be done once tasks execute.
        let (model, allows_absent) = (self.model, self.allows_absent);
        let producers_of = |expr| {
            let mut inner = Evaluation::new(model, Mode::Plan);
            let found = inner.expr_allowing(allows_absent, plugin, expr);
            found.map(|_| inner.producers)
        };
        let mut producers = producers_of(value)?;
        if let Some(other) = other {
            let dropped = FxHashSet::from_iter(producers_of(other)?.iter().map(|it| it.task.key()));
            producers.retain(|it| !dropped.contains(&it.task.key()));
            self.producers.extend(producers);
        }
        Ok(Evaluated::Later)
    }

    /// Calls a closure whose argument names outputs that may not be there. The answer is not kept,
    /// because a task that does wait for those outputs may need another.
    pub(super) fn closure_on_unbuilt(
        &mut self,
        plugin: &Arc<ActivePlugin>,
        id: Callback,
        value: Value,
    ) -> Evaluated {
        let context = CallContext::new(MayChange::Nothing, "a provider");
        let answer = (self.model).invoke(&plugin.closure(id), Argument::Value(value), context);
        let found = answer.and_then(|answer| match answer {
            Answer::Value(value) => Ok(value.into()),
            Answer::Expr(chosen) => self.expr(plugin, &chosen),
            _ => Err(plugin.unfit_answer()),
        });
        found.unwrap_or_else(|error| {
            tracing::info!("a value that is not built yet is left out: {error}");
            Evaluated::Missing
        })
    }
}
