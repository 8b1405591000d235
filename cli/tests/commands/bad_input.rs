//! A faulty scenario file gets status 2, and a message with the file, the place and the cause.

use crate::{SCENARIO, feed, run};

#[track_caller]
fn refused(text: &str, words: &[&str]) {
    feed(&["replay", "-"], text.as_bytes())
        .ends(2, words)
        .ends(2, &["standard input"]);
}

#[test]
fn each_mistake_has_its_place_and_cause() {
    let cases: &[(&str, &str, &[&str])] = &[
        (
            r#""exported""#,
            r#""exportd""#,
            &[
                ":5:",
                "state.apps[0].manifest.components[0]",
                "unknown field `exportd`",
            ],
        ),
        (
            r#""do": "grant""#,
            r#""do": "give""#,
            &[":10:", "steps[1]", "unknown action `give`"],
        ),
        (
            r#""do": "grant""#,
            r#""do": "launch""#,
            &["steps[1]", "no action `launch`"],
        ),
        (
            r#""permission": "PEEK""#,
            r#""permission": "PEEK", "group": "G""#,
            &["steps[1]", "no field `group`"],
        ),
        (
            r#""app": "reader", "permission""#,
            r#""permission""#,
            &["steps[1]", "missing field `app`"],
        ),
        (
            r#""format": 1"#,
            r#""format": 2, "novelty": 0"#,
            &[":1:1", "format 2 is newer"],
        ),
        (
            r#""component": "main""#,
            r#""component": "pages""#,
            &[":3:", "not valid", "no-running-provider"],
        ),
        (
            r#""instance": 1, "component""#,
            r#""instance": -1, "component""#,
            &[":7:", "state.running[0].instance"],
        ),
        (
            r#""dangerous"}"#,
            r#""dangerous"}, {"name": "PEEK", "level": "normal"}"#,
            &["platform", "two permissions are named PEEK"],
        ),
        (
            r#""oem","#,
            r#""oem", "calls": {"c": ["X"]},"#,
            &["platform.calls", "needs X"],
        ),
        (
            r#""do": "grant", "app": "reader", "permission": "PEEK""#,
            r#""do": "call", "instance": 1, "call": "c""#,
            &["lists no call c"],
        ),
        (
            r#"{"page": "é"}"#,
            r#"{"page": "é", "page": "e"}"#,
            &["repeated key `page`"],
        ),
        (
            r#""cert": "a""#,
            r#""cert": "a", "install_time": []"#,
            &["state.apps[0]", "needs \"rules\": \"android6\""],
        ),
        (
            r#""kind": "activity""#,
            r#""kind": "activity", "grant_all": true"#,
            &["activity has no field `grant_all`"],
        ),
        (
            r#"{"instance": 1, "component": "main"}"#,
            r#"[1, "main"]"#,
            &["expected an object"],
        ),
    ];
    for (from, to, words) in cases {
        assert!(SCENARIO.contains(from), "{from}");
        refused(&SCENARIO.replacen(from, to, 1), words);
    }
}

#[test]
fn what_is_no_whole_scenario_is_refused() {
    refused("", &[":1:1", "empty"]);
    refused(&SCENARIO[..200], &[":4:", "cut short"]);
    refused(&format!("[{SCENARIO}]"), &["starts with `{`"]);
    refused(&format!("{SCENARIO}oops"), &[":12:1", "starts with `{`"]);
    feed(&["replay", "-"], b"{\n\"name\": \"\xe9\"}").ends(2, &[":2:10", "0xe9 is not UTF-8"]);
    run(&["replay", "no-such-file.json"]).ends(2, &["no-such-file.json"]);
}

#[test]
fn what_is_past_a_limit_is_refused() {
    refused(
        &SCENARIO.replace("diary", &"d".repeat(70_000)),
        &["name", "limit of 65536 bytes"],
    );
    refused(
        &SCENARIO.replace(r#"["PEEK"]"#, &format!("{:?}", vec!["P"; 20_001])),
        &["uses", "limit of 20000 entries"],
    );
    refused(
        &SCENARIO.replace(
            r#"["PEEK"]"#,
            &format!("{}{}", "[".repeat(1 << 20), "]".repeat(1 << 20)),
        ),
        &["uses[0]", "expected a string"],
    );
    refused(&" ".repeat((64 << 20) + 1), &["limit of 64 MiB"]);
}
