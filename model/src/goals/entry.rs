//! One app getting into another's component by its own rights, and what the manifest puts in its way.

use permfuzz_types::{
    Access, Action, ActionKind, AppId, CmpId, Component, Guard, Manifest, PermId, Uri,
};

use super::Breach;
use crate::Transition;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub step: &'a Transition<'a>,
    pub app: AppId,
    pub owner: AppId,
    pub component: &'a Component,
    pub manifest: &'a Manifest,
    /// For a provider, what was done to which URI.
    pub operation: Option<(Access, Uri)>,
}

impl<'a> Entry<'a> {
    /// The entry that an accepted step makes, if it makes one.
    pub fn of(step: &'a Transition<'a>) -> Option<Self> {
        let before = step.before;
        let (app, name, operation) = match *step.action {
            Action::ReceiveIntent { intent, sender, .. } => {
                let sent = before.state().sent_intents.get(intent)?;
                let app = sent.app.or(before.app_of(sender))?;
                (app, sent.intent.target?, None)
            }
            Action::Read {
                instance,
                provider,
                uri,
            }
            | Action::Write {
                instance,
                provider,
                uri,
                ..
            } => {
                let reads = step.action.kind() == ActionKind::Read;
                let access = if reads { Access::Read } else { Access::Write };
                (
                    before.app_of(instance)?,
                    provider,
                    Some((access, before.served_as(uri))),
                )
            }
            _ => return None,
        };
        let (owner, component) = before.component(name)?;
        let by_delegation =
            operation.is_some_and(|(access, uri)| before.delegated(app, name, uri, access));
        (app != owner && !by_delegation).then_some(Self {
            step,
            app,
            owner,
            component,
            manifest: before.manifest(owner)?,
            operation,
        })
    }

    /// As [`of`](Self::of), where the two apps have different certificates.
    pub fn by_stranger(step: &'a Transition<'a>) -> Option<Self> {
        Self::of(step).filter(|entry| step.before.cert(entry.app) != step.before.cert(entry.owner))
    }

    /// A guard as its author meant it: on Android, `permission=""` asks for none.
    pub fn meant(self, guard: Option<Guard>) -> Option<Guard> {
        let android = self.step.before.device().rules.sdk().is_some();
        guard.filter(|guard| !(android && guard.name == PermId::EMPTY))
    }

    /// The guards on this entry, of which any one lets an app in.
    pub fn guards(self) -> Vec<Guard> {
        let inherited = self.component.alias_of.is_none();
        let fallback = (self.component.guard).or(self.manifest.guard.filter(|_| inherited));
        let Some(((access, uri), provider)) = self.operation.zip(self.component.provider.as_ref())
        else {
            return self.meant(fallback).into_iter().collect();
        };
        let pick = |read, write| if access == Access::Read { read } else { write };
        let paths = (provider.path_guards.iter()).filter(|path| path.uris.contains(uri));
        let own = self.meant(pick(provider.read_guard, provider.write_guard).or(fallback));
        own.into_iter()
            .chain(paths.filter_map(|path| pick(path.read_guard, path.write_guard)))
            .collect()
    }

    /// The guard that let the app in, if only one did.
    pub fn passed(self) -> Option<Guard> {
        let holds = |&guard: &Guard| self.step.before.holds(self.app, guard);
        let mut held = self.guards().into_iter().filter(holds);
        let first = held.next()?;
        held.all(|other| other.name == first.name).then_some(first)
    }

    /// The URI as the app spelled it, if the rules serve another for it.
    pub fn respelled(self) -> Option<Uri> {
        let (Action::Read { uri, .. } | Action::Write { uri, .. }) = *self.step.action else {
            return None;
        };
        Some(uri).filter(|&uri| uri != self.step.before.served_as(uri))
    }

    /// The same entry, by another operation.
    pub fn by(self, access: Access, uri: Uri) -> Self {
        let operation = Some((access, uri));
        Self { operation, ..self }
    }

    pub fn name(self) -> CmpId {
        self.component.name
    }

    /// A breach whose story starts with what the app did, and goes on with `why`.
    pub fn breach(self, permission: Option<PermId>, why: String, advice: Option<String>) -> Breach {
        let names = self.step.names;
        let ([app, owner], name) = ([self.app, self.owner].map(|it| names.show(it)), self.name());
        let (kind, name) = (self.component.kind, names.show(name));
        let deed = match self
            .operation
            .map(|(access, uri)| (access, names.show(uri)))
        {
            None => format!("started the {kind} {name} of {owner}"),
            Some((Access::Read, uri)) => format!("read {uri} from the provider {name} of {owner}"),
            Some((_, uri)) => format!("wrote {uri} through the provider {name} of {owner}"),
        };
        Breach {
            component: Some(self.name()),
            permission,
            advice,
            uri: self.operation.map(|it| it.1),
            ..Breach::by(self.app, "", format!("{app} {deed}. {why}"))
        }
    }
}
