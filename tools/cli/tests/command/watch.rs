//! `eval --watch`. Each step waits for the line that ends a run, and each change is one rename or one write.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::Sandbox;

/// A running watch, with its standard output and standard error as one series of lines.
struct Watch {
    sandbox: Sandbox,
    child: Child,
    lines: Receiver<String>,
}

impl Watch {
    fn start(sandbox: Sandbox, arguments: &[&str]) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command: Command = sandbox.command(&[&["eval", "--watch", "--compact"], arguments].concat());
        let child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let (sender, lines) = channel();
        std::thread::spawn(move || BufReader::new(reader).lines().try_for_each(|line| sender.send(line.unwrap())));
        Self { sandbox, child, lines }
    }

    /// All that the next run prints, up to its verdict.
    #[track_caller]
    fn next_run(&self) -> String {
        let mut printed = String::new();
        loop {
            let line = self.lines.recv_timeout(Duration::from_secs(60)).expect("another run");
            match line.strip_suffix("; watching for changes") {
                Some(verdict) => return printed + verdict,
                None => printed += &(line + "\n"),
            }
        }
    }

    #[track_caller]
    fn after(&self, script: &str) -> String {
        self.sandbox.shell(script).success();
        self.next_run()
    }

    /// Saves as most editors do, by renaming a new file over the old.
    #[track_caller]
    fn after_saving(&self, name: &str, text: &str) -> String {
        self.sandbox.write(".draft", text);
        self.after(&format!("mkdir -p $(dirname {name}) && mv .draft {name}"))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn follows_every_kind_of_file_and_outlives_errors() {
    let files = [("main.wcl", "import \"a.wcl\""), ("a.wcl", "a = x"), ("v.yaml", "x: 1"), ("d.txt", "one")];
    let watch = Watch::start(Sandbox::with(&files), &["main.wcl", "--var-file", "v.yaml"]);
    assert_eq!(watch.next_run(), "{\"a\":1}\ndone");
    assert_eq!(watch.after_saving("v.yaml", "x: 2"), "{\"a\":2}\ndone");
    assert_eq!(watch.after("printf ' + 1' >> a.wcl"), "{\"a\":3}\ndone");
    assert!(watch.after_saving("a.wcl", "a = ]").starts_with("error[E002]"));
    assert!(watch.after_saving("v.yaml", "x: [").ends_with("failed"));
    assert!(watch.after_saving("v.yaml", "x: 4").starts_with("error[E002]"));
    assert!(watch.after("rm main.wcl").starts_with("error: cannot read main.wcl"));
    assert_eq!(watch.after_saving("main.wcl", "b = [x, import_raw(\"d.txt\")]"), "{\"b\":[4,\"one\"]}\ndone");
    assert_eq!(watch.after_saving("d.txt", "two"), "{\"b\":[4,\"two\"]}\ndone");
}

#[test]
fn notices_new_matches_and_files_that_were_missing() {
    let main = "import? \"conf/**/*.wcl\"\nimport? \"far/away/local.wcl\"";
    let watch = Watch::start(Sandbox::with(&[("main.wcl", main)]), &["main.wcl"]);
    assert_eq!(watch.next_run(), "{}\ndone");
    assert_eq!(watch.after_saving("conf/a.wcl", "a = 1"), "{\"a\":1}\ndone");
    assert_eq!(watch.after_saving("conf/x/y/b.wcl", "b = 2"), "{\"a\":1,\"b\":2}\ndone");
    assert_eq!(watch.after("mv conf old"), "{}\ndone");
    assert_eq!(watch.after_saving("far/away/local.wcl", "c = 3"), "{\"c\":3}\ndone");
}

#[test]
fn follows_a_configmap_through_its_updates() {
    let sandbox = Sandbox::with(&[]);
    for version in 1..=3 {
        sandbox.write(&format!("cm/..v{version}/app.wcl"), "import \"*.wcl\"");
        sandbox.write(&format!("cm/..v{version}/more.wcl"), format!("v = {version}"));
    }
    sandbox.shell("cd cm; ln -s ..v1 ..data; ln -s ..data/app.wcl ..data/more.wcl .").success();
    let watch = Watch::start(sandbox, &["cm/app.wcl"]);
    assert_eq!(watch.next_run(), "{\"v\":1}\ndone");
    for version in 2..=3 {
        std::os::unix::fs::symlink(format!("..v{version}"), watch.sandbox.path("cm/..data_tmp")).unwrap();
        std::fs::rename(watch.sandbox.path("cm/..data_tmp"), watch.sandbox.path("cm/..data")).unwrap();
        assert_eq!(watch.next_run(), format!("{{\"v\":{version}}}\ndone"));
    }
}

#[test]
fn its_own_output_and_other_files_start_no_run() {
    let source = |n: u32| format!("import? \"**/*.part\"\nlet step{n} = 0\nn = {n}");
    let watch = Watch::start(Sandbox::with(&[("main.wcl", &source(0))]), &["main.wcl", "-o", "out.yaml"]);
    let mut printed = watch.next_run();
    // The warning names the step, so a run too many would put the later ones out of step.
    for n in 0..4 {
        assert!(printed.contains(&format!("`step{n}`")), "{printed}");
        assert_eq!(watch.sandbox.read("out.yaml"), format!("\"n\": {n}\n"));
        watch.sandbox.write("notes.txt", "unrelated");
        // Time for such a run to start. A slow machine can hide a fault here, but not fail the test.
        std::thread::sleep(Duration::from_millis(120));
        printed = watch.after_saving("main.wcl", &source(n + 1));
    }
}

#[test]
fn what_no_file_can_cure_ends_it() {
    let sandbox = Sandbox::with(&[("main.wcl", "")]);
    for arguments in ["-", "<(echo)", "main.wcl --var-file -"] {
        sandbox.shell(&format!("wcl eval --watch {arguments}")).failure(2, "--watch needs files");
    }
    sandbox.run(&["eval", "--watch", "main.wcl", "--var", "x"]).failure(2, "KEY=VALUE");
    sandbox.write("main.wcl", "more_than_a_pipe_holds = range(0, 100000)");
    assert_eq!(sandbox.shell("set -o pipefail; timeout 60 wcl eval --watch main.wcl | head -1").success(), "{\n");
}

#[test]
fn an_emptied_source_is_waited_for() {
    let files = [("main.wcl", "import \"a.wcl\"\nimport \"empty.wcl\""), ("a.wcl", "a = 1"), ("empty.wcl", "")];
    let watch = Watch::start(Sandbox::with(&files), &["main.wcl"]);
    assert_eq!(watch.next_run(), "{\"a\":1}\ndone");
    assert!(watch.after(": > a.wcl").contains("a.wcl has been emptied"));
    assert_eq!(watch.after("echo >> a.wcl"), "{}\ndone");
    assert!(watch.after(": > main.wcl").contains("main.wcl has been emptied"));
    assert_eq!(watch.after("echo b = 2 >> main.wcl"), "{\"b\":2}\ndone");
}

#[cfg(target_os = "linux")]
#[test]
fn a_source_is_not_read_until_its_writer_has_closed_it() {
    let watch = Watch::start(Sandbox::with(&[("main.wcl", "a = 1\n")]), &["main.wcl"]);
    assert_eq!(watch.next_run(), "{\"a\":1}\ndone");
    assert_eq!(watch.after("{ echo b = 2; sleep 1; echo c = 3; } >> main.wcl"), "{\"a\":1,\"b\":2,\"c\":3}\ndone");
}

#[test]
fn the_output_is_written_once_its_folder_is_back() {
    let watch = Watch::start(Sandbox::with(&[("main.wcl", "a = 1")]), &["main.wcl", "-o", "out/a.json"]);
    assert!(watch.next_run().starts_with("error: cannot write out/a.json"));
    for script in ["mkdir out", "mv out old; mkdir out"] {
        assert_eq!(watch.after(script), "done");
        assert_eq!(watch.sandbox.read("out/a.json"), "{\"a\":1}\n");
    }
}

#[test]
fn follows_a_policy_and_its_imports() {
    let policy = "import \"most.wcl\"\nlet output: any\nvalidation \"v\" { check = output.a <= most, message = \"m\" }";
    let files = [("main.wcl", "a = 2"), ("rules.wcl", policy), ("most.wcl", "export let most = 1")];
    let watch = Watch::start(Sandbox::with(&files), &["main.wcl", "--policy", "rules.wcl"]);
    assert!(watch.next_run().starts_with("error[E080]"));
    assert_eq!(watch.after_saving("most.wcl", "export let most = 2"), "{\"a\":2}\ndone");
    assert!(watch.after_saving("rules.wcl", &policy.replace("<=", "<")).starts_with("error[E080]"));
}

#[test]
fn follows_the_project_file_and_a_path_dependency() {
    let files = [("main.wcl", "import <lib/a.wcl>"), ("one/a.wcl", "a = 1"), ("two/a.wcl", "a = 2")];
    let watch = Watch::start(Sandbox::with(&files), &["main.wcl"]);
    assert!(watch.next_run().starts_with("error[E015]"));
    assert_eq!(watch.after_saving("wcl.toml", "dependencies.lib.path = 'one'"), "{\"a\":1}\ndone");
    assert_eq!(watch.after_saving("wcl.toml", "dependencies.lib.path = 'two'"), "{\"a\":2}\ndone");
    assert_eq!(watch.after_saving("two/a.wcl", "a = 3"), "{\"a\":3}\ndone");
}
