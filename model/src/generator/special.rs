//! The names that Android's own code singles out. A monitor that follows that code may do so too.

use permfuzz_types::{GroupId, Manifest, Names, PermId};

use super::vocabulary::unused;

/// The dangerous permissions of a case's platform.
#[derive(Clone, Copy, Debug)]
pub struct PlatformGroup {
    pub group: GroupId,
    pub members: [PermId; 2],
    /// On Android, the normal permission that so many of the members were split from, and the
    /// target below which that applies.
    pub split_from: Option<(PermId, usize, u64)>,
    /// The group and its first member, each with a space beside it.
    pub padded: (GroupId, PermId),
}

/// What is special about the names that the apps of a case declare.
#[derive(Clone, Copy)]
pub enum AppsNames {
    Plain,
    /// One of their groups is [`Special::undefined`].
    Undefined,
    PaddedGroup,
    PaddedPermission,
}

#[derive(Debug)]
pub struct Special {
    /// The first has no meaning to anyone, and the next two have one in the rules.
    pub groups: Vec<PlatformGroup>,
    /// The group that Android's own permissions are in, in name only.
    pub undefined: GroupId,
    /// A name that is as long as an app may ask for, and one that is longer.
    pub long: [PermId; 2],
}

/// A group, two permissions, and what they were split from. Where Android's group has one member, the
/// second is from another.
type Row = (
    &'static str,
    [&'static str; 2],
    Option<(&'static str, usize, u64)>,
);

#[rustfmt::skip]
const GROUPS: &[Row] = &[
    ("LOCATION", ["ACCESS_FINE_LOCATION", "ACCESS_COARSE_LOCATION"], None),
    ("STORAGE", ["WRITE_EXTERNAL_STORAGE", "READ_EXTERNAL_STORAGE"], None),
    ("ACTIVITY_RECOGNITION", ["ACTIVITY_RECOGNITION", "BODY_SENSORS"],
        Some(("com.google.android.gms.permission.ACTIVITY_RECOGNITION", 1, 29))),
    ("NEARBY_DEVICES", ["BLUETOOTH_SCAN", "BLUETOOTH_CONNECT"], Some(("android.permission.BLUETOOTH", 2, 31))),
    ("CAMERA", ["CAMERA", "RECORD_AUDIO"], None),
];

impl Special {
    pub fn new(names: &mut Names, plain: (GroupId, [PermId; 2])) -> Self {
        let mut rows = vec![(plain, ("CONTACTS".into(), "READ_CONTACTS".into()), None)];
        for &(group, members, split_from) in GROUPS {
            let group = format!("android.permission-group.{group}");
            let members = members.map(|name| format!("android.permission.{name}"));
            let ids = (
                names.intern(&group),
                members.each_ref().map(|it| names.intern(it)),
            );
            let split_from = split_from.map(|(from, to, below)| (names.intern(from), to, below));
            let [first, _] = members;
            rows.push((ids, (group, first), split_from));
        }
        let groups = rows
            .into_iter()
            .map(|((group, members), texts, split_from)| {
                let padded = (
                    unused(names, format!(" {}", texts.0)),
                    unused(names, texts.1 + " "),
                );
                PlatformGroup {
                    group,
                    members,
                    split_from,
                    padded,
                }
            });
        Self {
            groups: groups.collect(),
            undefined: names.intern("android.permission-group.UNDEFINED"),
            // Android counts UTF-16 units, and not bytes.
            long: [0, 1].map(|more| {
                names.intern(&("é".to_owned() + &"y".repeat(Manifest::LONGEST_NAME - 1 + more)))
            }),
        }
    }
}
