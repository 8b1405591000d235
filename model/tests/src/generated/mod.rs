//! The generator against its targets.

mod boot;
mod features;
mod findings;
mod mutator;

use permfuzz_model::generate::{Case, World};
use permfuzz_model::{Feature, Monitor, Names, Scenario, format};

#[test]
fn generated_scenarios_mean_the_same_once_written_and_read() {
    let world = World::new();
    for case in Case::stream(3).take(300) {
        let mut scenario = world.scenario(&case);
        let mut monitor = Monitor::new(&scenario.device);
        scenario
            .actions()
            .for_each(|action| _ = monitor.step(action));
        scenario.final_state = Some(monitor.state());
        let mut names = Names::clone(&scenario.names);
        let components = scenario
            .device
            .state
            .present()
            .flat_map(|(.., manifest)| &manifest.components);
        for provider in components.filter_map(|component| component.provider.as_deref()) {
            let mut parsed = provider.clone();
            parsed.parse_uris(&mut names);
            assert!(parsed == *provider || !scenario.device.rules.has(Feature::Authorities));
        }
        let text = format::write(&scenario);
        let read = format::read(text.as_bytes()).unwrap().remove(0);
        assert_eq!(format::write(&read), text);
        let mut monitor = Monitor::new(&read.device);
        for step in &read.steps {
            assert_eq!(
                monitor.step(&step.action),
                step.expect.unwrap().map(|()| step.returns),
                "{text}"
            );
        }
        assert_eq!(Some(monitor.state()), read.final_state, "{text}");
    }
}

/// The scenarios of the first cases of a seeded stream.
fn scenarios(world: &World, count: usize) -> impl Iterator<Item = Scenario> {
    Case::stream(4)
        .take(count)
        .map(|case| world.scenario(&case))
}

#[test]
fn a_share_of_the_cases_is_wide_unless_the_world_is_plain() {
    let widest = |world: &World, count| {
        scenarios(world, count).fold([0; 4], |[name, apps, steps, id], scenario| {
            let state = &scenario.device.state;
            let first = state
                .present()
                .next()
                .map_or(0, |(app, ..)| scenario.names.text(app).len());
            let highest = state.running.keys().last().map_or(0, |id| id.0 as usize);
            let things = state
                .present()
                .map(|(.., manifest)| manifest.uses.len() + manifest.components.len());
            [
                name.max(first),
                apps.max(things.sum()),
                steps.max(scenario.steps.len()),
                id.max(highest),
            ]
        })
    };
    let [name, things, steps, id] = widest(&World::new(), 1500);
    assert!(
        name > 1000 && things > 256 && steps > 300 && id == usize::MAX,
        "{name} {things} {steps} {id}"
    );
    let [name, things, steps, id] = widest(&World::new().plain().small_ids(), 300);
    assert!(
        name < 8 && things < 64 && steps < 300 && id < 1 << 17,
        "{name} {things} {steps} {id}"
    );
}

/// Choices that are read past the end of their bytes are zero, and no mutation would change them.
#[test]
fn every_choice_of_a_device_has_a_byte() {
    let case = format!("{:?}", Case::from_bytes(&[u8::MAX; 1 << 12]));
    assert!(case.contains("(255)") && !case.contains("(0)"), "{case}");
}

/// What an adapter is told must be the state that the spec has, or a right adapter would fail.
#[test]
fn odd_and_large_devices_are_the_same_once_sent_to_an_adapter() {
    let world = World::new();
    let mut large = 0;
    for (number, case) in Case::stream(6).take(12_000).enumerate() {
        let (spec, actions) = world.begin(&case);
        let names = actions.names();
        let is_large = names.count() == world.names().count();
        if number < 500 || is_large {
            let (device, mut names) = (spec.device(), Names::clone(&names));
            let reply =
                format::protocol::write_reply(Ok(None), Some(&device.state), device, &names);
            let (_, state) =
                format::protocol::read_reply(&reply, None, device, &mut names).unwrap();
            assert!(state.as_ref() == Some(&device.state), "{reply}");
            large += usize::from(is_large);
        }
    }
    assert!(large > 100);
}
