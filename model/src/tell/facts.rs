//! Devices as short sentences. Each stands alone, so two states differ by lines.

use permfuzz_types::{
    Access, AppId, CmpId, Feature, Id, Map, NameFlag, Names, Part, Platform, Set, State, Uri,
};

use super::manifest::{access, intent, join, list, manifest, permission};

const _: () = assert!(Part::ALL.len() == 18, "tell of the new part");
const _: () = assert!(Feature::ALL.len() == 17, "tell of the new data");

pub fn platform(it: &Platform, n: &Names) -> Vec<String> {
    /// A real platform has hundreds of each, which no story needs.
    const MOST: usize = 12;
    let summary = |verb: &str, kind: &str, all: Vec<String>| match all.len() {
        0 => None,
        1..=MOST => Some(format!("the platform {verb} {}", join(all))),
        count => Some(format!("the platform {verb} {count} {kind}")),
    };
    let permissions = (it.permissions.values()).map(|own| permission(own, &it.known_certs, n));
    let splits = it.splits.iter().map(|split| {
        let below = split.below.map(|sdk| format!(" below target {sdk}"));
        say!(n, "{} from {}", split.to, split.from) + &below.unwrap_or_default()
    });
    let protected = (it.protected_broadcasts.iter()).map(|action| say!(n, "{}", action));
    let calls = it.calls.iter().filter(|_| it.calls.len() <= MOST);
    let protects = summary("protects broadcasts of", "actions", protected.collect());
    (summary("defines", "permissions", permissions.collect()).into_iter())
        .chain(summary("splits", "permissions", splits.collect()))
        .chain(protects)
        .chain(calls.map(|(call, all)| say!(n, "the call {} needs [", call) + &list(all, n) + "]"))
        .collect()
}

/// The facts that a reader needs.
pub fn state(state: &State, n: &Names) -> Vec<String> {
    let mut facts = Vec::new();
    for (at, (app, cert, declared)) in state.present().enumerate() {
        let (kind, defined) = match state.system_image.get(at) {
            Some(system) if system.privileged => ("privileged system", Some(&system.def_perms)),
            Some(system) => ("system", Some(&system.def_perms)),
            None => ("user", state.def_perms.get(app)),
        };
        facts.push(say!(n, "{} is a {kind} app, signed by {}", app, cert));
        facts.extend(manifest(app, declared, n));
        let names = declared.defines.iter().map(|it| it.name);
        for name in names.filter(|&name| !defined.is_some_and(|all| all.contains(name))) {
            facts.push(say!(n, "{}'s declaration of {} is not in force", app, name));
        }
    }
    for (app, name) in pairs(state.flagged(NameFlag::Loose)) {
        facts.push(say!(
            n,
            "{} declared {} while its group had no owner",
            app,
            name
        ));
    }
    let owners = state.group_owners.iter();
    facts.extend(owners.map(|(of, &app)| say!(n, "{} owns the group {}", app, of)));
    for (app, name) in pairs(&state.perms) {
        let early = state.has_flag(app, name, NameFlag::InstallTime);
        let when = if early { " at install time" } else { "" };
        facts.push(say!(n, "{} was granted {}{when}", app, name));
    }
    for (app, name) in pairs(state.flagged(NameFlag::Provisional)) {
        facts.push(say!(n, "{} has {} marked as provisional", app, name));
    }
    for (app, group) in pairs(&state.granted_groups) {
        facts.push(say!(n, "{} was granted the group {}", app, group));
    }
    for ((app, name), &value) in state.res_cont.iter() {
        facts.push(say!(n, "resource {} of {} contains {}", name, app, value));
    }
    facts.extend((state.running.iter()).map(|(id, &name)| say!(n, "{id} runs {}", name)));
    for (prefix, permanent, temporary) in [
        (false, &state.del_p_perms, &state.del_t_perms),
        (true, &state.del_p_prefixes, &state.del_t_prefixes),
    ] {
        for ((app, on, uri), &held) in permanent.iter() {
            let right = delegated(held, uri, on, prefix, n);
            facts.push(say!(n, "{} has a permanent delegation to {right}", app));
        }
        for ((id, on, uri), &held) in temporary.iter() {
            let right = delegated(held, uri, on, prefix, n);
            facts.push(format!("{id} has a temporary delegation to {right}"));
        }
    }
    for (id, sent) in state.sent_intents.iter() {
        let app = sent.app.map_or(String::new(), |app| say!(n, " ({})", app));
        let (sender, intent) = (sent.sender, intent(&sent.intent, n));
        facts.push(say!(n, "{} is pending from {sender}{app}: {intent}", id));
    }
    facts
}

fn pairs<T: Id>(part: &Map<AppId, Set<T>>) -> impl Iterator<Item = (AppId, T)> {
    (part.iter()).flat_map(|(app, ids)| ids.iter().map(move |id| (app, id)))
}

/// What a delegation lets its holder do.
pub fn delegated(held: Access, uri: Uri, provider: CmpId, prefix: bool, n: &Names) -> String {
    let (held, below) = (access(held), if prefix { " and all below it" } else { "" });
    say!(n, "{held} {} of {}{below}", uri, provider)
}

/// Those, and the ones that only tell two states apart.
pub fn all(from: &State, n: &Names) -> Vec<String> {
    let mut facts = state(from, n);
    let system = (from.system_image.iter()).map(|system| (system.app, &system.def_perms));
    for (app, defined) in system.clone().chain(from.def_perms.iter()) {
        let in_force = |name| say!(n, "{}'s definition of {} is in force", app, name);
        facts.extend(defined.iter().map(in_force));
    }
    let order: Vec<AppId> = (system.map(|(app, _)| app).chain(from.apps.clone())).collect();
    facts.extend((order.windows(2)).map(|pair| say!(n, "{} comes after {}", pair[1], pair[0])));
    facts
}
