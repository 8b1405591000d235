//! The results as text.

use std::io::{Result, Write, stdout};
use std::time::Duration;

use permfuzz_faults::Fault;

use crate::engines::{Engine, Trial, depth};

pub struct Row {
    pub fault: &'static Fault,
    pub engine: Engine,
    /// The trials up to the first that missed.
    pub trials: Vec<Trial>,
    pub solved: bool,
}

/// The median and the highest.
fn spread<T: Ord + Copy + Default>(values: impl Iterator<Item = T>) -> (T, T) {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    values
        .last()
        .map_or_else(Default::default, |&worst| (values[values.len() / 2], worst))
}

fn figures<'a>(trials: impl Iterator<Item = &'a Trial> + Clone) -> String {
    let steps = spread(trials.clone().map(|trial| trial.steps));
    let time = spread(trials.clone().map(|trial| trial.time));
    let shrunk = spread(trials.map(|trial| trial.shrunk));
    format!(
        "{:>10}{:>10}{:>9.3}{:>9.3}{:>7}{:>6}",
        steps.0,
        steps.1,
        time.0.as_secs_f64(),
        time.1.as_secs_f64(),
        shrunk.0,
        shrunk.1
    )
}

const COLUMNS: &str = "     steps     worst  seconds    worst shrunk worst";

pub fn header() -> Result<()> {
    writeln!(
        stdout(),
        "Each figure is the median of the trials, followed by the worst.\n{:<36}{:<13}{COLUMNS}",
        "fault",
        "engine"
    )
}

impl Row {
    pub fn median_time(&self) -> Option<Duration> {
        self.solved
            .then(|| spread(self.trials.iter().map(|trial| trial.time)).0)
    }

    pub fn print(&self) -> Result<()> {
        let result = if self.solved {
            figures(self.trials.iter())
        } else {
            format!("    missed in trial {}", self.trials.len() + 1)
        };
        writeln!(
            stdout(),
            "{:<36}{:<13}{result}",
            self.fault.name,
            self.engine.name()
        )
    }
}

pub fn summary(rows: &[Row], engines: &[Engine]) -> Result<()> {
    writeln!(
        stdout(),
        "\n{:<36}{:<13}{COLUMNS}  slowest median",
        "all trials of the solved faults",
        "engine"
    )?;
    for &engine in engines {
        let rows = rows.iter().filter(|row| row.engine == engine);
        let solved = rows.clone().filter(|row| row.solved);
        let count = format!("{} of {} solved", solved.clone().count(), rows.count());
        let slowest = solved
            .clone()
            .filter_map(Row::median_time)
            .max()
            .unwrap_or_default()
            .as_secs_f64();
        writeln!(
            stdout(),
            "{count:<36}{:<13}{}{slowest:>16.3}",
            engine.name(),
            figures(solved.flat_map(|row| &row.trials))
        )?;
    }
    Ok(())
}

pub fn list(faults: &[&Fault]) -> Result<()> {
    writeln!(stdout(), "{:<36}{:<11}steps", "fault", "rules")?;
    let mut deep = 0;
    for fault in faults {
        let depth = depth(fault);
        deep += usize::from(depth >= Some(4));
        writeln!(
            stdout(),
            "{:<36}{:<11}{:>5}  {}",
            fault.name,
            fault.rules,
            depth.map_or("-".to_owned(), |steps| steps.to_string()),
            fault.about
        )?;
    }
    writeln!(
        stdout(),
        "{} faults, of which {deep} were not seen in fewer than 4 steps",
        faults.len()
    )
}
