//! Providers. URIs are opaque in the model, so a few stand for all: the root of each authority,
//! and one for each path pattern.

use std::collections::BTreeSet;

use permfuzz_types::{PathGuard, PermId, Provider, ResId, Set, Uri};

use super::Converter;
use crate::pattern::Pattern;
use crate::{Element, Error, limits};

/// A path, and its URI under each authority.
struct Place {
    path: String,
    uris: Vec<Uri>,
}

impl Converter<'_> {
    pub(super) fn provider(
        &mut self,
        element: &Element,
        class: &str,
        provider: &mut Provider,
    ) -> Result<(), Error> {
        provider.read_guard = self.guard(element, "readPermission")?;
        provider.write_guard = self.guard(element, "writePermission")?;
        let authorities = self.claim_authorities(element, class)?;
        let guarded = self.patterns(element, "path-permission", class)?;
        let grantable = self.patterns(element, "grant-uri-permission", class)?;
        if guarded.len() + grantable.len() > limits::PATTERNS {
            let cause = format!("more than the limit of {} path patterns", limits::PATTERNS);
            return Err(Error::at(element, cause));
        }

        let patterns = guarded.iter().chain(&grantable).map(|(pattern, _)| pattern);
        let mut places: Vec<Place> = Vec::new();
        for path in self.paths(patterns.collect(), class) {
            self.spend(element, authorities.len())?;
            // Every authority leads to the same provider, and so to the same data.
            let resource: ResId = self.names.intern(&format!("{class}{path}"));
            let mut uris: Vec<Uri> = Vec::new();
            for authority in &authorities {
                let text = format!("content://{authority}{path}");
                if text.len() > permfuzz_format::limits::URI_BYTES {
                    return Err(Error::at(element, "an authority and a path are too long"));
                }
                let uri: Uri = self.names.intern(&text);
                provider.uris.insert(uri, resource);
                uris.push(uri);
            }
            places.push(Place { path, uris });
        }
        provider.parse_uris(self.names);

        let mut path_guards: BTreeSet<PathGuard> = BTreeSet::new();
        for (pattern, child) in &guarded {
            let uris = self.matching(child, pattern, &places)?;
            path_guards.extend(self.path_guard(child, uris, class)?);
        }
        provider.path_guards = path_guards.into_iter().collect();

        let mut grant_uris: Vec<Uri> = Vec::new();
        for (pattern, child) in &grantable {
            grant_uris.extend(self.matching(child, pattern, &places)?.iter());
        }
        provider.grant_uris = grant_uris.into_iter().collect();
        // Listed paths replace the attribute, even if they match nothing.
        let all = self.flag(element, "grantUriPermissions")? == Some(true);
        provider.grant_all = all && grantable.is_empty();
        Ok(())
    }

    /// The provider's authorities, less those that the app has used already.
    fn claim_authorities(&mut self, element: &Element, class: &str) -> Result<Vec<String>, Error> {
        let list = self.text(element, "authorities")?.unwrap_or_default();
        let mut claimed: Vec<String> = Vec::new();
        for name in list.split(';').filter(|name| !name.is_empty()) {
            if name.contains('/') {
                let message = "an authority with a slash is left out, since no URI leads to it";
                self.warnings.add(message, name);
            } else if self.authorities.insert(self.names.intern(name)) {
                // It counts against the format's limit beside its URIs.
                self.spend(element, 1)?;
                claimed.push(name.to_owned());
            } else {
                let message = "an authority is used again, and only the first use counts";
                self.warnings.add(message, name);
            }
        }
        if claimed.is_empty() {
            let message = "a provider has no authority, so nothing reaches it";
            self.warnings.add(message, class);
        }
        Ok(claimed)
    }

    fn patterns<'e>(
        &mut self,
        provider: &'e Element,
        tag: &'e str,
        class: &str,
    ) -> Result<Vec<(Pattern, &'e Element)>, Error> {
        let mut patterns = Vec::new();
        for child in provider.all(tag) {
            // Where several are given, Android goes by the first of these.
            let pattern = (self.text(child, "pathPattern")?.map(Pattern::Glob))
                .or(self.text(child, "pathPrefix")?.map(Pattern::Prefix))
                .or(self.text(child, "path")?.map(Pattern::Literal));
            self.pattern_bytes += pattern.as_ref().map_or(0, |pattern| pattern.text().len());
            if self.pattern_bytes > limits::PATTERN_BYTES {
                let limit = limits::PATTERN_BYTES >> 10;
                let cause = format!("more than the limit of {limit} KiB of path patterns");
                return Err(Error::at(child, cause));
            }
            match pattern {
                Some(pattern) => patterns.push((pattern, child)),
                None => {
                    let message = format!("a <{tag}> without a path is left out, as on Android 6");
                    self.warnings.add(&message, class);
                }
            }
        }
        Ok(patterns)
    }

    /// The root, and for each pattern a path that as few of the others match as may be.
    fn paths(&mut self, patterns: Vec<&Pattern>, class: &str) -> Vec<String> {
        let mut paths: Vec<String> = vec![String::new()];
        for pattern in &patterns {
            let matches = |path: &String| patterns.iter().filter(|p| p.matches(path)).count();
            match pattern.samples().into_iter().min_by_key(matches) {
                Some(path) if paths.contains(&path) => {}
                Some(path) => paths.push(path),
                None => {
                    let message = "a path pattern matches no URI (paths start with a slash)";
                    let subject = format!("{} of {class}", pattern.text());
                    self.warnings.add(message, &subject);
                }
            }
        }
        paths
    }

    fn matching(
        &mut self,
        element: &Element,
        pattern: &Pattern,
        places: &[Place],
    ) -> Result<Set<Uri>, Error> {
        let matched = places.iter().filter(|place| pattern.matches(&place.path));
        let uris: Set<Uri> = matched.flat_map(|place| &place.uris).copied().collect();
        self.spend(element, uris.len().max(1))?;
        Ok(uris)
    }

    fn path_guard(
        &mut self,
        element: &Element,
        uris: Set<Uri>,
        class: &str,
    ) -> Result<Option<PathGuard>, Error> {
        let both = self.guard(element, "permission")?;
        let mut guard = PathGuard::default();
        guard.uris = uris;
        guard.read_guard = self.guard(element, "readPermission")?.or(both);
        guard.write_guard = self.guard(element, "writePermission")?.or(both);
        let guards = [guard.read_guard, guard.write_guard];
        if guards == [None, None] {
            let message = "a <path-permission> without a permission is left out, as on Android";
            self.warnings.add(message, class);
            return Ok(None);
        }
        if guards.contains(&Some(PermId::EMPTY.into())) {
            let message = "a <path-permission> names the empty permission, which no app holds";
            self.warnings.add(message, class);
        }
        Ok((!guard.uris.is_empty()).then_some(guard))
    }

    fn spend(&mut self, element: &Element, uris: usize) -> Result<(), Error> {
        self.uris += uris;
        if self.uris > limits::URIS {
            let cause = format!("more than the limit of {} URIs in one app", limits::URIS);
            return Err(Error::at(element, cause));
        }
        Ok(())
    }
}
