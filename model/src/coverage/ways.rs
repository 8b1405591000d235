//! The ways to hold a permission, reach a provider and match a filter.
//!
//! The spec says that a step succeeds; this only names the route, and names it only where no
//! earlier route would have done.

use permfuzz_spec::{Spec, matches};
use permfuzz_types::{
    Access, Action, AppId, CmpId, Feature, Filter, Instance, Intent, Level, PermId, Rules, Uri,
};

macro_rules! ways {
    ($($way:ident $($feature:ident)? => $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Way { $($way),* }

        impl Way {
            /// The ways that exist under `rules`, in words.
            pub fn all(rules: Rules) -> impl Iterator<Item = (Self, &'static str)> {
                let ways = [$((true $(&& rules.has(Feature::$feature))?, Self::$way, $text)),*];
                ways.into_iter().filter(|way| way.0).map(|way| (way.1, way.2))
            }
        }
    };
}

ways! {
    Granted => "hold: granted by the user",
    Normal => "hold: a normal permission",
    Definer GrantedGroups => "hold: as the definer",
    Group GrantedGroups => "hold: through a granted group",
    Signature => "hold: signature, with the definer's certificate",
    SystemBySigner => "hold: signature_or_system, with the definer's certificate",
    Manufacturer => "hold: with the manufacturer's certificate",
    Flag Flags => "hold: signature, without either certificate",
    Legacy StoredGrants => "hold: dangerous, from installation",
    Implied StoredGrants => "hold: coarse location through fine",
    Stale InstallTime => "hold: a grant that has outlived its definition",
    Own => "reach: its own provider",
    Unguarded => "reach: exported without a guard",
    ByDefault => "reach: exported by its SDK levels",
    OperationGuard => "reach: holding the read or write guard",
    ProviderGuard => "reach: holding the provider's guard",
    ManifestGuard => "reach: holding the manifest guard",
    PathGuard PathGuards => "reach: holding a path guard",
    Permanent => "reach: by a permanent delegation",
    Temporary => "reach: by the instance's temporary delegation",
    Sibling => "reach: by another instance's temporary delegation",
    Prefix Prefixes => "reach: by a prefix delegation",
    NamedAction => "match: a listed action",
    NoAction => "match: no action",
    Categories => "match: listed categories",
    NoData => "match: no data",
    UriOnly => "match: a URI alone",
    MimeOnly => "match: a MIME type alone",
    OneEntry => "match: URI and MIME type in one entry",
    TwoEntries => "match: URI and MIME type in two entries",
    LocalScheme => "match: a MIME type, and a content or file scheme for the URI",
}

/// Reports the ways that `action` takes, if it is accepted.
pub fn taken(spec: &Spec, action: &Action, mut report: impl FnMut(Way)) {
    match *action {
        Action::HasPermission { app, permission } => {
            hold(spec, app, permission).into_iter().for_each(report)
        }
        Action::Read {
            instance,
            provider,
            uri,
        } if spec.pre(action) => _ = reach(spec, instance, provider, uri, Access::Read, report),
        Action::Write {
            instance,
            provider,
            uri,
            ..
        } if spec.pre(action) => _ = reach(spec, instance, provider, uri, Access::Write, report),
        Action::ResolveIntent { intent, app } if spec.pre(action) => {
            let Some((sent, manifest)) = spec
                .state()
                .sent_intents
                .get(intent)
                .zip(spec.manifest(app))
            else {
                return;
            };
            let mut matching = manifest
                .components
                .iter()
                .flat_map(|c| &c.filters)
                .filter(|filter| matches(&sent.intent, filter));
            // With one matching filter in the app, there is no doubt which was used.
            if let (Some(filter), None) = (matching.next(), matching.next()) {
                matched(&sent.intent, filter, &mut report);
            }
        }
        _ => {}
    }
}

fn hold(spec: &Spec, app: AppId, name: PermId) -> Option<Way> {
    let state = spec.state();
    let stored = spec.device().rules.has(Feature::StoredGrants);
    let granted = state
        .perms
        .get(app)
        .filter(|_| spec.holds(app, name.into()))?
        .contains(name);
    let Some((definer, permission)) = spec.definition(name) else {
        return Some(Way::Stale);
    };
    let same_signer = definer.and_then(|definer| spec.cert(definer)) == spec.cert(app);
    let manifest = spec.manifest(app)?;
    let by_user = match spec.device().rules.has(Feature::InstallTime) || !stored {
        true => !crate::has(&state.install_time, app, name),
        false => permission.level == Level::Dangerous && crate::target(manifest) >= Some(23),
    };
    Some(match permission.level {
        _ if granted && by_user => Way::Granted,
        _ if stored && !granted => Way::Implied,
        Level::Normal => Way::Normal,
        Level::Dangerous if stored => Way::Legacy,
        Level::Signature if same_signer => Way::Signature,
        Level::SignatureOrSystem if same_signer => Way::SystemBySigner,
        Level::Dangerous
            if permission
                .group
                .zip(state.granted_groups.get(app))
                .is_some_and(|(group, groups)| groups.contains(group)) =>
        {
            Way::Group
        }
        Level::Dangerous => Way::Definer,
        _ if spec.cert(app) == Some(spec.device().platform.manufacturer_cert) => Way::Manufacturer,
        _ => Way::Flag,
    })
}

fn reach(
    spec: &Spec,
    instance: Instance,
    name: CmpId,
    uri: Uri,
    operation: Access,
    mut report: impl FnMut(Way),
) -> Option<()> {
    let (app, (owner, component)) = spec.app_of(instance).zip(spec.component(name))?;
    let (state, provider) = (spec.state(), component.provider.as_ref()?);
    let covers = |held: Option<&Access>| held.is_some_and(|held| held.covers(operation));
    if app == owner {
        report(Way::Own);
    } else if spec.direct(app, name, uri, operation) {
        let pick = |read, write| {
            if operation == Access::Read {
                read
            } else {
                write
            }
        };
        let chain = [
            (
                pick(provider.read_guard, provider.write_guard),
                Way::OperationGuard,
            ),
            (component.guard, Way::ProviderGuard),
            (spec.manifest(owner)?.guard, Way::ManifestGuard),
        ];
        let met = chain
            .into_iter()
            .find_map(|(guard, way)| Some((guard?, way)))
            .filter(|&(guard, _)| spec.holds(app, guard));
        let on_path = provider.path_guards.iter().any(|path| {
            path.uris.contains(uri) && pick(path.read_guard, path.write_guard).is_some()
        });
        report(met.map_or(
            if on_path {
                Way::PathGuard
            } else {
                Way::Unguarded
            },
            |(_, way)| way,
        ));
        if component.exported.is_none() {
            report(Way::ByDefault);
        }
    } else if covers(state.del_p_perms.get((app, name, uri))) {
        report(Way::Permanent);
    } else if covers(state.del_t_perms.get((instance, name, uri))) {
        report(Way::Temporary);
    } else {
        let mut plain =
            crate::delegations(spec).filter(|lent| !lent.prefix && lent.access.covers(operation));
        let sibling = plain.any(|lent| (lent.app, lent.provider, lent.uri) == (app, name, uri));
        report(if sibling { Way::Sibling } else { Way::Prefix });
    }
    Some(())
}

fn matched(intent: &Intent, filter: &Filter, report: &mut impl FnMut(Way)) {
    report(if intent.action.is_some() {
        Way::NamedAction
    } else {
        Way::NoAction
    });
    if !intent.categories.is_empty() {
        report(Way::Categories);
    }
    let data = intent.data;
    report(match (data.uri, data.mime) {
        (None, None) => Way::NoData,
        (Some(_), None) => Way::UriOnly,
        (None, Some(_)) => Way::MimeOnly,
        _ if filter
            .data
            .iter()
            .any(|entry| (entry.uri, entry.mime) == (data.uri, data.mime)) =>
        {
            Way::OneEntry
        }
        _ if filter.data.iter().any(|entry| entry.uri == data.uri) => Way::TwoEntries,
        _ => Way::LocalScheme,
    });
}
