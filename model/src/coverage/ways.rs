//! The ways to hold a permission, reach a provider and match a filter.
//!
//! The spec says that a step succeeds; this only names the route, and names it only where no
//! earlier route would have done.

use permfuzz_spec::{Spec, matches};
use permfuzz_types::{
    Access, Action, AppId, CmpId, Filter, Instance, Intent, Level, PermId, Rules, Uri,
};

macro_rules! ways {
    ($($way:ident $rules:pat => $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Way { $($way),* }

        impl Way {
            /// The ways that exist under `rules`, in words.
            pub fn all(rules: Rules) -> impl Iterator<Item = (Self, &'static str)> {
                [$((matches!(rules, $rules), Self::$way, $text)),*].into_iter().filter(|way| way.0).map(|way| (way.1, way.2))
            }
        }
    };
}

ways! {
    Granted _ => "hold: granted by the user",
    Normal _ => "hold: a normal permission",
    Definer Rules::Certified => "hold: as the definer",
    Group Rules::Certified => "hold: through a granted group",
    Signature _ => "hold: signature, with the definer's certificate",
    SystemBySigner _ => "hold: signature_or_system, with the definer's certificate",
    Manufacturer _ => "hold: with the manufacturer's certificate",
    Flag Rules::Android6 => "hold: signature, without either certificate",
    Legacy Rules::Android6 => "hold: dangerous, from installation",
    Implied Rules::Android6 => "hold: coarse location through fine",
    Stale Rules::Android6 => "hold: a grant that has outlived its definition",
    Own _ => "reach: its own provider",
    Unguarded _ => "reach: exported without a guard",
    ByDefault _ => "reach: exported by its SDK levels",
    OperationGuard _ => "reach: holding the read or write guard",
    ProviderGuard _ => "reach: holding the provider's guard",
    ManifestGuard _ => "reach: holding the manifest guard",
    PathGuard Rules::Android6 => "reach: holding a path guard",
    Permanent _ => "reach: by a permanent delegation",
    Temporary _ => "reach: by the instance's temporary delegation",
    Sibling _ => "reach: by another instance's temporary delegation",
    NamedAction _ => "match: a listed action",
    NoAction _ => "match: no action",
    Categories _ => "match: listed categories",
    NoData _ => "match: no data",
    UriOnly _ => "match: a URI alone",
    MimeOnly _ => "match: a MIME type alone",
    OneEntry _ => "match: URI and MIME type in one entry",
    TwoEntries _ => "match: URI and MIME type in two entries",
    LocalScheme _ => "match: a MIME type, and a content or file scheme for the URI",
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
    let stored = spec.device().rules != Rules::Certified;
    let granted = state
        .perms
        .get(app)
        .filter(|_| spec.holds(app, name.into()))?
        .contains(name);
    let Some((definer, permission)) = spec.definition(name) else {
        return Some(Way::Stale);
    };
    let same_signer = definer.and_then(|definer| spec.cert(definer)) == spec.cert(app);
    Some(match permission.level {
        _ if granted && !crate::has(&state.install_time, app, name) => Way::Granted,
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
    } else {
        report(if covers(state.del_t_perms.get((instance, name, uri))) {
            Way::Temporary
        } else {
            Way::Sibling
        });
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
