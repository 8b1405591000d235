//! Manifests far larger than the generators make, where the monitor works a word or a byte at a time.

use std::sync::Arc;

use permfuzz_model::ErrorCode::{AuthorityAlreadyDefined, DuplicatedCmpId, FaultyIntentFilter};
use permfuzz_model::{
    Action, Component, ComponentKind, Device, Filter, Manifest, Monitor, Names, Package, Platform,
    Response, Rules, Scenario, State, check,
};

const SIZE: usize = 300;
/// Either side of each multiple that the monitor divides a manifest by.
const PLACES: [usize; 8] = [1, 63, 64, 65, 128, 255, 256, SIZE - 1];

/// The answer to installing `SIZE` providers, after an `edit`. The spec must allow it too.
fn install(edit: impl FnOnce(&mut [Component], &mut Names)) -> Response {
    let mut names = Names::new();
    let resource = names.intern("r");
    let mut manifest = Manifest::default();
    for i in 0..SIZE {
        let mut component = Component::new(names.intern(&format!("c{i}")), ComponentKind::Provider);
        let provider = component.provider.get_or_insert_default();
        provider.uris = [(names.intern(&format!("u{i}")), resource)].into();
        provider.authorities = [names.intern(&format!("a{i}"))].into();
        manifest.components.push(component);
    }
    edit(&mut manifest.components, &mut names);

    let (app, cert) = (names.intern("app"), names.intern("k"));
    let action = Action::Install(Package::new(app, cert, manifest.into(), [resource].into()));
    let platform = Platform::new(names.intern("oem"), []);
    let device = Device::new(Rules::Android6, platform, State::default());
    let response = Monitor::new(&device).step(&action).map(drop);
    let mut scenario = Scenario::new(Arc::new(names), device);
    scenario.steps.push(action.into());
    check::scenario::<Monitor>(&scenario).unwrap();
    response
}

#[test]
fn a_mistake_is_found_anywhere_in_a_large_manifest() {
    assert_eq!(install(|_, _| {}), Ok(()));
    for at in PLACES {
        for earlier in [0, at - 1] {
            let name = install(|all, _| all[at].name = all[earlier].name);
            assert_eq!(name, Err(DuplicatedCmpId), "{at}");
            let uri = install(|all, _| {
                let uris = all[earlier].provider.as_ref().unwrap().uris.clone();
                all[at].provider.as_mut().unwrap().uris = uris;
            });
            assert_eq!(uri, Err(AuthorityAlreadyDefined), "{at}");
            let authority = install(|all, names| {
                let taken = names.intern(&format!("a{earlier}"));
                all[at].provider.as_mut().unwrap().authorities.insert(taken);
            });
            assert_eq!(authority, Err(AuthorityAlreadyDefined), "{at}");
        }
        let filter = install(|all, names| {
            let mut faulty = Filter::default();
            faulty.categories.insert(names.intern("BROWSABLE"));
            all[at] = Component::new(all[at].name, ComponentKind::Activity);
            all[at].filters.push(faulty);
        });
        assert_eq!(filter, Err(FaultyIntentFilter), "{at}");
    }
}
