//! What each kind of argument can be in a state. A generator picks one, and the probes try all.

use permfuzz_spec::{Spec, matches};
use permfuzz_types::{
    Action, AppId, CmpId, Component, Instance, Intent, IntentId, PermId, Set, State, Uri,
};

/// The present apps, in the order of their ids.
pub fn apps(state: &State) -> impl Iterator<Item = AppId> + Clone {
    state.granted_groups.keys()
}

/// The components of the present apps, each after its app.
pub fn components(state: &State) -> impl Iterator<Item = (AppId, &Component)> + Clone {
    let present = state.present();
    present.flat_map(|(app, _, manifest)| manifest.components.iter().map(move |c| (app, c)))
}

/// Each URI that a present provider maps.
pub fn uris(state: &State) -> impl Iterator<Item = (CmpId, Uri)> + Clone {
    let providers = components(state).filter_map(|(_, c)| Some((c.name, c.provider.as_ref()?)));
    providers.flat_map(|(name, provider)| provider.uris.keys().map(move |uri| (name, uri)))
}

/// The running instances, each with its app.
pub fn instances(spec: &Spec) -> impl Iterator<Item = (Instance, AppId)> + Clone {
    let running = spec.state().running.iter();
    running.filter_map(|(id, &component)| Some((id, spec.component(component)?.0)))
}

/// The names that an app requests or has a grant of.
pub fn permissions(spec: &Spec, app: AppId) -> impl Iterator<Item = PermId> + Clone {
    let requested = spec.requested(app);
    let granted = spec.grants(app).into_iter().flat_map(Set::iter);
    let others = granted.filter(move |&name| !requested.is_some_and(|names| names.contains(name)));
    requested.into_iter().flat_map(Set::iter).chain(others)
}

/// The providers that serve `uri`.
pub fn servers(spec: &Spec, uri: Uri) -> impl Iterator<Item = CmpId> {
    let providers = components(spec.state()).filter(|(_, c)| c.provider.is_some());
    (providers.map(|(_, c)| c.name)).filter(move |&name| spec.serves(name, uri))
}

/// The target of `intent`, or else each component with a filter that matches it, after its app.
pub fn receivers(spec: &Spec, intent: &Intent) -> impl Iterator<Item = (AppId, CmpId)> + Clone {
    let fits = |component: &Component| match intent.target {
        Some(target) => component.name == target,
        None => (component.filters.iter()).any(|filter| matches(intent, filter)),
    };
    components(spec.state()).filter_map(move |(app, c)| fits(c).then_some((app, c.name)))
}

/// The step that receives a pending intent, if its target is present.
pub fn reception(spec: &Spec, intent: IntentId) -> Option<Action> {
    let sent = spec.state().sent_intents.get(intent)?;
    let (sender, (app, _)) = (sent.sender, spec.component(sent.intent.target?)?);
    Some(Action::ReceiveIntent {
        intent,
        sender,
        app,
    })
}
