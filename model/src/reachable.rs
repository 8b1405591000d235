//! What `valid_state` permits and no history gives. The list is sound but need not be complete.

use permfuzz_spec::Spec;
use permfuzz_types::IntentKind::Broadcast;
use permfuzz_types::{AppId, Device, Feature, Level, Names, PermId};

use crate::candidates;

/// Something in the first state of `device` that no history gives, in words.
pub fn oddity(device: &Device, names: &Names) -> Option<String> {
    let spec = Spec::new(device.clone()).ok()?;
    let mut pending = spec.state().sent_intents.iter();
    let guarded = pending.find(|(_, it)| it.intent.guard.is_some() && it.intent.kind != Broadcast);
    let guarded = guarded.map(|(id, _)| names.show(id));
    (candidates::apps(spec.state()).find_map(|app| of_grants(&spec, app, names)))
        .or_else(|| of_delegations(&spec, names))
        .or(guarded.map(|id| format!("{id} is pending with a guard, but is no broadcast")))
}

fn of_grants(spec: &Spec, app: AppId, names: &Names) -> Option<String> {
    let (platform, who) = (&spec.device().platform, names.show(app));
    let (granted, requested) = (spec.grants(app)?, spec.requested(app)?);
    let stored = spec.device().rules.has(Feature::StoredGrants);
    let unfit = |&name: &PermId| match stored {
        // An app's definition may have been another when the grant was made.
        true => platform.permissions.get(name).is_some_and(|own| {
            let signed = spec.cert(app) == Some(platform.manufacturer_cert)
                || platform.known_certs.contains_key(name);
            own.level == Level::Signature && !signed && own.flags.iter().next().is_none()
        }),
        false => spec.definition(name).is_some_and(|(_, found)| {
            found.level != Level::Dangerous || found.group.is_some() || !requested.contains(name)
        }),
    };
    let at_boot = crate::boot::is_at_boot(spec.state());
    let missing = |&name: &PermId| {
        let level = platform.permissions.get(name).map(|own| own.level);
        stored && !at_boot && level == Some(Level::Normal) && !granted.contains(name)
    };
    let why = if let Some(name) = granted.iter().find(unfit).map(|it| names.show(it)) {
        format!("has a grant of {name}, which no action gives it")
    } else if let Some(name) = requested.iter().find(missing).map(|it| names.show(it)) {
        format!("lacks {name}, which its installation grants")
    } else {
        let mut groups = spec.state().granted_groups.get(app)?.iter();
        let group = names.show(groups.find(|_| requested.is_empty())?);
        format!("has the group {group}, but uses no permission")
    };
    Some(format!("{who} {why}"))
}

fn of_delegations(spec: &Spec, names: &Names) -> Option<String> {
    let mut last_holder = None;
    crate::delegations(spec).find_map(|lent| {
        let why = if spec.manifest(lent.app).is_none() {
            "to an app that is absent"
        } else if !spec.serves(lent.provider, lent.uri) {
            "on a provider that does not serve it"
        } else if !spec.grantable(lent.provider, lent.uri)
            // Where providers share URIs, an intent hands one over on any of them.
            && (lent.instance.is_none() || spec.device().rules.has(Feature::Authorities))
        {
            "though it is not grantable"
        } else if lent.instance.is_some()
            && std::mem::replace(&mut last_holder, lent.instance) == lent.instance
        {
            "to an instance that has another delegation, and an intent hands over only one"
        } else {
            return None;
        };
        Some(format!("{} is delegated {why}", names.show(lent.uri)))
    })
}
