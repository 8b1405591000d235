//! A monitor that starts at boot may give its system apps their first grants, and no others.

use std::sync::Arc;

use permfuzz_model::check::{self, Subject};
use permfuzz_model::generate::{Start, World};
use permfuzz_model::spec::Spec;
use permfuzz_model::{Action, Device, Level, Monitor, Names, Outcome, Rules, State};

/// It gives what a first boot gives and, if `GENEROUS`, the dangerous names too.
struct Booted<const TELLS: bool, const GENEROUS: bool>(Monitor);

impl<const TELLS: bool, const GENEROUS: bool> Subject for Booted<TELLS, GENEROUS> {
    fn boot(device: &Device, _: &Arc<Names>) -> Self {
        let (spec, mut booted) = (Spec::new(device.clone()).unwrap(), device.clone());
        for (app, ..) in device.state.present() {
            let given = spec.requested(app).unwrap().iter().filter(|&name| {
                let dangerous = spec
                    .definition(name)
                    .is_some_and(|it| it.1.level == Level::Dangerous);
                spec.is_given_on_arrival(app, name) || GENEROUS && dangerous
            });
            booted.state.perms.insert(app, given.collect());
        }
        Self(Monitor::new(&booted))
    }

    fn step(&mut self, action: &Action) -> Outcome {
        self.0.step(action)
    }

    fn export(&self, state: &mut State) -> bool {
        TELLS && Subject::export(&self.0, state)
    }
}

#[test]
fn first_grants_are_accepted_and_more_are_not() {
    let world = World::new()
        .rules(Rules::Android14)
        .start(Start::Boot)
        .plain();
    check::search::<Booted<true, false>>(&world, 1, 2000).unwrap();
    check::search::<Booted<false, false>>(&world, 1, 2000).unwrap();
    let finding = check::search::<Booted<true, true>>(&world, 1, 2000).unwrap_err();
    assert!(finding.clause().starts_with("reset"), "{finding}");
    check::search::<Booted<false, true>>(&world, 1, 5000).unwrap_err();
}
