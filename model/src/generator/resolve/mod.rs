//! From a step's choices to an action: each [`Argument`] is one of its candidates in the live state.

mod grants;
mod intents;
mod packages;
mod plan;
mod providers;
mod recent;

use std::cell::RefCell;
use std::sync::OnceLock;

use permfuzz_spec::Spec;
use permfuzz_types::{Action, ActionKind, AppId, CmpId, ComponentKind, Instance, Package};
pub use plan::Plan;
pub use recent::Recent;
use smallvec::SmallVec;

use super::choice::{Argument, Pick, Source};
use super::config::Config;
use super::device::DeviceChoice;
use super::op::Op;
use super::settings::APPS;
use crate::candidates;

/// The first package of each app name, made when it is first needed.
pub struct Packages<'a>(pub &'a DeviceChoice, pub [OnceLock<Package>; APPS]);

impl Packages<'_> {
    pub fn get(&self, slot: usize, config: &Config<'_>) -> Package {
        let first = self.1[slot].get_or_init(|| config.first_package(slot, self.0));
        first.clone()
    }
}

pub struct Resolver<'a> {
    pub config: &'a Config<'a>,
    pub packages: &'a Packages<'a>,
    pub spec: &'a Spec,
    pub recent: &'a Recent,
    /// Which turn of a loop this is. Each turn moves every pick on by one.
    pub turn: usize,
    /// Set while all candidates are listed.
    pub listing: RefCell<Option<Listing>>,
}

/// For each argument of a step, which of its candidates is taken and how many it has.
#[derive(Default)]
pub struct Listing {
    places: Vec<(usize, usize)>,
    /// How many arguments have been resolved.
    resolved: usize,
}

impl Resolver<'_> {
    /// What `op` does with each combination of the candidates that fit its arguments.
    pub fn candidates(self, op: Op) -> impl Iterator<Item = Plan> {
        let mut next = Some(Vec::new());
        let plans = std::iter::from_fn(move || {
            let (places, resolved) = (next.take()?, 0);
            self.listing.replace(Some(Listing { places, resolved }));
            let (plan, mut places) = (self.plan(&op), self.listing.take()?.places);
            // The last argument that has more candidates moves on, and those after it start again.
            while places.pop_if(|(at, count)| *at + 1 >= *count).is_some() {}
            places.last_mut().into_iter().for_each(|last| last.0 += 1);
            next = Some(places).filter(|places| !places.is_empty());
            Some(plan)
        });
        plans.flatten()
    }

    /// An argument: the `recent` one, one of `all` that `fits`, or a `wrong` one.
    fn choose<T: Copy + PartialEq>(
        &self,
        argument: Argument,
        recent: Option<T>,
        (all, fits): (impl Iterator<Item = T> + Clone, &dyn Fn(T) -> bool),
        wrong: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let listing = self.listing.borrow().is_some();
        let wanted = recent.filter(|_| !listing && argument.source == Source::Recent);
        match argument.source {
            Source::Any if !listing => return wrong(),
            Source::Stale if !listing && recent.is_some() => return recent,
            _ => {}
        }
        // Asking what fits is costly, so the recent one is asked first.
        if wanted.is_some_and(|it| all.clone().any(|other| other == it) && fits(it)) {
            return wanted;
        }
        let mut fitting = SmallVec::<[T; 32]>::new();
        all.filter(|&it| fits(it)).for_each(|it| fitting.push(it));
        (fitting.get(self.place(argument.pick, fitting.len())?)).copied()
    }

    /// Which of `count` candidates to take.
    fn place(&self, pick: Pick, count: usize) -> Option<usize> {
        let Some(Listing { places, resolved }) = &mut *self.listing.borrow_mut() else {
            return pick.position(count, self.turn);
        };
        places.extend((places.len() == *resolved).then_some((0, count)));
        *resolved += 1;
        Some(places[*resolved - 1].0)
    }

    /// Given apps are only installed and called on.
    fn acts(&self, app: AppId) -> bool {
        let victims = self.config.world.victims();
        !victims.iter().any(|victim| victim.app == app)
    }

    /// Some present app that `fits`. A wrong one has any name.
    fn app(
        &self,
        argument: Argument,
        recent: AppId,
        fits: &dyn Fn(AppId) -> bool,
    ) -> Option<AppId> {
        let fits = |app| self.acts(app) && fits(app);
        let all = candidates::apps(self.spec.state());
        let recent = Some(recent).filter(|&app| self.acts(app));
        let wrong = || Some(argument.pick.of(&self.config.words.apps));
        self.choose(argument, recent, (all, &fits), wrong)
    }

    /// The running instances of apps that may act, each with its app.
    fn running(&self) -> impl Iterator<Item = (Instance, AppId)> + Clone {
        candidates::instances(self.spec).filter(|&(_, app)| self.acts(app))
    }

    /// Some running instance, of `app` if that has any. A wrong one is near a right one.
    fn instance(&self, argument: Argument, app: Option<AppId>) -> Option<Instance> {
        let app = app.or((argument.source == Source::Recent).then_some(self.recent.app));
        let app = app.filter(|&app| self.running().any(|(_, other)| other == app));
        let all = self.spec.state().running.keys();
        let is_wanted = |of| self.acts(of) && app.is_none_or(|app| app == of);
        let fits = |id| self.spec.app_of(id).is_some_and(is_wanted);
        let near = || {
            let right = (argument.pick.among(self.running())).map_or(0, |(id, _)| id.0);
            let far = self.config.edge().map_or(4, |edge| edge as u64);
            Some(Instance(right ^ argument.flaw.of(&[1, 2, far, far])))
        };
        let instance = self.choose(argument, Some(self.recent.instance), (all, &fits), near);
        instance.filter(|&id| self.spec.app_of(id).is_none_or(|app| self.acts(app)))
    }

    /// A component of any kind. With `absent`, it need not be present.
    fn any_component(&self, pick: Pick, absent: bool) -> Option<CmpId> {
        Some(match absent {
            true => pick.of(self.config.words.components.as_flattened()),
            false => (pick.among(candidates::components(self.spec.state()))?.1).name,
        })
    }

    /// One of the `fitting` components.
    fn component(
        &self,
        argument: Argument,
        fitting: impl Iterator<Item = CmpId> + Clone,
    ) -> Option<CmpId> {
        let wrong = || self.any_component(argument.pick, argument.flaw.below(4) == 3);
        self.choose(argument, self.recent.component, (fitting, &|_| true), wrong)
    }

    fn launch(&self, app: Argument, activity: Argument) -> Option<Action> {
        let activities = |app| {
            let manifest = self.spec.manifest(app).into_iter();
            let components = manifest.flat_map(|manifest| &manifest.components);
            components.filter_map(|c| (c.kind == ComponentKind::Activity).then_some(c.name))
        };
        let app = self.app(app, self.recent.app, &|app| {
            activities(app).next().is_some()
        })?;
        let component = self.component(activity, activities(app))?;
        Some(Action::Launch { app, component })
    }

    /// Without `launch`, nothing more can start once the last instance has stopped.
    fn stop(&self, instance: Argument) -> Option<Action> {
        let spare = self.spec.state().running.len() > 1 || self.config.allows(ActionKind::Launch);
        let instance = self.instance(instance, None)?;
        (spare || self.spec.app_of(instance).is_none()).then_some(Action::Stop { instance })
    }
}
