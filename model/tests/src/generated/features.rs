//! Cases have data in every part of the state, and that of just their own rule set's features.

use permfuzz_model::generate::{Case, Start, World};
use permfuzz_model::{Action, Feature, Level, Monitor, Part, Rules, Scenario, State};

/// Whether the platform, the state or the steps of `scenario` have the data of `feature`.
fn shows(feature: Feature, scenario: &Scenario, state: &State) -> bool {
    let platform = &scenario.device.platform;
    let manifests = || state.present().map(|(.., manifest)| manifest);
    let components = || manifests().flat_map(|manifest| &manifest.components);
    let mut providers = components().filter_map(|component| component.provider.as_deref());
    let mut defined = manifests().flat_map(|manifest| &manifest.defines);
    let mut pending = state.sent_intents.values();
    match feature {
        Feature::GrantedGroups => state.granted_groups.values().any(|it| !it.is_empty()),
        Feature::StoredGrants => {
            let granted = state.perms.values().flat_map(|names| names.iter());
            let mut definitions = granted.filter_map(|it| platform.permissions.get(it));
            definitions.any(|it| it.level == Level::Normal)
        }
        Feature::InstallTime => !state.install_time.is_empty(),
        // Under `certified` too, a manifest may declare a name of the platform in vain.
        Feature::Dormant => state.manifests.iter().any(|(app, manifest)| {
            let in_force = state.def_perms.get(app).unwrap();
            (manifest.defines.iter()).any(|it| {
                !in_force.contains(it.name) && !platform.permissions.contains_key(it.name)
            })
        }),
        Feature::Flags => defined.any(|it| it.flags != Default::default()),
        Feature::Aliases => components().any(|it| it.alias_of.is_some()),
        Feature::Authorities => providers.any(|it| !it.authorities.is_empty()),
        Feature::PathGuards => providers.any(|it| !it.path_guards.is_empty()),
        Feature::NoGrant => pending.any(|it| it.intent.no_grant),
        Feature::SenderApp => pending.any(|it| it.app.is_some()),
        Feature::Splits => !state.provisional.is_empty(),
        Feature::KnownCerts => manifests().any(|it| !it.known_certs.is_empty()),
        Feature::GroupOwners => !state.loose.is_empty(),
        Feature::ProtectedBroadcasts => !platform.protected_broadcasts.is_empty(),
        Feature::ForceGrants => providers.any(|it| it.force_grants),
        Feature::Prefixes => {
            (scenario.actions()).any(|it| matches!(it, Action::GrantPPrefix { .. }))
        }
        Feature::NameNormalisation => !platform.reduced.is_empty(),
        other => panic!("say which data {other} has"),
    }
}

#[test]
fn each_feature_is_generated_under_just_the_rule_sets_that_have_it() {
    for &rules in Rules::ALL {
        let world = World::new().rules(rules).plain().start(Start::Fresh);
        let ends: Vec<(Scenario, State)> = super::scenarios(&world, 300)
            .map(|scenario| {
                let mut monitor = Monitor::new(&scenario.device);
                (scenario.actions()).for_each(|action| _ = monitor.step(action));
                (scenario, monitor.state())
            })
            .collect();
        for &feature in Feature::ALL {
            let shown = ends.iter().any(|end| shows(feature, &end.0, &end.1));
            assert_eq!(shown, rules.has(feature), "{feature} under {rules}");
        }
    }
}

#[test]
fn each_part_of_the_state_is_filled_in_some_first_state() {
    let (world, mut empty) = (World::new().plain().start(Start::Any), Part::ALL.to_vec());
    for case in Case::stream(1).take(500) {
        for (part, table) in world.begin(&case).0.state().tables() {
            table.rows(&mut |_| empty.retain(|&other| other != part));
        }
    }
    assert_eq!(empty, [], "add these in generator/additions.rs");
}
