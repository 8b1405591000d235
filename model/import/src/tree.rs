//! The element tree that source and compiled manifests have in common.

/// The namespace of Android's attributes.
pub const ANDROID_NAMESPACE: &str = "http://schemas.android.com/apk/res/android";

/// A manifest, read but not yet understood.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) root: Element,
    /// It has been through the build, so nothing is left to Gradle.
    pub(crate) compiled: bool,
}

impl Document {
    /// A compiled manifest with this root.
    pub fn compiled(root: Element) -> Self {
        Self {
            root,
            compiled: true,
        }
    }

    /// The package that the manifest names, unless it leaves that to its build.
    pub fn package(&self) -> Option<&str> {
        match self.root.get(Namespace::None, "package")? {
            Value::Text(name) if !name.is_empty() && !name.contains("${") => Some(name),
            _ => None,
        }
    }
}

/// The namespaces whose attributes mean something in a manifest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Namespace {
    /// No namespace, as of `package`.
    None,
    /// [`ANDROID_NAMESPACE`].
    Android,
    /// That of the manifest merger's markers.
    Tools,
}

/// The value of an attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Text, which in a source manifest may also spell a number or a truth value.
    Text(String),
    /// A compiled number, set of flags or truth value.
    Number(u32),
    /// A reference to a resource whose value is not known, without its `@`.
    Reference(String),
}

/// An element.
#[derive(Clone, Debug)]
pub struct Element {
    pub(crate) name: String,
    pub(crate) line: Option<u32>,
    pub(crate) attributes: Vec<(Namespace, String, Value)>,
    pub(crate) children: Vec<Element>,
}

impl Element {
    /// An empty element that starts on this line of its source.
    pub fn new(name: String, line: Option<u32>) -> Self {
        Self {
            name,
            line,
            attributes: Vec::new(),
            children: Vec::new(),
        }
    }

    /// Adds an attribute. Of two with one name, the first counts.
    pub fn set(&mut self, namespace: Namespace, name: String, value: Value) {
        self.attributes.push((namespace, name, value));
    }

    /// Adds a last child.
    pub fn push(&mut self, child: Self) {
        self.children.push(child);
    }

    pub(crate) fn get(&self, namespace: Namespace, name: &str) -> Option<&Value> {
        let mut attributes = self.attributes.iter();
        let (_, _, value) =
            attributes.find(|(space, key, _)| *space == namespace && key == name)?;
        Some(value)
    }

    /// The children that reach the built app: not those that only tell the merger what to remove.
    pub(crate) fn kept(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| {
            !matches!(
                child.get(Namespace::Tools, "node"),
                Some(Value::Text(marker)) if matches!(marker.trim(), "remove" | "removeAll")
            )
        })
    }

    pub(crate) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.kept().filter(move |child| child.name == name)
    }
}
