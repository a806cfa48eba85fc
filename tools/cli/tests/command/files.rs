//! Files that are read and written: pipes, descriptors, links, and all that a rewritten file keeps.
#![cfg(unix)]

use std::fs;

use crate::support::Sandbox;

const MAIN: (&str, &str) = ("main.wcl", "a = 1\n");

#[test]
fn an_open_descriptor_is_written_where_its_owner_left_off() {
    let sandbox = Sandbox::with(&[MAIN]);
    sandbox.shell("ln -s /dev/stdout link").success();
    for (path, number) in [("/dev/stdout", 1), ("/dev/stderr", 2), ("/dev/fd/1", 1), ("/dev/fd/7", 7), ("link", 1)] {
        let writes = format!("{{ echo b >&{number}; wcl eval main.wcl --compact -o {path}; echo c >&{number}; }}");
        for (redirection, kept) in [(">>", "a\n"), (">", "")] {
            let log = sandbox.shell(&format!("echo a > log; {writes} {number}{redirection} log; cat log")).success();
            assert_eq!(log, format!("{kept}b\n{{\"a\":1}}\nc\n"), "{path}");
        }
    }
    sandbox.shell("wcl eval main.wcl -o /dev/fd/9 9>&-").failure(1, "cannot write /dev/fd/9");
}

#[test]
fn a_file_that_was_read_is_never_overwritten() {
    let files = [
        ("main.wcl", "import \"parts/*.wcl\"\nn = [x, import_raw(\"raw.txt\"), import_table(\"t.csv\")]"),
        ("parts/b.wcl", "d = [import_data(\"d.json\"), import_base64(\"b.bin\")]"),
        ("d.json", "1"),
        ("b.bin", "\0"),
        ("parts/a.wcl", "import <l.wcl>"),
        ("lib/l.wcl", "l = 1"),
        ("raw.txt", "raw"),
        ("t.csv", "c\n1\n"),
        ("v.yaml", "x: 1"),
        ("v.wcl", "import \"shared.wcl\""),
        ("shared.wcl", "x = 2"),
    ];
    let sandbox = Sandbox::with(&files);
    for (name, text) in files {
        sandbox.shell(&format!("ln -f {name} hard; ln -sf {name} soft")).success();
        for command in ["eval", "convert --to json", "schema --to python"] {
            for output in [name, "hard", "parts/../soft"] {
                let line =
                    format!("wcl {command} main.wcl --lib-path lib --var-file v.yaml --var-file v.wcl -o {output}");
                sandbox.shell(&line).failure(1, "is not overwritten");
            }
        }
        assert_eq!(sandbox.read(name), text);
    }
    sandbox.shell("wcl eval - -o shared.wcl < shared.wcl").failure(1, "is not overwritten");
    sandbox.write("s.json", "{\"$ref\": \"part.json\"}");
    sandbox.write("part.json", "{}");
    for schema in ["s.json", "part.json"] {
        sandbox
            .shell(&format!("wcl eval shared.wcl --json-schema s.json -o {schema}"))
            .failure(1, "is not overwritten");
    }
    sandbox.shell("wcl convert v.yaml --from yaml -o v.yaml").failure(1, "is not overwritten");
}

#[test]
fn the_entry_may_be_a_pipe_but_an_import_may_not() {
    let sandbox = Sandbox::with(&[("main.wcl", "import \"b.wcl\""), ("b.wcl", "b = 1"), ("sub/b.wcl", "b = 2")]);
    for (script, printed) in [
        ("wcl eval --compact <(cat main.wcl)", "{\"b\":1}\n"),
        ("cat main.wcl | wcl eval --compact /dev/stdin", "{\"b\":1}\n"),
        ("wcl eval --compact /dev/stdin < main.wcl", "{\"b\":1}\n"),
        ("mkfifo sub/p.wcl; cat main.wcl > sub/p.wcl & wcl eval --compact sub/p.wcl", "{\"b\":2}\n"),
        ("wcl validate <(cat main.wcl) <(cat b.wcl)", ""),
        ("wcl set <(echo a = 1) a 2", "a = 2\n"),
        ("wcl fmt --write <(echo a=1)", "a = 1\n"),
    ] {
        assert_eq!(sandbox.shell(script).success(), printed, "{script}");
    }
    sandbox.pipe(&["eval", "-"], "import \"sub/p.wcl\"").failure(1, "not a regular file");
    sandbox.shell("wcl eval <(yes) --max-source-bytes 1000").failure(1, "max_source_bytes");
}

