//! Inputs from the environment and from mounted files, masked values, and watching.

use std::fs;
use std::sync::mpsc::channel;
use std::time::Duration;

use wcl::__private::bindings::{Spelling, set_option, to_json};
use wcl::{Error, ParseOptions, Value, Watcher};

use crate::calls::{json, map};
use crate::conformance::rendered;

fn with_environment(environment: &str) -> ParseOptions {
    let mut options = ParseOptions { env_prefix: Some("APP_".into()), ..Default::default() };
    set_option(&mut options, "environment", json(environment), Spelling::Snake).unwrap();
    options
}

#[test]
fn the_environment_is_read_by_each_inputs_type_and_loses_to_variables() {
    let source = "let port: int\nlet tag: string\nlet hosts = [\"a\"]\nlet debug = false\nlet given = 1\n\
                  out = [port, tag, hosts, debug, given]\nb { let inner = 1\n v = inner }";
    let mut options = with_environment(
        r#"{"APP_PORT": "9000", "APP_TAG": "1.10", "APP_HOSTS": "[\"b\"]", "APP_DEBUG": "true", "APP_GIVEN": "2",
            "APP_INNER": "5", "APP_OTHER": "x", "PORT": "1"}"#,
    );
    options.variables = map(r#"{"given": 3}"#);
    let expected = r#"{"out":[9000,"1.10",["b"],true,3],"b":{"v":1}}"#;
    assert_eq!(wcl::load(source, options.clone()).unwrap().to_json(), expected);
    let program = wcl::compile(source, options).unwrap();
    assert_eq!(program.run(map(r#"{"port": 1}"#)).to_json(), expected.replace("9000", "1"));
    let refused = wcl::parse("let port: int\np = port", with_environment(r#"{"APP_PORT": "many"}"#));
    assert_eq!(refused.errors()[0].code, "E071");
}

#[test]
fn mounted_secrets_are_read_as_saved_and_are_sensitive() {
    let folder = tempfile::tempdir().unwrap();
    let utf16: Vec<u8> = "\u{feff}hunter2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(folder.path().join("PIN"), "4711\n").unwrap();
    let options = ParseOptions { secrets_dir: Some(folder.path().into()), ..Default::default() };
    let source =
        "let password: string\nlet pin: int\ndb { user = \"app\", url = \"pg://${password}@h\", pins = [1, pin] }";
    for saved in [&b"hunter2"[..], b"hunter2\n", b"\xEF\xBB\xBFhunter2\r\n", &utf16] {
        fs::write(folder.path().join("password"), saved).unwrap();
        let document = wcl::load(source, options.clone()).unwrap();
        assert_eq!(document.to_json(), r#"{"db":{"user":"app","url":"pg://hunter2@h","pins":[1,4711]}}"#);
        let masked = to_json((&document.masked_values().unwrap()).into());
        assert_eq!(masked, r#"{"db":{"user":"app","url":"<sensitive>","pins":[1,"<sensitive>"]}}"#);
    }
    for faulty in ["let password: int\na = password", "let password = \"\"\na = to_int(upper(password))"] {
        let shown = rendered(&wcl::parse(faulty, options.clone()));
        assert!(shown.contains("error[") && !shown.to_lowercase().contains("hunter2"), "{shown}");
    }
    let document = wcl::load(source, options).unwrap();
    assert!(!document.has_changed());
    fs::write(folder.path().join("password"), "rotated at last").unwrap();
    assert!(document.has_changed());
}

#[test]
fn masked_values_hide_keys_and_structures_that_are_made_from_a_secret() {
    let source = "@sensitive\nlet key = \"hunter2\"\n@sensitive\nlet blob = \"{\\\"inner\\\": [1]}\"\n\
                  by_key = { [key] = 1, open = 2 }\ndecoded = json_decode(blob)\nlength = len(key)";
    let masked = to_json((&wcl::load(source, ParseOptions::default()).unwrap().masked_values().unwrap()).into());
    assert!(masked.contains("\"open\":2") && !masked.contains("hunter2") && !masked.contains("inner"), "{masked}");
    assert!(masked.contains("\"length\":\"<sensitive>\""), "{masked}");
}

#[test]
fn a_watcher_keeps_the_last_good_document_and_sees_an_optional_import_appear() {
    let folder = tempfile::tempdir().unwrap();
    let (main, local) = (folder.path().join("main.wcl"), folder.path().join("local.wcl"));
    assert!(matches!(Watcher::new(&main, ParseOptions::default()), Err(Error::Io { .. })));
    fs::write(&main, "import? \"local.wcl\"\na = 1").unwrap();
    let watcher = Watcher::new(&main, ParseOptions::default()).unwrap();
    let (first, program) = (watcher.current(), wcl::compile_file(&main, ParseOptions::default()).unwrap());
    assert!(watcher.refresh().unwrap().is_none() && !first.has_changed() && !program.has_changed());

    fs::write(&local, "b = 1 / 0").unwrap();
    assert!(first.has_changed() && program.has_changed());
    assert!(matches!(watcher.refresh(), Err(Error::Document(_))));
    assert!(watcher.refresh().unwrap().is_none());
    assert_eq!(watcher.current().to_json(), r#"{"a":1}"#);
    fs::write(&local, "b = 2").unwrap();
    let second = watcher.refresh().unwrap().unwrap();
    assert_eq!(second.to_json(), r#"{"b":2,"a":1}"#);

    fs::remove_file(&main).unwrap();
    assert!(second.has_changed() && matches!(watcher.refresh(), Err(Error::Io { .. })));
    let (sender, versions) = channel();
    let watcher = watcher.poll(Duration::from_millis(5), move |version| sender.send(version).unwrap());
    fs::write(&local, "a = 3").and_then(|()| fs::rename(&local, &main)).unwrap();
    assert_eq!(versions.recv().unwrap().unwrap().values["a"], Value::Int(3));
    drop(watcher);
    assert!(versions.recv().is_err());
}
