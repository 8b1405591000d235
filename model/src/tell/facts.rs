//! States and manifests as short sentences. Each stands alone, so two states differ by lines.

use permfuzz_types::{
    Access, AppId, Component, Data, Filter, Guard, Id, Intent, Level, Manifest, Names, Package,
    Permission, Platform, Provider, Scheme, Set, State,
};

fn join(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

fn list<T: Id>(set: &Set<T>, names: &Names) -> String {
    join(set.iter().map(|id| names.show(id).to_string()))
}

/// `label` and the members, unless there are none.
fn listed<T: Id>(label: &str, set: &Set<T>, names: &Names) -> Option<String> {
    (!set.is_empty()).then(|| format!("{label} {}", list(set, names)))
}

pub fn access(access: Access) -> &'static str {
    if access == Access::Both {
        "read and write"
    } else {
        access.name()
    }
}

fn level<T: Id>(level: Level, group: Option<T>, names: &Names) -> String {
    group.map_or(level.to_string(), |group| {
        format!("{level} in {}", names.show(group))
    })
}

fn permission(permission: &Permission, names: &Names) -> String {
    let flags: String = permission
        .flags
        .iter()
        .map(|flag| format!(", {flag}"))
        .collect();
    format!(
        "{} ({}{flags})",
        names.show(permission.name),
        level(permission.level, permission.group, names)
    )
}

pub fn guard(guard: Guard, names: &Names) -> String {
    let pin = guard
        .pin
        .map(|pin| format!(" (pinned to {})", level(pin.level, pin.group, names)));
    format!("{}{}", names.show(guard.name), pin.unwrap_or_default())
}

fn guarded(label: &str, by: Option<Guard>, names: &Names) -> Option<String> {
    by.map(|by| format!("{label} {}", guard(by, names)))
}

fn data(data: Data, names: &Names) -> String {
    let parts = [
        data.uri.map(|uri| names.show(uri).to_string()),
        data.mime.map(|mime| names.show(mime).to_string()),
        (data.scheme != Scheme::Other).then(|| format!("scheme {}", data.scheme)),
    ];
    format!("data [{}]", join(parts.into_iter().flatten()))
}

fn filter(filter: &Filter, names: &Names) -> String {
    let named = [
        listed("actions", &filter.actions, names),
        listed("categories", &filter.categories, names),
    ];
    let parts: Vec<String> = named
        .into_iter()
        .flatten()
        .chain(filter.data.iter().map(|&entry| data(entry, names)))
        .collect();
    format!("filter {{{}}}", parts.join("; "))
}

/// What follows an intent's id.
pub fn intent(intent: &Intent, names: &Names) -> String {
    let hands = intent.data.uri.is_some() || intent.access != Access::Read;
    let parts = [
        Some(
            intent
                .target
                .map_or(format!("implicit {}", intent.kind), |target| {
                    format!("{} for {}", intent.kind, names.show(target))
                }),
        ),
        intent
            .action
            .map(|action| format!("action {}", names.show(action))),
        listed("categories", &intent.categories, names),
        (intent.data != Data::default()).then(|| data(intent.data, names)),
        hands.then(|| format!("{} access", access(intent.access))),
        intent.no_grant.then(|| "no grant flag".to_owned()),
        guarded("guard", intent.guard, names),
    ];
    join(parts.into_iter().flatten())
}

fn provider(provider: &Provider, names: &Names) -> Vec<String> {
    let uris = provider
        .uris
        .iter()
        .map(|(uri, &resource)| format!("maps {} to {}", names.show(uri), names.show(resource)));
    let paths = provider.path_guards.iter().map(|path| {
        let guards = [
            guarded("read guard", path.read_guard, names),
            guarded("write guard", path.write_guard, names),
        ];
        format!(
            "on [{}] {{{}}}",
            list(&path.uris, names),
            join(guards.into_iter().flatten())
        )
    });
    let rest = [
        guarded("read guard", provider.read_guard, names),
        guarded("write guard", provider.write_guard, names),
        provider.grant_all.then(|| "grant_all".to_owned()),
        listed("may delegate", &provider.grant_uris, names),
        listed("authority", &provider.authorities, names),
    ];
    uris.chain(rest.into_iter().flatten())
        .chain(paths)
        .collect()
}

fn component(component: &Component, names: &Names) -> String {
    let common = [
        component
            .alias_of
            .map(|target| format!("alias of {}", names.show(target))),
        component
            .exported
            .map(|exported| format!("exported={exported}")),
        guarded("guard", component.guard, names),
    ];
    let filters = component.filters.iter().map(|each| filter(each, names));
    let provided = component
        .provider
        .iter()
        .flat_map(|attributes| provider(attributes, names));
    let parts = join(common.into_iter().flatten().chain(filters).chain(provided));
    format!(
        "has {} {}{}{parts}",
        component.kind,
        names.show(component.name),
        if parts.is_empty() { "" } else { ": " }
    )
}

