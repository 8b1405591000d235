//! What `android14` makes of doubled slashes, repeated declarations and long names, and `android6` does not.

use permfuzz_model::adapter::Server;
use permfuzz_model::{ErrorCode, Monitor, Outcome, Returned, Scenario, check, format};

const DEVICE: &str = r#""platform": {"manufacturer_cert": "oem"}, "state": {"apps": [
  {"app": "v", "cert": "a", "resources": {"r": "secret", "s": "open"}, "manifest": {"target_sdk": 23, "components": [
    {"name": "p", "kind": "provider", "exported": true, "grant_uris": ["content://v/open"],
     "uris": {"content://v/private": "r", "content://v//private": "r", "content://v/open": "s", "content://v//lone": "s"},
     "path_guards": [{"uris": ["content://v/private"], "read_guard": "G", "write_guard": "G"}]}]}},
  {"app": "a", "cert": "b", "manifest": {"target_sdk": 23, "components": [{"name": "m", "kind": "activity"}]}}],
  "running": [{"instance": 1, "component": "m"}]}"#;

fn scenario(rules: &str, step: &str) -> Scenario {
    let text = format!(r#"{{"format": 1, "rules": "{rules}", {DEVICE}, "steps": [{step}]}}"#);
    format::read(text.as_bytes()).unwrap().remove(0)
}

/// The monitor's answer under `android6` and `android14`, which the spec must allow.
fn answers(step: &str) -> [Result<(), ErrorCode>; 2] {
    ["android6", "android14"].map(|rules| {
        let scenario = scenario(rules, step);
        check::scenario::<Monitor>(&scenario).unwrap();
        (Monitor::new(&scenario.device).step(&scenario.steps[0].action)).map(drop)
    })
}

fn on(action: &str, uri: &str) -> String {
    format!(r#"{{"do": {action}, "instance": 1, "provider": "p", "uri": "content://v{uri}"}}"#)
}

fn install(manifest: &str) -> String {
    format!(
        r#"{{"do": "install", "app": "n", "cert": "c", "manifest": {{"target_sdk": 23, {manifest}}}}}"#
    )
}

#[test]
fn read_and_write_reduce_doubled_slashes_and_grant_p_does_not() {
    use ErrorCode::{CproviderNotGrantable, NoSuchRes, NotEnoughPermissions};
    for action in [r#""read""#, r#""write", "value": "x""#] {
        assert_eq!(
            answers(&on(action, "//private")),
            [Ok(()), Err(NotEnoughPermissions)]
        );
        assert_eq!(answers(&on(action, "///open")), [Err(NoSuchRes), Ok(())]);
        assert_eq!(answers(&on(action, "//lone")), [Ok(()), Err(NoSuchRes)]);
        assert_eq!(answers(&on(action, "/open?a//b")), [Err(NoSuchRes); 2]);
    }
    let lend = on(
        r#""grant_p", "app": "v", "access": "read", "prefix": true"#,
        "//open",
    );
    let lent = scenario("android14", &lend);
    let outcome: Outcome = Monitor::new(&lent.device).step(&lent.steps[0].action);
    assert_eq!(outcome, Err(CproviderNotGrantable));
}

#[test]
fn a_uri_keeps_its_spelling_in_a_file_and_is_reduced_for_a_server() {
    let step = on(r#""read""#, "///open");
    let read = scenario("android14", &step);
    assert!(format::write(&read).contains("content://v///open"));
    let value = Returned::Value(read.names.find("open").unwrap());
    assert_eq!(
        Monitor::new(&read.device).step(&read.steps[0].action),
        Ok(Some(value))
    );

    let reset = format::protocol::write_reset(&read.device, &read.names);
    let (requests, mut replies) = (format!("{reset}\n{step}\n"), Vec::new());
    Server::<Monitor>::new(false)
        .serve(requests.as_bytes(), &mut replies)
        .unwrap();
    assert!(replies.ends_with(b"{\"response\":\"ok\",\"returns\":\"open\"}\n"));
}

#[test]
fn a_name_may_be_declared_twice_alike() {
    let twice = |second: &str| {
        install(&format!(
            r#""defines": [{{"name": "P", "level": "normal"}}, {{"name": "P", {second}}}]"#
        ))
    };
    let refused = Err(ErrorCode::DuplicatedPermId);
    assert_eq!(answers(&twice(r#""level": "normal""#)), [refused, Ok(())]);
    assert_eq!(answers(&twice(r#""level": "dangerous""#)), [refused; 2]);
    assert_eq!(
        answers(&twice(r#""level": "normal", "group": "G""#)),
        [refused; 2]
    );
}

#[test]
fn a_requested_name_has_at_most_512_utf16_units() {
    let asks = |name: String| answers(&install(&format!(r#""uses": ["{name}"]"#)));
    let too_long = [Ok(()), Err(ErrorCode::NameTooLong)];
    assert_eq!(asks("名".repeat(512)), [Ok(()); 2]);
    assert_eq!(asks("x".repeat(513)), too_long);
    assert_eq!(asks("😀".repeat(257)), too_long);
}
