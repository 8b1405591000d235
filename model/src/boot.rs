//! The grants that apps get without a step: as they are installed, or as a new device first boots.

use permfuzz_spec::Spec;
use permfuzz_types::{Feature, NameFlag, PermId, Set, State};

/// The state of `spec`, which has no grants, with those that each app's level of permission gives it.
pub fn with_first_grants(spec: &Spec) -> State {
    let (mut state, rules) = (spec.state().clone(), spec.device().rules);
    for (app, ..) in spec.state().present() {
        let requested = crate::candidates::permissions(spec, app);
        let names = Set::from_iter(requested.filter(|&name| spec.is_given_on_arrival(app, name)));
        if rules.has(Feature::InstallTime) && !names.is_empty() {
            (state.flagged_mut(NameFlag::InstallTime)).insert(app, names.clone());
        }
        state.perms.insert(app, names);
    }
    state
}

/// Marks each name that a split adds, and grants it if a name that it came from is.
fn follow_splits(spec: &Spec, state: &mut State) {
    for (app, _, manifest) in spec.state().present() {
        let is_implicit = |name: PermId| {
            !manifest.uses.contains(name) && spec.requested(app).is_some_and(|it| it.contains(name))
        };
        let splits = (spec.device().platform.splits.iter()).filter(|split| is_implicit(split.to));
        for split in splits.clone() {
            if let Some(granted) = state
                .perms
                .get_mut(app)
                .filter(|it| it.contains(split.from))
            {
                granted.insert(split.to);
            }
        }
        let marked = Set::from_iter(splits.map(|split| split.to));
        let marked = (!marked.is_empty()).then_some((app, marked));
        state.flagged_mut(NameFlag::Provisional).extend(marked);
    }
}

/// Whether there are only system apps, with no grants.
pub fn is_at_boot(state: &State) -> bool {
    state.apps.is_empty()
        && state.perms.values().all(Set::is_empty)
        && state.flagged(NameFlag::Provisional).is_empty()
}

/// If `spec` is a device at boot, the other states that a monitor may be in once it has loaded that:
/// with the grants of a first boot, and also with what their splits add.
pub fn first_boots(spec: &Spec) -> Vec<Spec> {
    let (device, given) = (spec.device(), spec.state());
    if !device.rules.has(Feature::StoredGrants) || !is_at_boot(given) {
        return Vec::new();
    }
    let mut states = vec![with_first_grants(spec); 2];
    follow_splits(spec, &mut states[1]);
    states.dedup();
    states.retain(|state| state != given);
    let at = |state| Spec::new(crate::device_at(device, state)).ok();
    states.into_iter().filter_map(at).collect()
}
