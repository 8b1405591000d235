//! `hunt`, on generated devices, given devices and manifests.

use permfuzz_model::format;
use serde_json::Value;

use crate::{Ran, SCENARIO, feed, run};

#[test]
fn all_six_goals_break_under_certified_in_a_few_steps() {
    let folder = tempfile::tempdir().unwrap();
    run(&[
        "hunt",
        "--seed",
        "1",
        "--steps",
        "150000",
        "--out",
        folder.path().to_str().unwrap(),
    ])
    .ends(1, &[]);
    for goal in [
        "private-by-default",
        "app-guard",
        "no-amplification",
        "true-sender",
        "own-revocation",
        "consent",
    ] {
        let file = folder.path().join(format!("{goal}.json"));
        let scenario = format::read_file(&file).unwrap().remove(0);
        assert!(
            scenario.steps.len() <= 6 && scenario.device.state.present().count() <= 3,
            "{goal}"
        );
        run(&["replay", file.to_str().unwrap()]).ends(0, &[]);
    }
}

/// Hunts for all of `goals` at once, on generated devices.
fn hunt(rules: &str, goals: &[&str], flags: &[&str]) -> Ran {
    let goals = goals.iter().flat_map(|&goal| ["--goal", goal]);
    run(&[&["hunt", "--rules", rules], flags, &Vec::from_iter(goals)].concat())
}

fn all_break(rules: &str, goals: &[&str], flags: &[&str]) {
    let ran = hunt(rules, goals, flags);
    let out = &ran.ends(1, goals).out;
    assert!(
        goals
            .iter()
            .all(|it| out.contains(&format!("Broken: {it}."))),
        "{ran:#?}"
    );
}

const PUBLISHED_ATTACKS: &[&str] = &[
    "no-silent-upgrade",
    "no-dangling-grant",
    "signature-guard",
    "no-orphan-guard",
];

/// About one seed in ten finds all within these steps. The nightly test has the default budget.
#[test]
fn the_published_attacks_on_android6_are_found() {
    all_break(
        "android6",
        PUBLISHED_ATTACKS,
        &["--seed", "3", "--steps", "100000"],
    );
}

#[test]
fn each_cause_is_told_once_and_a_system_app_last() {
    let folder = tempfile::tempdir().unwrap();
    let flags = ["--steps", "60000", "--out", folder.path().to_str().unwrap()];
    let ran = hunt("android14", &["consent"], &flags);
    let causes = [
        "split from another name (steps: 1",
        "taken back",
        "legacy app (steps: 1",
    ];
    let (first, last) = ran
        .ends(1, &causes)
        .out
        .split_once("The rest need a system app")
        .unwrap();
    assert!(!first.contains("system app") && !first.contains("oem") && last.contains("unasked"));
    assert_eq!(first.matches("split from.").count(), 1);
    assert_eq!(
        folder.path().read_dir().unwrap().count(),
        ran.out.matches("Broken: ").count()
    );
    assert_eq!(hunt("android14", &["consent"], &flags).out, ran.out);
}

/// The table of causes in docs/goals.md.
#[test]
#[ignore = "takes a minute"]
fn nightly_a_hunt_tells_each_documented_cause_in_its_steps() {
    let page = std::fs::read_to_string(crate::in_repo("docs/goals.md")).unwrap();
    let table = page
        .split("## What Android 14 still allows")
        .nth(1)
        .unwrap();
    let rows = table
        .split("\n## ")
        .next()
        .unwrap()
        .lines()
        .filter_map(|it| it.strip_prefix("| `"));
    let ran = hunt("android14", &[], &[]);
    for row in rows {
        let [goal, cause, steps, ..] = row.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let verdict = ran
            .out
            .split(&format!("\n{:<19} ", goal.trim_end_matches('`')))
            .nth(1)
            .unwrap();
        let mut lines = verdict
            .lines()
            .enumerate()
            .take_while(|it| it.0 == 0 || it.1.starts_with(' '));
        let told = format!("{} (steps: {steps},", cause.trim());
        assert!(lines.any(|it| it.1.contains(&told)), "{row}\n{verdict}");
    }
}

/// The verdicts of docs/goals.md.
#[test]
#[ignore = "takes minutes"]
fn nightly_hunts_give_the_documented_verdicts() {
    let seed = std::env::var("PERMFUZZ_SEED").unwrap_or("1".into());
    all_break("android6", PUBLISHED_ATTACKS, &["--seed", &seed]);
    let page = std::fs::read_to_string(crate::in_repo("docs/goals.md")).unwrap();
    let rows = page.lines().filter_map(|row| row.strip_prefix("| `"));
    let rows: Vec<Vec<&str>> = rows.map(|row| row.split(" | ").collect()).collect();
    for (column, rules) in [(1, "certified"), (2, "android6"), (3, "android14")] {
        let holds = |cell: &&str| cell.starts_with("held") && !cell.contains("broken");
        let held = rows.iter().filter(|row| row.get(column).is_some_and(holds));
        let goals: Vec<&str> = held.map(|row| row[0].trim_end_matches('`')).collect();
        assert!(goals.len() >= 4, "{goals:?}");
        hunt(rules, &goals, &["--seed", &seed, "--steps", "10000000"])
            .ends(0, &["held for 10000000 steps"]);
    }
}

