//! Standard output for results, standard error for the rest, and files that are written whole.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use permfuzz_model::Escaped;

/// Prints a result. If nobody reads any more, the command still runs to its exit status.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    match io::stdout()
        .write_all(text.to_string().as_bytes())
        .and_then(|()| io::stdout().flush())
    {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("standard output")
        }
        _ => Ok(()),
    }
}

/// Prints on standard error, where a failure has nowhere to be told.
pub fn note(text: impl Display) {
    _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {}", Escaped(&text.to_string())));
}

pub fn error(error: &anyhow::Error) {
    note(format_args!("error: {}", Escaped(&format!("{error:#}"))));
}

pub fn shown(path: &Path) -> String {
    Escaped(&path.to_string_lossy()).to_string()
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Refuses, before any work is done, a path that cannot take a result or that is one of the inputs.
pub fn check_target(path: &Path, inputs: &[PathBuf]) -> anyhow::Result<()> {
    ensure!(!path.is_dir(), "{}: is a folder", path.display());
    ensure!(
        folder_of(path).is_dir(),
        "{}: its folder does not exist",
        path.display()
    );
    let same = |input: &PathBuf| matches!((input.canonicalize(), path.canonicalize()), (Ok(a), Ok(b)) if a == b);
    ensure!(
        !inputs.iter().any(same),
        "{}: is an input, and would be overwritten",
        path.display()
    );
    Ok(())
}

/// Writes a file in one piece, so that an interruption leaves the old one or the new one.
pub fn save(path: &Path, text: &str) -> anyhow::Result<()> {
    let write = || -> io::Result<()> {
        // Such as /dev/stdout or a link, which must not be replaced.
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            return std::fs::write(path, text);
        }
        let mut file = tempfile::Builder::new()
            .make_in(folder_of(path), |draft| std::fs::File::create_new(draft))?;
        file.write_all(text.as_bytes())?;
        file.persist(path)?;
        Ok(())
    };
    write().with_context(|| path.display().to_string())
}

/// A line on standard error for a long search: rewritten on a terminal, repeated now and then in a log.
pub struct Progress {
    due: Instant,
    on_terminal: bool,
    shown: bool,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            due: Instant::now() + Duration::from_secs(1),
            on_terminal: io::stderr().is_terminal(),
            shown: false,
        }
    }

    pub fn tick(&mut self, line: impl Display) {
        if Instant::now() < self.due {
            return;
        }
        self.due =
            Instant::now() + Duration::from_millis(if self.on_terminal { 200 } else { 5000 });
        self.shown = true;
        match self.on_terminal {
            true => _ = write!(io::stderr(), "\r{line}"),
            false => note(line),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown && self.on_terminal {
            _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}
