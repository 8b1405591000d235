//! What an action reads and what it writes, roughly. Two steps are related if one reads what the other writes.

use std::hash::{BuildHasher, Hash};

use permfuzz_spec::Spec;
use permfuzz_types::{Action, AppId, CmpId, Guard, Instance, Intent, Manifest, PermId, Uri};
use rustc_hash::FxBuildHasher;

/// A kind of record in the state.
#[derive(Clone, Copy)]
enum Record {
    /// That an app is present, with its manifest, certificate and resources.
    App,
    /// Which instances an app has.
    Running,
    Instance,
    /// The definition of a permission, or the members of a group.
    Definition,
    /// An app's grant of a permission, or of anything in a group.
    Grant,
    /// The delegations on a URI.
    Delegation,
    Value,
    Intent,
}

/// A set of records: for each kind, a bit for the hash of each key. A collision only adds a feature.
#[derive(Clone, Copy, Default)]
pub struct Records([u64; 8]);

impl Records {
    fn add(&mut self, record: Record, key: impl Hash) {
        self.0[record as usize] |= 1 << (FxBuildHasher.hash_one(key) % 61);
    }

    /// The last kind of record of which both sets have the same one.
    pub fn shared(&self, other: &Self) -> Option<usize> {
        self.0.iter().zip(other.0).rposition(|(a, b)| a & b != 0)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Footprint {
    /// What it writes, it also reads.
    pub reads: Records,
    /// What it would write if it were accepted.
    pub writes: Records,
}

impl Footprint {
    pub fn of(spec: &Spec, action: &Action) -> Self {
        let mut walk = Walk(spec, Self::default());
        walk.action(action);
        walk.1
    }
}

struct Walk<'a>(&'a Spec, Footprint);

impl Walk<'_> {
    fn read(&mut self, record: Record, key: impl Hash) {
        self.1.reads.add(record, key);
    }

    fn write(&mut self, record: Record, key: impl Hash + Copy) {
        self.1.reads.add(record, key);
        self.1.writes.add(record, key);
    }

    fn action(&mut self, action: &Action) -> Option<()> {
        let (spec, state) = (self.0, self.0.state());
        match *action {
            Action::Install(ref package) | Action::Update(ref package) => {
                self.package(package.app, &package.manifest);
                self.package(package.app, spec.manifest(package.app)?);
            }
            Action::Uninstall { app } => self.package(app, spec.manifest(app)?),
            Action::HasPermission { app, permission } => self.holds(app, permission),
            Action::Grant { app, permission }
            | Action::Revoke { app, permission }
            | Action::RequestPermission {
                app, permission, ..
            } => {
                self.holds(app, permission);
                self.write(Record::Grant, (app, permission));
                self.write(
                    Record::Grant,
                    (app, 0, spec.definition(permission)?.1.group?),
                );
            }
            Action::GrantPermGroup { app, group } | Action::RevokePermGroup { app, group } => {
                self.read(Record::App, app);
                self.read(Record::Definition, (0, group));
                self.write(Record::Grant, (app, 0, group));
            }
            Action::Read {
                instance,
                provider,
                uri,
            } => self.access(instance, provider, uri)?,
            Action::Write {
                instance,
                provider,
                uri,
                ..
            } => {
                self.write(Record::Value, spec.component(provider)?.0);
                self.access(instance, provider, uri);
            }
            Action::RevokeDel {
                instance,
                provider,
                uri,
                ..
            }
            | Action::GrantP {
                instance,
                provider,
                uri,
                ..
            }
            | Action::GrantPPrefix {
                instance,
                provider,
                uri,
                ..
            } => {
                self.write(Record::Delegation, uri);
                self.access(instance, provider, uri);
            }
            Action::ResolveIntent { intent, app } => {
                self.write(Record::Intent, intent);
                self.read(Record::App, app);
            }
            Action::ReceiveIntent {
                intent,
                sender,
                app,
            } => {
                let sent = &state.sent_intents.get(intent)?.intent;
                self.write(Record::Intent, intent);
                self.start(app);
                sent.data
                    .uri
                    .inspect(|&uri| self.write(Record::Delegation, uri));
                self.delivery(sender, sent);
            }
            Action::Launch { app, .. } => self.start(app),
            Action::Stop { instance } => {
                self.write(Record::Instance, instance);
                self.write(Record::Running, spec.app_of(instance)?);
                for lent in crate::delegations(spec).filter(|lent| lent.instance == Some(instance))
                {
                    self.write(Record::Delegation, lent.uri);
                }
            }
            Action::Call { instance, call } => {
                let app = self.actor(instance)?;
                let needs = spec.device().platform.calls.get(call)?.iter();
                needs.take(4).for_each(|name| self.holds(app, name));
            }
            _ => {
                let sending = action.sending()?;
                self.write(Record::Intent, sending.id);
                self.delivery(sending.instance, &sending.intent);
            }
        }
        Some(())
    }

