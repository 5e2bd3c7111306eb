//! Works out what can be known of a task before anything runs.

use std::sync::Arc;

use tenon_plugin_protocol::{Role, TypeSpec};

use super::files::{Output, is_within};
use super::node::Inspection;
use crate::error::{Error, Result};
use crate::model::{Evaluated, Evaluation, Mode, Model, Producer, Task};

/// What can be known of the task, and the tasks that its values come from.
pub(super) fn inspect(model: &Model, task: &Arc<Task>) -> Result<(Inspection, Vec<Producer>)> {
    model.prepare(task)?;
    let mut evaluation = Evaluation::new(model, Mode::Plan);
    let mut inspection = look_into(model, task, &mut evaluation)
        .map_err(|error| error.context(format_args!("in task `{}`", task.path())))?;
    if inspection.is_late {
        let producers = evaluation.producers.iter().map(|it| it.task.key());
        inspection.producers = producers.chain([task.key()]).collect();
    }
    // A task may mention its own output, but not the artifact that this output is part of.
    evaluation
        .producers
        .retain(|producer| producer.artifact.is_some() || !Arc::ptr_eq(&producer.task, task));
    Ok((inspection, evaluation.producers))
}

fn look_into(model: &Model, task: &Task, evaluation: &mut Evaluation<'_>) -> Result<Inspection> {
    let mut inspection = Inspection {
        spec: task.spec(),
        enabled: model.is_enabled(task)?,
        ..Inspection::default()
    };
    // A value that is lacking may be the very reason why a task is turned off.
    let may_be_skipped = !inspection.enabled || task.is_conditional();
    for (index, field) in inspection
        .spec
        .iter()
        .flat_map(|spec| &spec.fields)
        .enumerate()
    {
        let found = match field.role.is_output() {
            true => output_param(model, task, index),
            false => evaluation.checked_param(task, index),
        };
        inspection.params.push(if may_be_skipped {
            found.unwrap_or(Evaluated::Later)
        } else {
            found?
        });
    }
    inspection.is_late = task.has_additions() || inspection.params.contains(&Evaluated::Later);
    inspection.has_extras = inspection.is_late || !evaluation.referenced.is_empty();
    if inspection.has_extras {
        evaluation.extra_inputs(task)?;
        evaluation.action_values(task)?;
    }
    if task.is_conditional() {
        evaluation.conditions(task)?;
    }
    if let Some(spec) = &inspection.spec {
        inspection.outputs = outputs_in(spec, &inspection.params);
    }
    let dir = &model.dirs(task.project).dir;
    // A destination such as `.` cannot be tracked or owned. Without it the task has no outputs, so
    // it always runs and nothing is ever removed for it.
    if let ([only], Some(spec)) = (inspection.outputs.as_slice(), &inspection.spec)
        && spec.fields[only.field].role == Role::OutputDir
        && !only.exclusive
        && is_within(dir, &only.path)
    {
        inspection.outputs.clear();
    }
    match inspection
        .outputs
        .iter()
        .find(|output| is_within(dir, &output.path))
    {
        Some(output) => Err(Error::new(format!(
            "the output {} holds the project itself",
            output.path.display()
        ))
        .at(&task.span())
        .help("name the files or the folder that the task writes")),
        None => Ok(inspection),
    }
}

/// The outputs of a task that may never be planned. One that cannot be worked out has none.
pub(super) fn declared_outputs(model: &Model, task: &Arc<Task>) -> Vec<Output> {
    let Some(spec) = task.spec().filter(|_| model.prepare(task).is_ok()) else {
        return Vec::new();
    };
    let param =
        |(index, field): (usize, &tenon_plugin_protocol::Field)| match field.role.is_output() {
            true => output_param(model, task, index).unwrap_or(Evaluated::Missing),
            false => Evaluated::Missing,
        };
    let params: Vec<_> = spec.fields.iter().enumerate().map(param).collect();
    let mut outputs = outputs_in(&spec, &params);
    // Such an output is refused once its task is asked for. Until then it must not draw the task
    // into every build as the producer of all inputs.
    outputs.retain(|output| !is_within(&model.dirs(task.project).dir, &output.path));
    outputs
}

/// Outputs are checked against each other before anything runs, so their paths cannot wait.
fn output_param(model: &Model, task: &Task, index: usize) -> Result<Evaluated> {
    Evaluation::new(model, Mode::Asked).checked_param(task, index)
}

fn outputs_in(spec: &TypeSpec, params: &[Evaluated]) -> Vec<Output> {
    let mut outputs: Vec<Output> = Vec::new();
    for (index, (field, found)) in spec.fields.iter().zip(params).enumerate() {
        let (true, Evaluated::Value(value)) = (field.role.is_output(), found) else {
            continue;
        };
        for output in Output::all_in(index, field, value) {
            match outputs
                .iter_mut()
                .find(|known| known.path.as_os_str() == output.path.as_os_str())
            {
                Some(known) => known.is_dir |= output.is_dir,
                None => outputs.push(output),
            }
        }
    }
    outputs
}
