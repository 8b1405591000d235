//! The edits that do more than remove: most put one step in the place of two.

use std::sync::Arc;

use permfuzz_spec::valid_state;
use permfuzz_types::{
    Action, AppId, CmpId, ComponentKind, Feature, Manifest, Package, Provider, Returned, Scenario,
    Step, Value,
};

use super::without;

/// Installs the package of the update at step `at` in the first place, and drops the update.
/// With `old_names` it declares what the first version did, since the rules may hold it to that.
pub fn merged(
    scenario: &Scenario,
    at: usize,
    package: &Package,
    old_names: bool,
) -> Option<Scenario> {
    let mut candidate = without(scenario, at..at + 1);
    let mut earlier = candidate.steps[..at].iter_mut().rev();
    let installed = earlier.find_map(|step| match &mut step.action {
        Action::Install(old) if old.app == package.app => Some(old),
        _ => None,
    });
    let (installed, mut package) = (installed?, package.clone());
    if old_names {
        let (old, new) = (&installed.manifest, Arc::make_mut(&mut package.manifest));
        (new.defines, new.known_certs) = (old.defines.clone(), old.known_certs.clone());
    }
    *installed = package;
    Some(candidate)
}

/// The step that sent the intent which step `at` receives, and the component that gets it.
fn delivery(scenario: &Scenario, at: usize) -> Option<(usize, AppId, CmpId)> {
    let Action::ReceiveIntent { intent, app, .. } = scenario.steps[at].action else {
        return None;
    };
    let sends = |step: &Step| step.action.sending().is_some_and(|it| it.id == intent);
    let sent = scenario.steps[..at].iter().rposition(sends)?;
    let resolved = scenario.steps[sent..at]
        .iter()
        .find_map(|step| match step.returns? {
            Returned::Component(target) => Some(target),
            _ => None,
        });
    let target = scenario.steps[sent].action.sending()?.intent.target;
    Some((sent, app, target.or(resolved)?))
}

/// Has the user start the activity that receives an intent at step `at`.
pub fn launched(scenario: &Scenario, at: usize) -> Option<Scenario> {
    let (sent, app, component) = delivery(scenario, at)?;
    let mut candidate = without(scenario, sent..sent + 1);
    candidate.steps[at - 1].action = Action::Launch { app, component };
    Some(candidate)
}

/// Makes a provider of the component that receives an intent at step `at`, and has the sender read it.
pub fn read(scenario: &Scenario, at: usize) -> Option<Scenario> {
    let (sent, app, provider) = delivery(scenario, at)?;
    let instance = scenario.steps[sent].action.sending()?.instance;
    let mut candidate = without(scenario, sent..sent + 1);
    let names = Arc::make_mut(&mut candidate.names);
    let (uri, resource) = (names.intern("content://p"), names.intern("r0"));
    let mut serving = Provider::default();
    serving.uris.insert(uri, resource);
    if candidate.device.rules.has(Feature::Authorities) {
        serving.parse_uris(names);
    }
    let change = |manifest: &mut Arc<Manifest>| {
        let components = Arc::make_mut(manifest).components.iter_mut();
        for it in components.filter(|it| it.name == provider) {
            (it.kind, it.provider) = (ComponentKind::Provider, Some(serving.clone().into()));
            (it.filters, it.alias_of, it.exported) = (Vec::new(), None, Some(true));
        }
    };
    let state = &mut candidate.device.state;
    let system = state.system_image.iter_mut().find(|it| it.app == app);
    if let Some(manifest) = (state.manifests.get_mut(app)).or(system.map(|it| &mut it.manifest)) {
        change(manifest);
        state.res_cont.insert((app, resource), Value::EMPTY);
    }
    for step in &mut candidate.steps {
        if let Action::Install(package) | Action::Update(package) = &mut step.action
            && package.app == app
        {
            change(&mut package.manifest);
            package.resources.insert(resource);
        }
    }
    candidate.steps[at - 1] = Action::Read {
        instance,
        provider,
        uri,
    }
    .into();
    valid_state(&candidate.device).is_ok().then_some(candidate)
}

/// Signs the user apps that have the manufacturer's certificate with another, if there are any.
pub fn unprivileged(scenario: &Scenario) -> Option<Scenario> {
    let (mut candidate, manufacturer) =
        (scenario.clone(), scenario.device.platform.manufacturer_cert);
    let other = Arc::make_mut(&mut candidate.names).intern("other-key");
    let arriving = candidate
        .steps
        .iter_mut()
        .filter_map(|step| match &mut step.action {
            Action::Install(package) | Action::Update(package) => Some(&mut package.cert),
            _ => None,
        });
    let certs = candidate.device.state.certs.values_mut().chain(arriving);
    let changed = certs
        .filter(|it| **it == manufacturer)
        .map(|it| *it = other)
        .count();
    (changed > 0 && other != manufacturer).then_some(candidate)
}
