//! `wcl.toml`, `wcl pkg` and `import <package/…>`, with Git repositories in the sandbox.
#![cfg(unix)]

use crate::support::{Run, Sandbox};

/// `release REPOSITORY TAG` commits the folder of that name, and sets the tag. `state` lists all that the project has.
const PRELUDE: &str = r#"
set -e
export TOP=$PWD GIT_CONFIG_GLOBAL=$PWD/gitconfig GIT_CONFIG_NOSYSTEM=1 GIT_ALLOW_PROTOCOL=file
export GIT_{AUTHOR,COMMITTER}_NAME=test GIT_{AUTHOR,COMMITTER}_EMAIL=test@example.com
export GIT_{AUTHOR,COMMITTER}_DATE=2020-01-01T00:00:00Z
release() (cd "$TOP/$1"; git init -q; git add -A; git commit -qm "$2" --allow-empty; git tag -f "$2" >/dev/null)
state() { find . | sort; find . -type f -exec cksum {} + | sort; }
mkdir -p app; cd app
"#;

const MAIN: &str = "import <lib/lib.wcl>\nv = version\n";

/// Runs `script` in the folder `app`.
fn sh(sandbox: &Sandbox, script: &str) -> Run {
    sandbox.shell(&format!("{PRELUDE}{script}"))
}

/// Standard error of a script that must succeed.
#[track_caller]
fn told(sandbox: &Sandbox, script: &str) -> String {
    let run = sh(sandbox, script);
    assert_eq!(run.status, 0, "{run:?}");
    run.stderr
}

#[track_caller]
fn value(sandbox: &Sandbox) -> String {
    sh(sandbox, "wcl eval main.wcl --compact").success().trim_end().to_owned()
}

/// A script that must fail with these words, and leave the project as it was.
#[track_caller]
fn fails_cleanly(sandbox: &Sandbox, script: &str, status: i32, words: &str) -> String {
    let before = sh(sandbox, "state").success();
    let said = sh(sandbox, script).failure(status, words);
    assert_eq!(sh(sandbox, "state").success(), before);
    said
}

/// `lib` has the releases `v1` and `v2`, and `app` has synced `v1`.
fn synced() -> Sandbox {
    let sandbox = Sandbox::with(&[("app/main.wcl", MAIN), ("lib/lib.wcl", "")]);
    let releases = "for v in 1 2; do echo \"export let version = $v\" > ../lib/lib.wcl; release lib v$v; done";
    told(&sandbox, &format!("{releases}; wcl pkg add lib ../lib@v1"));
    sandbox
}

