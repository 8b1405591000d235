//! `check --keep-going` and `hunt -- COMMAND`, on adapters that are right, wrong and broken.
#![cfg(unix)]

use std::path::Path;

use crate::{PERMFUZZ, Ran, run};

/// Runs `arguments` on an adapter that is a shell script. `$0` is permfuzz.
fn on(arguments: &[&str], script: &str) -> Ran {
    run(&[arguments, &["--", "sh", "-c", script, PERMFUZZ]].concat())
}

/// It says that each app holds every name.
const GENEROUS: &str = r#"$0 serve | sed -u 's/"returns": \?false/"returns":true/'"#;
/// It does that, and has one error code in the place of another.
const TWO_FAULTS: &str =
    r#"$0 serve | sed -u 's/"returns": \?false/"returns":true/; s/"no_such_app"/"no_such_res"/'"#;

fn files(folder: &Path) -> Vec<String> {
    let all = folder.read_dir().unwrap();
    all.map(|it| it.unwrap().path().display().to_string())
        .collect()
}

#[test]
fn saved_differences_fail_again_and_can_be_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().to_str().unwrap();
    let check = [
        "check",
        "--keep-going",
        "--plain",
        "--from-boot",
        "--steps",
        "400",
    ];
    let ran = on(&[&check[..], &["--out-dir", saved]].concat(), GENEROUS);
    let beside = "The spec expected: ok, false\nThe monitor gave:  ok, true";
    ran.ends(
        1,
        &[
            "Difference 1 of 1, met ",
            beside,
            ".json --from-boot -- COMMAND",
        ],
    );
    let [file] = &files(folder.path())[..] else {
        panic!("{ran:#?}")
    };
    on(&["check", "--scenario", file, "--from-boot"], GENEROUS).ends(1, &[beside]);

    let accepting = [&check[..], &["--seed", "1", "--accept", saved]].concat();
    on(&accepting, GENEROUS).ends(0, &["Accepted, met ", "0 new, 1 accepted"]);
    on(&accepting, TWO_FAULTS).ends(1, &["no_such_res", "1 accepted"]);
    let mended = on(&accepting, "$0 serve");
    assert!(
        mended
            .ends(0, &["allows all 400"])
            .err
            .contains("shows no difference any more")
    );
    on(
        &[&accepting[..], &["--rules", "android6"]].concat(),
        GENEROUS,
    )
    .ends(2, &[file, "certified"]);
    on(&["check", "--out-dir", saved], GENEROUS).ends(2, &["--keep-going"]);
}

#[test]
fn an_adapter_that_dies_is_started_again() {
    let check = ["check", "--keep-going", "--plain", "--steps", "300"];
    let dies = r#"sed -u '/"do": \?"uninstall"/Q' | $0 serve"#;
    on(&check, dies).ends(
        1,
        &[
            "Difference 1 of 1",
            "crash at uninstall",
            "1. uninstall",
            "in 300 steps",
        ],
    );
    // Nothing in a history explains this death.
    on(&check, "sed -u 90Q | $0 serve").ends(1, &["no reply", "in 300 steps"]);
    on(&check, "exit 3").ends(2, &["the reset before step 1", "exit status: 3"]);
}

#[test]
fn a_reply_that_makes_no_sense_is_an_error_and_the_findings_so_far_are_kept() {
    let script = format!("{GENEROUS} | sed -u '4000s/.*/nonsense/'");
    for command in [
        &["check", "--keep-going", "--out-dir"][..],
        &["hunt", "--out"],
    ] {
        let folder = tempfile::tempdir().unwrap();
        let flags = [folder.path().to_str().unwrap(), "--plain"];
        let ran = on(&[command, &flags].concat(), &script);
        ran.ends(2, &["failed at ", " step ", "nonsense"]);
        assert!(
            ran.out.contains("Broken: ") && !files(folder.path()).is_empty(),
            "{ran:#?}"
        );
    }
}

#[test]
fn a_right_monitor_has_only_known_breaches() {
    for rules in ["certified", "android6", "android14"] {
        for script in ["$0 serve", "$0 serve --answers-only"] {
            let ran = on(
                &["hunt", "--rules", rules, "--plain", "--steps", "1500"],
                script,
            );
            assert!(!ran.ends(0, &["Known, ", " known\n"]).out.contains("Broken"));
        }
    }
}

#[test]
fn a_breach_of_an_adapter_is_saved_and_breaks_the_goal_again() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let hunt = ["hunt", "--goal", "consent"];
    let flags = ["--plain", "--steps", "500", "--out", out];
    on(&[&hunt[..], &flags].concat(), GENEROUS).ends(1, &["never approved", "differs from them"]);
    let file = format!("{out}/consent.json");
    let again = [&hunt[..], &["--steps", "0", &file]].concat();
    on(&again, GENEROUS).ends(1, &["Broken: consent"]);
    on(&again, "$0 serve").ends(0, &["held"]);
    run(&["hunt", "--from-boot"]).ends(2, &["COMMAND"]);
}

#[test]
fn without_components_none_is_sent_and_none_is_counted() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("requests");
    let script = format!("tee '{}' | $0 serve", log.display());
    let check = [
        "check",
        "--rules",
        "android14",
        "--steps",
        "600",
        "--without",
        "components",
    ];
    let ran = on(&check, &script);
    assert!(
        !ran.ends(0, &["allows all 600"]).out.contains("launch"),
        "{ran:#?}"
    );
    let sent = std::fs::read_to_string(log).unwrap();
    assert!(sent.contains(r#""install""#));
    for absent in [r#""components""#, r#""instance""#, r#""app":"android""#] {
        assert!(!sent.contains(absent), "{absent}");
    }
    on(&["check", "--without", "sugar"], "$0 serve").ends(2, &["components"]);
}
