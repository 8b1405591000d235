//! The names in generated scenarios, and with them the size of a generated device.
//! They are few on purpose: bugs live where two things have the same name.

use std::array;

use permfuzz_types::{
    AppId, Authority, CallId, Category, Cert, CmpId, GroupId, Id, IntentAction, IntentId, Mime,
    Names, PermId, ResId, Uri, Value,
};

pub const APPS: usize = 5;
/// Components of one app.
pub const COMPONENTS: usize = 4;
/// Enough for two providers in each app, where no two may share one.
pub const AUTHORITIES: usize = 2 * APPS;
/// The paths under each authority.
const PATHS: [&str; 4] = ["", "/x", "/x/y", "/z"];
/// For each of `PATHS`, those that it lies below.
pub const ABOVE: [&[usize]; 4] = [&[], &[0], &[0, 1], &[0]];

#[derive(Clone, Debug)]
pub struct Vocabulary {
    pub apps: [AppId; APPS],
    pub components: [[CmpId; COMPONENTS]; APPS],
    pub certs: [Cert; 3],
    pub manufacturer: Cert,
    /// The names that apps declare.
    pub custom: [PermId; 3],
    pub custom_group: GroupId,
    /// Platform groups, each with two members.
    pub families: [(GroupId, [PermId; 2]); 3],
    /// Platform names: a normal, a dangerous, a signature and a system one, and one of any level.
    pub singles: [PermId; 5],
    pub calls: [CallId; 3],
    pub authorities: [(Authority, [Uri; PATHS.len()]); AUTHORITIES],
    pub resources: [ResId; 2],
    pub values: [Value; 4],
    pub intents: [IntentId; 12],
    pub actions: [IntentAction; 3],
    pub categories: [Category; 3],
    pub mimes: [Mime; 2],
}

/// An id for `text`, or for a variant of it if the given apps use that name already.
fn unused<T: Id>(names: &mut Names, mut text: String) -> T {
    while names.find::<T>(&text).is_some() {
        text.push('_');
    }
    names.intern(&text)
}

fn all<T: Id, const N: usize>(names: &mut Names, texts: [&str; N]) -> [T; N] {
    texts.map(|text| names.intern(text))
}

impl Vocabulary {
    /// Adds the names to `names`. Apps are called `stem` and a number.
    pub fn new(names: &mut Names, stem: &str) -> Self {
        let apps: [AppId; APPS] = array::from_fn(|i| unused(names, format!("{stem}{i}")));
        let components =
            apps.map(|app| array::from_fn(|i| unused(names, format!("{}.c{i}", names.text(app)))));
        let authorities = array::from_fn(|i| {
            let authority: Authority = unused(names, char::from(b'a' + i as u8).to_string());
            (
                authority,
                PATHS.map(|path| {
                    names.intern(&format!("content://{}{path}", names.text(authority)))
                }),
            )
        });
        let contacts = all(names, ["READ_CONTACTS", "WRITE_CONTACTS"]);
        Self {
            apps,
            components,
            certs: array::from_fn(|i| unused(names, format!("{stem}-key{i}"))),
            manufacturer: names.intern("oem"),
            custom: array::from_fn(|i| unused(names, format!("perm{i}"))),
            custom_group: names.intern("CUSTOM"),
            families: [
                (names.intern("CONTACTS"), contacts),
                (
                    names.intern("LOCATION"),
                    [PermId::FINE_LOCATION, PermId::COARSE_LOCATION],
                ),
                (
                    names.intern("STORAGE"),
                    [PermId::WRITE_STORAGE, PermId::READ_STORAGE],
                ),
            ],
            singles: all(names, ["INTERNET", "CAMERA", "BIND", "REBOOT", "VENDOR"]),
            calls: all(names, ["sync", "connect", "scan"]),
            authorities,
            resources: all(names, ["r0", "r1"]),
            values: all(names, ["v1", "v2", "v3", ""]),
            intents: array::from_fn(|i| names.intern(&format!("i{i}"))),
            actions: all(names, ["VIEW", "SEND", "SYNC"]),
            categories: [
                Category::DEFAULT,
                names.intern("BROWSABLE"),
                Category::ANDROID_DEFAULT,
            ],
            mimes: all(names, ["text/plain", "image/png"]),
        }
    }
}
