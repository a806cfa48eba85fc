//! `wcl help CODE`

use crate::support::Sandbox;

#[test]
fn a_code_in_either_case_prints_its_section() {
    let sandbox = Sandbox::with(&[]);
    let help = sandbox.run(&["help", "E070"]).success();
    assert!(help.starts_with("E070: A required field or cell is missing.\n\n"), "{help}");
    assert!(help.contains("\n    service web {}\n") && help.ends_with("\n    service web { port = 80 }\n"), "{help}");
    assert_eq!(sandbox.run(&["help", "e070"]).success(), help);
    // These end a group, and the page.
    assert!(sandbox.run(&["help", "E004"]).success().ends_with("    $ wcl validate utf8.wcl\n"));
    assert!(sandbox.run(&["help", "W025"]).success().ends_with("    $ wcl validate hosts.wcl\n"));
}

#[test]
fn an_unknown_code_is_refused_and_commands_keep_their_help() {
    let sandbox = Sandbox::with(&[]);
    for code in ["E999", "E70", "70"] {
        sandbox.run(&["help", code]).failure(2, &format!("`{code}` is not the code of an error or warning"));
    }
    sandbox.run(&["help", "evl"]).failure(2, "unrecognized subcommand");
    assert_eq!(sandbox.run(&["help", "eval"]).success(), sandbox.run(&["eval", "--help"]).success());
    assert!(sandbox.run(&["help"]).success().contains("wcl help E070"));
}
