//! A device that apps are installed on, one after another.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use permfuzz_monitor::Monitor;
use permfuzz_types::{
    Action, AppId, Authority, CmpId, Device, ErrorCode, Feature, Manifest, Names, Package, Rules,
    Scenario, Set, State,
};

use crate::convert::{Purpose, Surroundings, convert};
use crate::platform::platform_of;
use crate::{Converted, Document, Error, Options, Place, Warning, WarningKind, warnings};

/// A device on which each manifest is installed as a user app.
#[derive(Debug)]
pub struct Importer {
    names: Names,
    device: Device,
    monitor: Monitor,
    surroundings: Surroundings,
}

/// What is known of an installed app beyond the state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct App {
    /// Its name.
    pub id: AppId,
    /// The file of its manifest: of the one with the highest priority, after a merge.
    pub file: Option<Arc<Path>>,
    /// The line on which each component of that file starts, if the manifest is a source one.
    pub lines: HashMap<CmpId, u32>,
    /// What was assumed, left out or not modelled: a line for each kind, fit for a terminal.
    pub warnings: Vec<String>,
}

impl Importer {
    /// An `android6` device with no apps.
    pub fn new() -> Self {
        Self::with_rules(Rules::Android6)
    }

    /// A device with no apps. `rules` must follow a release of Android: see [`Rules::sdk`].
    pub fn with_rules(rules: Rules) -> Self {
        let mut names = Names::new();
        let device = Device::new(rules, platform_of(rules, &mut names), State::default());
        Self {
            surroundings: Surroundings::new(&device, Purpose::Scenario),
            monitor: Monitor::new(&device),
            names,
            device,
        }
    }

    /// Converts a manifest and installs it. After an error the device is as it was.
    pub fn install(&mut self, document: &Document, options: &Options) -> Result<App, Error> {
        let app = convert(document, options, &mut self.names, &self.surroundings)?;
        let (id, file) = (app.package.app, app.root.place.file.clone());
        let name = self.names.text(id);
        let is_fatal = |warning: &&Warning| warning.kind == WarningKind::Refused;
        if let Some(refusal) = app.warnings.iter().find(is_fatal)
            && self.surroundings.release.is_strict()
        {
            let place = &refusal.element.as_ref().unwrap_or(&app.root).place;
            let cause = format!("{name} cannot be installed: {refusal}");
            return Err(Error::placed(place, cause));
        }
        if let Err(code) = self.monitor.step(&Action::Install(app.package.clone())) {
            let why = (self.flaw(&app, code)).or_else(|| self.obstacle(&app.package, code));
            let cause = format!(
                "{name} cannot be installed ({code}){}",
                why.unwrap_or_default()
            );
            return Err(Error::placed(&Place { file, line: None }, cause));
        }
        self.surroundings.add(&app);
        self.device.state = self.monitor.state();
        let places = app.components.iter().map(|(&id, c)| (id, &c.element.place));
        let places = places.filter(|(_, place)| place.file == file && !app.compiled);
        Ok(App {
            id,
            lines: places
                .filter_map(|(id, place)| Some((id, place.line?)))
                .collect(),
            file,
            warnings: warnings::lines(&app.warnings),
        })
    }

    /// Names what the app itself has that made the monitor answer `code`.
    fn flaw(&self, app: &Converted, code: ErrorCode) -> Option<String> {
        let manifest = &app.package.manifest;
        match code {
            ErrorCode::SdkTooNew => Some(format!(": it needs SDK {}", manifest.min_sdk?)),
            ErrorCode::DeprecatedSdk => Some(": it targets an SDK below 23".to_owned()),
            ErrorCode::MissingExported => {
                let mut components = manifest.components.iter();
                let silent = components.find(|c| c.exported.is_none() && !c.filters.is_empty())?;
                let name = self.names.text(silent.name);
                Some(format!(
                    ": {name} has an intent filter and no android:exported"
                ))
            }
            ErrorCode::BadPermGroup => Some(
                ": a permission is in a group that is undeclared or another signer's".to_owned(),
            ),
            _ => None,
        }
    }

    /// The scenario that starts from this device and has no steps.
    pub fn finish(mut self) -> Scenario {
        if self.device.rules.has(Feature::NameNormalisation) {
            self.device.platform.parse_uris(&mut self.names);
        }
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
