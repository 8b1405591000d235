//! What the present apps offer to choose from, as flat lists.

use permfuzz_types::{AppId, CmpId, ComponentKind, IntentKind, Package, ResId, State, Uri};

#[derive(Default)]
pub struct Cast {
    /// The present apps that may act.
    pub apps: Vec<AppId>,
    pub components: Vec<Member>,
    pub resources: Vec<Resource>,
}

#[derive(Clone, Copy)]
pub struct Member {
    pub owner: AppId,
    pub name: CmpId,
    pub kind: ComponentKind,
    pub filtered: bool,
}

/// A URI that a provider maps.
#[derive(Clone, Copy)]
pub struct Resource {
    pub owner: AppId,
    pub provider: CmpId,
    pub uri: Uri,
    pub resource: ResId,
}

impl Member {
    /// The kind of intent that is meant for this component.
    pub fn started_by(self) -> Option<IntentKind> {
        match self.kind {
            ComponentKind::Activity => Some(IntentKind::Activity),
            ComponentKind::Service => Some(IntentKind::Service),
            ComponentKind::Receiver => Some(IntentKind::Broadcast),
            _ => None,
        }
    }
}

impl Cast {
    pub fn of(state: &State, victims: &[Package]) -> Self {
        let mut cast = Self {
            apps: Vec::with_capacity(8),
            components: Vec::with_capacity(24),
            resources: Vec::with_capacity(24),
        };
        cast.refresh(state, victims);
        cast
    }

    pub fn refresh(&mut self, state: &State, victims: &[Package]) {
        self.apps.clear();
        self.components.clear();
        self.resources.clear();
        for (owner, _, manifest) in state.present() {
            if !victims.iter().any(|victim| victim.app == owner) {
                self.apps.push(owner);
            }
            for component in &manifest.components {
                let (name, filtered) = (component.name, !component.filters.is_empty());
                self.components.push(Member {
                    owner,
                    name,
                    kind: component.kind,
                    filtered,
                });
                if let Some(provider) = &component.provider {
                    let uris = provider.uris.iter();
                    self.resources.extend(uris.map(|(uri, &resource)| Resource {
                        owner,
                        provider: name,
                        uri,
                        resource,
                    }));
                }
            }
        }
    }
}
