//! The names in generated scenarios. Their ids are the same in every case; their texts may differ.

use std::array;
use std::sync::{Arc, OnceLock};

use permfuzz_types::{
    AppId, Authority, CallId, Category, Cert, CmpId, Feature, GroupId, Id, IntentAction, IntentId,
    Manifest, Map, Mime, Names, PermId, Platform, Provider, ResId, Rules, Set, Uri, Value,
};

use super::choice::Pick;
use super::settings::{APPS, CUSTOM, MAX_COUNT, PROVIDERS, STARTABLE};
use super::special::Special;
use super::spelling::Spelling;

/// Under each authority: the root, `/x`, `/x/y`, `/xy`, which is not below `/x`, `/x/` and `//x`.
pub const PATHS: usize = 6;
/// The most bytes in a part of a URI, so that the whole stays within the file format's limit.
const URI_PART: usize = 560;

#[derive(Debug)]
pub struct Vocabulary {
    pub names: Arc<Names>,
    pub apps: [AppId; APPS],
    pub components: [[CmpId; STARTABLE + PROVIDERS]; APPS],
    pub certs: [Cert; 3],
    pub manufacturer: Cert,
    /// The permissions and groups that apps declare.
    pub custom: [PermId; CUSTOM],
    pub custom_groups: [GroupId; 2],
    pub special: Special,
    /// Platform names that are in no group of `special`. No rule singles these out.
    pub singles: [PermId; 2],
    pub notifications: GroupId,
    pub calls: [CallId; 3],
    pub authorities: [(Authority, [Uri; PATHS]); APPS * PROVIDERS],
    /// For each of those URIs, the ones that it lies below.
    pub above: Map<Uri, Set<Uri>>,
    /// For each of them that has a doubled slash, the one without.
    pub reduced: Map<Uri, Uri>,
    pub resources: [ResId; 2],
    pub values: [Value; 4],
    pub intents: [IntentId; 8],
    pub actions: [IntentAction; 3],
    pub categories: [Category; 3],
    pub mimes: [Mime; 3],
    extras: OnceLock<(Arc<Names>, Vec<Extra>)>,
}

/// One more name of each kind, for large cases.
#[derive(Debug)]
pub struct Extra {
    pub app: AppId,
    pub cert: Cert,
    /// An activity and a provider of that app, and the provider's authority and URI.
    pub own: ([CmpId; 2], Authority, Uri),
    pub component: CmpId,
    pub permission: PermId,
    pub group: GroupId,
    pub call: CallId,
    /// They all have the same authority.
    pub uri: (Authority, Uri),
    pub resource: ResId,
    pub intent: IntentId,
    pub action: IntentAction,
    pub category: Category,
    pub mime: Mime,
}

/// An id for `text`, or for a variant of it if that is taken.
pub fn unused<T: Id>(names: &mut Names, mut text: String) -> T {
    while names.find::<T>(&text).is_some() {
        text.push('_');
    }
    names.intern(&text)
}

/// At most so many bytes from the end of `text`, where twins differ.
fn last_bytes(mut text: String, most: usize) -> String {
    let cut = (text.len().saturating_sub(most)..).find(|&at| text.is_char_boundary(at));
    text.split_off(cut.unwrap_or(0))
}

/// Makes the names of one kind after another, plain or as twins.
/// The rules say which texts have a meaning, and what length.
struct Namer(Names, Option<Spelling>, Rules);

impl Namer {
    /// Names that are number `first` and so on of their kind.
    fn all<T: Id, const N: usize>(
        &mut self,
        first: usize,
        plain: impl Fn(usize) -> String,
    ) -> [T; N] {
        array::from_fn(|at| {
            let text = self.1.map_or_else(|| plain(at), |odd| odd.text(first + at));
            unused(&mut self.0, text)
        })
    }

    fn listed<T: Id, const N: usize>(&mut self, first: usize, plain: [&str; N]) -> [T; N] {
        self.all(first, |at| plain[at].to_owned())
    }

