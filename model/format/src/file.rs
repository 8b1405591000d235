//! Scenario files.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use permfuzz_types::{Device, Names, Outcome, Scenario, State};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::error::Source;
use crate::leaf::Word;
use crate::reader::Reader;
use crate::writer::Writer;
use crate::{Error, FORMAT, decode, layout, limits, wire};

/// Reads the scenarios of the file at `path`.
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<Scenario>, Error> {
    let name = path.as_ref().display().to_string();
    let file = File::open(path).map_err(|error| Error::new(error).in_file(&name))?;
    read_from(file, &name)
}

/// Reads the scenarios of a stream, which errors call `name`.
pub fn read_from(input: impl Read, name: &str) -> Result<Vec<Scenario>, Error> {
    let mut bytes = Vec::new();
    (input
        .take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes))
    .map_err(Error::new)
    .and_then(|_| read(&bytes))
    .map_err(|error| error.in_file(name))
}

/// Reads one or more scenarios. Each has a valid first state.
pub fn read(bytes: &[u8]) -> Result<Vec<Scenario>, Error> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Error::new(format_args!(
            "larger than the limit of {} MiB",
            limits::FILE_BYTES >> 20
        )));
    }
    let text = decode(bytes)?;
    let source = Source(&text);
    let mut scenarios = Vec::new();
    let mut rest = &*text;
    loop {
        // Joining files leaves their byte-order marks between the scenarios.
        rest = rest.trim_start_matches([' ', '\t', '\r', '\n', '\u{feff}']);
        if rest.is_empty() {
            break;
        }
        let refuse = |cause: String| Err(source.at(rest, Error::new(cause)));
        if !rest.starts_with('{') {
            return refuse("expected a scenario, which starts with `{`".to_owned());
        }
        if scenarios.len() == limits::SCENARIOS {
            return refuse(format!(
                "more than the limit of {} scenarios",
                limits::SCENARIOS
            ));
        }
        let object = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(rest))
            .map_err(|error| source.syntax(rest, &error))?
            .get();
        scenarios.push(scenario(source, object)?);
        rest = &rest[object.len()..];
    }
    if scenarios.is_empty() {
        return Err(Error::new("the file is empty: it holds no scenario").after(""));
    }
    Ok(scenarios)
}

fn scenario<'a>(source: Source<'a>, text: &'a str) -> Result<Scenario, Error> {
    let envelope = source.parse::<wire::Envelope<'a>>(text);
    // A newer file is likely to have unknown fields, but its version is the thing to say.
    let format = match &envelope {
        Ok(envelope) => envelope.format,
        Err(_) => {
            serde_json::from_str::<wire::Version>(text).map_or(FORMAT, |version| version.format)
        }
    };
    if format != FORMAT {
        let advice = if format > FORMAT {
            "is newer than this permfuzz, which reads"
        } else {
            "does not exist; use"
        };
        return Err(source.at(
            text,
            Error::new(format_args!("format {format} {advice} format {FORMAT}")),
        ));
    }
    let envelope = envelope?;

    let mut names = Names::new();
    let rules = envelope.rules.map(|rules| rules.0).unwrap_or_default();
    let mut reader = Reader {
        names: &mut names,
        rules,
    };
    let platform = part(source, envelope.platform, |from| reader.platform(from))
        .map_err(|e| e.under("platform"))?;
    let state = part(source, envelope.state, |from| reader.state(from, &platform))
        .map_err(|e| e.under("state"))?;
    let mut device = Device::new(rules, platform, state);
    check_valid(&device, reader.names).map_err(|e| source.at(envelope.state.get(), e))?;
    let steps = (envelope
        .steps
        .into_iter()
        .flat_map(|steps| steps.0)
        .enumerate())
    .map(|(i, step)| {
        part(source, step, |from| reader.step(from, &device.platform))
            .map_err(|e| e.under(format_args!("steps[{i}]")))
    })
    .collect::<Result<_, _>>()?;
    let final_state = (envelope.r#final)
        .map(|state| part(source, state, |from| reader.state(from, &device.platform)))
        .transpose()
        .map_err(|e| e.under("final"))?;
    reader.finish(&mut device.platform);

    let mut scenario = Scenario::new(Arc::new(names), device);
    scenario.name = envelope.name.map(|name| name.0);
    scenario.steps = steps;
    scenario.final_state = final_state;
    Ok(scenario)
}

/// Parses and converts one part of a scenario.
fn part<'a, T: Deserialize<'a>, U>(
    source: Source<'a>,
    raw: &'a RawValue,
    convert: impl FnOnce(T) -> Result<U, Error>,
) -> Result<U, Error> {
    convert(source.parse(raw.get())?).map_err(|error| source.at(raw.get(), error))
}

pub(crate) fn check_valid(device: &Device, names: &Names) -> Result<(), Error> {
    permfuzz_spec::valid_state(device).map_err(|invalid| {
        Error::new(format_args!(
            "the first state is not valid: {}",
            invalid.describe(names)
        ))
        .under("state")
    })
}

/// The text of a scenario file, laid out for people.
pub fn write(scenario: &Scenario) -> String {
    let writer = Writer {
        names: &scenario.names,
        explicit: false,
    };
    let platform = &scenario.device.platform;
    layout::folded(&wire::Scenario {
        format: FORMAT,
        name: scenario.name.as_deref(),
        rules: Word(scenario.device.rules),
        platform: writer.platform(platform),
        state: writer.state(&scenario.device.state, &scenario.device),
        steps: scenario
            .steps
            .iter()
            .map(|step| writer.step(step))
            .collect(),
        r#final: scenario
            .final_state
            .as_ref()
            .map(|state| writer.state(state, &scenario.device)),
    })
}

/// The line of `permfuzz replay --json` for a scenario that gave `outcomes` and ended in `last`.
pub fn report(scenario: &Scenario, outcomes: &[Outcome], last: &State) -> String {
    let writer = Writer {
        names: &scenario.names,
        explicit: true,
    };
    layout::line(&wire::Report {
        name: scenario.name.as_deref(),
        results: outcomes
            .iter()
            .map(|&outcome| writer.outcome(outcome))
            .collect(),
        r#final: writer.state(last, &scenario.device),
    })
}