fn manifest(app: AppId, manifest: &Manifest, names: &Names) -> impl Iterator<Item = String> {
    let levels = [
        manifest.min_sdk.map(|sdk| format!("min_sdk {sdk}")),
        manifest.target_sdk.map(|sdk| format!("target_sdk {sdk}")),
    ];
    let settings = join(
        levels
            .into_iter()
            .chain([guarded("manifest guard", manifest.guard, names)])
            .flatten(),
    );
    let settings = (!settings.is_empty()).then(|| format!("has {settings}"));
    let declared = manifest
        .defines
        .iter()
        .map(|declared| format!("declares {}", permission(declared, names)));
    let components = manifest
        .components
        .iter()
        .map(|each| component(each, names));
    (settings
        .into_iter()
        .chain(declared)
        .chain(listed("uses", &manifest.uses, names))
        .chain(components))
    .map(move |fact| format!("{} {fact}", names.show(app)))
}

pub fn package(package: &Package, names: &Names) -> impl Iterator<Item = String> {
    let resources = listed(
        &format!("{} has resources", names.show(package.app)),
        &package.resources,
        names,
    );
    manifest(package.app, &package.manifest, names).chain(resources)
}

pub fn platform(platform: &Platform, names: &Names) -> Vec<String> {
    /// A real platform has hundreds, which no story needs.
    const MOST: usize = 12;
    let own = match platform.permissions.len() {
        0 => None,
        1..=MOST => Some(join(
            platform
                .permissions
                .values()
                .map(|own| permission(own, names)),
        )),
        count => Some(format!("{count} permissions")),
    };
    let calls = platform
        .calls
        .iter()
        .filter(|_| platform.calls.len() <= MOST);
    let calls = calls.map(|(call, needs)| {
        format!(
            "the call {} needs [{}]",
            names.show(call),
            list(needs, names)
        )
    });
    own.map(|own| format!("the platform defines {own}"))
        .into_iter()
        .chain(calls)
        .collect()
}

/// The facts that a reader needs.
pub fn state(state: &State, names: &Names) -> Vec<String> {
    let mut facts = Vec::new();
    for (i, (app, cert, declared)) in state.present().enumerate() {
        let kind = state.system_image.get(i).map_or("user", |system| {
            if system.privileged {
                "privileged system"
            } else {
                "system"
            }
        });
        facts.push(format!(
            "{} is a {kind} app, signed by {}",
            names.show(app),
            names.show(cert)
        ));
        facts.extend(manifest(app, declared, names));
    }
    for (app, granted) in state.perms.iter() {
        let when = |name| {
            if crate::has(&state.install_time, app, name) {
                " at install time"
            } else {
                ""
            }
        };
        facts.extend(granted.iter().map(|name| {
            format!(
                "{} was granted {}{}",
                names.show(app),
                names.show(name),
                when(name)
            )
        }));
    }
    for (app, groups) in state.granted_groups.iter() {
        facts.extend(groups.iter().map(|group| {
            format!(
                "{} was granted the group {}",
                names.show(app),
                names.show(group)
            )
        }));
    }
    facts.extend(state.res_cont.iter().map(|((app, resource), &value)| {
        format!(
            "resource {} of {} contains {}",
            names.show(resource),
            names.show(app),
            names.show(value)
        )
    }));
    facts.extend(
        state
            .running
            .iter()
            .map(|(instance, &component)| format!("{instance} runs {}", names.show(component))),
    );
    let delegation = |holder: String, kind: &str, provider, uri, held| {
        format!(
            "{holder} has a {kind} delegation to {} {} of {}",
            access(held),
            names.show(uri),
            names.show(provider)
        )
    };
    facts.extend(
        state
            .del_p_perms
            .iter()
            .map(|((app, provider, uri), &held)| {
                delegation(
                    names.show(app).to_string(),
                    "permanent",
                    provider,
                    uri,
                    held,
                )
            }),
    );
    facts.extend(
        state
            .del_t_perms
            .iter()
            .map(|((instance, provider, uri), &held)| {
                delegation(instance.to_string(), "temporary", provider, uri, held)
            }),
    );
    facts.extend(state.sent_intents.iter().map(|(id, sent)| {
        let app = sent
            .app
            .map(|app| format!(" ({})", names.show(app)))
            .unwrap_or_default();
        format!(
            "{} is pending from {}{app}: {}",
            names.show(id),
            sent.sender,
            intent(&sent.intent, names)
        )
    }));
    facts
}

/// Those, and the ones that only tell two states apart.
pub fn all(from: &State, names: &Names) -> Vec<String> {
    let mut facts = state(from, names);
    let system = from
        .system_image
        .iter()
        .map(|system| (system.app, &system.def_perms));
    for (app, defined) in system.chain(from.def_perms.iter()) {
        facts.extend(defined.iter().map(|name| {
            format!(
                "{}'s definition of {} is in force",
                names.show(app),
                names.show(name)
            )
        }));
    }
    let order: Vec<AppId> = from
        .system_image
        .iter()
        .map(|system| system.app)
        .chain(from.apps.iter().copied())
        .collect();
    facts.extend(order.windows(2).map(|pair| {
        format!(
            "{} comes after {}",
            names.show(pair[1]),
            names.show(pair[0])
        )
    }));
    facts
}
