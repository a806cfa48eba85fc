//! Runs that write at the same time, and runs that a signal ends.

use std::process::Child;

use crate::support::Sandbox;

fn run_at_once(sandbox: &Sandbox, commands: &[String]) {
    let start = |line: &String| sandbox.command(&line.split(' ').collect::<Vec<_>>()).spawn().unwrap();
    for mut child in commands.iter().map(start).collect::<Vec<Child>>() {
        assert!(child.wait().unwrap().success());
    }
}

/// Edits one file through all of `names` at once.
fn all_edits_land(sandbox: &Sandbox, names: &[&str]) {
    let edits = |n: usize| {
        let name = names[n % names.len()];
        [
            format!("set {name} a{n} 1"),
            format!("add {name} b{n}"),
            format!("remove {name} c{n}"),
            format!("fmt -w {name}"),
        ]
    };
    sandbox.write(names[0], (0..6).map(|n| format!("a{n}=0\nc{n}=0\n")).collect::<String>());
    run_at_once(sandbox, &(0..6).flat_map(edits).collect::<Vec<_>>());
    let text = sandbox.read(names[0]);
    let mut lines: Vec<&str> = text.lines().filter(|line| !line.is_empty()).collect();
    lines.sort();
    let wanted: Vec<String> = (0..6).map(|n| format!("a{n} = 1")).chain((0..6).map(|n| format!("b{n} {{}}"))).collect();
    assert_eq!(lines, wanted);
}

#[test]
fn edits_at_the_same_time_all_land() {
    let sandbox = Sandbox::with(&[]);
    all_edits_land(&sandbox, &["main.wcl"]);
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn so_do_those_that_come_through_links() {
    for link in ["ln -s ../main.wcl", "ln main.wcl"] {
        let sandbox = Sandbox::with(&[("main.wcl", "")]);
        sandbox.shell(&format!("mkdir sub; {link} sub/other.wcl")).success();
        all_edits_land(&sandbox, &["main.wcl", "sub/other.wcl"]);
    }
}

#[test]
fn entries_that_write_into_one_folder_at_once_are_all_recorded() {
    let sandbox = Sandbox::with(&[]);
    (0..12).for_each(|n| sandbox.write(&format!("{n}.wcl"), format!("\"sub/f{n}\" = \"\"")));
    run_at_once(&sandbox, &(0..12).map(|n| format!("eval {n}.wcl --out-dir out")).collect::<Vec<_>>());
    assert_eq!(sandbox.read("out/.wcl-outputs").matches("sub/f").count(), 12);
}

#[cfg(unix)]
mod signals {
    use super::Sandbox;

    const MANY: (&str, &str) =
        ("main.wcl", r#"export let files = { for i in range(0, 3000) { "d${i % 3}/f${i}" = "" } }"#);

    /// Starts to write those files, and sends `signal` once `condition` holds. Bash's report of it is dropped.
    fn interrupt(sandbox: &Sandbox, prefix: &str, condition: &str, signal: &str) {
        let wait = format!("until {condition} || [ -e out/.wcl-outputs ] || ! kill -0 $!; do :; done");
        sandbox.shell(&format!("{prefix} wcl eval main.wcl -e files --out-dir out & {wait}; kill -{signal} $!; wait"));
    }

    fn counts(sandbox: &Sandbox) -> String {
        sandbox.shell("echo $(find . -name '*.tmp' | wc -l) $(find . -name 'f*' | wc -l)").success()
    }

    const HAS_DRAFTS: &str = "compgen -G 'out/d2/.wcl-*'";

    #[test]
    fn a_signal_leaves_all_of_the_files_or_none() {
        for signal in ["TERM", "HUP"] {
            let sandbox = Sandbox::with(&[MANY]);
            interrupt(&sandbox, "", HAS_DRAFTS, signal);
            // On a busy machine the signal may come late.
            assert!(["0 0\n", "0 3000\n"].contains(&&*counts(&sandbox)), "{}", counts(&sandbox));
        }
        for (prefix, condition) in [("", "[ -e out/d0/f0 ]"), ("trap '' HUP;", HAS_DRAFTS)] {
            let sandbox = Sandbox::with(&[MANY]);
            interrupt(&sandbox, prefix, condition, "HUP");
            assert_eq!(counts(&sandbox), "0 3000\n", "{prefix} {condition}");
        }
    }

    /// The limit on a file's size raises a signal at a known point.
    #[test]
    fn the_signal_still_ends_the_command_once_it_has_cleaned_up() {
        let sandbox = Sandbox::with(&[("main.wcl", "a = \"\"\n\"sub/big.json\" = range(0, 100000)")]);
        for place in ["--out-dir out", "-o out.json"] {
            let run = sandbox.shell(&format!("(ulimit -c 0 -f 8; wcl eval main.wcl {place}); kill -l $?; ls -A"));
            assert_eq!(run.stdout, "XFSZ\nmain.wcl\n");
        }
    }

    #[test]
    fn the_next_run_removes_what_a_killed_one_left() {
        // This one belongs to a run that writes into `out/d1`.
        let nested = ("out/d1/.wcl-folder-0-AbCdEf.tmp", "");
        let sandbox = Sandbox::with(&[MANY, nested, ("out/mine.tmp", "")]);
        interrupt(&sandbox, "", HAS_DRAFTS, "KILL");
        sandbox.run(&["eval", "main.wcl", "-e", "{}", "--out-dir", "out", "--keep-stale"]).success();
        assert_eq!(sandbox.shell("find out -name '*.tmp' | sort").success(), format!("{}\nout/mine.tmp\n", nested.0));

        // The draft is there for as long as it takes to fill it.
        sandbox.write("big.wcl", "n = range(0, 1000000)");
        let wait = "until compgen -G '.wcl-*-0-*' || ! kill -0 $!; do :; done";
        sandbox.shell(&format!("wcl eval big.wcl -o o.json & {wait}; kill -KILL $!; wait"));
        sandbox.run(&["eval", "main.wcl", "-o", "o.json"]).success();
        assert_eq!(sandbox.shell("LC_ALL=C ls -A").success(), "big.wcl\nmain.wcl\no.json\nout\n");
    }
}
