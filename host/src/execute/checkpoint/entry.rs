//! One task in a checkpoint, and its stored form.

use std::borrow::Cow;

use crate::events::Outcome;
use crate::execute::codec::{Reader, put_run};
use crate::plan::PlannedTask;

/// The position of a verdict in this list is stored.
const VERDICTS: [Option<Outcome>; 4] = [
    None,
    Some(Outcome::UpToDate),
    Some(Outcome::Skipped),
    Some(Outcome::NoSource),
];

pub struct Entry<'a> {
    pub path: Cow<'a, str>,
    pub project: u32,
    /// It has an action and no outputs.
    pub is_unbounded: bool,
    /// See [`PlannedTask::is_late`].
    pub is_late: bool,
    /// How it ends while its sightings hold.
    pub vouched: Option<Outcome>,
    /// The positions of the tasks before it, four bytes each.
    before: Cow<'a, [u8]>,
    /// Without those that a task before it has: if one of them changes, both tasks are doubtful.
    pub sightings: Cow<'a, [u8]>,
}

impl<'a> Entry<'a> {
    pub fn new(task: &PlannedTask, project: usize, has_action: bool) -> Self {
        let before = task.depends_on.iter().chain(&task.runs_after);
        Entry {
            path: task.path.to_string().into(),
            project: project as u32,
            is_unbounded: task.enabled && has_action && task.outputs.is_empty(),
            is_late: task.is_late,
            vouched: None,
            before: before.flat_map(|other| other.0.to_le_bytes()).collect(),
            sightings: Cow::default(),
        }
    }

    pub fn before(&self) -> impl Iterator<Item = usize> {
        let positions = self.before.as_chunks().0.iter();
        positions.map(|bytes| u32::from_le_bytes(*bytes) as usize)
    }

    /// Stops vouching for the task.
    pub fn withdraw(&mut self) {
        (self.vouched, self.sightings) = (None, Cow::default());
    }

    pub fn read(reader: &mut Reader<'a>) -> Option<Self> {
        Some(Entry {
            path: str::from_utf8(reader.run()?).ok()?.into(),
            project: u32::from_le_bytes(reader.array()?),
            is_unbounded: reader.byte()? != 0,
            is_late: reader.byte()? != 0,
            vouched: *VERDICTS.get(usize::from(reader.byte()?))?,
            before: reader.run()?.into(),
            sightings: reader.run()?.into(),
        })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let verdict = VERDICTS.iter().position(|one| *one == self.vouched);
        put_run(out, self.path.as_bytes());
        out.extend(self.project.to_le_bytes());
        out.extend([self.is_unbounded, self.is_late].map(u8::from));
        out.push(verdict.unwrap_or(0) as u8);
        put_run(out, &self.before);
        put_run(out, &self.sightings);
    }
}
