//! The ways to hold a permission, reach a provider and match a filter.
//!
//! The spec says that a step succeeds; this only names the route, and names it only where no
//! earlier route would have done.

use permfuzz_spec::{Spec, Whose, matches};
use permfuzz_types::{
    Access, Action, ActionKind, AppId, CmpId, Feature, Instance, IntentId, Level, NameFlag, PermId,
    Rules, Uri,
};

use crate::generator::World;

macro_rules! ways {
    ($($way:ident $($feature:ident)? => $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Way { $($way),* }

        impl Way {
            pub const COUNT: usize = [$($text),*].len();

            /// The ways that a case of `world` can take under `rules`, in words.
            pub fn all(world: &World, rules: Rules) -> impl Iterator<Item = (Self, &'static str)> {
                let ways = [$((true $(&& world.has(rules, Feature::$feature))?, Self::$way, $text)),*];
                let asked = move |text| shown_by(text).iter().any(|&kind| world.allows(rules, kind));
                ways.into_iter().filter(move |way| way.0 && asked(way.2)).map(|way| (way.1, way.2))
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

/// The actions for which [`taken`] reports the way with this text.
fn shown_by(text: &str) -> &'static [ActionKind] {
    match text.split_once(':') {
        Some(("hold", _)) => &[ActionKind::HasPermission],
        Some(("reach", _)) => &[ActionKind::Read, ActionKind::Write],
        _ => &[ActionKind::ResolveIntent],
    }
}

/// Reports the ways that `action` takes, if it is accepted.
pub fn taken(spec: &Spec, action: &Action, report: &mut dyn FnMut(Way)) {
    match *action {
        Action::HasPermission { app, permission } => {
            hold(spec, app, permission).into_iter().for_each(report)
        }
        Action::Read {
            instance,
            provider,
            uri,
        } if spec.pre(action) => _ = reach(spec, instance, (provider, uri), Access::Read, report),
        Action::Write {
            instance,
            provider,
            uri,
            ..
        } if spec.pre(action) => _ = reach(spec, instance, (provider, uri), Access::Write, report),
        Action::ResolveIntent { intent, app } if spec.pre(action) => {
            _ = resolve(spec, intent, app, report)
        }
        _ => {}
    }
}

fn hold(spec: &Spec, app: AppId, name: PermId) -> Option<Way> {
    let state = spec.state();
    let stored = spec.device().rules.has(Feature::StoredGrants);
    let granted = (spec.holds(app, name.into())).then(|| crate::is_granted(spec, app, name))?;
    let Some((definer, permission)) = spec.definition(name) else {
        return Some(Way::Stale);
    };
    let same_signer = definer.and_then(|definer| spec.cert(definer)) == spec.cert(app);
    let manifest = spec.manifest(app)?;
    let by_user = match spec.device().rules.has(Feature::InstallTime) || !stored {
        true => !state.has_flag(app, name, NameFlag::InstallTime),
        false => permission.level == Level::Dangerous && !crate::is_legacy(manifest),
    };
    let has_group = |group| crate::has(&state.granted_groups, app, group);
    Some(match permission.level {
        _ if granted && by_user => Way::Granted,
        _ if stored && !granted => Way::Implied,
        Level::Normal => Way::Normal,
        Level::Dangerous if stored => Way::Legacy,
        Level::Signature if same_signer => Way::Signature,
        Level::SignatureOrSystem if same_signer => Way::SystemBySigner,
        Level::Dangerous if permission.group.is_some_and(has_group) => Way::Group,
        Level::Dangerous => Way::Definer,
        _ if spec.cert(app) == Some(spec.device().platform.manufacturer_cert) => Way::Manufacturer,
        _ => Way::Flag,
    })
}

fn reach(
    spec: &Spec,
    instance: Instance,
    (name, uri): (CmpId, Uri),
    operation: Access,
    report: &mut dyn FnMut(Way),
) -> Option<()> {
    let (app, (owner, component)) = spec.app_of(instance).zip(spec.component(name))?;
    let (state, uri) = (spec.state(), spec.served_as(uri));
    let covers = |held: Option<&Access>| held.is_some_and(|held| held.covers(operation));
    if app == owner {
        report(Way::Own);
    } else if spec.direct(app, name, uri, operation) {
        let met = (spec.guards(name, Some((operation, uri)))).find(|it| spec.holds(app, it.0));
        report(match met.map(|(_, whose)| whose) {
            None => Way::Unguarded,
            Some(Whose::Read | Whose::Write) => Way::OperationGuard,
            Some(Whose::Component) => Way::ProviderGuard,
            Some(Whose::Path) => Way::PathGuard,
            Some(_) => Way::ManifestGuard,
        });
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

/// With one matching filter in the app, there is no doubt which was used.
fn resolve(spec: &Spec, id: IntentId, app: AppId, report: &mut dyn FnMut(Way)) -> Option<()> {
    let intent = &spec.state().sent_intents.get(id)?.intent;
    let filters = (spec.manifest(app)?.components.iter()).flat_map(|c| &c.filters);
    let mut matching = filters.filter(|filter| matches(intent, filter));
    let filter = matching.next().filter(|_| matching.next().is_none())?;
    report(intent.action.map_or(Way::NoAction, |_| Way::NamedAction));
    if !intent.categories.is_empty() {
        report(Way::Categories);
    }
    let (data, entries) = (intent.data, &filter.data);
    report(match (data.uri, data.mime) {
        (None, None) => Way::NoData,
        (Some(_), None) => Way::UriOnly,
        (None, Some(_)) => Way::MimeOnly,
        both if entries.iter().any(|it| (it.uri, it.mime) == both) => Way::OneEntry,
        _ if entries.iter().any(|it| it.uri == data.uri) => Way::TwoEntries,
        _ => Way::LocalScheme,
    });
    Some(())
}
