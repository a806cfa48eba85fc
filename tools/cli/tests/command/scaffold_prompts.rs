//! `wcl scaffold run` on a pseudo-terminal.

#![cfg(unix)]

use std::sync::Arc;

use rexpect::process::{Signal, WaitStatus};
use rexpect::session::{PtySession, spawn_command};

use crate::support::Sandbox;

/// Only a run that hangs waits this long.
const PATIENCE_MS: u64 = 120_000;

/// A template that is running, with `out` as its output folder.
struct Dialogue {
    session: PtySession,
    sandbox: Sandbox,
}

impl Dialogue {
    fn start(template: &str, flags: &[&str]) -> Self {
        let sandbox = Sandbox::with(&[("t.spud", template)]);
        let command = sandbox.command(&[&["scaffold", "run", "t.spud", "--out", "out"], flags].concat());
        Self { session: spawn_command(command, Some(PATIENCE_MS)).unwrap(), sandbox }
    }

    /// Waits for `words`, and types `keys`.
    fn on(&mut self, words: &str, keys: &str) -> &mut Self {
        self.session.exp_string(words).unwrap();
        self.session.send(keys).unwrap();
        self.session.flush().unwrap();
        self
    }

    /// The exit status, as a shell gives it.
    fn status(&mut self) -> i32 {
        self.session.exp_eof().unwrap();
        match self.session.process().wait().unwrap() {
            WaitStatus::Exited(_, status) => status,
            WaitStatus::Signaled(_, signal, _) => 128 + signal as i32,
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn questions_are_asked_until_they_are_answered() {
    let template = r#"ask given "Given" int
        ask name "Name" string
        ask port "Port of {name}" int default 80
        ask tls "TLS?" bool
        ask skipped "Skipped" int default 7 when not tls
        ask level "Level" string options "low" "high"
        ask size "Size" int options 2 8 16
        file "f" content "{given} {name} {port} {tls} {skipped} {level} {size}""#;
    let mut dialogue = Dialogue::start(template, &["--var", "given=1"]);
    dialogue.on("Name: ", "Zoë \"x\"\r").on("[80]: ", "eighty\r").on("must be a whole number", "").on("[80]: ", "\r");
    dialogue.on("TLS? (y/n): ", "maybe\r").on("must be y, yes", "").on("TLS? (y/n): ", "YES\r");
    dialogue.on("2) high", "").on("Choice: ", "3\r").on("one of `low`, `high`", "").on("Choice: ", "2\r");
    dialogue.on("1) 2\r\n     8\r\n  3) 16", "").on("Choice: ", "2\r");
    assert_eq!(dialogue.status(), 0);
    assert_eq!(dialogue.sandbox.read("out/f"), "1 Zoë \"x\" 80 true 7 high 2");
}

#[test]
fn an_interrupt_at_a_question_leaves_the_disk_as_it_was() {
    // A background job ignores the signal, and its children inherit that. Once it is handled, they get the default.
    signal_hook::flag::register_conditional_default(Signal::SIGINT as i32, Arc::new(true.into())).unwrap();
    let mut dialogue = Dialogue::start("mkdir \"a\"\nask name \"Name\" string default \"x\"\nmkdir name", &[]);
    assert_eq!(dialogue.on("Name [x]: ", "\u{3}").status(), 128 + Signal::SIGINT as i32);
    assert!(!dialogue.sandbox.path("out").exists());
}

#[test]
fn commands_run_only_once_seen_and_agreed_to() {
    for (keys, is_agreed) in [("y\r", true), ("n\r", false), ("\r", false)] {
        let mut dialogue = Dialogue::start("ask a \"A\" string\nmkdir \"d\"\nrun \"printf %s {a} >f\"", &[]);
        dialogue.on("A: ", "$(id)\r").on("printf %s '$(id)' >f", "");
        assert!(!dialogue.sandbox.path("out").exists());
        assert_eq!(dialogue.on("Run them?", keys).status(), i32::from(!is_agreed));
        assert_eq!(dialogue.sandbox.path("out").exists(), is_agreed);
        assert!(!is_agreed || dialogue.sandbox.read("out/f") == "$(id)");
    }
}

#[test]
fn an_interrupt_ends_a_running_command() {
    let mut dialogue =
        Dialogue::start("run \"echo started; sleep 600\" timeout 600\nmkdir \"after\"", &["--allow-run"]);
    assert_eq!(dialogue.on("started", "\u{3}").on("it was interrupted", "").status(), 1);
    assert!(!dialogue.sandbox.path("out/after").exists());
}
