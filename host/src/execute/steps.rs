//! A task's way from its start to its end: skip, fingerprint, up to date, cache, run, record.
//!
//! Invariant: a run is recorded as begun before its outputs are written, and as sound only if it
//! succeeded, made every output, and its inputs held still.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant, SystemTime};

use super::actions::Actions;
use super::assess::{Assessment, Subject};
use super::cache::{Client, Hit};
use super::context::Context;
use super::engine::Engine;
use super::history::{Record, Status};
use super::idle::assess_and_note;
use super::outputs::{Inventory, Outputs};
use super::schedule::Start;
use super::track::{InputChanges, Snapshot};
use super::transcript::Transcript;
use crate::error::{Error, Result};
use crate::events::{Event, Outcome, Reason, TaskEnd};
use crate::plan::{Observer, Services};
use crate::secrets;

/// Takes a task through every step and reports it.
pub fn perform(
    engine: &Engine<'_>,
    start: Start,
    observer: Option<&dyn Observer>,
) -> Result<Outcome> {
    let (id, began) = (start.task, Instant::now());
    if let Some(outcome) = engine.plan[id]
        .covered
        .filter(|_| engine.plan[id].is_reported)
    {
        engine.plan[id].work.outputs_ready();
        return Ok(outcome);
    }
    engine.events.send(Event::TaskStarted(id));
    let context = Context::new(engine, id);
    let mut reasons = Vec::new();
    let mut result = guarded(|| {
        observer.map_or(Ok(()), |observer| observer.before_task(id, &context))?;
        decide(&context, start, &mut reasons)
    });
    let outcome_of = |result: &Result<Outcome>| *result.as_ref().unwrap_or(&Outcome::Failed);
    if let Some(observer) = observer {
        let (outcome, failure) = (outcome_of(&result), result.as_ref().err());
        let told = guarded(|| observer.after_task(id, outcome, began.elapsed(), failure, &context));
        result = match (result, told) {
            (Err(first), Err(second)) => {
                Err(first.note(format!("a listener failed too: {second}")))
            }
            (result, told) => told.and(result),
        };
    }
    let diagnostics = std::mem::take(&mut context.transcript.lock().diagnostics);
    let (output, warnings) = context.close();
    let end = TaskEnd {
        outcome: outcome_of(&result),
        elapsed: began.elapsed(),
        output: &output,
        diagnostics: &diagnostics,
        warnings: &warnings,
        failure: result.as_ref().err(),
        reasons: &reasons,
    };
    engine.plan[id].work.outputs_ready();
    engine.events.send(Event::TaskFinished(id, end));
    result
}

/// Turns a panic into the task's failure. Otherwise the worker thread would die, and the others would
/// wait for its task for ever.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::new("Tenon itself panicked").help("please report this bug")))
}

fn decide(context: &Context<'_>, start: Start, reasons: &mut Vec<Reason>) -> Result<Outcome> {
    if let Some(outcome) = context.task.covered {
        return Ok(outcome);
    }
    match assess_and_note(context)? {
        Assessment::Skipped => Ok(Outcome::Skipped),
        Assessment::NoAction if start.dependency_worked => Ok(Outcome::Executed),
        Assessment::NoAction | Assessment::UpToDate => Ok(Outcome::UpToDate),
        Assessment::UpToDateWith(warnings) => {
            context.transcript.lock().warnings.extend(warnings);
            Ok(Outcome::UpToDate)
        }
        Assessment::NoSource(subject) => Attempt::new(context, &subject, false)?.give_up_outputs(),
        Assessment::OutOfDate(subject) => {
            reasons.clone_from(&subject.reasons);
            Attempt::new(context, &subject, true)?.bring_up_to_date()
        }
    }
}

/// Calls `work` with the task as the cache knows it.
pub fn as_client<T>(
    context: &Context<'_>,
    subject: &Subject<'_>,
    work: impl FnOnce(&Client<'_>) -> T,
) -> T {
    work(&Client {
        task: context.task,
        fingerprint: &subject.fingerprint,
        tracker: &context.engine.tracker,
        note_path: &|| {
            Ok(context
                .engine
                .temp_dir()?
                .join(format!("{}.note", context.id.0)))
        },
        warn: &|warning| context.remark(warning),
        is_cancelled: &|| context.engine.interrupt.is_raised(),
    })
}

/// The steps that change a task's outputs.
struct Attempt<'a> {
    context: &'a Context<'a>,
    subject: &'a Subject<'a>,
    outputs: Outputs<'a>,
    started: SystemTime,
    /// The subject's reasons, as they are stored.
    reasons: Vec<u8>,
    /// Whether the last run's outputs are still as it left them.
    has_old_outputs: Cell<bool>,
}

