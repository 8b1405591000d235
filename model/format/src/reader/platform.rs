//! The platform, and permissions wherever they are declared.

use std::collections::BTreeMap;

use permfuzz_types::{Cert, Feature, Level, Map, PermId, Permission, Platform, Set, Split};

use super::{Reader, entries, pairs};
use crate::leaf::{List, Word};
use crate::{Error, wire};

type KnownCerts = Map<PermId, Set<Cert>>;

impl Reader<'_> {
    pub fn platform(&mut self, from: wire::Platform) -> Result<Platform, Error> {
        self.needs(Feature::Splits, "splits", &from.splits)?;
        let protected = from.protected_broadcasts;
        self.needs(
            Feature::ProtectedBroadcasts,
            "protected_broadcasts",
            &protected,
        )?;

        let (permissions, known_certs) = self.permissions("permissions", from.permissions)?;
        let mut platform = Platform::new(self.id(from.manufacturer_cert), permissions);
        platform.known_certs = known_certs;
        platform.protected_broadcasts = self.set(protected);
        platform.calls = pairs(from.calls)
            .map(|(call, needs)| (self.id(call), self.set(Some(needs))))
            .collect();
        platform.splits = entries(from.splits)
            .map(|split| Split::new(self.id(split.from), self.id(split.to), split.below))
            .collect();

        self.check_names(&platform)
            .map_err(|e| e.under("permissions"))?;
        self.check_calls(&platform).map_err(|e| e.under("calls"))?;
        self.check_splits(&platform)
            .map_err(|e| e.under("splits"))?;
        Ok(platform)
    }

    /// Adds to the platform what it must know of the names that have been read.
    pub fn finish(&mut self, platform: &mut Platform) {
        if self.rules.has(Feature::NameNormalisation) {
            platform.parse_uris(self.names);
        }
    }

    /// The permissions of the list at `field`, and their `known_certs`.
    pub(super) fn permissions(
        &mut self,
        field: &str,
        list: Option<List<wire::Permission>>,
    ) -> Result<(Vec<Permission>, KnownCerts), Error> {
        let mut known = BTreeMap::<PermId, Vec<Cert>>::new();
        let permissions = self.each(field, list, |reader, from| {
            reader.needs(Feature::Flags, "flags", &from.flags)?;
            reader.needs(Feature::KnownCerts, "known_certs", &from.known_certs)?;
            let (name, level) = (reader.id(from.name), reader.level(from.level)?);
            let mut permission = Permission::new(name, level, reader.optional(from.group));
            permission.flags = entries(from.flags).map(|flag| flag.0).collect();
            for cert in entries(from.known_certs) {
                known.entry(name).or_default().push(reader.id(cert));
            }
            Ok(permission)
        })?;
        let known = known
            .into_iter()
            .map(|(name, certs)| (name, Set::from_iter(certs)));
        Ok((permissions, known.collect()))
    }

    pub(super) fn level(&self, Word(level): Word<Level>) -> Result<Level, Error> {
        if level == Level::Internal && !self.rules.has(Feature::KnownCerts) {
            return Err(self.lacks(Feature::KnownCerts, "the level `internal`"));
        }
        Ok(level)
    }

    fn check_names(&self, platform: &Platform) -> Result<(), Error> {
        let mut neighbours = platform.permissions.pairs().windows(2);
        match neighbours.find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(Error::new(format_args!(
                "two permissions are named {}",
                self.names.show(pair[0].0)
            ))),
            None => Ok(()),
        }
    }

    fn check_calls(&self, platform: &Platform) -> Result<(), Error> {
        let lacking = |&name: &PermId| !platform.permissions.contains_key(name);
        for (call, needs) in platform.calls.iter() {
            if let Some(name) = needs.iter().find(lacking) {
                let (call, name) = (self.names.show(call), self.names.show(name));
                let cause = format!("the call {call} needs {name}, which the platform lacks");
                return Err(Error::new(cause));
            }
        }
        Ok(())
    }

    fn check_splits(&self, platform: &Platform) -> Result<(), Error> {
        let sources: Set<PermId> = platform.splits.iter().map(|split| split.from).collect();
        for (i, split) in platform.splits.iter().enumerate() {
            self.check_split(platform, &sources, split)
                .map_err(|cause| Error::new(cause).under(format_args!("[{i}]")))?;
        }
        let (fine, coarse) = (PermId::FINE_LOCATION, PermId::COARSE_LOCATION);
        let listed = |split: &Split| (split.from, split.to) == (fine, coarse);
        if self.rules.has(Feature::Splits)
            && platform.permissions.contains_key(fine)
            && !platform.splits.iter().any(listed)
        {
            let (fine, coarse) = (self.names.show(fine), self.names.show(coarse));
            let cause = format!("a platform with {fine} must list its split to {coarse}");
            return Err(Error::new(cause));
        }
        Ok(())
    }

    fn check_split(
        &self,
        platform: &Platform,
        sources: &Set<PermId>,
        split: &Split,
    ) -> Result<(), String> {
        let show = |name| self.names.show::<PermId>(name);
        let defined = |name| {
            let lacking = || format!("the platform lacks {}", show(name));
            platform.permissions.get(name).ok_or_else(lacking)
        };
        let (from, to) = (defined(split.from)?, defined(split.to)?);
        let fault = if to.level != Level::Dangerous {
            "must be dangerous"
        } else if sources.contains(to.name) {
            "cannot also be the `from` of a split"
        } else if from.level == Level::Dangerous && from.group != to.group {
            "must be in the group of its dangerous `from`"
        } else {
            return Ok(());
        };
        Err(format!(
            "{} is a split's `to`, so it {fault}",
            show(to.name)
        ))
    }
}
