//! Permanent and temporary delegations: a sorted list for each provider, and an index by holder.

use permfuzz_types::{Access, AppId, CmpId, Instance, Uri};
use rustc_hash::FxHashMap;

use super::Superset;

/// On what a delegation is, and to whom. In this order, those on one URI are neighbours, and among
/// them those to one app.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delegation {
    pub provider: CmpId,
    pub uri: Uri,
    pub app: AppId,
    /// The instance of `app` that holds a temporary delegation.
    pub instance: Option<Instance>,
}

type Rows = FxHashMap<CmpId, Vec<(Delegation, Access)>>;

#[derive(Clone, Debug, Default)]
pub struct Delegations {
    /// No list is empty.
    rows: Rows,
    permanent: FxHashMap<AppId, Superset<Delegation>>,
    temporary: FxHashMap<Instance, Superset<Delegation>>,
}

fn position(rows: &[(Delegation, Access)], to: Delegation) -> Result<usize, usize> {
    rows.binary_search_by_key(&to, |row| row.0)
}

impl Delegations {
    /// Whether any delegation, to the app or to an instance of it, covers `operation`.
    pub fn cover(&self, app: AppId, provider: CmpId, uri: Uri, operation: Access) -> bool {
        self.rows.get(&provider).is_some_and(|rows| {
            let (Ok(first) | Err(first)) = position(
                rows,
                Delegation {
                    provider,
                    uri,
                    app,
                    instance: None,
                },
            );
            let mut own = rows[first..]
                .iter()
                .take_while(|(to, _)| (to.uri, to.app) == (uri, app));
            own.any(|(_, held)| held.covers(operation))
        })
    }

    pub fn add(&mut self, to: Delegation, access: Access) {
        let rows = self.rows.entry(to.provider).or_default();
        match position(rows, to) {
            Ok(at) => rows[at].1 = rows[at].1.union(access),
            Err(at) => rows.insert(at, (to, access)),
        }
        let index = match to.instance {
            None => self.permanent.entry(to.app).or_default(),
            Some(instance) => self.temporary.entry(instance).or_default(),
        };
        index.insert(to, |other| {
            self.rows
                .get(&other.provider)
                .is_some_and(|rows| position(rows, other).is_ok())
        });
    }

    /// Takes `access` from the delegations on `provider` that are `affected`.
    pub fn revoke(
        &mut self,
        provider: CmpId,
        access: Access,
        affected: impl Fn(Delegation) -> bool,
    ) {
        edit(&mut self.rows, provider, |rows| {
            rows.retain_mut(|(to, held)| {
                !affected(*to) || held.without(access).map(|left| *held = left).is_some()
            });
        });
    }

    pub fn clear_provider(&mut self, provider: CmpId) {
        self.rows.remove(&provider);
    }

    /// Removes the permanent delegations to an app.
    pub fn clear_app(&mut self, app: AppId) {
        let held = self.permanent.remove(&app);
        held.iter()
            .flat_map(Superset::iter)
            .for_each(|to| self.remove(to));
    }

    pub fn clear_instance(&mut self, instance: Instance) {
        let held = self.temporary.remove(&instance);
        held.iter()
            .flat_map(Superset::iter)
            .for_each(|to| self.remove(to));
    }

    fn remove(&mut self, to: Delegation) {
        edit(&mut self.rows, to.provider, |rows| {
            _ = position(rows, to).map(|at| rows.remove(at))
        });
    }

    pub fn iter(&self) -> impl Iterator<Item = (Delegation, Access)> {
        self.rows.values().flatten().copied()
    }
}

fn edit(all: &mut Rows, provider: CmpId, change: impl FnOnce(&mut Vec<(Delegation, Access)>)) {
    if let Some(rows) = all.get_mut(&provider) {
        change(rows);
        if rows.is_empty() {
            all.remove(&provider);
        }
    }
}
