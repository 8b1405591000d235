//! The attributes of each thing that a step is about, without its name. Of two steps with the same
//! facts, a monitor is likely to get both right or both wrong.

use std::hash::Hash;

use permfuzz_spec::{Spec, matches};
use permfuzz_types::{
    Access, AppId, Cert, CmpId, Component, Data, GroupId, Guard, Intent, IntentAction, Manifest,
    NameFlag, PermId, Permission, Uri,
};

use super::hash;
use super::things::{FEW, Things};
use crate::{candidates, is_legacy};

/// An app, and the certificate that it has or arrives with.
type Signed = (AppId, Option<Cert>);

struct Facts<'a> {
    spec: &'a Spec,
    it: &'a Things<'a>,
    found: Vec<u64>,
}

/// The facts about the things of one step, each once.
pub fn of_step(spec: &Spec, it: &Things<'_>) -> Vec<u64> {
    let found = Vec::with_capacity(64);
    let mut facts = Facts { spec, it, found };
    facts.add("options", (it.access, it.answer, it.token_bits));
    for (role, &app) in it.apps.iter().enumerate() {
        let first = it.apps.iter().position(|&other| other == app);
        facts.add("app", (role, first, origin(spec, app), target(spec, app)));
    }
    for &(why, app, guard) in &it.holds {
        facts.holding(why, app, guard);
    }
    (it.component).inspect(|&(owner, it)| _ = facts.component(owner, it));
    it.uri.inspect(|&(on, uri)| _ = facts.uri(on, uri));
    (it.intent.zip(it.apps.first())).inspect(|&((_, it), &by)| facts.intent(by, it));
    it.manifests().take(1).for_each(|it| facts.manifest(it));
    crate::canonical(&mut facts.found);
    facts.found
}

/// How many of the rules' SDK thresholds a level has reached.
fn sdk(spec: &Spec, level: Option<u64>) -> Option<usize> {
    let thresholds = spec.device().rules.sdk_thresholds();
    level.map(|level| thresholds.partition_point(|&it| it <= level))
}

fn target(spec: &Spec, app: AppId) -> Option<usize> {
    sdk(spec, crate::target(spec.manifest(app)?))
}

/// None for a user app, and else whether it is privileged.
fn origin(spec: &Spec, app: AppId) -> Option<bool> {
    let mut system = spec.state().system_image.iter();
    Some(system.find(|it| it.app == app)?.privileged)
}

/// The name, if it has a constant. The rules single those out.
fn special(name: PermId) -> Option<PermId> {
    Some(name).filter(|&name| name <= PermId::ACROSS_USERS)
}

/// A bit for the grant, and one for each flag.
pub fn flags(spec: &Spec, app: AppId, name: PermId) -> u32 {
    let flags = (NameFlag::ALL.iter()).map(|&flag| spec.state().has_flag(app, name, flag));
    let granted = u32::from(crate::is_granted(spec, app, name));
    flags.fold(granted, |bits, set| bits << 1 | u32::from(set))
}

/// Whether a group is the platform's, and whether an app owns it.
pub fn group(spec: &Spec, group: Option<GroupId>) -> Option<(bool, bool)> {
    let owned = spec.state().group_owners.contains_key(group?);
    let mut own = spec.device().platform.permissions.values().take(8);
    Some((own.any(|it| it.group == group), owned))
}

