//! Small lookups and repairs on plain data that several modules need. None decides a verdict.

use permfuzz_spec::Spec;
use permfuzz_types::{
    Access, AppId, CmpId, Device, GroupId, Id, Instance, Manifest, Map, Outcome, PermId, Provider,
    Set, State, Step, Uri, Value,
};

/// Puts a list that stands for a set into the one order in which equal sets are equal.
pub fn canonical<T: Ord>(set: &mut Vec<T>) {
    set.sort_unstable();
    set.dedup();
}

/// The rules and the platform of `device`, with another state.
pub fn device_at(device: &Device, state: State) -> Device {
    Device::new(device.rules, device.platform.clone(), state)
}

/// The outcome that a step expects, if it expects a response: the inverse of [`Step::expecting`].
pub fn expected(step: &Step) -> Option<Outcome> {
    Some(step.expect?.map(|()| step.returns))
}

/// Whether `id` is in the set that a part of the state gives to `app`.
pub fn has<T: Id>(part: &Map<AppId, Set<T>>, app: AppId, id: T) -> bool {
    part.get(app).is_some_and(|ids| ids.contains(id))
}

pub fn is_granted(spec: &Spec, app: AppId, name: PermId) -> bool {
    spec.grants(app).is_some_and(|names| names.contains(name))
}

pub fn group_of(spec: &Spec, name: PermId) -> Option<GroupId> {
    spec.definition(name)?.1.group
}

/// Whether an app was written before runtime permissions.
pub fn is_legacy(manifest: &Manifest) -> bool {
    target(manifest) < Some(23)
}

/// The SDK level that an app targets.
pub fn target(manifest: &Manifest) -> Option<u64> {
    manifest.target_sdk.or(manifest.min_sdk)
}

/// Takes the URIs that `provider` does not map out of its `above`.
pub fn forget_unmapped(provider: &mut Provider) {
    provider.above.retain(|uri, above| {
        let mapped = |&parent: &Uri| provider.uris.contains_key(parent);
        *above = above.iter().filter(mapped).collect();
        provider.uris.contains_key(uri) && !above.is_empty()
    });
}

/// What the resource behind a URI contains.
pub fn value_at(spec: &Spec, provider: CmpId, uri: Uri) -> Option<Value> {
    let (owner, component) = spec.component(provider)?;
    let resource = *component.provider.as_ref()?.uris.get(spec.served_as(uri))?;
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
    let permanent = [&state.del_p_perms, &state.del_p_prefixes].map(|part| part.iter());
    let temporary = [&state.del_t_perms, &state.del_t_prefixes].map(|part| part.iter());
    let both = (permanent.into_iter().zip(temporary)).zip([false, true]);
    both.flat_map(move |((permanent, temporary), prefix)| {
        let entry = move |app, instance, (provider, uri), &access| Delegation {
            app,
            instance,
            provider,
            uri,
            access,
            prefix,
        };
        let of_apps = permanent.map(move |((app, on, uri), it)| entry(app, None, (on, uri), it));
        of_apps.chain(temporary.filter_map(move |((id, on, uri), it)| {
            Some(entry(spec.app_of(id)?, Some(id), (on, uri), it))
        }))
    })
}