impl<'a> Attempt<'a> {
    /// `may_empty` is false for a task without sources. Its path may be mistyped, so it removes
    /// only its own files, even from an `exclusive` folder.
    fn new(context: &'a Context<'a>, subject: &'a Subject<'a>, may_empty: bool) -> Result<Self> {
        let outputs = Outputs::claim(context, subject, may_empty)?;
        let is_discreet = |reason: &&Reason| !secrets::found_in(reason.to_string());
        let reasons: Vec<&Reason> = subject.reasons.iter().filter(is_discreet).collect();
        Ok(Attempt {
            context,
            subject,
            outputs,
            started: SystemTime::now(),
            reasons: tenon_plugin_protocol::encode(&reasons),
            has_old_outputs: Cell::new(subject.may_build_on_last),
        })
    }

    /// A record of this attempt that says nothing yet about inputs and outputs.
    fn record(&self, status: Status) -> Record<'_> {
        let Context { engine, task, .. } = *self.context;
        Record {
            task: task.path.as_bytes(),
            status,
            was_sandboxed: engine.options.sandbox.is_some(),
            place: engine.place,
            started: self.started,
            duration: self
                .subject
                .last
                .map_or(Duration::ZERO, |last| last.duration),
            reasons: &self.reasons,
            fingerprint: &[],
            discovered: &[],
            outputs: &[],
            ownership: &[],
            warnings: &[],
            work: &[],
        }
    }

    fn give_up_outputs(&self) -> Result<Outcome> {
        self.outputs.clear()?;
        self.outputs.after_run(true)?;
        if self
            .subject
            .last
            .is_none_or(|last| last.status != Status::NoSource)
        {
            self.context
                .engine
                .history
                .record(&self.record(Status::NoSource));
        }
        Ok(Outcome::NoSource)
    }

    fn bring_up_to_date(&self) -> Result<Outcome> {
        let engine = self.context.engine;
        let Inventory { files, ownership } = self.outputs.before_run()?;
        let begun = self.record(Status::Started);
        engine.history.record(&Record {
            outputs: &files.bytes,
            ownership: &ownership,
            ..begun
        });

        let uses_cache =
            self.subject.is_cacheable && engine.cache.is_on() && self.outputs.can_be_emptied();
        if uses_cache && !engine.must_rerun(self.context.task) && self.restore()? {
            return Ok(Outcome::FromCache);
        }
        self.run(uses_cache).map(|()| Outcome::Executed)
    }

    fn restore(&self) -> Result<bool> {
        let Attempt {
            context, subject, ..
        } = *self;
        let clear = || {
            self.has_old_outputs.set(false);
            self.outputs.clear()
        };
        let found = as_client(context, subject, |task| {
            context.engine.cache.find(task, Some(&clear))
        });
        let Some(Hit {
            transcript,
            discovered,
            ..
        }) = found
        else {
            return Ok(false);
        };
        let Inventory {
            files: outputs,
            ownership,
        } = self.outputs.after_run(true)?;
        if let Err(error) = self.outputs.check_produced(&outputs) {
            context.remark(Error::new(format!(
                "ignoring a damaged build cache entry: {error}"
            )));
            return Ok(false);
        }
        let warnings = transcript.stored_warnings();
        context.transcript.lock().append(transcript);
        context
            .engine
            .watch_discovered(context.task, &discovered.bytes);
        context.engine.history.record(&Record {
            fingerprint: subject.fingerprint.bytes(),
            discovered: &discovered.bytes,
            outputs: &outputs.bytes,
            ownership: &ownership,
            warnings: &warnings,
            ..self.record(Status::FromCache)
        });
        Ok(true)
    }

    fn run(&self, uses_cache: bool) -> Result<()> {
        let context = self.context;
        let began = Instant::now();
        // What listeners printed before is no part of the result.
        let before = std::mem::take(&mut *context.transcript.lock());
        let ran = context.timed(|| self.run_actions());
        self.warn_of_idle_cache_setting();
        let transcript = std::mem::replace(&mut *context.transcript.lock(), before);
        let kept = self.keep_result(ran, began.elapsed(), &transcript, uses_cache);
        context.transcript.lock().append(transcript);
        kept
    }

    /// Records how the actions `ran`, and offers a sound result to the cache.
    fn keep_result(
        &self,
        ran: Result<Snapshot>,
        duration: Duration,
        transcript: &Transcript,
        uses_cache: bool,
    ) -> Result<()> {
        let Attempt {
            context, subject, ..
        } = *self;
        let Inventory {
            files: outputs,
            ownership,
        } = match self.outputs.after_run(ran.is_ok()) {
            Ok(found) => found,
            Err(error) => return ran.and(Err(error)),
        };
        let is_whole = || {
            let checked = self.outputs.check_produced(&outputs);
            checked.or_else(|error| self.outputs.remove_archives().and(Err(error)))
        };
        let ran = ran.and_then(|found| is_whole().map(|()| found));
        let is_untouched =
            |last: &Record<'_>| self.is_incremental() && last.outputs == outputs.bytes;
        let base = subject
            .last
            .filter(|last| ran.is_err() && is_untouched(last));
        let status = match &ran {
            Err(_) if base.is_some() && !context.engine.interrupt.is_raised() => {
                Status::FailedCleanly
            }
            Err(_) if context.engine.interrupt.is_raised() => Status::Interrupted,
            Err(_) => Status::Failed,
            Ok(discovered) if self.was_disturbed(discovered) => Status::Disturbed,
            Ok(_) => Status::Executed,
        };
        let found = ran.as_ref().map_or(&[][..], |discovered| &discovered.bytes);
        context.engine.history.record(&Record {
            duration,
            fingerprint: base.map_or(subject.fingerprint.bytes(), |last| last.fingerprint),
            discovered: base.map_or(found, |last| last.discovered),
            work: secrets::redact(&context.work.lock()).as_bytes(),
            outputs: &outputs.bytes,
            ownership: &ownership,
            warnings: &transcript.stored_warnings(),
            ..self.record(status)
        });

        let discovered = ran?;
        if status == Status::Disturbed {
            let warning = "the task's inputs changed while it ran, so it will run again next time";
            context.remark(Error::new(warning));
        } else if uses_cache && self.outputs.are_all_made_by_task() {
            let cache = &context.engine.cache;
            as_client(context, subject, |task| {
                cache.store(task, &outputs, transcript, &discovered)
            });
        }
        Ok(())
    }

    /// Warns if the task's block says `cache = true` and nothing of the task can ever be cached.
    fn warn_of_idle_cache_setting(&self) {
        let definition = &self.subject.definition;
        let obstacle = if !definition.cacheable || definition.ty.cacheable {
            return;
        } else if self.context.task.outputs.is_empty() {
            "it has no outputs that Tenon can track"
        } else if self.subject.fingerprint.has_secret {
            "it is given a secret"
        } else if !self.outputs.can_be_emptied() {
            "its outputs hold files that it did not make"
        } else {
            return;
        };
        let message = format!("`cache = true` does nothing for this task, because {obstacle}");
        self.context.warn(message, None);
    }

    /// Gives the state of the inputs that the actions discovered.
    fn run_actions(&self) -> Result<Snapshot> {
        let Attempt {
            context, subject, ..
        } = *self;
        let changes = self.changes();
        if changes.is_none() {
            self.outputs.clear()?;
            self.outputs.make_folders()?;
        }
        self.outputs.copy_files_at_risk()?;
        let (ran, found) = Actions::new(context, subject, &self.outputs, changes).run();
        let discovered = context.engine.tracker.discovered(&found, context.task);
        // `--continuous` watches these even after a failure, since editing one may be the cure.
        let seen = discovered.iter().map(|discovered| &discovered.bytes);
        seen.for_each(|seen| context.engine.watch_discovered(context.task, seen));
        ran.and(discovered)
    }

    /// Whether the task can be trusted to work on its old outputs. Actions that were added to it
    /// know nothing of increments.
    fn is_incremental(&self) -> bool {
        let subject = self.subject;
        subject.definition.ty.incremental && subject.has_one_action() && self.has_old_outputs.get()
    }

    /// What changed, if the task can work on that alone.
    fn changes(&self) -> Option<InputChanges> {
        let subject = self.subject;
        let last = subject.last.filter(|_| self.is_incremental())?;
        InputChanges::since(last.fingerprint, &subject.fingerprint, &subject.definition)
    }

    fn was_disturbed(&self, discovered: &Snapshot) -> bool {
        let Context { engine, task, .. } = *self.context;
        let Subject {
            definition,
            fingerprint,
            ..
        } = self.subject;
        !task.outputs.is_empty()
            && (discovered
                .stamps
                .iter()
                .any(|stamp| stamp.is_written_after(self.started))
                || !engine.tracker.is_undisturbed(fingerprint, task, definition))
    }
}
