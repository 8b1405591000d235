//! The records of apps, components and definitions.

use std::sync::Arc;

use permfuzz_types::{
    AppId, Cert, Component, GroupId, Manifest, PermId, Permission, Provider, ResId, Set, Value,
};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    User,
    System,
    Privileged,
}

/// A present app.
#[derive(Clone, Debug)]
pub struct App {
    pub manifest: Arc<Manifest>,

    pub cert: Cert,
    pub origin: Origin,
    /// Grows with each app that arrives.
    pub arrival: u64,
    /// The manifest's `uses`, with the names that those imply.
    pub requested: Set<PermId>,
    pub granted: Set<PermId>,
    pub groups: Set<GroupId>,
    /// Sorted by name.
    pub resources: SmallVec<[(ResId, Value); 2]>,
    /// The part of `granted` that the user did not give.
    pub install_time: Set<PermId>,
    /// The names whose definition in force is this app's.
    pub defined: Set<PermId>,
}

impl App {
    pub fn is_user(&self) -> bool {
        self.origin == Origin::User
    }

    /// Where `resource` is in `resources`.
    pub fn resource(&self, resource: ResId) -> Option<usize> {
        self.resources.iter().position(|pair| pair.0 == resource)
    }
}

/// The definition in force of a name.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub permission: Permission,
    /// None for the platform.
    pub definer: Option<AppId>,
    /// The definer's certificate.
    pub cert: Option<Cert>,
}

/// Where a present component is declared.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub owner: AppId,
    pub position: u32,
}

/// A present component, with its app.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub owner: AppId,
    pub app: &'a App,
    pub component: &'a Component,
}

impl<'a> View<'a> {
    pub fn provider(self) -> Option<&'a Provider> {
        self.component.provider.as_deref()
    }
}
