//! Activities, aliases, services and receivers, and what providers share with them.

use std::collections::{BTreeSet, HashMap};

use permfuzz_types::{CmpId, Component, ComponentKind, Data, Filter, Id, Mime, Scheme, Set, Uri};

use super::Converter;
use crate::{Element, Error};

/// The kind of component that an element declares, if any.
pub(super) fn kind_of(element: &Element) -> Option<ComponentKind> {
    match &*element.name {
        "activity-alias" => Some(ComponentKind::Activity),
        name => ComponentKind::from_name(name),
    }
}

impl Converter<'_> {
    pub(super) fn components(&mut self, application: &Element) -> Result<Vec<Component>, Error> {
        let mut declared: Vec<(CmpId, ComponentKind, &Element)> = Vec::new();
        for element in application.kept() {
            if let Some(kind) = kind_of(element) {
                declared.push((self.component_name(element, "name")?, kind, element));
            }
        }
        // Android files components under their names, so a later one replaces an earlier one.
        let positions = declared.iter().enumerate();
        let last: HashMap<CmpId, usize> = positions.map(|(at, entry)| (entry.0, at)).collect();

        let mut components: Vec<Component> = Vec::new();
        for (at, &(name, kind, element)) in declared.iter().enumerate() {
            if last.get(&name) != Some(&at) {
                let message =
                    "a component is declared again, and only the last declaration is kept";
                self.warnings.add(message, self.names.text(name));
                continue;
            }
            let component = self.component(name, kind, element)?;
            if component
                .alias_of
                .is_some_and(|target| !last.contains_key(&target))
            {
                let message = "an alias is kept though its target is not in this manifest";
                self.warnings.add(message, self.names.text(name));
            }
            if !self.compiled {
                self.lines.extend(element.line.map(|line| (name, line)));
            }
            components.push(component);
        }
        self.note_disabled(application, "the whole application")?;
        Ok(components)
    }

    /// The full class name, with the app's in front if an earlier app has the same class.
    fn component_name(&mut self, element: &Element, attribute: &str) -> Result<CmpId, Error> {
        let mut class = self.required(element, attribute)?;
        if class.starts_with('.') {
            class.insert_str(0, self.package);
        } else if !class.contains('.') {
            class = format!("{}.{class}", self.package);
        }
        let name: CmpId = self.names.intern(&class);
        if !self.surroundings.components.contains(&name) {
            return Ok(name);
        }
        let message = "an earlier app has the same class, so this app's is named PACKAGE/CLASS";
        self.warnings.add(message, &class);
        Ok(self
            .names
            .intern(&format!("{}/{class}", self.application_id)))
    }

    fn component(
        &mut self,
        name: CmpId,
        kind: ComponentKind,
        element: &Element,
    ) -> Result<Component, Error> {
        let class = self.names.text(name).to_owned();
        let mut component = Component::new(name, kind);
        component.exported = self.flag(element, "exported")?;
        component.guard = self.guard(element, "permission")?;
        if element.name == "activity-alias" {
            component.alias_of = Some(self.component_name(element, "targetActivity")?);
        }
        self.note_disabled(element, &class)?;
        match &mut component.provider {
            Some(provider) => self.provider(element, &class, provider)?,
            None => component.filters = self.filters(element, &class)?,
        }
        Ok(component)
    }

    fn note_disabled(&mut self, element: &Element, subject: &str) -> Result<(), Error> {
        if self.flag(element, "enabled")? == Some(false) {
            let message = "what is disabled is taken as enabled, since the app can turn it on";
            self.warnings.add(message, subject);
        }
        Ok(())
    }

    fn filters(&mut self, component: &Element, class: &str) -> Result<Vec<Filter>, Error> {
        let mut filters: BTreeSet<Filter> = BTreeSet::new();
        for element in component.all("intent-filter") {
            let mut filter = Filter::default();
            filter.actions = self.listed(element, "action")?;
            if filter.actions.is_empty() {
                let message = "an intent filter without an action is left out, as on Android";
                self.warnings.add(message, class);
                continue;
            }
            filter.categories = self.listed(element, "category")?;
            filter.data = self.data(element)?;
            filters.insert(filter);
        }
        Ok(filters.into_iter().collect())
    }

    fn listed<T: Id>(&mut self, filter: &Element, tag: &str) -> Result<Set<T>, Error> {
        let named = |element| {
            let name = self.required(element, "name")?;
            Ok(self.names.intern::<T>(&name))
        };
        filter.all(tag).map(named).collect()
    }

    /// One URI for each scheme, and each type. Android pools a filter's `<data>` elements, and the
    /// model matches a URI and a type separately, so it is enough that each is in some entry.
    fn data(&mut self, filter: &Element) -> Result<Vec<Data>, Error> {
        let mut uris: Vec<(Uri, Scheme)> = Vec::new();
        let mut mimes: Vec<Mime> = Vec::new();
        for data in filter.all("data") {
            if let Some(scheme) = self.text(data, "scheme")? {
                let uri: Uri = self.names.intern(&format!("{scheme}:"));
                uris.push((uri, Scheme::from_name(&scheme).unwrap_or_default()));
            }
            if let Some(mime) = self.text(data, "mimeType")? {
                mimes.push(self.names.intern(&mime));
            }
        }
        let entry = |at: usize| {
            let (uri, scheme) = uris.get(at).or(uris.first()).copied().unzip();
            let mime = mimes.get(at).or(mimes.first()).copied();
            Data::new(uri, mime, scheme.unwrap_or_default())
        };
        let entries: BTreeSet<Data> = (0..uris.len().max(mimes.len())).map(entry).collect();
        Ok(entries.into_iter().collect())
    }
}
