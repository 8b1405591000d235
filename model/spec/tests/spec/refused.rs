//! Each code of each action is the answer to something, and no other answer will do there.

use std::collections::BTreeSet;

use permfuzz_spec::{Clause, Spec, codes};
use permfuzz_types::ErrorCode::*;
use permfuzz_types::*;

use crate::judging::disturb;
use crate::world::*;

fn troubled(rules: Rules) -> Spec {
    spec(rules, |s| {
        pend(
            rules,
            s,
            "to-db",
            NOTES,
            intent(IntentKind::Activity, "notes.Db"),
        );
        pend(
            rules,
            s,
            "secret",
            MAIL,
            intent(IntentKind::Activity, "notes.Secret"),
        );
        pend(
            rules,
            s,
            "orphan",
            FREE,
            intent(IntentKind::Activity, "notes.Secret"),
        );
        pend(
            rules,
            s,
            "stolen",
            HOME,
            sharing(IntentKind::Activity, "mail.Main"),
        );
        let mut guarded = intent(IntentKind::Broadcast, "notes.Rx");
        guarded.guard = guard("NET");
        pend(rules, s, "guarded", MAIL, guarded);
    })
}

/// Actions, with the codes of the conditions that fail, in order.
fn cases(rules: Rules) -> Vec<(Action, Vec<ErrorCode>)> {
    let android = rules == Rules::Android6;
    let only = |wanted: bool, code: ErrorCode| Vec::from_iter(wanted.then_some(code));
    let (provider, uri, access) = (id("notes.Db"), id("content://nowhere"), Access::Both);

    let mut faulty = component("mail.Main", ComponentKind::Activity);
    faulty.filters.push(Filter::default());
    faulty.filters[0].categories = set(&["DEFAULT"]);
    let components = vec![
        faulty.clone(),
        faulty,
        crate::world::provider("x", &["content://notes"]),
    ];
    let mut bad = manifest(
        components,
        &[],
        &[permission("notes.READ", Level::Normal); 2],
    );
    bad.target_sdk = Some(22);
    let bad = package("home", "other", bad, &[]);
    let mut unfit = vec![
        DuplicatedCmpId,
        DuplicatedPermId,
        CmpAlreadyDefined,
        PermAlreadyDefined,
        FaultyIntentFilter,
    ];
    unfit.extend(only(android, AuthorityAlreadyDefined));

    let grant = |app, name| Action::Grant {
        app: id(app),
        permission: id(name),
    };
    let revoke = |app, name| Action::Revoke {
        app: id(app),
        permission: id(name),
    };
    let group = |app| Action::GrantPermGroup {
        app: id(app),
        group: id("MEDIA"),
    };
    let request = |app, name| Action::RequestPermission {
        app: id(app),
        permission: id(name),
        answer: Answer::Allow,
    };
    let launch = |name| Action::Launch {
        app: id("notes"),
        component: id(name),
    };
    let mut cases = vec![
        (
            Action::Install(bad.clone()),
            [&[AppAlreadyInstalled], &unfit[..]].concat(),
        ),
        (
            Action::Update(bad),
            [&[NoSuchApp, CertMismatch, SdkDowngrade], &unfit[..]].concat(),
        ),
        (
            Action::Uninstall { app: id("home") },
            [vec![NoSuchApp], only(!android, AppIsRunning)].concat(),
        ),
        (grant("mail", "nothing"), vec![PermNotInUse, NoSuchPerm]),
        (grant("mail", "notes.READ"), vec![PermAlreadyGranted]),
        (
            grant("absent", "ROOT"),
            vec![PermNotInUse, PermNotDangerous],
        ),
        (
            grant("notes", "CAM"),
            [vec![PermNotInUse], only(!android, PermIsGrouped)].concat(),
        ),
        (
            revoke("mail", "NET"),
            [vec![PermWasntGranted], only(android, PermNotDangerous)].concat(),
        ),
        (
            revoke("mail", "nothing"),
            [vec![PermWasntGranted], only(android, NoSuchPerm)].concat(),
        ),
        (group("absent"), vec![NoSuchApp, GroupNotInUse]),
        (group("home"), vec![GroupAlreadyGranted]),
        (
            Action::RevokePermGroup {
                app: id("mail"),
                group: id("MEDIA"),
            },
            vec![GroupWasntGranted],
        ),
        (
            request("old", "nothing"),
            vec![PermNotInUse, NoSuchPerm, LegacyApp],
        ),
        (request("mail", "NET"), vec![PermNotDangerous]),
        (launch("notes.Sync"), vec![NoSuchActivity]),
        (launch("mail.Main"), vec![NoSuchActivity]),
        (launch("notes.Secret"), vec![NotLaunchable]),
        (
            Action::ResolveIntent {
                intent: id("implicit"),
                app: id("mail"),
            },
            vec![NoSuchIntt],
        ),
        (
            Action::ResolveIntent {
                intent: id("secret"),
                app: id("notes"),
            },
            vec![NoSuchIntt],
        ),
        (receive("share", MAIL, "mail"), vec![NoSuchIntt]),
        (receive("share", NOTES, "old"), vec![NoSuchIntt]),
        (
            receive("to-db", NOTES, "notes"),
            vec![if android { NoSuchIntt } else { CmpIsCprovider }],
        ),
        (receive("secret", MAIL, "notes"), vec![ACantStartB]),
        (
            receive("guarded", MAIL, "notes"),
            vec![NotEnoughPermissions],
        ),
        (receive("stolen", HOME, "mail"), vec![NoCproviderFits]),
        (Action::Stop { instance: FREE }, vec![InstanceNotRunning]),
        (
            Action::Call {
                instance: MAIL,
                call: id("unlisted"),
            },
            vec![NotEnoughPermissions],
        ),
    ];
    cases.push(match android {
        true => (group("old"), vec![LegacyApp]),
        false => (receive("orphan", FREE, "notes"), vec![InstanceNotRunning]),
    });

    // The rights of an instance that is not running do not count as failing.
    for (instance, code) in [(FREE, InstanceNotRunning), (HOME, NotEnoughPermissions)] {
        let (value, app) = (Value::EMPTY, id("absent"));
        cases.extend([
            (
                Action::Read {
                    instance,
                    provider,
                    uri,
                },
                vec![NoSuchRes, code],
            ),
            (
                Action::Write {
                    instance,
                    provider,
                    uri,
                    value,
                },
                vec![NoSuchRes, code],
            ),
            (
                Action::RevokeDel {
                    instance,
                    provider,
                    uri,
                    access,
                },
                vec![NoSuchRes, code],
            ),
            (
                Action::GrantP {
                    instance,
                    provider: id("absent"),
                    uri,
                    app,
                    access,
                },
                vec![CproviderNotGrantable, NoSuchRes, NoSuchApp, code],
            ),
            (
                Action::Call {
                    instance,
                    call: id("reboot"),
                },
                vec![code],
            ),
        ]);
    }

    let wrong = |kind: IntentKind| {
        let mut intent = intent(kind, "");
        intent.guard = guard("NET");
        Sending::new(FREE, id("share"), intent)
    };
    let sends = [
        Action::StartActivity(wrong(IntentKind::Service)),
        Action::StartActivityForResult(wrong(IntentKind::Broadcast), None),
        Action::StartService(wrong(IntentKind::Activity)),
        Action::SendBroadcast(wrong(IntentKind::Activity), None),
        Action::SendOrderedBroadcast(wrong(IntentKind::Service), None),
        Action::SendStickyBroadcast(wrong(IntentKind::Activity)),
    ];
    let every = [
        IncorrectIntentType,
        FaultyIntent,
        InstanceNotRunning,
        IntentAlreadySent,
    ];
    cases.extend(sends.map(|send| (send, every.to_vec())));
    let implicit = Sending::new(MAIL, id("share"), intent(IntentKind::Service, ""));
    cases.push((
        Action::StartService(implicit),
        [vec![IntentAlreadySent], only(android, ImplicitService)].concat(),
    ));

    for (action, failing) in &mut cases {
        if !rules.actions().contains(&action.kind()) {
            *failing = vec![UnsupportedAction];
        }
    }
    cases
}

