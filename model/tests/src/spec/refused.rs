//! Each code of each action is the answer to something, and no other answer will do there.

use std::collections::BTreeSet;

use permfuzz_spec::{Clause, Spec, codes};
use permfuzz_types::ErrorCode::*;
use permfuzz_types::*;

use crate::spec::judging::disturb;
use crate::spec::world::*;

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
        let old = manifest(vec![], &["CAM"], &[]);
        s.add_system_app(SystemApp::new(
            id("older"),
            id("oem"),
            old.into(),
            Set::new(),
        ));
        std::sync::Arc::make_mut(&mut s.system_image[1].manifest).target_sdk = Some(22);
    })
}

/// Actions, with the codes of the conditions that fail, in order.
fn cases(rules: Rules) -> Vec<(Action, Vec<ErrorCode>)> {
    let android = rules != Rules::Certified;
    let (android6, android14) = (rules == Rules::Android6, rules == Rules::Android14);
    let only = |wanted: bool, code: ErrorCode| Vec::from_iter(wanted.then_some(code));
    let (provider, uri, access) = (id("notes.Db"), id("content://nowhere"), Access::Both);

    let mut faulty = component("mail.Main", ComponentKind::Activity);
    faulty.filters.push(Filter::default());
    faulty.filters[0].categories = set(&["DEFAULT"]);
    let components = vec![
        faulty.clone(),
        faulty,
        crate::spec::world::provider("x", &["content://notes"]),
    ];
    let mut bad = manifest(
        components,
        &[],
        &[Level::Normal, Level::Signature].map(|level| permission("notes.READ", level)),
    );
    bad.target_sdk = Some(22);
    bad.min_sdk = Some(35);
    let outdated = [only(android14, SdkTooNew), only(android14, DeprecatedSdk)].concat();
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
            [&[AppAlreadyInstalled], &outdated[..], &unfit].concat(),
        ),
        (
            Action::Update(bad),
            [
                vec![NoSuchApp],
                outdated,
                vec![CertMismatch],
                only(android6, SdkDowngrade),
                unfit,
            ]
            .concat(),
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
            request("older", "nothing"),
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
        true => (group("older"), vec![LegacyApp]),
        false => (receive("orphan", FREE, "notes"), vec![InstanceNotRunning]),
    });

    let revoke_group = Action::RevokePermGroup {
        app: id("older"),
        group: id("MEDIA"),
    };
    cases.push((
        revoke_group,
        [vec![GroupWasntGranted], only(android6, LegacyApp)].concat(),
    ));
    if android14 {
        cases.extend(cases_of_android14());
    } else {
        let prefix = Action::grant_p(NOTES, provider, id(NOTE), id("mail"), access, true);
        assert!(!troubled(rules).pre(&prefix));
    }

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
                [vec![NoSuchRes], only(!android || instance == FREE, code)].concat(),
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

fn cases_of_android14() -> Vec<(Action, Vec<ErrorCode>)> {
    let mut silent = Component::new(id("mail.Sync"), ComponentKind::Service);
    silent.filters.push(Filter::default());
    let joins = Permission::new(id("P"), Level::Normal, Some(id("unowned")));
    let mut recent = manifest(vec![silent], &[], &[joins]);
    (recent.target_sdk, recent.groups) = (Some(31), set(&["NOTES"]));
    (recent.uses, recent.overlong) = (set(&["LONG"]), set(&["LONG"]));
    let unfit = vec![
        NameTooLong,
        MissingExported,
        GroupAlreadyDefined,
        BadPermGroup,
    ];
    let mut boot = Sending::new(MAIL, id("new"), intent(IntentKind::Broadcast, "notes.Rx"));
    boot.intent.action = Some(id("BOOT"));
    let grant = Action::Grant {
        app: id("older"),
        permission: id("CAM"),
    };
    vec![
        (
            Action::Install(package("new", "x", recent.clone(), &[])),
            unfit.clone(),
        ),
        (Action::Update(package("mail", "other", recent, &[])), unfit),
        (grant, vec![LegacyApp]),
        (
            Action::SendBroadcast(boot.clone(), None),
            vec![ProtectedBroadcast],
        ),
        (
            Action::SendOrderedBroadcast(boot.clone(), None),
            vec![ProtectedBroadcast],
        ),
        (Action::SendStickyBroadcast(boot), vec![ProtectedBroadcast]),
    ]
}

#[test]
fn any_failing_code_is_accepted_and_no_other_answer() {
    for rules in ALL {
        let spec = troubled(rules);
        for (action, failing) in cases(rules) {
            let listed: Vec<ErrorCode> = spec.refusals(&action).iter().map(|r| r.code).collect();
            assert_eq!(listed, failing, "{rules} {action:?}");
            assert_eq!(
                judge(&spec, &action, Ok(None), spec.state()),
                Some(Clause::Pre)
            );
            assert!(spec.failing(&action).iter().eq(BTreeSet::from_iter(listed)));
            for &code in ErrorCode::ALL {
                let right = failing.contains(&code) || code == Refused;
                assert_eq!(
                    spec.failing(&action).contains(code),
                    failing.contains(&code)
                );
                let wrong = (!right).then_some(Clause::ErrorMsg);
                assert_eq!(judge(&spec, &action, Err(code), spec.state()), wrong);
                assert_eq!(spec.error_msg(&action, code), wrong.is_none());
            }
        }
    }
}

#[test]
fn the_cases_reach_exactly_the_listed_codes() {
    for rules in ALL {
        let reached: BTreeSet<(ActionKind, ErrorCode)> = (cases(rules).into_iter())
            .flat_map(|(action, failing)| failing.into_iter().map(move |c| (action.kind(), c)))
            // There a grant that is undefined or not dangerous fails the first condition too.
            .filter(|&pair| {
                rules != Rules::Android14
                    || !matches!(pair, (ActionKind::Revoke, NoSuchPerm | PermNotDangerous))
            })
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
    for rules in ALL {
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