    /// Permissions, of a length that an app may ask for.
    fn permissions<const N: usize>(&mut self, first: usize, plain: [&str; N]) -> [PermId; N] {
        let limited = self.2.has(Feature::NameNormalisation);
        array::from_fn(|at| {
            let text = (self.1).map_or(plain[at].into(), |odd| odd.text(first + at));
            // It may yet need a character or two to be unused.
            let most = if limited {
                Manifest::LONGEST_NAME - 8
            } else {
                usize::MAX
            };
            unused(&mut self.0, last_bytes(text, most))
        })
    }

    /// An authority or a path segment. It is not empty, and what would end it is escaped, so that
    /// URIs nest alike however they are spelled.
    fn uri_part(&self, index: usize, plain: &str) -> String {
        let mut text = self.1.map_or(plain.into(), |odd| odd.text(index));
        for (special, escape) in [('%', "%25"), ('/', "%2F"), ('?', "%3F"), ('#', "%23")] {
            if self.2.has(Feature::Authorities) && text.contains(special) {
                text = text.replace(special, escape);
            }
        }
        let text = last_bytes(text, URI_PART);
        if text.is_empty() { "-".into() } else { text }
    }

    /// What follows the authority in each of the [`PATHS`]. They nest alike in every form.
    fn paths(&self) -> [String; PATHS] {
        let [x, z, y] = [(0, "x"), (1, "xy"), (2, "y")].map(|(at, plain)| self.uri_part(at, plain));
        let [depth, beside, same] = self.1.map_or([Pick::FIRST; 3], |odd| odd.uri_form);
        let root = "/a".repeat(depth.of(&[0, 0, 0, 0, 0, 0, 0, 40]));
        let beside = match beside.below(8) {
            5 => format!("/{x}y"),
            6 => format!("/./{x}"),
            7 => format!("/{z}/../{x}"),
            _ => format!("/{z}"),
        };
        let same = match (same.below(8), x.as_bytes()[0]) {
            (3, _) => format!("/{x}?q=1"),
            (4, _) => format!("/{x}#f"),
            (6 | 7, first) if first.is_ascii_alphanumeric() => format!("/%{first:02X}{}", &x[1..]),
            _ => format!("/{x}/"),
        };
        let (x, y, doubled) = (format!("/{x}"), format!("/{x}/{y}"), format!("//{x}"));
        [String::new(), x, y, beside, same, doubled].map(|path| root.clone() + &path)
    }

    fn authority(&mut self, index: usize, paths: &[String; PATHS]) -> (Authority, [Uri; PATHS]) {
        let text = self.uri_part(index, &"abcdefghij"[index..=index]);
        let authority = unused(&mut self.0, text);
        let uris = paths.each_ref().map(|path| {
            let text = ["content://", self.0.text(authority), path].concat();
            unused(&mut self.0, text)
        });
        (authority, uris)
    }

    fn mimes(&mut self) -> [Mime; 3] {
        array::from_fn(|at| {
            let text = match self.1.map(|odd| (odd.mime_form.below(6), odd.text(at))) {
                None => ["text/plain", "image/png", "text/html"][at].into(),
                Some((0, _)) => ["image/png", "image/*", "*/*"][at].into(),
                Some((1 | 2, twin)) => twin,
                Some((_, twin)) => format!("text/{twin}"),
            };
            unused(&mut self.0, text)
        })
    }
}

impl Vocabulary {
    /// Adds plain names to `names`. Apps are called `stem` and a number.
    pub fn new(names: Names, stem: &str) -> Self {
        let mut words = Self::spelled(Namer(names, None, Rules::Android6), stem);
        let mut all = Provider::default();
        let uris = words.authorities.iter().flat_map(|(_, uris)| uris);
        all.uris = uris.map(|&uri| (uri, words.resources[0])).collect();
        all.parse_uris(Arc::make_mut(&mut words.names));
        words.above = all.above;
        let mut platform = Platform::new(words.manufacturer, []);
        platform.parse_uris(Arc::make_mut(&mut words.names));
        words.reduced = platform.reduced;
        words
    }

