//! Small lookups and repairs on plain data that several modules need. None decides a verdict.

use permfuzz_spec::{Spec, matches};
use permfuzz_types::{
    Access, Action, AppId, CmpId, Id, Instance, Intent, Manifest, Map, Outcome, Provider, Set,
    Step, Uri, Value,
};

/// Puts a list that stands for a set into the one order in which equal sets are equal.
pub fn canonical<T: Ord>(set: &mut Vec<T>) {
    set.sort();
    set.dedup();
}

/// The outcome that a step expects, if it expects a response: the inverse of [`Step::expecting`].
pub fn expected(step: &Step) -> Option<Outcome> {
    Some(step.expect?.map(|()| step.returns))
}

/// Whether `id` is in the set that a part of the state gives to `app`.
pub fn has<T: Id>(part: &Map<AppId, Set<T>>, app: AppId, id: T) -> bool {
    part.get(app).is_some_and(|ids| ids.contains(id))
}

/// The SDK level that an app targets.
pub fn target(manifest: &Manifest) -> Option<u64> {
    manifest.target_sdk.or(manifest.min_sdk)
}

/// Takes the URIs that `provider` does not map out of its `above`.
pub fn forget_unmapped(provider: &mut Provider) {
    provider.above.retain(|uri, above| {
        *above = above
            .iter()
            .filter(|&parent| provider.uris.contains_key(parent))
            .collect();
        provider.uris.contains_key(uri) && !above.is_empty()
    });
}

/// What the resource behind a URI contains.
pub fn value_at(spec: &Spec, provider: CmpId, uri: Uri) -> Option<Value> {
    let (owner, component) = spec.component(provider)?;
    let resource = *component.provider.as_ref()?.uris.get(uri)?;
    spec.state().res_cont.get((owner, resource)).copied()
}

/// An entry of any of the state's four maps of delegations.
#[derive(Clone, Copy)]
pub struct Delegation {
    pub app: AppId,
    /// The instance of `app` that has it, if it is temporary.
    pub instance: Option<Instance>,
    pub provider: CmpId,
    pub uri: Uri,
    pub access: Access,
    pub prefix: bool,
}

pub fn delegations(spec: &Spec) -> impl Iterator<Item = Delegation> + Clone {
    let state = spec.state();
    let both = [
        (false, &state.del_p_perms, &state.del_t_perms),
        (true, &state.del_p_prefixes, &state.del_t_prefixes),
    ];
    both.into_iter()
        .flat_map(move |(prefix, permanent, temporary)| {
            let entry = move |app, instance, provider, uri, access| Delegation {
                app,
                instance,
                provider,
                uri,
                access,
                prefix,
            };
            let permanent = permanent
                .iter()
                .map(move |((app, on, uri), &access)| entry(app, None, on, uri, access));
            permanent.chain(
                temporary
                    .iter()
                    .filter_map(move |((holder, on, uri), &access)| {
                        Some(entry(spec.app_of(holder)?, Some(holder), on, uri, access))
                    }),
            )
        })
}

/// Whether `action` only asks, and so changes nothing.
pub fn is_question(action: &Action) -> bool {
    matches!(
        action,
        Action::HasPermission { .. } | Action::Read { .. } | Action::Call { .. }
    )
}

/// The providers that serve `uri`.
pub fn servers(spec: &Spec, uri: Uri) -> impl Iterator<Item = CmpId> {
    let components = spec
        .state()
        .present()
        .flat_map(|(.., manifest)| &manifest.components);
    components
        .filter(move |c| c.provider.is_some() && spec.serves(c.name, uri))
        .map(|c| c.name)
}

/// The target of `intent`, or else the first component with a filter that matches it, after its app.
pub fn receiver(spec: &Spec, intent: &Intent) -> Option<(AppId, CmpId)> {
    let mut components = spec
        .state()
        .present()
        .flat_map(|(.., manifest)| &manifest.components);
    let fitting = || {
        components
            .find(|c| c.filters.iter().any(|filter| matches(intent, filter)))
            .map(|c| c.name)
    };
    let name = intent.target.or_else(fitting)?;
    Some((spec.component(name)?.0, name))
}