#[test]
fn a_rewritten_file_keeps_its_hard_links() {
    let sandbox = Sandbox::with(&[("main.wcl", "a=1\n")]);
    fs::hard_link(sandbox.path("main.wcl"), sandbox.path("twin.wcl")).unwrap();
    for (command, text) in [
        ("wcl fmt --write main.wcl", "a = 1\n"),
        ("wcl set main.wcl a 12345", "a = 12345\n"),
        ("wcl add main.wcl b && wcl remove main.wcl a", "b {}\n"),
        ("echo c = 1 | wcl eval - -o main.wcl", "c = 1\n"),
    ] {
        sandbox.shell(command).success();
        assert_eq!(sandbox.read("twin.wcl"), text);
    }
    let overlong = "trap '' XFSZ; ulimit -f 8; echo 'n = range(0, 100000)' | wcl eval - --format json -o main.wcl";
    sandbox.shell(overlong).failure(1, "cannot write main.wcl");
    assert_eq!(sandbox.read("twin.wcl"), "c = 1\n");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
mod access {
    use std::os::unix::fs::MetadataExt;

    use super::{MAIN, Sandbox, fs};

    const ACL: &str = "system.posix_acl_access";

    /// Lets the owner and user 1234 read and write, and nobody else, in the form of `linux/posix_acl_xattr.h`.
    fn acl() -> Vec<u8> {
        let entries = [(1u16, 6u16, u32::MAX), (2, 6, 1234), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
        let bytes = |(tag, rights, id): (u16, u16, u32)| {
            [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
        };
        2u32.to_le_bytes().into_iter().chain(entries.into_iter().flat_map(bytes)).collect()
    }

    #[test]
    fn a_rewritten_file_keeps_its_acl_and_attributes() {
        let sandbox = Sandbox::with(&[MAIN]);
        let path = sandbox.path("main.wcl");
        xattr::set(&path, ACL, &acl()).unwrap();
        xattr::set(&path, "user.note", b"kept").unwrap();
        let before = fs::metadata(&path).unwrap();
        sandbox.run(&["set", "main.wcl", "a", "2"]).success();
        let after = fs::metadata(&path).unwrap();
        assert_eq!(sandbox.read("main.wcl"), "a = 2\n");
        assert_eq!(xattr::get(&path, ACL).unwrap(), Some(acl()));
        assert_eq!(xattr::get(&path, "user.note").unwrap(), Some(b"kept".to_vec()));
        assert_eq!(after.mode(), before.mode());
        assert_ne!(after.ino(), before.ino(), "a rename can keep all this");
    }

    #[test]
    fn a_rewritten_file_does_not_gain_its_folders_default_acl() {
        let sandbox = Sandbox::with(&[MAIN]);
        xattr::set(sandbox.path(""), "system.posix_acl_default", &acl()).unwrap();
        sandbox.run(&["set", "main.wcl", "a", "2"]).success();
        assert_eq!(xattr::get(sandbox.path("main.wcl"), ACL).unwrap(), None);
    }

    #[test]
    fn the_files_own_permission_decides_and_its_owner_stays() {
        let sandbox = Sandbox::with(&[("ro/a.wcl", "a = 1\n"), ("ro.wcl", "a = 1\n"), MAIN]);
        let is_root = fs::metadata(sandbox.path("")).unwrap().uid() == 0;
        // Without its capabilities, root is bound by permissions like anyone else.
        let wcl = if is_root { "setpriv --bounding-set=-all --inh-caps=-all wcl" } else { "wcl" };
        sandbox.shell(&format!("chmod a-w ro ro.wcl; {wcl} set ro/a.wcl a 2; chmod u+w ro")).success();
        assert_eq!(sandbox.read("ro/a.wcl"), "a = 2\n");
        sandbox.shell(&format!("{wcl} set ro.wcl a 2")).failure(1, "cannot write ro.wcl");

        if is_root {
            sandbox.shell("chown 1234:1234 main.wcl; chmod 666 main.wcl").success();
        }
        let owner = || fs::metadata(sandbox.path("main.wcl")).map(|found| (found.uid(), found.gid())).unwrap();
        let before = owner();
        for (command, value) in [(wcl, 2), ("wcl", 3)] {
            sandbox.shell(&format!("{command} set main.wcl a {value}")).success();
            assert_eq!((owner(), sandbox.read("main.wcl")), (before, format!("a = {value}\n")));
        }
    }
}
