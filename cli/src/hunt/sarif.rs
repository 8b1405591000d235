//! Findings in SARIF 2.1.0, for code scanning.

use std::fmt::Write;
use std::path::Path;

use permfuzz_model::Action;
use permfuzz_model::goals::{Goal, Witness};
use serde_json::{Value, json};

use crate::import::Origin;
use crate::input;

/// Whether a file is empty or an earlier log. `--sarif app.apk` is an easy slip.
pub fn may_replace(path: &Path) -> anyhow::Result<bool> {
    let start = input::head(path, 1024)?;
    Ok(start.is_empty()
        || (start.starts_with(b"{") && String::from_utf8_lossy(&start).contains("sarif")))
}

pub fn log(goals: &[&dyn Goal], witnesses: &[Witness], origins: &[Origin]) -> String {
    let rule = |goal: &&dyn Goal| json!({ "id": goal.name(), "shortDescription": { "text": goal.statement() }, "properties": { "tags": ["security"] } });
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "permfuzz", "version": env!("CARGO_PKG_VERSION"), "rules": goals.iter().map(rule).collect::<Value>() } },
            "results": witnesses.iter().map(|witness| result(witness, origins)).collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn result(witness: &Witness, origins: &[Origin]) -> Value {
    let advice = witness
        .breach
        .advice
        .as_ref()
        .map(|advice| format!(" {advice}"))
        .unwrap_or_default();
    let mut result = json!({
        "ruleId": witness.goal,
        "level": "error",
        "message": { "text": format!("{}{advice}\n\n{}", witness.breach.story, witness.steps().trim_end()) },
    });
    if let Some(component) = witness.breach.component {
        let name = witness.scenario.names.show(component).to_string();
        let mut location =
            json!({ "logicalLocations": [{ "fullyQualifiedName": name, "kind": "type" }] });
        let owner = witness.scenario.actions().find_map(|action| match action {
            Action::Install(package) => package
                .manifest
                .components
                .iter()
                .any(|c| c.name == component)
                .then_some(package.app),
            _ => None,
        });
        if let Some(origin) = origins.iter().find(|origin| Some(origin.app) == owner) {
            let line = origin.lines.get(&component).copied().unwrap_or(1);
            location["physicalLocation"] = json!({ "artifactLocation": { "uri": uri(&origin.file) }, "region": { "startLine": line } });
        }
        result["locations"] = json!([location]);
        // Lets a scanner follow a finding when the lines around it move.
        result["partialFingerprints"] =
            json!({ "goalAndComponent/v1": format!("{}:{name}", witness.goal) });
    }
    result
}

/// A path as a URI reference, relative to the working folder where it lies within that.
fn uri(path: &Path) -> String {
    let within = std::env::current_dir()
        .ok()
        .and_then(|folder| path.strip_prefix(folder).ok())
        .unwrap_or(path);
    let mut uri = if within.is_absolute() { "file://" } else { "" }.to_owned();
    for &byte in within.as_os_str().as_encoded_bytes() {
        match byte {
            b'\\' if cfg!(windows) => uri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => uri.push(byte.into()),
            _ => _ = write!(uri, "%{byte:02X}"),
        }
    }
    uri
}