#[test]
fn any_failing_code_is_accepted_and_no_other_answer() {
    for rules in BOTH {
        let spec = troubled(rules);
        for (action, failing) in cases(rules) {
            let listed: Vec<ErrorCode> = spec.refusals(&action).iter().map(|r| r.code).collect();
            assert_eq!(listed, failing, "{rules} {action:?}");
            assert_eq!(
                judge(&spec, &action, Ok(None), spec.state()),
                Some(Clause::Pre)
            );
            for &code in ErrorCode::ALL {
                let wrong = (!failing.contains(&code)).then_some(Clause::ErrorMsg);
                assert_eq!(judge(&spec, &action, Err(code), spec.state()), wrong);
                assert_eq!(spec.error_msg(&action, code), wrong.is_none());
            }
        }
    }
}

#[test]
fn the_cases_reach_exactly_the_listed_codes() {
    for rules in BOTH {
        let reached: BTreeSet<(ActionKind, ErrorCode)> = (cases(rules).into_iter())
            .flat_map(|(action, failing)| failing.into_iter().map(move |c| (action.kind(), c)))
            .collect();
        let listed = (ActionKind::ALL.iter())
            .flat_map(|&kind| codes(rules, kind).iter().map(move |&code| (kind, code)));
        assert_eq!(reached, listed.collect());
    }
    let pairs = |&kind: &ActionKind| codes(Rules::Certified, kind).len() + 1;
    assert_eq!(
        Rules::Certified.actions().iter().map(pairs).sum::<usize>(),
        87
    );
}