#[test]
fn a_goal_that_holds_says_for_how_long() {
    run(&[
        "hunt",
        "--rules",
        "android6",
        "--goal",
        "true-sender",
        "--steps",
        "50000",
    ])
    .ends(0, &["held for 50000 steps"]);
    run(&["hunt", "--goal", "world-peace"]).ends(2, &["true-sender"]);
}

#[test]
fn a_given_device_is_hunted_as_it_is() {
    let arguments = ["hunt", "-", "--goal", "private-by-default"];
    feed(&arguments, SCENARIO.as_bytes()).ends(1, &["private-by-default  broken"]);
    feed(
        &[&arguments[..], &["--rules", "android6"]].concat(),
        SCENARIO.as_bytes(),
    )
    .ends(2, &["certified"]);
}

const MANIFEST: &str = r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.notes">
  <uses-sdk android:targetSdkVersion="16"/>
  <permission android:name="org.notes.SYNC" android:protectionLevel="signature"/>
  <application>
    <service android:name=".Sync" android:exported="true" android:permission="org.notes.SYNC"/>
    <activity android:name=".Admin" android:permission="android.permission.REBOOT"/>
    <activity-alias android:name=".Door" android:targetActivity=".Admin" android:exported="false"/>
    <provider android:name=".Pages" android:authorities="org.notes.pages" android:permission="android.permission.DUMP"/>
  </application>
</manifest>"#;

fn audit(manifest: &str, flags: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("my manifest.xml");
    std::fs::write(&file, manifest).unwrap();
    run(&[
        &["hunt", file.to_str().unwrap(), "--steps", "100000"],
        flags,
    ]
    .concat())
}

#[test]
fn each_planted_mistake_is_reported_alone_and_the_correct_manifest_has_none() {
    assert!(!audit(MANIFEST, &[]).ends(0, &[]).out.contains("roken"));
    let mistakes = [
        (
            r#"permission="org.notes.SYNC""#,
            r#"permission="org.notes.SNYC""#,
            ["no-orphan-guard", "org.notes.Sync", "org.notes.SNYC"],
        ),
        (
            r#" android:protectionLevel="signature""#,
            "",
            ["no-weak-guard", "org.notes.Sync", "protectionLevel"],
        ),
        (
            r#"android:exported="false""#,
            r#"android:exported="true""#,
            ["alias-guard", "org.notes.Door", "REBOOT"],
        ),
        (
            r#"permission="android.permission.DUMP""#,
            r#"readPermission="android.permission.DUMP""#,
            ["guarded-write", "org.notes.Pages", "writePermission"],
        ),
        (
            r#" android:permission="android.permission.DUMP""#,
            "",
            ["private-provider", "org.notes.Pages", "exported"],
        ),
    ];
    for (from, to, words) in mistakes {
        let ran = audit(&MANIFEST.replace(from, to), &[]);
        assert_eq!(
            ran.ends(1, &words).out.matches("Broken: ").count(),
            1,
            "{ran:#?}"
        );
    }
}

#[test]
fn the_platforms_own_flaw_is_a_finding_on_request() {
    audit(MANIFEST, &["--goal", "signature-guard", "--seed", "2"])
        .ends(1, &["org.notes.Sync", "kept a grant"]);
}

#[test]
fn sarif_has_the_rule_the_file_and_the_line() {
    let log: Value = serde_json::from_str(
        &audit(
            &MANIFEST.replace("=\"signature\"", "=\"normal\""),
            &["--sarif"],
        )
        .out,
    )
    .unwrap();
    let result = &log["runs"][0]["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        (&result["ruleId"], &place["region"]["startLine"]),
        (&"no-weak-guard".into(), &5.into())
    );
    assert!(
        place["artifactLocation"]["uri"]
            .as_str()
            .unwrap()
            .ends_with("/my%20manifest.xml")
    );
}

#[test]
fn sarif_does_not_overwrite_an_app() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, MANIFEST).unwrap();
    run(&["hunt", "--sarif", file.path().to_str().unwrap()]).ends(2, &["not SARIF"]);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), MANIFEST);
}

#[test]
fn sarif_has_a_file_for_findings_that_are_in_no_app() {
    let github_accepts = crate::audit::github_accepts;
    github_accepts(&run(&["hunt", "--steps", "20000", "--sarif"]).out);
    let arguments = ["hunt", "-", "--goal", "private-by-default", "--sarif"];
    github_accepts(&feed(&arguments, SCENARIO.as_bytes()).out);
}

#[test]
fn an_app_is_hunted_under_android14_too_with_a_pointer_to_audit() {
    let weak = MANIFEST.replace("\"16\"", "\"34\"");
    let weak = weak.replace("=\"signature\"", "=\"normal\"");
    let ran = audit(&weak, &["--rules", "android14"]);
    ran.ends(1, &["no-weak-guard", "org.notes.Sync"]);
    assert!(ran.err.contains("permfuzz audit"), "{ran:#?}");
}