    /// Other texts for the ids of a vocabulary that was made from an empty table.
    pub fn twins(spelling: Spelling, rules: Rules) -> Arc<Names> {
        Self::spelled(Namer(Names::new(), Some(spelling), rules), "").names
    }

    fn spelled(mut namer: Namer, stem: &str) -> Self {
        let apps: [AppId; APPS] = namer.all(0, |at| format!("{stem}{at}"));
        let paths = namer.paths();
        let [v1, v2, v3] = namer.listed(0, ["v1", "v2", "v3"]);
        let [browsable, other] = namer.listed(0, ["BROWSABLE", "HOME"]);
        let custom = namer.permissions(0, ["perm0", "perm1", "perm2"]);
        let custom_groups = namer.all(0, |at| format!("group{at}"));
        let group = (
            namer.listed(2, ["CONTACTS"])[0],
            namer.permissions(CUSTOM, ["READ_CONTACTS", "WRITE_CONTACTS"]),
        );
        Self {
            apps,
            components: array::from_fn(|app| {
                namer.all(app * (STARTABLE + PROVIDERS), |at| {
                    format!("{stem}{app}.c{at}")
                })
            }),
            certs: namer.all(0, |at| format!("{stem}-key{at}")),
            manufacturer: namer.listed(3, ["oem"])[0],
            custom,
            custom_groups,
            singles: namer.permissions(CUSTOM + 2, ["VENDOR", "CARRIER"]),
            special: Special::new(&mut namer.0, group),
            notifications: namer.0.intern("android.permission-group.NOTIFICATIONS"),
            calls: namer.listed(0, ["sync", "connect", "scan"]),
            authorities: array::from_fn(|index| namer.authority(index, &paths)),
            above: Map::new(),
            reduced: Map::new(),
            resources: namer.listed(0, ["r0", "r1"]),
            values: [v1, v2, v3, Value::EMPTY],
            intents: namer.all(0, |at| format!("i{at}")),
            actions: namer.listed(0, ["VIEW", "SEND", "SYNC"]),
            categories: [Category::DEFAULT, browsable, other],
            mimes: namer.mimes(),
            extras: OnceLock::new(),
            names: Arc::new(namer.0),
        }
    }

    /// The number of a generated app.
    pub fn slot(&self, app: AppId) -> Option<usize> {
        self.apps.iter().position(|&known| known == app)
    }

    /// The table of large cases, with the texts of `first` where that has the id.
    pub fn extras_after(&self, first: &Names) -> Arc<Names> {
        let (plain, texts) = (
            &self.extras().0,
            Vec::from_iter(first.texts().map(Vec::from_iter)),
        );
        let text =
            |kind: usize, index, plain: &str| texts[kind].get(index).unwrap_or(&plain).to_string();
        plain.renamed(text).map_or_else(|| plain.clone(), Arc::new)
    }

    /// The names of large cases, and the table that has them too.
    pub fn extras(&self) -> &(Arc<Names>, Vec<Extra>) {
        self.extras.get_or_init(|| {
            let mut table = Names::clone(&self.names);
            let names = &mut table;
            let many = unused(names, "many".into());
            let extra = |number: usize| {
                // With leading zeros, the order of the texts is that of the ids.
                let text = |stem: &str| format!("{stem}{number:03}");
                let own = ["c0", "c1"].map(|class| unused(names, text("more") + "." + class));
                let (authority, uri) = (text("more"), text("content://more"));
                Extra {
                    app: unused(names, text("more")),
                    cert: unused(names, text("key")),
                    own: (own, unused(names, authority), unused(names, uri)),
                    component: unused(names, text("c")),
                    permission: unused(names, text("perm")),
                    group: unused(names, text("group")),
                    call: unused(names, text("call")),
                    uri: (many, unused(names, text("content://many/"))),
                    resource: unused(names, text("r")),
                    intent: unused(names, text("i")),
                    action: unused(names, text("ACTION")),
                    category: unused(names, text("CATEGORY")),
                    mime: unused(names, text("text/x")),
                }
            };
            let extras = (0..MAX_COUNT).map(extra).collect();
            (Arc::new(table), extras)
        })
    }
}
