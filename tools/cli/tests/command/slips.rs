//! What the commands are given is checked for slips, as a document is.

use crate::support::Sandbox;

const MAIN: &str = "service web { port = 80 }\nexpires = \"2030-01-01\"\nall = len(query(service))\n";

#[test]
fn a_query_or_expression_with_a_slip_fails() {
    let sandbox = Sandbox::with(&[("main.wcl", MAIN)]);
    sandbox.run(&["query", "main.wcl", "servce | .port"]).failure(2, "error[W012]");
    sandbox.run(&["query", "main.wcl", "service | .port == 80-90"]).failure(2, "error[W026]");
    sandbox.run(&["eval", "main.wcl", "-e", "query(volume)"]).failure(1, "error[W012]");
    let absent = sandbox.run(&["query", "main.wcl", "volume", "--count"]);
    assert_eq!((absent.status, absent.stdout.as_str(), absent.stderr.contains("warning[W012]")), (0, "0\n", true));
    sandbox.run(&["query", "main.wcl", "volume", "--strict"]).failure(1, "error[W012]");
}

#[test]
fn in_a_folder_one_file_with_the_kind_is_enough() {
    let sandbox = Sandbox::with(&[("all/a.wcl", "services {}"), ("all/b.wcl", MAIN), ("all/c.wcl", "n = 1")]);
    assert_eq!(sandbox.run(&["query", "-r", "all", "service | .port", "--strict"]).success(), "80\n");
    sandbox.run(&["query", "-r", "all", "servce"]).failure(2, "error[W012]");
}

#[test]
fn an_edit_does_not_write_a_slip() {
    let sandbox = Sandbox::with(&[("main.wcl", MAIN)]);
    for (value, code) in [("2031-03-12", "error[W009]"), ("0644", "error[W008]"), ("[8000-8010]", "error[W026]")] {
        sandbox.run(&["set", "main.wcl", "service#web.port", value]).failure(1, code);
    }
    sandbox.run(&["add", "main.wcl", "file motd 0644"]).failure(1, "error[W008]");
    assert_eq!(sandbox.read("main.wcl"), MAIN);
    // The next edit may add another service.
    sandbox.run(&["remove", "main.wcl", "service#web"]).failure(0, "warning[W012]");
}
