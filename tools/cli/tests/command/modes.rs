//! The modes of new files.
#![cfg(unix)]

use std::os::unix::fs::MetadataExt;

use crate::support::Sandbox;

fn modes_after(sandbox: &Sandbox, script: &str, names: &[&str]) -> String {
    sandbox.shell(&format!("set -e; umask 022; {script}")).success();
    let mode = |name: &&str| format!("{:o}", sandbox.path(name).metadata().unwrap().mode() & 0o777);
    names.iter().map(mode).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_new_file_is_private_if_a_secret_goes_into_it() {
    let source = r#"let pw = "hunter2" @sensitive
        db { url = "pg://a:${pw}@db", port = 5432 }
        export let files = { "db.yaml" = db, encoded = base64_encode(pw), "port.json" = db.port }"#;
    let sandbox = Sandbox::with(&[("main.wcl", source)]);
    for (arguments, mode) in [
        ("eval main.wcl", "600"),
        ("eval main.wcl --format toml", "600"),
        ("eval main.wcl -e files.encoded", "600"),
        ("convert main.wcl --to yaml", "600"),
        ("eval main.wcl -e db.port", "644"),
        ("eval main.wcl -e 'omit(db, [\"url\"])'", "644"),
    ] {
        assert_eq!(modes_after(&sandbox, &format!("rm -f o; wcl {arguments} -o o"), &["o"]), mode, "{arguments}");
    }
    let names = ["out/db.yaml", "out/encoded", "out/port.json", "out/.wcl-outputs", "out/.wcl-local/outputs"];
    assert_eq!(modes_after(&sandbox, "wcl eval main.wcl -e files --out-dir out", &names), "600 600 644 644 600");
    assert_eq!(modes_after(&sandbox, "chmod 640 o; wcl eval main.wcl -o o", &["o"]), "640");
}

#[test]
fn a_converted_file_is_as_private_as_its_source() {
    let sandbox = Sandbox::with(&[("a.yaml", "a: 1")]);
    for (source, made) in [("600", "600 600"), ("400", "600 600"), ("640", "640 640"), ("755", "644 644")] {
        let script = format!(
            "rm -f a.wcl a.json; chmod {source} a.yaml
            wcl convert - --from yaml -o a.wcl < a.yaml; wcl convert a.wcl --to json -o a.json"
        );
        assert_eq!(modes_after(&sandbox, &script, &["a.wcl", "a.json"]), made, "{source}");
    }
}

#[test]
fn a_template_keeps_private_files_and_secret_answers_private() {
    let template = r#"ask pw "?" string
        mkdir "d" from "tree"
        file "appended" content "1"
        file "appended" append from "tree/key"
        file "opened" from "tree/key" mode 0644
        file "answer" content "PW={pw}""#;
    let files = ["tree/key", "tree/tool", "tree/public", "tree/closed/sub/f"].map(|name| (name, ""));
    let sandbox =
        Sandbox::with(&[&files[..], &[("t.spud", template), ("a.wcl", "pw = \"hunter2\" @sensitive")]].concat());
    let script = "chmod -R go+rX tree; chmod 600 tree/key; chmod 700 tree/tool tree/closed
        wcl scaffold run t.spud --answers a.wcl";
    let names = ["d/key", "d/tool", "d/public", "d/closed/sub/f", "appended", "opened", "answer"];
    assert_eq!(modes_after(&sandbox, script, &names), "600 700 644 600 600 644 600");
}
