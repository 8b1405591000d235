//! The permissions that an app requests and declares.

use std::collections::BTreeMap;

use permfuzz_types::{Flags, GroupId, Level, PermId, Permission, Set};

use super::Converter;
use super::attributes::Setting;
use crate::platform::API;
use crate::protection::Protection;
use crate::{Element, Error};

pub(super) const REQUESTS: [&str; 3] = [
    "uses-permission",
    "uses-permission-sdk-23",
    "uses-permission-sdk-m",
];

/// What Android adds: the name, the target below which it does, and the request that brings it.
const ADDED: [(&str, u32, Option<&str>); 4] = [
    ("WRITE_EXTERNAL_STORAGE", 4, None),
    ("READ_PHONE_STATE", 4, None),
    ("READ_CALL_LOG", 16, Some("READ_CONTACTS")),
    ("WRITE_CALL_LOG", 16, Some("WRITE_CONTACTS")),
];

impl Converter<'_> {
    pub(super) fn uses(&mut self, root: &Element, target: u32) -> Result<Set<PermId>, Error> {
        let mut uses: Vec<PermId> = Vec::new();
        for request in root.kept().filter(|child| REQUESTS.contains(&&*child.name)) {
            let Some(name) = self.text(request, "name")?.filter(|name| !name.is_empty()) else {
                self.warnings
                    .say("a request that names no permission is left out");
                continue;
            };
            match self.setting(request, "maxSdkVersion")? {
                Setting::Number(1..API) => continue,
                Setting::Absent | Setting::Number(_) => {}
                Setting::Word(_) | Setting::Unknown(_) => {
                    let message = "a request whose maxSdkVersion is not known is kept";
                    self.warnings.add(message, &name);
                }
            }
            uses.push(self.names.intern(&name));
        }
        let uses: Set<PermId> = uses.into_iter().collect();

        let requests = |name: &str| {
            let id = self.names.find(&format!("android.permission.{name}"));
            id.is_some_and(|id| uses.contains(id))
        };
        for (name, below, cause) in ADDED {
            if target < below && cause.is_none_or(requests) && !requests(name) {
                let message = "not modelled: the requests that Android adds for so old a target";
                self.warnings.add(message, name);
            }
        }
        Ok(uses)
    }

    /// Comes after the components, since it declares those of their guards that are not known.
    pub(super) fn defines(&mut self, root: &Element) -> Result<Vec<Permission>, Error> {
        for group in root.all("permission-group") {
            let name = self.required(group, "name")?;
            self.surroundings.groups.insert(self.names.intern(&name));
        }
        let mut defines: BTreeMap<PermId, Permission> = BTreeMap::new();
        for element in root.all("permission") {
            let permission = self.permission(element)?;
            if defines.contains_key(&permission.name) {
                let message =
                    "a permission is declared again, and only the first declaration counts";
                self.warnings.add(message, self.names.text(permission.name));
            }
            defines.entry(permission.name).or_insert(permission);
        }
        // Left undefined, such a guard would be reported as one that any app may define.
        for &name in &self.unknown_guards {
            defines.entry(name).or_insert_with(|| {
                let message = "a guard whose name is not known is taken as a signature permission \
                               of the app";
                self.warnings.add(message, self.names.text(name));
                Permission::new(name, Level::Signature, None)
            });
        }
        if defines.len() > permfuzz_format::limits::ENTRIES {
            return Err(Error::at(root, "too many permissions for a scenario"));
        }
        Ok(defines.into_values().collect())
    }

    fn permission(&mut self, element: &Element) -> Result<Permission, Error> {
        let name = self.required(element, "name")?;
        let protection = self.protection(element, &name)?;
        let group = self.group(element)?;
        let mut permission = Permission::new(self.names.intern(&name), protection.level(), group);
        if protection.is_later() {
            let message =
                "a protection flag of a later Android is ignored (`internal` counts as signature)";
            self.warnings.add(message, &name);
        }
        if matches!(
            permission.level,
            Level::Signature | Level::SignatureOrSystem
        ) {
            permission.flags = protection.flags();
        } else if protection.flags() != Flags::default() {
            let message = "a protection flag without signature is left out, though a real \
                           Android 6 would refuse the app";
            self.warnings.add(message, &name);
        }
        Ok(permission)
    }

    fn protection(&mut self, element: &Element, name: &str) -> Result<Protection, Error> {
        match self.setting(element, "protectionLevel")? {
            Setting::Absent => Ok(Protection::NORMAL),
            Setting::Number(bits) => Ok(Protection(bits)),
            Setting::Word(words) => Protection::from_words(&words).ok_or_else(|| {
                let known = "normal, dangerous, signature or signatureOrSystem";
                Error::at(
                    element,
                    format!("android:protectionLevel is `{words}`, not {known}"),
                )
            }),
            Setting::Unknown(source) => {
                let message = "a protection level whose value is not known is taken as signature";
                self.warnings.add(message, &format!("{name} ({source})"));
                Ok(Protection::SIGNATURE)
            }
        }
    }

    fn group(&mut self, element: &Element) -> Result<Option<GroupId>, Error> {
        let name = self.text(element, "permissionGroup")?;
        let Some(name) = name.filter(|name| !name.is_empty()) else {
            return Ok(None);
        };
        let group: GroupId = self.names.intern(&name);
        if !self.surroundings.groups.contains(group) {
            let message = "a permission group that nobody has declared is taken as declared";
            self.warnings.add(message, &name);
        }
        Ok(Some(group))
    }
}
