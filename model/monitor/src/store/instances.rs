//! The running instances, by id and by app.

use permfuzz_types::{AppId, CmpId, Instance};
use rustc_hash::FxHashMap;

use super::{Superset, Table};

#[derive(Clone, Debug, Default)]
pub struct Instances {
    running: FxHashMap<Instance, (AppId, CmpId)>,
    ids: Superset<Instance>,
    by_app: Table<AppId, Superset<Instance>>,
}

impl Instances {
    pub fn app_of(&self, instance: Instance) -> Option<AppId> {
        self.running.get(&instance).map(|&(app, _)| app)
    }

    /// An instance of `app`, if any runs.
    pub fn any_of(&mut self, app: AppId) -> Option<Instance> {
        let running = &self.running;
        self.by_app
            .get_mut(app)?
            .highest(|id| runs(running, id, app))
    }

    /// The highest running id plus one, or the lowest free id where there is no such number.
    pub fn fresh_id(&mut self) -> Instance {
        let free = |id: &Instance| !self.running.contains_key(id);
        let highest = self.ids.highest(|id| !free(&id)).map_or(0, |id| id.0);
        let mut candidates = highest.checked_add(1).into_iter().chain(0..).map(Instance);
        candidates
            .find(free)
            .expect("fewer than 2^64 instances run")
    }

    pub fn insert(&mut self, instance: Instance, app: AppId, component: CmpId) {
        let running = &self.running;
        self.ids.insert(instance, |id| running.contains_key(&id));
        let of_app = self.by_app.slot(app).get_or_insert_default();
        of_app.insert(instance, |id| runs(running, id, app));
        self.running.insert(instance, (app, component));
    }

    pub fn remove(&mut self, instance: Instance) {
        self.running.remove(&instance);
    }

    /// Each instance with its component, in order of their ids.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Instance, CmpId)> {
        self.ids
            .iter()
            .filter_map(|id| Some((id, self.running.get(&id)?.1)))
    }
}

fn runs(running: &FxHashMap<Instance, (AppId, CmpId)>, instance: Instance, app: AppId) -> bool {
    running
        .get(&instance)
        .is_some_and(|&(owner, _)| owner == app)
}