impl Facts<'_> {
    fn add(&mut self, what: &str, fact: impl Hash) {
        self.found.push(hash((what, fact)));
    }

    /// How an app stands to a definition by `definer`, or by the platform.
    fn definition(&mut self, why: &str, app: Signed, definer: Option<Signed>, it: Permission) {
        let spec = self.spec;
        let oem = app.1 == Some(spec.device().platform.manufacturer_cert);
        let by = definer.map(|by| (by.0 == app.0, by.1 == app.1, origin(spec, by.0).is_some()));
        self.add(why, (it.level, by, oem));
        self.add(why, (it.level, it.flags, group(spec, it.group)));
    }

    fn defined(&mut self, why: &str, app: Signed, name: PermId) {
        if let Some((definer, found)) = self.spec.definition(name) {
            self.definition(why, app, definer.map(|it| (it, self.spec.cert(it))), found);
        }
    }

    fn holding(&mut self, why: &str, app: AppId, guard: Guard) {
        let (spec, name) = (self.spec, guard.name);
        let requested = spec.requested(app).is_some_and(|all| all.contains(name));
        let listed = spec.manifest(app).is_some_and(|it| it.uses.contains(name));
        let held = [guard, name.into()].map(|guard| spec.holds(app, guard));
        let (flags, pinned) = (flags(spec, app, name), guard.pin.is_some());
        self.add(why, (requested, listed, flags, held, pinned));
        self.add(why, special(name));
        self.defined(why, (app, spec.cert(app)), name);
    }

    fn component(&mut self, owner: AppId, it: &Component) -> Option<()> {
        let (spec, user) = (self.spec, self.it.apps[0]);
        let (manifest, own, alias) = (spec.manifest(owner)?, owner == user, it.alias_of);
        let filter = it.filters.last().map(|filter| filter.actions.is_empty());
        let activity = alias.and_then(|it| Some(spec.component(it)?.1));
        self.add("component", (own, it.kind, it.exported, filter));
        self.add("alias", activity.map(|it| (own, it.exported)));
        (!own).then_some(())?;
        let levels = [manifest.min_sdk, manifest.target_sdk].map(|it| sdk(spec, it));
        self.add("levels", it.exported.is_none().then_some(levels));
        let [first, second] = match &it.provider {
            Some(provider) => [provider.read_guard, provider.write_guard],
            None => [activity.and_then(|it| it.guard), spec.manifest(user)?.guard],
        };
        let guards = [first, second, it.guard, manifest.guard];
        let held = guards.map(|guard| guard.map(|it| spec.holds(user, it)));
        self.add("guards", (held, alias.is_some()));
        self.add("empty", guards.map(|it| it == Some(PermId::EMPTY.into())));
        Some(())
    }

    fn uri(&mut self, on: CmpId, uri: Uri) -> Option<()> {
        let (spec, it) = (self.spec, self.spec.component(on)?.1.provider.as_ref()?);
        let listed = (it.grant_uris.is_empty(), it.grant_uris.contains(uri));
        self.add("provider", (it.grant_all, listed, it.force_grants));
        let on_path = it.path_guards.iter().any(|path| path.uris.contains(uri));
        let servers = candidates::servers(spec, uri).take(2).count();
        self.add("uri", (on_path, servers));
        let below = |a, b| it.above.get(a).is_some_and(|all| all.contains(b));
        let lent = crate::delegations(spec).filter(|lent| lent.provider == on);
        let mut all = 0_u64;
        for lent in lent.take(FEW) {
            let holder = self.it.apps.iter().position(|&app| app == lent.app);
            let instance = lent.instance.map(|id| Some(id) == self.it.instance);
            let place = (lent.uri == uri, below(uri, lent.uri), below(lent.uri, uri));
            let fact = (holder, instance, place, lent.prefix, lent.access);
            self.add("lent", fact);
            if holder == Some(0) && place.0 {
                all = all.wrapping_add(hash(fact));
            }
        }
        self.add("own delegations", all);
        for (role, &app) in self.it.apps.iter().enumerate() {
            let direct = [Access::Read, Access::Write].map(|it| spec.direct(app, on, uri, it));
            let lent = [Access::Read, Access::Write].map(|it| spec.delegated(app, on, uri, it));
            self.add("rights", (role, direct, lent));
        }
        Some(())
    }

    fn intent(&mut self, sender: AppId, it: &Intent) {
        let (data, explicit) = (it.data, it.target.is_some());
        self.add(
            "intent",
            (it.kind, explicit, it.no_grant, it.prefix, data.scheme),
        );
        let special = it.action.map(|it| IntentAction::CAPTURE.contains(&it));
        let components = candidates::components(self.spec.state()).filter(|_| !explicit);
        let near = components.filter(|(_, c)| c.kind as u8 == it.kind as u8);
        let filters = near.flat_map(|of| of.1.filters.iter().rev().take(2).map(move |it| (of, it)));
        for ((owner, component), filter) in filters.take(FEW) {
            let (spec, fits) = (self.spec, matches(it, filter));
            let (own, starts) = (owner == sender, spec.can_start(sender, component.name));
            let targets = [sender, owner].map(|app| target(spec, app).filter(|_| fits));
            for (role, target) in targets.into_iter().enumerate() {
                let open = (own, spec.exported(component.name), starts);
                self.add("receiver", (it.kind, open, special, role, target));
            }
            if !starts {
                continue;
            }
            let action = it.action.map(|action| filter.actions.contains(action));
            let action = action.ok_or(filter.actions.is_empty());
            let all = it.categories.is_subset(&filter.categories);
            let some = (it.categories.iter()).any(|name| filter.categories.contains(name));
            self.add(
                "filter",
                (fits, action, all, some, component.filters.len() > 1),
            );
            let like = |entry: &Data| {
                let uri = entry.uri.map(|uri| Some(uri) == data.uri);
                (uri, entry.mime == data.mime, entry.scheme == data.scheme)
            };
            let entries = [0, 1].map(|at| filter.data.get(at).map(like));
            if action != Ok(false) && all {
                self.add("data", (data.uri.is_some(), data.mime.is_some(), entries));
            }
        }
    }

    /// What a manifest that arrives or leaves has, beside what the state has of the same names.
    fn manifest(&mut self, manifest: &Manifest) {
        let (spec, app, arriving) = (self.spec, self.it.apps[0], self.it.package);
        let signed = (app, arriving.map(|package| package.cert).or(spec.cert(app)));
        let old = self.it.replaced.map(|_| target(spec, app));
        let levels = (old, sdk(spec, crate::target(manifest)));
        self.add("target", levels);
        // A grant may not outlast a change of the target.
        let crosses = old != Some(levels.1);
        let old = self.it.replaced.into_iter().flat_map(|it| it.uses.iter());
        for name in old.take(2 * FEW) {
            if !manifest.uses.contains(name) {
                self.holding("dropped", app, name.into());
            } else if crosses && crate::is_granted(spec, app, name) {
                let found = spec.definition(name).map(|it| (it.1.level, it.1.flags));
                self.add("kept", (levels, special(name), found));
            }
        }
        for &declared in manifest.defines.iter().rev().take(FEW) {
            self.declaration(signed, manifest, declared);
        }
        if arriving.is_none() {
            return;
        }
        let uses = (manifest.uses.iter()).skip(manifest.uses.len().saturating_sub(8));
        uses.for_each(|name| self.defined("uses", signed, name));
        for (at, it) in manifest.components.iter().enumerate().rev().take(FEW) {
            let twin = (manifest.components[..at].iter()).find(|other| other.name == it.name);
            let taken = spec.component(it.name).filter(|found| found.0 != app);
            let clash = twin.or(taken.map(|it| it.1)).map(|other| other.kind);
            let bare = (it.filters.first()).map(|it| (it.actions.is_empty(), it.data.is_empty()));
            self.add("brings", (it.kind, it.exported.is_some(), bare, clash));
        }
    }

    fn declaration(&mut self, app: Signed, manifest: &Manifest, it: Permission) {
        let (spec, was) = (self.spec, self.spec.definition(it.name));
        let by = was.map(|(by, _)| by.map(|by| (by == app.0, spec.cert(by) == app.1)));
        let loose = spec.state().has_flag(app.0, it.name, NameFlag::Loose);
        let was = was.map(|(_, was)| (was.level, was.group == it.group, loose));
        let twins = (manifest.defines.iter()).filter(|other| other.name == it.name);
        self.add("declares", (by, was, it.level, twins.count()));
        let declared = it.group.map(|group| manifest.groups.contains(group));
        self.add("group", (declared, group(spec, it.group)));
        let users = spec.state().present().take(FEW);
        for (user, cert, theirs) in users.filter(|user| user.2.uses.contains(it.name)) {
            self.definition("for", (user, Some(cert)), Some(app), it);
            let standing = (flags(spec, user, it.name), origin(spec, user));
            self.add("holder", (was, it.level, standing, is_legacy(theirs)));
        }
    }
}
