//! Bad input gets a message that names the file, the place and the cause.

use crate::binary::MANIFEST;
use crate::build::{Pool, compile, zip};
use crate::{NOTES, manifest, permfuzz, refused};

#[test]
fn files_that_are_no_manifest() {
    refused(&[b""], &["empty"]);
    refused(&[b"plain text"], &["not a manifest"]);
    refused(&[b"\x89PNG\r\n"], &["line 1", "0x89"]);
    refused(&[b"\n<html/>"], &["line 2", "<html>"]);
    refused(&[&compile("<layout/>", Pool::Utf8)], &["<layout>"]);
    refused(&[&zip(&[("base.apk", b"")])], &["not an APK", "unpack it"]);
    let folder = permfuzz("import", &[], &["."]);
    assert_eq!(folder.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&folder.stderr).contains("is a folder"));
}

#[test]
fn faulty_manifests() {
    let faulty = |top: &str, components: &str, words: &[&str]| {
        refused(&[manifest("a.b", top, components).as_bytes()], words);
    };
    refused(&[manifest("", "", "").as_bytes()], &["--package"]);
    faulty("", "<service>", &["line 3", "malformed XML"]);
    faulty("", "<service/>", &["line 3", "<service>", "android:name"]);
    faulty(
        "",
        r#"<service android:name="S" android:exported="no"/>"#,
        &["exported", "`no`"],
    );
    faulty(
        r#"<permission android:name="p" android:protectionLevel="sig"/>"#,
        "",
        &["`sig`"],
    );
}

#[test]
fn installs_that_android_refuses() {
    let notes = NOTES.as_bytes();
    refused(&[notes, notes], &["file1", "same package"]);
    let rival = manifest("a.b", r#"<permission android:name="org.notes.READ"/>"#, "");
    refused(
        &[notes, rival.as_bytes()],
        &["org.notes defines", "org.notes.READ", "--cert"],
    );
    let rival = manifest(
        "a.b",
        "",
        r#"<provider android:name="P" android:authorities="memos"/>"#,
    );
    refused(
        &[notes, rival.as_bytes()],
        &["org.notes has the authority memos"],
    );
}

#[test]
fn truncated_files() {
    let compiled = compile(NOTES, Pool::Utf16);
    let apk = zip(&[(MANIFEST, &compiled)]);
    for whole in [NOTES.as_bytes(), &compiled, &apk] {
        refused(&[&whole[..whole.len() - 12]], &["cut short"]);
    }
}

#[test]
fn zip_bombs() {
    let mut bomb = zip(&[(MANIFEST, &vec![0; 5 << 20])]);
    refused(&[&bomb], &[MANIFEST, "limit of 4 MiB"]);
    let listing = bomb
        .windows(4)
        .rposition(|mark| mark == b"PK\x01\x02")
        .unwrap();
    bomb[listing + 24..][..4].copy_from_slice(&100_u32.to_le_bytes());
    refused(&[&bomb], &[MANIFEST, "unpack"]);
}

#[test]
fn xml_that_is_costly_to_read() {
    let laughs = b"<!DOCTYPE m [\n<!ENTITY a 'ha'><!ENTITY b '&a;&a;'>]><manifest package='&b;'/>";
    refused(&[laughs], &["line 2", "entities"]);
    let nested = |depth: usize| "<a>".repeat(depth) + &"</a>".repeat(depth);
    refused(&[nested(200_000).as_bytes()], &["nesting"]);
    refused(&[&compile(&nested(100), Pool::Utf8)], &["byte", "nesting"]);
    let attributes: String = (0..200_000).map(|n| format!(" a{n}=''")).collect();
    refused(
        &[format!("<manifest{attributes}/>").as_bytes()],
        &["attributes"],
    );
    refused(
        &[manifest("a.b", &"<a/>".repeat(20_000), "").as_bytes()],
        &["elements"],
    );
    let long = format!("<a b='{}'/>", "x".repeat(30_000)).repeat(600);
    refused(
        &[&compile(&manifest("a.b", &long, ""), Pool::Utf8)],
        &["bytes of text"],
    );
}

#[test]
fn providers_with_too_many_uris() {
    let provider = |authorities: usize, paths: usize| {
        let names: String = (0..authorities).map(|n| format!("a{n};")).collect();
        let path = |n: usize| format!("<grant-uri-permission android:path='/{n}'/>");
        let paths: String = (0..paths).map(path).collect();
        let start = format!("<provider android:name='P' android:authorities='{names}'>");
        manifest("a.b", "", &format!("{start}{paths}</provider>"))
    };
    refused(&[provider(1, 201).as_bytes()], &["path patterns"]);
    refused(&[provider(100, 100).as_bytes()], &["URIs"]);
    let long = provider(1, 100).replace("='/", &format!("='/{}", "x".repeat(900)));
    refused(&[long.as_bytes()], &["32 KiB"]);
}