    /// The app arrives or leaves with this manifest. Of a long list, the last entries stand for all.
    fn package(&mut self, app: AppId, manifest: &Manifest) {
        let spec = self.0;
        self.write(Record::App, app);
        self.read(Record::Running, app);
        self.read(Record::Value, app);
        for declared in manifest.defines.iter().rev().take(4) {
            self.write(Record::Definition, declared.name);
            declared
                .group
                .inspect(|&group| self.write(Record::Definition, (0, group)));
            for holder in spec.state().perms.keys().take(8) {
                self.read(Record::Grant, (holder, declared.name));
                declared
                    .group
                    .inspect(|&group| self.read(Record::Grant, (holder, 0, group)));
            }
        }
        manifest
            .uses
            .iter()
            .take(8)
            .for_each(|name| self.read(Record::Grant, (app, name)));
        let own = |name| {
            manifest
                .components
                .iter()
                .rev()
                .take(8)
                .any(|c| c.name == name)
        };
        for lent in crate::delegations(spec).take(16) {
            if lent.app == app || own(lent.provider) {
                self.write(Record::Delegation, lent.uri);
            }
        }
        for (id, sent) in spec.state().sent_intents.iter().take(8) {
            if sent.intent.target.is_some_and(own) || spec.app_of(sent.sender) == Some(app) {
                self.read(Record::Intent, id);
            }
        }
    }

    fn holds(&mut self, app: AppId, name: PermId) {
        self.read(Record::App, app);
        self.read(Record::Definition, name);
        self.read(Record::Grant, (app, name));
        if let Some(group) = self.0.definition(name).and_then(|found| found.1.group) {
            self.read(Record::Grant, (app, 0, group));
        }
    }

    fn actor(&mut self, instance: Instance) -> Option<AppId> {
        self.read(Record::Instance, instance);
        self.0
            .app_of(instance)
            .inspect(|&app| self.read(Record::App, app))
    }

    /// A new instance of `app` starts, most likely with the next id.
    fn start(&mut self, app: AppId) {
        let last = self.0.state().running.keys().last();
        self.write(
            Record::Instance,
            Instance(last.map_or(1, |id| id.0.wrapping_add(1))),
        );
        self.write(Record::Running, app);
        self.read(Record::App, app);
    }

    /// An instance uses a component, which `guard` may protect in place of its own.
    fn enter(&mut self, instance: Instance, name: CmpId, guard: Option<Guard>) -> Option<AppId> {
        let (app, (owner, component)) = (self.actor(instance)?, self.0.component(name)?);
        self.read(Record::App, owner);
        let guard = guard.or(component.guard).filter(|_| app != owner);
        guard.inspect(|guard| self.holds(app, guard.name));
        Some(owner)
    }

    fn access(&mut self, instance: Instance, name: CmpId, uri: Uri) -> Option<()> {
        self.read(Record::Delegation, uri);
        let provider = self.0.component(name)?.1.provider.as_ref()?;
        let owner = self.enter(instance, name, provider.read_guard.or(provider.write_guard))?;
        self.read(Record::Value, owner);
        Some(())
    }

    fn delivery(&mut self, sender: Instance, intent: &Intent) -> Option<()> {
        self.actor(sender);
        intent
            .data
            .uri
            .inspect(|&uri| self.read(Record::Delegation, uri));
        let owner = self.enter(sender, crate::receiver(self.0, intent)?.1, None)?;
        self.read(Record::Running, owner);
        self.holds(owner, intent.guard?.name);
        Some(())
    }
}