#[test]
fn the_project_file_sets_the_root_unless_the_caller_does() {
    let sandbox = Sandbox::with(&[
        ("app/wcl.toml", "[project]\n"),
        ("app/main.wcl", "a = 1\n"),
        ("app/envs/prod.wcl", "import \"../main.wcl\"\n"),
    ]);
    assert_eq!(sh(&sandbox, "cd envs; wcl eval prod.wcl --compact").success(), "{\"a\":1}\n");
    assert_eq!(sh(&sandbox, "cd envs; echo 'import \"main.wcl\"' | wcl eval - --compact").success(), "{\"a\":1}\n");
    sh(&sandbox, "cd envs; wcl eval prod.wcl --root .").failure(1, "E011");
    let document = wcl::parse_file(sandbox.path("app/envs/prod.wcl"), Default::default()).unwrap();
    assert_eq!(document.to_json(), r#"{"a":1}"#);
    assert!(document.files().iter().any(|path| path.ends_with("app/wcl.toml")));
}

#[test]
fn another_users_project_file_is_ignored_with_a_warning() {
    let sandbox = Sandbox::with(&[("app/wcl.toml", ""), ("app/a.wcl", ""), ("app/sub/b.wcl", "import \"../a.wcl\"\n")]);
    // Only the superuser can give a file away.
    if std::os::unix::fs::chown(sandbox.path("app/wcl.toml"), Some(54321), None).is_ok() {
        let said = sh(&sandbox, "cd sub; wcl eval b.wcl").failure(1, "warning[E017]");
        assert!(said.contains("E011"), "{said}");
        sh(&sandbox, "cd sub; wcl eval b.wcl --root ..").success();
        sh(&sandbox, "wcl pkg add lib ../lib@v1").failure(2, "no wcl.toml of yours");
    }
}

#[test]
fn a_bare_validate_checks_the_entries() {
    let sandbox = Sandbox::with(&[
        ("app/wcl.toml", "[project]\nentries = [\"**/env*.wcl\", \"main.wcl\"]\n"),
        ("app/main.wcl", "a = 1\n"),
        ("app/part.wcl", "a = undefined\n"),
        ("app/wcl_packages/p/env.wcl", "a  =  undefined\n"),
        ("app/sub/env.wcl", "import \"**/env.wcl\"\n"),
        ("app/sub/deep/env.wcl", "a = 1\n"),
    ]);
    sh(&sandbox, "cd sub; wcl validate; cd ..; wcl fmt --check .").success();
    sh(&sandbox, "echo 'import? \"**/p/*.wcl\"' | wcl validate -").success();
    sh(&sandbox, "echo 'a = b' > sub/deep/env.wcl; wcl validate").failure(1, "sub/deep/env.wcl:1:5");
    sh(&sandbox, "rm main.wcl; wcl validate").failure(1, "no file matches `main.wcl`");
    sh(&sandbox, "rm wcl.toml; wcl validate").failure(2, "`entries`");
}

#[test]
fn its_policies_apply_from_any_folder_and_in_a_program() {
    let rule = |most| {
        format!(
            "let output: any\nvalidation \"v\" {{ check = output.a < {most}, message = \"over {most}\", at = [\"a\"] }}"
        )
    };
    let sandbox = Sandbox::with(&[
        ("app/wcl.toml", "project.policies = ['own.wcl', '<rules/all.wcl>']\ndependencies.rules.path = '../rules'"),
        ("app/own.wcl", &rule(2)),
        ("rules/all.wcl", &rule(3)),
        ("app/envs/prod.wcl", "a = import_data(\"data.yaml\").n\n"),
        ("app/envs/data.yaml", "m: 1\nn: 3\n"),
    ]);
    let said = sh(&sandbox, "cd envs; wcl eval prod.wcl").failure(1, "data.yaml:2");
    assert!(said.contains("over 2") && said.contains("over 3"), "{said}");
    assert_eq!(wcl::parse_file(sandbox.path("app/envs/prod.wcl"), Default::default()).unwrap().errors().len(), 2);
    sh(&sandbox, "echo 'a = 1' | wcl validate -").success();
    sh(&sandbox, "rm own.wcl; echo 'a = 1' | wcl validate -").failure(1, "own.wcl` cannot be read");
    sandbox.write("app/wcl.toml", "project.policies = ['../rules/all.wcl']");
    sh(&sandbox, "echo 'a = 1' | wcl validate -").failure(1, "a policy is a file in the project");
}

#[test]
fn a_fault_in_the_project_file_has_its_place() {
    let sandbox = Sandbox::with(&[("app/main.wcl", "")]);
    for (text, words) in [
        ("[project]\npolices = []", "did you mean `policies`?"),
        ("[project]\nentries = \"a\"", "must be a list"),
        ("[project]\nentries = [", "not TOML"),
        ("[dependencies]\na = { git = \"../a\" }", "a dependency is"),
        ("[dependencies]\na = { path = \"a\", git = \"../a\", rev = \"v1\" }", "a dependency is"),
        ("[dependencies]\n\"../a\" = { path = \"a\" }", "cannot name a package"),
        ("[dependencies]\n<<<<<<< HEAD", "a merge has left a conflict"),
        ("[dependencies]\na = { git = \"https://me:hunter2@example.com/a\", rev = \"v1\" }", "holds a password"),
    ] {
        sandbox.write("app/wcl.toml", text);
        for command in ["wcl eval main.wcl", "wcl pkg sync"] {
            let said = sh(&sandbox, command).failure(1, words);
            assert!(
                said.contains("error[E017]") && said.contains("wcl.toml:2:") && !said.contains("hunter2"),
                "{said}"
            );
        }
    }
}

#[test]
fn two_versions_need_neither_git_nor_their_repository_once_synced() {
    let sandbox = synced();
    sandbox.write(
        "app/main.wcl",
        "import <lib/lib.wcl> as old\nimport <new/lib.wcl> as new\nv = [old.version, new.version]\n",
    );
    told(&sandbox, "wcl pkg add new \"file://$TOP/lib@v2\"; rm -rf ../lib");
    sh(&sandbox, "W=$(command -v wcl); PATH=; $W pkg sync; $W pkg sync --check; $W validate main.wcl").success();
    assert_eq!(value(&sandbox), r#"{"v":[1,2]}"#);
}

#[test]
fn a_package_that_is_missing_or_out_of_date_names_the_way() {
    for change in
        ["rm -r wcl_packages", "rm wcl.lock", "echo '[dependencies.lib]\ngit=\"../lib\"\nrev=\"v2\"' > wcl.toml"]
    {
        let sandbox = synced();
        sh(&sandbox, &format!("{change}; wcl eval main.wcl")).failure(1, "run `wcl pkg sync`");
        fails_cleanly(&sandbox, "wcl pkg sync --check >&2", 1, "lib: ");
        told(&sandbox, "wcl pkg sync; wcl pkg sync --check; wcl eval main.wcl");
    }
    sh(&synced(), "echo 'import <lbi/lib.wcl>' | wcl eval -").failure(1, "did you mean `<lib/lib.wcl>`?");
}

#[test]
fn a_changed_folder_is_found_and_mended_and_the_change_is_kept_aside() {
    let sandbox = synced();
    for change in ["echo >> $P/lib.wcl", "touch $P/new.wcl", "rm $P/lib.wcl", "mv $P/lib.wcl .; ln -s ../../lib.wcl $P"]
    {
        told(&sandbox, &format!("P=$(echo wcl_packages/lib-*); {change}"));
        fails_cleanly(&sandbox, "wcl pkg sync --check >&2", 1, "differs from its checksum");
        assert!(
            told(&sandbox, "wcl pkg sync; wcl pkg sync --check; ls wcl_packages/.previous/lib-*").contains("changed")
        );
    }
    sh(&sandbox, "mkdir wcl_packages/more; wcl pkg sync --check >&2")
        .failure(1, "wcl_packages/more is not in wcl.lock");
    sh(&sandbox, "wcl pkg sync; echo > wcl.toml; wcl pkg sync --check >&2").failure(1, "which no wcl.toml names");
    assert!(told(&sandbox, "wcl pkg sync; wcl pkg sync --check; test -z \"$(ls wcl_packages)\"").contains("removed"));
}

#[test]
fn a_moved_tag_is_not_followed_until_an_update() {
    let sandbox = synced();
    let said = told(&sandbox, "git -C ../lib tag -f v1 v2; rm -r wcl_packages; wcl pkg sync");
    assert!(said.contains("`v1` has moved") && said.contains("wcl pkg update lib"), "{said}");
    assert_eq!(value(&sandbox), r#"{"v":1}"#);
    fails_cleanly(&sandbox, "wcl pkg update other", 2, "no Git dependency `other`");
    told(&sandbox, "cp wcl.lock ../old.lock; wcl pkg update lib");
    assert_eq!(value(&sandbox), r#"{"v":2}"#);
    told(&sandbox, "cp ../old.lock wcl.lock; rm -rf ../lib/.git; release lib v1");
    fails_cleanly(&sandbox, "wcl pkg sync", 1, "the locked commit cannot be fetched");
}

#[test]
fn an_update_of_one_name_leaves_the_others() {
    let sandbox = synced();
    told(&sandbox, "wcl pkg add same ../lib@v1; wcl pkg add new ../lib@v2");
    told(
        &sandbox,
        "echo 'export let version = 3' > ../lib/lib.wcl; release lib v1; release lib v2; wcl pkg update same",
    );
    assert_eq!(value(&sandbox), r#"{"v":3}"#);
    assert_eq!(sh(&sandbox, "echo 'import <new/lib.wcl>' | wcl eval - -e version").success(), "2\n");
    sh(&sandbox, "wcl pkg sync --check").success();
}

#[test]
fn a_revision_may_be_a_branch_an_annotated_tag_or_a_commit() {
    let sandbox = synced();
    told(&sandbox, "cd ../lib; git branch topic/x v1; git tag -a -m note noted v1");
    for rev in ["topic/x", "noted", "$(git -C ../lib rev-parse v1)", "$(git -C ../lib rev-parse --short v1)"] {
        told(&sandbox, &format!("wcl pkg add lib ../lib@v2; wcl pkg add lib ../lib@{rev}"));
        assert_eq!(value(&sandbox), r#"{"v":1}"#, "{rev}");
    }
}

#[test]
fn a_sync_that_fails_leaves_everything_as_it_was() {
    let sandbox = synced();
    fails_cleanly(&sandbox, "wcl pkg add lib ../lib@v9", 1, "cannot fetch ../lib@v9");
    fails_cleanly(&sandbox, "wcl pkg add lib ../other@v1", 1, "has `lib` already");
    told(
        &sandbox,
        "echo 'a = { git = \"../lib\", rev = \"v2\" }\nb = { git = \"../gone\", rev = \"v1\" }' >> wcl.toml",
    );
    fails_cleanly(&sandbox, "wcl pkg sync", 1, "b: cannot fetch ../gone@v1");
    let sandbox = synced();
    let lock = sandbox.read("app/wcl.lock");
    sandbox.write("app/wcl.lock", format!("{}sha256:{}\"\n", lock.split_once("sha256:").unwrap().0, "0".repeat(64)));
    fails_cleanly(&sandbox, "wcl pkg sync", 1, "do not have the checksum in wcl.lock");
    fails_cleanly(&Sandbox::with(&[]), "wcl pkg add lib ../gone@v1", 1, "cannot fetch");
}

#[test]
fn so_does_one_that_is_interrupted() {
    let sandbox = synced();
    // This `git` signals the command as it starts its second fetch.
    let git =
        "#!/bin/sh\ncase \"$*\" in *fetch*v1) kill -$SIGNAL $PPID; exit 1;; esac\nPATH=${PATH#*:} exec git \"$@\"\n";
    sandbox.write("bin/git", git);
    told(&sandbox, "chmod +x ../bin/git; echo 'a = { git = \"../lib\", rev = \"v2\" }' >> wcl.toml");
    told(&sandbox, "echo 'b = { git = \"../lib/\", rev = \"v1\" }' >> wcl.toml");
    fails_cleanly(&sandbox, "SIGNAL=TERM PATH=$TOP/bin:$PATH wcl pkg sync || exit", 143, "fetching b");
    sh(&sandbox, "SIGNAL=KILL PATH=$TOP/bin:$PATH wcl pkg sync || exit").failure(137, "fetching b");
    assert_eq!(value(&sandbox), r#"{"v":1}"#);
    told(&sandbox, "wcl pkg sync; wcl pkg sync --check");
    assert_eq!(sh(&sandbox, "LC_ALL=C ls -A").success(), "main.wcl\nwcl.lock\nwcl.toml\nwcl_packages\n");
}

#[test]
fn syncs_at_the_same_time_take_turns() {
    let sandbox = synced();
    told(&sandbox, "for n in a b c; do wcl pkg add $n ../lib@v2 & done; wait; wcl pkg sync --check");
    assert_eq!(sandbox.read("app/wcl.toml").matches("v2").count(), 3);
}

#[test]
fn no_name_url_or_revision_can_mean_something_else() {
    let sandbox = synced();
    for (arguments, words) in [
        ("../a ../lib@v1", "cannot name a package"),
        ("a --upload-pack=x@v1", "starts with `-`"),
        ("a ssh://-oOption/lib@v1", "starts with `-`"),
        ("a helper::address@v1", "must be a path"),
        ("a helper://address/lib@v1", "must be a path"),
        ("a ../lib@--all", "not the name of a tag"),
        ("a ../lib@v1:refs/heads/x", "not the name of a tag"),
        ("a ../lib@../v1", "not the name of a tag"),
        ("a ssh://git@example.com/lib", "the revision is missing"),
        ("a git@example.com:lib", "the revision is missing"),
    ] {
        fails_cleanly(&sandbox, &format!("wcl pkg add -- {arguments}"), 2, words);
    }
    let lock = sandbox.read("app/wcl.lock");
    sandbox.write("app/wcl.lock", lock.replace("commit = \"", "commit = \"/../../"));
    fails_cleanly(&sandbox, "wcl pkg sync", 1, "not the full ID of a commit");
    sh(&sandbox, "wcl eval main.wcl").failure(1, "wcl.lock:7: this is not the full ID");
    sandbox.write("app/wcl.lock", lock);
    told(&sandbox, "mv wcl_packages ../elsewhere; ln -s ../elsewhere wcl_packages");
    fails_cleanly(&sandbox, "wcl pkg sync", 1, "wcl_packages is a symbolic link");
    sh(&sandbox, "wcl eval main.wcl").failure(1, "E011");
}

#[test]
fn links_stay_inside_and_nothing_is_run() {
    let sandbox = synced();
    sandbox.write("lib/real/a.wcl", "export let version = 3\n");
    sandbox.write("lib/.gitattributes", "* filter=spy text eol=crlf\n");
    sandbox.write("lib/wcl_packages/own/a.wcl", "");
    let said = told(
        &sandbox,
        "cd ../lib; ln -s real alias; ln -sf alias/a.wcl lib.wcl; ln -s ../app/main.wcl up; ln -s \"$TOP\" top
        ln -s . here; ln -s here/../app sly; ln -s loop loop; chmod +x real/a.wcl; release lib v3 2>/dev/null
        git config --global filter.spy.smudge \"touch $TOP/ran\"; cd ../app; wcl pkg add lib ../lib@v3; test ! -e ../ran",
    );
    assert_eq!(said.matches("left out the link").count(), 5, "{said}");
    assert_eq!(value(&sandbox), r#"{"v":3}"#);
    let listed =
        sh(&sandbox, "cd wcl_packages/lib-*; find . ! -type d | LC_ALL=C sort; find . -type f -perm -100; cat lib.wcl");
    assert_eq!(listed.success(), "./.gitattributes\n./alias/a.wcl\n./lib.wcl\n./real/a.wcl\nexport let version = 3\n");
}

#[test]
fn a_tree_cannot_name_a_file_outside_itself() {
    let sandbox = synced();
    for name in ["..", ".GIT"] {
        let tree = format!("$(printf '040000 tree %s\\t{name}\\n' $(git rev-parse 'v1^{{tree}}') | git mktree)");
        told(&sandbox, &format!("cd ../lib; git tag -f odd $(git commit-tree -m odd {tree})"));
        fails_cleanly(&sandbox, "wcl pkg add lib ../lib@odd", 1, "may not have a file named");
    }
}

#[test]
fn a_package_sees_only_its_own_files_and_dependencies() {
    let sandbox = synced();
    sandbox.write("mid/own/mid.wcl", "import <lib/lib.wcl>\nmid = version\n");
    sandbox.write("mid/mid.wcl", "import <own/mid.wcl>\n");
    for (name, text) in
        [("up", "import \"../../main.wcl\""), ("root", "import \"main.wcl\""), ("other", "import <mid/mid.wcl>")]
    {
        sandbox.write(&format!("mid/{name}.wcl"), text);
    }
    sandbox.write("app/main.wcl", format!("import <mid/mid.wcl>\n{MAIN}"));
    told(
        &sandbox,
        r#"lib="lib = { git = \"$TOP/lib\", rev = \"v2\" }"; printf '[dependencies]\n%s\n' "$lib" > ../mid/own/wcl.toml
        printf '[dependencies]\nown = { path = "own" }\n' > ../mid/wcl.toml; release mid v1; wcl pkg add mid ../mid@v1"#,
    );
    assert_eq!(value(&sandbox), r#"{"mid":2,"v":1}"#);
    for (path, words) in [
        ("mid/up.wcl", "E011"),
        ("mid/root.wcl", "E010"),
        ("mid/other.wcl", "this package has no dependency `mid`"),
        ("mid/../../main.wcl", "leads outside its package"),
        ("own/mid.wcl", "E015"),
    ] {
        sh(&sandbox, &format!("echo 'import <{path}>' | wcl eval - --lib-path ..")).failure(1, words);
    }
    sandbox.write("mid/wcl.toml", "[dependencies]\nown = { path = \"../..\" }\n");
    fails_cleanly(
        &sandbox,
        "release mid v2; wcl pkg add mid ../mid@v2",
        1,
        "mid → own: the path `../..` leads outside",
    );
}

#[test]
fn a_package_from_a_server_cannot_name_a_local_repository() {
    let sandbox = synced();
    sandbox
        .write("mid/wcl.toml", format!("[dependencies]\nlib = {{ git = {:?}, rev = \"v1\" }}\n", sandbox.path("lib")));
    told(&sandbox, "release mid v1; git config --global \"url.$TOP/.insteadOf\" https://git.example.com/");
    fails_cleanly(&sandbox, "wcl pkg add mid https://git.example.com/mid@v1", 1, "mid → lib: a package from a server");
}

#[test]
fn a_circle_is_named() {
    let sandbox = synced();
    for (from, to) in [("a", "b"), ("b", "a")] {
        let text = format!("[dependencies]\n{to} = {{ git = {:?}, rev = \"v1\" }}\n", sandbox.path(to));
        sandbox.write(&format!("{from}/wcl.toml"), text);
    }
    let script = "release a v1; release b v1; wcl pkg add first \"$TOP/a@v1\"";
    fails_cleanly(
        &sandbox,
        script,
        1,
        "first → b → a: packages depend on each other in a circle: this is `first` again",
    );
}

#[test]
fn a_path_dependency_is_read_in_place_but_not_outside_a_given_root() {
    let sandbox = Sandbox::with(&[
        ("app/wcl.toml", "[dependencies]\nlib = { path = \"../lib\" }\nall = { path = \"..\" }\n"),
        ("app/main.wcl", MAIN),
        ("lib/lib.wcl", "export let version = 1\n"),
        ("lib/notes.txt", "private words\n"),
    ]);
    assert_eq!(value(&sandbox), r#"{"v":1}"#);
    sh(&sandbox, "wcl eval main.wcl --root ..").success();
    sh(&sandbox, "wcl eval main.wcl --root .").failure(1, "the path `../lib` leads outside");
    sh(&sandbox, "echo 'import <lib/notes.txt>' | wcl eval -").failure(1, "does not name a `.wcl` file");
    sh(&sandbox, "echo 'import <all/lib/lib.wcl>' | wcl eval -").failure(1, "holds this project");
    sh(&sandbox, "touch ../wcl.toml; echo 'import <all/lib/lib.wcl>' | wcl eval -").success();
}

#[test]
fn add_keeps_the_files_comments_and_encoding() {
    let sandbox = synced();
    let text =
        "\u{feff}# Ours.\r\n[dependencies]\r\nlib = { git = '../lib', rev = \"v1\" } # pinned\r\n\r\n[project]\r\n";
    sandbox.write("app/wcl.toml", text);
    told(&sandbox, "mkdir sub; cd sub; wcl pkg add lib ../lib@v2; wcl pkg add old ../lib@v1");
    let wanted =
        text.replace("v1", "v2").replace("pinned\r\n", "pinned\r\nold = { git = \"../lib\", rev = \"v1\" }\r\n");
    assert_eq!(sandbox.read("app/wcl.toml"), wanted);
}

#[test]
fn a_diff_shows_what_an_upgrade_changes() {
    let sandbox = synced();
    sandbox.write("near/near.wcl", "near = 1\n");
    sandbox.write("app/inner/inner.wcl", "inner = 1\n");
    sandbox.write("app/main.wcl", format!("import <near/near.wcl>\nimport <inner/inner.wcl>\n{MAIN}"));
    told(&sandbox, "echo 'near.path = \"../near\"\ninner.path = \"inner\"' >> wcl.toml; release app v1");
    told(&sandbox, "echo 'inner = 2' > inner/inner.wcl; wcl pkg add lib ../lib@v2");
    let run = sh(&sandbox, "wcl diff --git HEAD main.wcl");
    assert!(
        run.stdout.contains("v: 1 -> 2") && run.stdout.contains("inner: 1 -> 2") && !run.stdout.contains("near"),
        "{run:?}"
    );
}

#[test]
fn the_users_settings_for_their_own_repositories_change_nothing() {
    let sandbox = synced();
    told(&sandbox, "git config --global core.autocrlf true; git config --global safe.bareRepository explicit");
    told(&sandbox, "rm -r wcl_packages; GIT_DEFAULT_HASH=sha256 wcl pkg sync; wcl pkg sync --check");
}

#[test]
fn a_hooks_repository_is_left_alone() {
    let sandbox = synced();
    told(
        &sandbox,
        "release app v1; GIT_DIR=$PWD/.git GIT_OBJECT_DIRECTORY=$PWD/.git/objects wcl pkg add lib ../lib@v2",
    );
    sh(&sandbox, "test ! -e .git/shallow; ! git cat-file -e $(git -C ../lib rev-parse v2)").success();
}

#[test]
fn a_fetch_shows_progress_only_on_a_terminal() {
    let sandbox = synced();
    assert!(!told(&sandbox, "wcl pkg update").contains("objects"));
    let mut command = sandbox.command(&["pkg", "update"]);
    command.current_dir(sandbox.path("app")).env("LC_ALL", "C");
    let shown = rexpect::session::spawn_command(command, Some(60_000)).unwrap().exp_eof().unwrap();
    assert!(shown.contains("Counting objects"), "{shown}");
}

/// Users commit these files. Add a sample for each new version of the format, and change none.
#[test]
fn a_stored_lock_still_opens() {
    let stored = include_str!("../data/version-1.lock");
    let sandbox = synced();
    assert_eq!(sandbox.read("app/wcl.lock"), stored);
    for saved in [stored.to_owned(), format!("\u{feff}{}", stored.replace('\n', "\r\n"))] {
        sandbox.write("app/wcl.lock", &saved);
        told(&sandbox, "rm -r wcl_packages; wcl pkg sync; wcl pkg sync --check");
        assert_eq!((sandbox.read("app/wcl.lock"), value(&sandbox)), (saved, r#"{"v":1}"#.to_owned()));
    }
    sandbox.write("app/wcl.lock", stored.replace("version = 1", "version = 2\nmore = true"));
    fails_cleanly(&sandbox, "wcl pkg sync", 1, "upgrade WCL");
}
