//! A monitor in another process, spoken to in the adapter protocol.

mod options;
mod process;

use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow};
use permfuzz_model::check::{Driver, Reply};
use permfuzz_model::format::protocol;
use permfuzz_model::{Action, ActionKind, Device, Names, State};

pub use self::options::{NO_STEPS, Options};
use self::process::{Ended, Process};
use crate::output::Progress;

pub struct Adapter {
    process: Process,
    timeout: Duration,
    /// The device of the last reset, and the names since.
    session: Option<(Device, Arc<Names>)>,
    steps: u64,
    /// What was last asked, for an error to name.
    asked: String,
    last_output: Option<String>,
    progress: Option<Progress>,
    /// Whether it is started again when it dies. One that has never answered is not.
    pub restarts: bool,
    /// How it has died, if it has.
    ended: Option<String>,
}

fn excerpt(text: &str) -> String {
    match text.char_indices().nth(300) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

impl Adapter {
    fn start(command: &[OsString], timeout: Duration) -> anyhow::Result<Self> {
        Ok(Self {
            process: Process::start(command)?,
            timeout,
            session: None,
            steps: 0,
            asked: "the start".to_owned(),
            last_output: None,
            progress: Some(Progress::new()),
            restarts: false,
            ended: None,
        })
    }

    /// Fails if the adapter prints a line that nothing has asked for.
    pub fn expect_silence(&mut self) -> anyhow::Result<()> {
        self.silent_for(Duration::from_millis(50))
            .map_err(|error| self.failure(&error))
    }

    /// Gives the adapter the end of its input, and a moment to act on it.
    pub fn finish(&mut self) {
        self.progress = None;
        self.process.finish();
    }

    fn silent_for(&mut self, wait: Duration) -> anyhow::Result<()> {
        let Some(line) = self.process.stray_line(wait)? else {
            return Ok(());
        };
        self.last_output = Some(line);
        Err(anyhow!("it printed more than one line for one request"))
    }

    fn failure(&mut self, cause: &anyhow::Error) -> anyhow::Error {
        self.ended = cause.downcast_ref().map(Ended::to_string);
        self.ended
            .take_if(|_| !self.restarts || self.last_output.is_none());
        self.progress.take_if(|_| self.ended.is_none());
        let output = self
            .last_output
            .as_ref()
            .map_or("It printed no line.".to_owned(), |line| {
                format!("Its last output: `{}`", excerpt(line))
            });
        anyhow!("the adapter failed at {}: {cause:#}. {output}", self.asked)
    }

    fn exchange(
        &mut self,
        request: String,
        kind: Option<ActionKind>,
        state: &mut State,
    ) -> anyhow::Result<Reply> {
        // The first reply waits for the program to load.
        let restarted = self.ended.take().is_some();
        if restarted {
            self.process.restart()?;
        }
        let timeout = if self.last_output.is_none() || restarted {
            2 * self.timeout
        } else {
            self.timeout
        };
        if self.last_output.is_some() && !restarted {
            self.silent_for(Duration::ZERO)?;
        }
        self.asked = match kind {
            Some(_) => format!("step {}, `{}`", self.steps, excerpt(&request)),
            None => format!("the reset before step {}", self.steps + 1),
        };
        let line = self.last_output.insert(self.process.ask(request, timeout)?);
        let (device, names) = self.session.as_mut().context("there has been no reset")?;
        let (outcome, told) = protocol::read_reply(line, kind, device, Arc::make_mut(names))
            .context("its reply does not fit the protocol")?;
        Ok(Reply::new(
            outcome,
            told.map(|told| *state = told).is_some(),
        ))
    }
}

impl Driver for Adapter {
    type Error = anyhow::Error;

    fn reset(
        &mut self,
        device: &Device,
        names: &Arc<Names>,
        state: &mut State,
    ) -> anyhow::Result<bool> {
        self.session = Some((device.clone(), names.clone()));
        let reply = self.exchange(protocol::write_reset(device, names), None, state);
        reply
            .map(|reply| reply.told_state)
            .map_err(|error| self.failure(&error))
    }

    fn step(&mut self, action: &Action, state: &mut State) -> anyhow::Result<Reply> {
        self.steps += 1;
        if let Some(progress) = &mut self.progress {
            progress.tick(format_args!("{} steps", self.steps));
        }
        let request =
            protocol::write_step(action, self.names().context("there has been no reset")?);
        self.exchange(request, Some(action.kind()), state)
            .map_err(|error| self.failure(&error))
    }

    fn names(&self) -> Option<&Names> {
        self.session.as_ref().map(|(_, names)| &**names)
    }

    fn recover(&mut self, _: &anyhow::Error) -> Option<String> {
        self.ended.clone()
    }
}
