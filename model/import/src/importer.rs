//! A device that apps are installed on, one after another.

use std::collections::HashMap;
use std::sync::Arc;

use permfuzz_monitor::Monitor;
use permfuzz_types::{
    Action, AppId, Authority, CmpId, Device, ErrorCode, GroupId, Manifest, Names, Package, Rules,
    Scenario, Set, State,
};

use crate::convert::{Surroundings, convert};
use crate::{Document, Error, Options, platform};

/// An Android 6 device on which each manifest is installed as a user app.
#[derive(Debug)]
pub struct Importer {
    names: Names,
    device: Device,
    monitor: Monitor,
    /// The groups that the platform and the installed apps declare.
    groups: Set<GroupId>,
}

/// What is known of an installed app beyond the state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct App {
    /// Its name.
    pub id: AppId,
    /// The line on which each component starts, if the manifest is a source one.
    pub lines: HashMap<CmpId, u32>,
    /// What was assumed, left out or not modelled: a line for each kind, fit for a terminal.
    pub warnings: Vec<String>,
}

impl Importer {
    /// A device with the API 23 platform and no apps.
    pub fn new() -> Self {
        let mut names = Names::new();
        let device = Device::new(Rules::Android6, platform(&mut names), State::default());
        let permissions = device.platform.permissions.values();
        Self {
            groups: permissions.filter_map(|p| p.group).collect(),
            monitor: Monitor::new(&device),
            names,
            device,
        }
    }

    /// Converts a manifest and installs it. After an error the device is as it was.
    pub fn install(&mut self, document: &Document, options: &Options) -> Result<App, Error> {
        let manifests = self.device.state.manifests.values();
        let components = manifests.flat_map(|manifest| &manifest.components);
        let mut surroundings = Surroundings {
            components: components.map(|component| component.name).collect(),
            groups: self.groups.clone(),
        };
        let (package, app) = convert(document, options, &mut self.names, &mut surroundings)?;
        if let Err(code) = self.monitor.step(&Action::Install(package.clone())) {
            let name = self.names.text(package.app);
            let why = self.obstacle(&package, code).unwrap_or_default();
            let cause = format!("{name} cannot be installed ({code}){why}");
            return Err(Error::new(None, cause));
        }
        self.groups = surroundings.groups;
        self.device.state = self.monitor.state();
        Ok(app)
    }

    /// The scenario that starts from this device and has no steps.
    pub fn finish(self) -> Scenario {
        Scenario::new(Arc::new(self.names), self.device)
    }

    /// Names what an earlier app has that made the monitor answer `code`.
    fn obstacle(&self, package: &Package, code: ErrorCode) -> Option<String> {
        let state = &self.device.state;
        state.present().find_map(|(app, cert, manifest)| {
            let other = self.names.text(app);
            match code {
                ErrorCode::AppAlreadyInstalled => {
                    Some(": an earlier file has the same package".to_owned())
                }
                ErrorCode::PermAlreadyDefined if cert != package.cert => {
                    let defined = state.def_perms.get(app)?;
                    let mut declared = package.manifest.defines.iter().map(|p| p.name);
                    let name = self.names.text(declared.find(|&p| defined.contains(p))?);
                    Some(format!(
                        ": {other} defines the permission {name} and has another certificate \
                         (--cert gives one certificate to all the files that have no signature)"
                    ))
                }
                ErrorCode::AuthorityAlreadyDefined => {
                    let taken: Set<Authority> = authorities(manifest).collect();
                    let shared = authorities(&package.manifest).find(|&a| taken.contains(a))?;
                    let name = self.names.text(shared);
                    Some(format!(": {other} has the authority {name}"))
                }
                _ => None,
            }
        })
    }
}

impl Default for Importer {
    fn default() -> Self {
        Self::new()
    }
}

fn authorities(manifest: &Manifest) -> impl Iterator<Item = Authority> {
    let providers = manifest.components.iter().flat_map(|c| &c.provider);
    providers.flat_map(|provider| provider.authorities.iter())
}
