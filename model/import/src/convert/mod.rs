//! From the element tree to a package, as Android 6's `PackageParser` reads it.

mod attributes;
mod components;
mod permissions;
mod providers;
mod unmodelled;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use permfuzz_types::{AppId, Authority, CmpId, GroupId, Manifest, Names, Package, PermId, Set};

use self::attributes::Setting;
use crate::platform::API;
use crate::warnings::Warnings;
use crate::{App, Document, Element, Error, Options, limits};

/// The SDK level of a preview, which a manifest gives by its code name.
const PREVIEW: u32 = 10_000;

/// What the apps installed earlier mean for the next one.
pub(crate) struct Surroundings {
    /// The component names that are taken.
    pub components: HashSet<CmpId>,
    /// The declared groups. Converting adds the app's own.
    pub groups: Set<GroupId>,
}

struct Converter<'a> {
    options: &'a Options,
    names: &'a mut Names,
    surroundings: &'a mut Surroundings,
    compiled: bool,
    /// What class names are relative to.
    package: &'a str,
    /// The app's name on the device: the package, unless the build says otherwise.
    application_id: &'a str,
    warnings: Warnings,
    lines: HashMap<CmpId, u32>,
    authorities: HashSet<Authority>,
    /// The guards whose real names are not known.
    unknown_guards: BTreeSet<PermId>,
    /// How much of [`limits::URIS`] is spent.
    uris: usize,
    /// How much of [`limits::PATTERN_BYTES`] is spent.
    pattern_bytes: usize,
}

pub(crate) fn convert(
    document: &Document,
    options: &Options,
    names: &mut Names,
    surroundings: &mut Surroundings,
) -> Result<(Package, App), Error> {
    let root = &document.root;
    if root.name != "manifest" {
        let cause = format!("not a manifest: the root element is <{}>", root.name);
        return Err(Error::new(root.line, cause));
    }
    let package = document.package().or(options.package.as_deref());
    let package = package
        .ok_or_else(|| Error::at(root, "the package is not named; give it with --package"))?;
    let application_id = match options.placeholders.get("applicationId") {
        Some(id) if !document.compiled => id,
        _ => package,
    };
    let own_cert = format!("unsigned:{application_id}");
    let cert = options.cert.as_deref().unwrap_or(&own_cert);
    for (what, name) in [("package", package), ("application id", application_id)] {
        if !(1..=limits::NAME_BYTES).contains(&name.len()) {
            let cause = format!("the {what} must have 1 to {} bytes", limits::NAME_BYTES);
            return Err(Error::at(root, cause));
        }
    }
    if cert.len() > permfuzz_format::limits::TEXT_BYTES {
        return Err(Error::new(None, "the certificate's name is too long"));
    }
    let id: AppId = names.intern(application_id);
    let cert = names.intern(cert);

    let mut converter = Converter {
        options,
        names,
        surroundings,
        compiled: document.compiled,
        package,
        application_id,
        warnings: Warnings::default(),
        lines: HashMap::new(),
        authorities: HashSet::new(),
        unknown_guards: BTreeSet::new(),
        uris: 0,
        pattern_bytes: 0,
    };
    let manifest = converter.manifest(root)?;
    let providers = manifest.components.iter().flat_map(|c| &c.provider);
    let resources = providers.flat_map(|p| p.uris.values().copied()).collect();
    let app = App {
        id,
        lines: converter.lines,
        warnings: converter.warnings.into_lines(),
    };
    Ok((Package::new(id, cert, Arc::new(manifest), resources), app))
}

impl Converter<'_> {
    fn manifest(&mut self, root: &Element) -> Result<Manifest, Error> {
        let mut manifest = Manifest::default();
        let target = self.sdk_levels(root, &mut manifest)?;
        manifest.uses = self.uses(root, target)?;
        if let Some(application) = root.all("application").next() {
            manifest.guard = self.guard(application, "permission")?;
            manifest.components = self.components(application)?;
        }
        if self.compiled && target >= 17 {
            self.export_early_providers(root, &mut manifest);
        }
        manifest.defines = self.defines(root)?;
        self.name_the_unmodelled(root);
        Ok(manifest)
    }

    /// Sets both levels, and returns the one that the app is judged to target.
    fn sdk_levels(&mut self, root: &Element, manifest: &mut Manifest) -> Result<u32, Error> {
        let sdk = root.all("uses-sdk").last();
        let options = self.options;
        let min = self.sdk_level(sdk, "minSdkVersion", "--min-sdk", options.min_sdk)?;
        let mut target =
            self.sdk_level(sdk, "targetSdkVersion", "--target-sdk", options.target_sdk)?;
        if target.is_none() && !self.compiled {
            let message = "no target SDK is given, so 23 is assumed; --target-sdk sets it";
            self.warnings.say(message);
            target = Some(API);
        }
        manifest.min_sdk = min.map(u64::from);
        manifest.target_sdk = target.map(u64::from);
        let target = target.or(min).unwrap_or(0);
        if target > API {
            self.warnings.say(&format!(
                "the app targets SDK {target}, but is judged by the rules of Android 6 (SDK 23)"
            ));
        }
        if let Some(min) = min.filter(|&min| min > API) {
            self.warnings.say(&format!(
                "the app needs SDK {min}, so a real Android 6 would not install it"
            ));
        }
        Ok(target)
    }

    fn sdk_level(
        &mut self,
        sdk: Option<&Element>,
        attribute: &str,
        flag: &str,
        supplied: Option<u32>,
    ) -> Result<Option<u32>, Error> {
        let level = match sdk.map(|sdk| self.setting(sdk, attribute)).transpose()? {
            None | Some(Setting::Absent) => None,
            Some(Setting::Number(level)) => Some(level),
            Some(Setting::Unknown(source)) => {
                let message = "an SDK level whose value is not known is taken as missing";
                self.warnings.add(message, &source);
                None
            }
            Some(Setting::Word(word)) => {
                let message = "an SDK level that is no number is taken as a preview, level 10000";
                self.warnings.add(message, &word);
                Some(PREVIEW)
            }
        };
        let level = level.or(supplied.filter(|_| !self.compiled));
        if supplied.is_some() && supplied != level {
            let message = "the manifest settles its SDK levels, so a flag is not applied";
            self.warnings.add(message, flag);
        }
        Ok(level)
    }

    /// Android reads a manifest once from the top, so a provider before `<uses-sdk>` gets the
    /// default of target 0. Gradle moves `<uses-sdk>` up, which spares source manifests.
    fn export_early_providers(&mut self, root: &Element, manifest: &mut Manifest) {
        let mut before = root.kept().take_while(|child| child.name != "application");
        if before.any(|child| child.name == "uses-sdk") {
            return;
        }
        for component in &mut manifest.components {
            if component.provider.is_some() && component.exported.is_none() {
                component.exported = Some(true);
                let message = "a provider that comes before <uses-sdk> is exported by default";
                self.warnings.add(message, self.names.text(component.name));
            }
        }
    }
}
