//! The messages of the adapter protocol. Each is one line, here without its line break.

use std::io::{BufRead, Read};

use permfuzz_types::{Action, ActionKind, Device, Feature, Names, Outcome, State};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::error::Source;
use crate::file::check_valid;
use crate::leaf::Word;
use crate::reader::{Reader, returned};
use crate::writer::Writer;
use crate::{Error, layout, limits, wire};

fn writer(names: &Names) -> Writer<'_> {
    Writer {
        names,
        explicit: true,
    }
}

/// The next line of `input`; none at its end.
pub fn read_line(input: &mut impl BufRead) -> Result<Option<String>, Error> {
    let mut bytes = Vec::new();
    input
        .take(limits::LINE_BYTES as u64 + 1)
        .read_until(b'\n', &mut bytes)
        .map_err(Error::new)?;
    let refuse = |fault: &str| {
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]);
        Error::new(format_args!(
            "a line {fault}; it starts `{}`",
            start.trim_end()
        ))
    };
    if bytes.len() > limits::LINE_BYTES {
        return Err(refuse(&format!(
            "is longer than the limit of {} MiB",
            limits::LINE_BYTES >> 20
        )));
    }
    let text = str::from_utf8(&bytes).map_err(|_| refuse("is not UTF-8"))?;
    Ok((!bytes.is_empty()).then(|| text.trim_start_matches('\u{feff}').trim_end().to_owned()))
}

/// The request to start from `device`.
pub fn write_reset(device: &Device, names: &Names) -> String {
    layout::line(&wire::ResetRequest::new(wire::Reset {
        rules: Some(Word(device.rules)),
        platform: writer(names).platform(&device.platform),
        state: writer(names).state(&device.state, device),
    }))
}

/// The request to perform `action`.
pub fn write_step(action: &Action, names: &Names) -> String {
    layout::line(&writer(names).action(action))
}

/// The reply to a request on `device`. A reset is answered with `Ok(None)`.
pub fn write_reply(
    outcome: Outcome,
    state: Option<&State>,
    device: &Device,
    names: &Names,
) -> String {
    let state = state.map(|state| writer(names).state(state, device));
    layout::line(&wire::Reply {
        state,
        ..writer(names).outcome(outcome)
    })
}

/// Reads a request as a reset, which starts a table of names of its own. `None` if it is a step.
pub fn read_reset(line: &str) -> Result<Option<(Device, Names)>, Error> {
    #[derive(Deserialize)]
    struct Probe {
        reset: Option<IgnoredAny>,
    }
    if Source(line).parse::<Probe>(line)?.reset.is_none() {
        return Ok(None);
    }
    let from = Source(line).parse::<wire::ResetRequest>(line)?.reset;
    let mut names = Names::new();
    let rules = from.rules.map(|rules| rules.0).unwrap_or_default();
    let mut reader = Reader {
        names: &mut names,
        rules,
    };
    let platform = reader
        .platform(from.platform)
        .map_err(|e| e.under("reset.platform"))?;
    let state = reader
        .state(from.state, &platform)
        .map_err(|e| e.under("reset.state"))?;
    let mut device = Device::new(rules, platform, state);
    reader.finish(&mut device.platform);
    check_valid(&device, &names).map_err(|e| e.under("reset"))?;
    Ok(Some((device, names)))
}

/// Reads a request as a step on `device`. A monitor goes by ids, so where the rules reduce a doubled
/// slash in a URI that the platform has not been told of, the action has the reduced URI.
pub fn read_step(line: &str, device: &Device, names: &mut Names) -> Result<Action, Error> {
    let mut step = Reader {
        names,
        rules: device.rules,
    }
    .step(Source(line).parse(line)?, &device.platform)?;
    if step.expect.is_some() || step.returns.is_some() {
        return Err(Error::new("a request has no `expect` and no `returns`"));
    }
    if let Action::Read { uri, .. } | Action::Write { uri, .. } = &mut step.action
        && device.rules.has(Feature::NameNormalisation)
        && !device.platform.reduced.contains_key(*uri)
    {
        *uri = uri.reduced(names).unwrap_or(*uri);
    }
    Ok(step.action)
}

/// Reads the reply to an action of this kind, or to a reset. Its state need not be valid.
/// The response `"refused"` is read as [`ErrorCode::Refused`](permfuzz_types::ErrorCode).
pub fn read_reply(
    line: &str,
    kind: Option<ActionKind>,
    device: &Device,
    names: &mut Names,
) -> Result<(Outcome, Option<State>), Error> {
    let from: wire::Reply = Source(line).parse(line)?;
    let outcome = match (kind, from.response.0, from.returns) {
        (Some(kind), Ok(()), value) => Ok(value.map(|value| returned(names, kind, value))),
        (Some(_), Err(code), None) => Err(code),
        (Some(_), Err(_), Some(_)) => return Err(Error::new("a refusal has no `returns`")),
        (None, Ok(()), None) => Ok(None),
        (None, ..) => {
            return Err(Error::new(
                "a reset is answered with \"ok\" and no `returns`",
            ));
        }
    };
    let mut reader = Reader {
        names,
        rules: device.rules,
    };
    let state = from
        .state
        .map(|state| reader.state(state, &device.platform))
        .transpose();
    Ok((outcome, state.map_err(|e| e.under("state"))?))
}
