//! The commands other than `import`, as a user runs them.

#[path = "commands/audit.rs"]
mod audit;
#[path = "commands/audit_cases.rs"]
mod audit_cases;
#[path = "commands/bad_input.rs"]
mod bad_input;
#[path = "commands/check.rs"]
mod check;
#[path = "commands/coverage.rs"]
mod coverage;
#[path = "commands/hunt.rs"]
mod hunt;
#[path = "commands/keep_going.rs"]
mod keep_going;
#[path = "commands/replay.rs"]
mod replay;

use std::io::Write;
use std::process::{Command, Stdio};

const PERMFUZZ: &str = env!("CARGO_BIN_EXE_permfuzz");

/// An app that is refused a guarded provider, is granted the guard, and reads.
const SCENARIO: &str = r#"{"format": 1, "name": "diary",
"platform": {"manufacturer_cert": "oem", "permissions": [{"name": "PEEK", "level": "dangerous"}]},
"state": {"apps": [
  {"app": "owner", "cert": "a", "resources": {"page": "é"}, "manifest": {"components": [
    {"name": "pages", "kind": "provider", "exported": true, "read_guard": "PEEK", "uris": {"content://p": "page"}}]}},
  {"app": "reader", "cert": "b", "manifest": {"uses": ["PEEK"], "components": [{"name": "main", "kind": "activity"}]}}],
  "running": [{"instance": 1, "component": "main"}]},
"steps": [
  {"do": "read", "instance": 1, "provider": "pages", "uri": "content://p", "expect": "not_enough_permissions"},
  {"do": "grant", "app": "reader", "permission": "PEEK", "expect": "ok"},
  {"do": "read", "instance": 1, "provider": "pages", "uri": "content://p", "returns": "é"}]}
"#;

#[derive(Debug, PartialEq)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

fn in_repo(path: &str) -> String {
    format!("{}/../{path}", env!("CARGO_MANIFEST_DIR"))
}

fn run(arguments: &[&str]) -> Ran {
    feed(arguments, b"")
}

fn feed(arguments: &[&str], input: &[u8]) -> Ran {
    let mut command = Command::new(PERMFUZZ);
    let piped = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

impl Ran {
    /// Asserts the exit status, and that each of `words` was printed where that status puts it.
    #[track_caller]
    fn ends(&self, status: i32, words: &[&str]) -> &Self {
        assert_eq!(self.status, status, "{self:#?}");
        let text = if status == 2 { &self.err } else { &self.out };
        for word in words {
            assert!(text.contains(word), "no {word:?} in {self:#?}");
        }
        self
    }
}
