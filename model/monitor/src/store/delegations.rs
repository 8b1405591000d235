//! Permanent and temporary delegations, indexed by everything that can take them away.

use std::collections::hash_map::Entry;

use permfuzz_types::{Access, AppId, CmpId, Instance, Uri};
use rustc_hash::FxHashMap;

use super::Superset;

/// To whom a delegation is, and on what.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delegation {
    pub app: AppId,
    /// The instance of `app` that holds a temporary delegation.
    pub instance: Option<Instance>,
    pub provider: CmpId,
    pub uri: Uri,
}

/// A way to find delegations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handle {
    /// The permanent ones to an app.
    App(AppId),
    /// The temporary ones to an instance.
    Instance(Instance),
    Provider(CmpId),
    Uri(CmpId, Uri),
}

#[derive(Clone, Debug, Default)]
pub struct Delegations {
    ledger: Ledger,
    index: FxHashMap<Handle, Superset<Delegation>>,
}

#[derive(Clone, Debug, Default)]
struct Ledger {
    held: FxHashMap<Delegation, Access>,
    /// How many delegations give an app one operation on a provider and URI; never zero.
    support: FxHashMap<(AppId, CmpId, Uri, Access), u32>,
}

impl Delegations {
    /// Whether any delegation, to the app or to an instance of it, covers `operation`.
    pub fn cover(&self, app: AppId, provider: CmpId, uri: Uri, operation: Access) -> bool {
        self.ledger
            .support
            .contains_key(&(app, provider, uri, operation))
    }

    pub fn add(&mut self, to: Delegation, access: Access) {
        let held = &self.ledger.held;
        let holder = to.instance.map_or(Handle::App(to.app), Handle::Instance);
        for handle in [
            holder,
            Handle::Provider(to.provider),
            Handle::Uri(to.provider, to.uri),
        ] {
            self.index
                .entry(handle)
                .or_default()
                .insert(to, |other| held.contains_key(&other));
        }
        let before = self.ledger.take(to);
        self.ledger
            .put(to, before.map_or(access, |before| before.union(access)));
    }

    /// Takes `access` from those under `handle` that `affected` accepts.
    pub fn revoke(
        &mut self,
        handle: Handle,
        access: Access,
        affected: impl Fn(Delegation) -> bool,
    ) {
        if let Some(found) = self.index.get_mut(&handle) {
            found.retain(|to| {
                if affected(to)
                    && let Some(left) = self.ledger.take(to).and_then(|held| held.without(access))
                {
                    self.ledger.put(to, left);
                }
                self.ledger.held.contains_key(&to)
            });
        }
    }

    /// Removes all under `handle`.
    pub fn clear(&mut self, handle: Handle) {
        if let Some(found) = self.index.remove(&handle) {
            for to in found.iter() {
                self.ledger.take(to);
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Delegation, Access)> {
        self.ledger.held.iter().map(|(&to, &access)| (to, access))
    }
}

impl Ledger {
    /// Records a delegation that is not there.
    fn put(&mut self, to: Delegation, access: Access) {
        self.held.insert(to, access);
        for &operation in access.operations() {
            *self
                .support
                .entry((to.app, to.provider, to.uri, operation))
                .or_default() += 1;
        }
    }

    fn take(&mut self, to: Delegation) -> Option<Access> {
        let access = self.held.remove(&to)?;
        for &operation in access.operations() {
            if let Entry::Occupied(mut count) =
                self.support.entry((to.app, to.provider, to.uri, operation))
            {
                *count.get_mut() -= 1;
                if *count.get() == 0 {
                    count.remove();
                }
            }
        }
        Some(access)
    }
}
