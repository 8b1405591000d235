//! `replay`, `explain`, `coverage` and `serve`.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::{PERMFUZZ, SCENARIO, feed, in_repo, run};

#[test]
fn a_refusal_says_which_guard_whose_and_what_was_missing() {
    let ran = feed(&["replay", "-"], SCENARIO.as_bytes());
    let refusal = ran
        .ends(0, &["3 of 3 steps run, all is well"])
        .out
        .lines()
        .nth(1)
        .unwrap();
    for word in [
        "not_enough_permissions",
        "read guard",
        "pages",
        "PEEK",
        "not granted",
        "reader",
    ] {
        assert!(refusal.contains(word), "{refusal}");
    }
}

#[test]
fn json_has_each_result_and_the_last_state() {
    let line: Value =
        serde_json::from_str(&feed(&["replay", "--json", "-"], SCENARIO.as_bytes()).out).unwrap();
    let results = json!([{"response": "not_enough_permissions"}, {"response": "ok"}, {"response": "ok", "returns": "é"}]);
    assert_eq!(
        (&line["name"], &line["results"]),
        (&json!("diary"), &results)
    );
    assert_eq!(line["final"]["apps"][1]["granted"], json!(["PEEK"]));
}

#[test]
fn each_kind_of_mismatch_is_found() {
    let replay = |from, to| feed(&["replay", "-"], SCENARIO.replace(from, to).as_bytes());
    replay(r#""expect": "ok""#, r#""expect": "no_such_perm""#)
        .ends(1, &["step 2", "expected no_such_perm; found ok"]);
    replay(r#""returns": "é""#, r#""returns": "e""#)
        .ends(1, &["step 3", "expected ok, e; found ok, é"]);
    replay(r#""steps""#, r#""final": {}, "steps""#)
        .ends(1, &["not `final`", "+ reader was granted PEEK"]);
}

#[test]
fn the_conformance_scenarios_replay() {
    let ran = run(&[
        "replay",
        "--json",
        &in_repo("corpus/conformance/certified.jsonl"),
    ]);
    assert_eq!(ran.ends(0, &[]).out.lines().count(), 100);
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let clean = feed(&["replay", "--json", "-"], SCENARIO.as_bytes());
    let marked = format!("\u{feff}{SCENARIO}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for variant in [
        marked.clone().into_bytes(),
        SCENARIO.replace('\n', "\r\n").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(SCENARIO, u16::to_le_bytes),
        SCENARIO
            .replace(
                r#""cert": "a""#,
                r#""cert": "a", "system": null, "granted": null"#,
            )
            .into_bytes(),
    ] {
        assert_eq!(feed(&["replay", "--json", "-"], &variant), clean);
    }
}

#[test]
fn terminal_escapes_stay_text() {
    let hostile = SCENARIO
        .replace("reader", r"r\u001b[2J\u009b\u202e")
        .replace("diary", r"d\u001b[31m");
    for arguments in [
        &["replay", "-"][..],
        &["replay", "--json", "-"],
        &["explain", "-"],
        &["hunt", "-", "--steps", "2000"],
    ] {
        let ran = feed(arguments, hostile.as_bytes());
        assert!(ran.status < 2 && ran.out.contains("[2J"), "{ran:?}");
        assert!(!(ran.out + &ran.err).contains(['\u{1b}', '\u{9b}', '\u{202e}']));
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let mut command = Command::new(PERMFUZZ);
    command.args(["replay", &in_repo("corpus/conformance/certified.jsonl")]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &b""[..])
    );
}

#[test]
fn explain_turns_any_bytes_into_a_scenario_that_replays() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).display().to_string();
    std::fs::write(path("crash-1"), b"\xff any bytes").unwrap();
    run(&["explain", &path("crash-1"), "--out", &path("out.json")])
        .ends(0, &["  1. ", "the spec allows it"]);
    run(&["replay", &path("out.json")]).ends(0, &["all is well"]);
    run(&["explain", &path("crash-1"), "--out", &path("crash-1")]).ends(2, &["is an input"]);
}

#[test]
fn coverage_names_the_gaps() {
    feed(&["coverage", "-"], SCENARIO.as_bytes()).ends(1, &["3 of 87", "not reached: stop → ok"]);
    run(&["coverage", &in_repo("corpus/step")]).ends(0, &["87 of 87"]);
}

fn reset() -> String {
    let scenario: Value = serde_json::from_str(SCENARIO).unwrap();
    format!(
        "{}\n",
        json!({"reset": {"platform": scenario["platform"], "state": scenario["state"]}})
    )
}

#[test]
fn serve_refuses_a_request_that_does_not_fit() {
    let stop = "{\"do\": \"stop\", \"instance\": 1}\n";
    feed(&["serve"], stop.as_bytes()).ends(2, &["request 1", "must be a `reset`"]);
    let ran = feed(
        &["serve"],
        format!("{}{stop}{{\"do\": \"stop\"}}\n", reset()).as_bytes(),
    );
    assert_eq!(
        ran.ends(2, &["request 3", "missing field `instance`"])
            .out
            .lines()
            .count(),
        2
    );
}

#[test]
fn serve_keeps_its_state_when_it_forgets_old_names() {
    let mut requests =
        reset() + "{\"do\": \"grant\", \"app\": \"reader\", \"permission\": \"PEEK\"}\n";
    requests.extend((0..25_000).map(|i| format!("{{\"do\": \"uninstall\", \"app\": \"a{i}\"}}\n")));
    requests +=
        "{\"do\": \"read\", \"instance\": 1, \"provider\": \"pages\", \"uri\": \"content://p\"}\n";
    let ran = feed(&["serve", "--answers-only"], requests.as_bytes());
    assert_eq!(
        ran.ends(0, &[]).out.lines().last(),
        Some(r#"{"response":"ok","returns":"é"}"#)
    );
}
