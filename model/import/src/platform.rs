//! The platform of Android 6: API level 23.

use permfuzz_types::{Names, Permission, Platform};

use crate::protection::Protection;

/// The API level.
pub(crate) const API: u32 = 23;

const PERMISSIONS: &str = include_str!("api23.txt");

/// A well-known call for each platform group and for the network, with the permission it needs.
const CALLS: [(&str, &str); 13] = [
    ("AudioRecord.startRecording", "RECORD_AUDIO"),
    ("CalendarContract.Instances.query", "READ_CALENDAR"),
    ("Camera.open", "CAMERA"),
    ("ContactsContract.Contacts.lookupContact", "READ_CONTACTS"),
    (
        "LocationManager.addGpsStatusListener",
        "ACCESS_FINE_LOCATION",
    ),
    (
        "MediaStore.Images.Media.insertImage",
        "WRITE_EXTERNAL_STORAGE",
    ),
    ("SensorManager.registerListener(heart rate)", "BODY_SENSORS"),
    ("SmsManager.sendTextMessage", "SEND_SMS"),
    ("Socket.connect", "INTERNET"),
    ("TelecomManager.placeCall", "CALL_PHONE"),
    ("TelephonyManager.getAllCellInfo", "ACCESS_COARSE_LOCATION"),
    ("TelephonyManager.getDeviceId", "READ_PHONE_STATE"),
    ("PowerManager.reboot", "REBOOT"),
];

/// Android 6's permissions and a few of its calls, signed with the certificate `platform`.
pub fn platform(names: &mut Names) -> Platform {
    let mut permissions: Vec<Permission> = Vec::new();
    for section in PERMISSIONS.split("\n= ").skip(1) {
        let (heading, members) = section.split_once('\n').unwrap_or((section, ""));
        let mut words = heading.split_whitespace();
        let protection = words.next().and_then(Protection::from_words);
        let protection = protection.unwrap_or(Protection::SIGNATURE);
        let group = words.next();
        let group = group.map(|name| names.intern(&format!("android.permission-group.{name}")));
        for member in members.split_whitespace() {
            let name = names.intern(&full_name(member));
            let mut permission = Permission::new(name, protection.level(), group);
            permission.flags = protection.flags();
            permissions.push(permission);
        }
    }
    let mut platform = Platform::new(names.intern("platform"), permissions);
    for (call, needed) in CALLS {
        let needed = names.intern(&full_name(needed));
        platform.calls.insert(names.intern(call), [needed].into());
    }
    platform
}

fn full_name(name: &str) -> String {
    if name.contains('.') {
        name.to_owned()
    } else {
        format!("android.permission.{name}")
    }
}