#[test]
fn a_refusal_may_change_no_part() {
    for rules in BOTH {
        let spec = troubled(rules);
        for (action, failing) in cases(rules) {
            for &part in Part::ALL {
                let mut device = spec.device().clone();
                disturb(&mut device.state, part);
                let expected = match permfuzz_spec::valid_state(&device) {
                    Ok(()) => Clause::Unchanged(part),
                    Err(invalid) => Clause::ValidState(invalid.condition),
                };
                assert_eq!(
                    judge(&spec, &action, Err(failing[0]), &device.state),
                    Some(expected)
                );
            }
        }
    }
}

fn words(spec: &Spec, action: &Action) -> Vec<String> {
    let refusals = spec.refusals(action);
    NAMES.with_borrow(|names| refusals.iter().map(|r| r.describe(spec, names)).collect())
}

#[test]
fn a_refusal_says_which_guard_whose_and_what_is_missing() {
    let read = Action::Read {
        instance: HOME,
        provider: id("notes.Db"),
        uri: id(NOTE),
    };
    let lead = "home has no delegation to read content://notes/1, and the";
    let hidden = spec(Rules::Android6, |_| {});
    assert_eq!(
        words(&hidden, &read),
        [format!(
            "{lead} provider is not exported (by default, as its app targets SDK 23)"
        )]
    );
    let guarded = spec(Rules::Certified, |s| {
        edit_component(s, "notes.Db").exported = Some(true);
        edit(s, "notes").guard = guard("SOLO");
    });
    assert_eq!(
        words(&guarded, &read),
        [format!(
            "{lead} manifest guard of the provider's app notes needs SOLO, but it is not granted to home"
        )]
    );
    assert_eq!(
        words(
            &troubled(Rules::Certified),
            &receive("secret", MAIL, "notes")
        ),
        [
            "mail cannot start notes.Secret: the activity's guard needs ROOT, but it is not in the uses of mail's manifest"
        ]
    );
}
