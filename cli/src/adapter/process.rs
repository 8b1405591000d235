//! A child process that answers in lines, cannot block its parent, and does not outlive it.

use std::ffi::OsString;
use std::fmt;
use std::io::{BufReader, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use permfuzz_model::format::protocol;

/// How often a wait for output looks whether the child has exited: its own children may keep the
/// pipe open.
const POLL: Duration = Duration::from_millis(100);

/// The error for a child that has exited, or closed its output.
#[derive(Debug)]
pub struct Ended(Option<ExitStatus>);

impl fmt::Display for Ended {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(status) => write!(f, "it ended with {status}"),
            None => f.write_str("it closed its output"),
        }
    }
}

impl std::error::Error for Ended {}

pub struct Process {
    command: Vec<OsString>,
    child: Shared,
    /// Dropped to close the child's input.
    requests: Option<Sender<String>>,
    lines: Lines,
}

type Lines = Receiver<anyhow::Result<String>>;

/// Shared with the signal handler.
#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Option<Child>>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Option<Child>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the child and whatever it has started.
    fn kill(&self) {
        let mut slot = self.lock();
        if let Some(mut child) = slot.take() {
            #[cfg(unix)]
            {
                use rustix::process::{Pid, Signal, kill_process_group};
                _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
            }
            _ = child.kill();
            _ = child.wait();
        }
    }
}

impl Process {
    pub fn start(command: &[OsString]) -> anyhow::Result<Self> {
        let shared = Shared::default();
        let on_signal = shared.clone();
        ctrlc::set_handler(move || {
            on_signal.kill();
            std::process::exit(130);
        })?;
        let (requests, lines) = Self::spawn(command, &shared)?;
        Ok(Self {
            command: command.to_vec(),
            child: shared,
            requests: Some(requests),
            lines,
        })
    }

    /// Ends what is left of the child, and starts another.
    pub fn restart(&mut self) -> anyhow::Result<()> {
        self.child.kill();
        let (requests, lines) = Self::spawn(&self.command, &self.child)?;
        (self.requests, self.lines) = (Some(requests), lines);
        Ok(())
    }

    fn spawn(command: &[OsString], shared: &Shared) -> anyhow::Result<(Sender<String>, Lines)> {
        let (program, arguments) = command.split_first().context("no adapter is given")?;
        let mut command = Command::new(program);
        command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut slot = shared.lock();
        let child = slot.insert(
            command
                .spawn()
                .with_context(|| format!("cannot start the adapter {}", program.display()))?,
        );
        let (mut stdin, stdout) = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .context("the adapter has no pipes")?;
        drop(slot);

        let (requests, to_write) = mpsc::channel::<String>();
        thread::spawn(move || {
            to_write
                .iter()
                .try_for_each(|request| stdin.write_all((request + "\n").as_bytes()))
        });
        // A bound of one line keeps a flood in the child's pipe, and out of memory.
        let (read, lines) = mpsc::sync_channel(1);
        thread::spawn(move || {
            let mut stdout = BufReader::with_capacity(1 << 16, stdout);
            std::iter::from_fn(|| {
                protocol::read_line(&mut stdout)
                    .map_err(Into::into)
                    .transpose()
            })
            .try_for_each(|line| read.send(line))
        });
        Ok((requests, lines))
    }

    /// Sends a line, and waits for one.
    pub fn ask(&mut self, request: String, timeout: Duration) -> anyhow::Result<String> {
        // If the child has closed its input, its output will tell what became of it.
        _ = self
            .requests
            .as_ref()
            .map(|requests| requests.send(request));
        let deadline = Instant::now() + timeout;
        loop {
            match self.lines.recv_timeout(POLL) {
                Ok(line) => return line,
                Err(RecvTimeoutError::Disconnected) => return Err(self.ended()),
                Err(RecvTimeoutError::Timeout)
                    if self
                        .status(Duration::ZERO)
                        .is_some_and(|status| !status.success()) =>
                {
                    return self.lines.recv_timeout(POLL).map_err(|_| self.ended())?;
                }
                Err(RecvTimeoutError::Timeout) if Instant::now() >= deadline => {
                    bail!(
                        "it gave no reply within {} s (does it end and flush each line? see --timeout)",
                        timeout.as_secs()
                    )
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// A line that arrives within `wait`.
    pub fn stray_line(&mut self, wait: Duration) -> anyhow::Result<Option<String>> {
        self.lines.recv_timeout(wait).ok().transpose()
    }

    /// Closes the child's input, and lets it end by itself if it is quick.
    pub fn finish(&mut self) {
        self.requests = None;
        self.status(Duration::from_secs(1));
    }

    fn ended(&self) -> anyhow::Error {
        Ended(self.status(5 * POLL)).into()
    }

    fn status(&self, wait: Duration) -> Option<ExitStatus> {
        let deadline = Instant::now() + wait;
        loop {
            let status = self.child.lock().as_mut()?.try_wait().ok()?;
            if status.is_some() || Instant::now() >= deadline {
                return status;
            }
            thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill();
    }
}
