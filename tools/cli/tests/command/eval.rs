use crate::support::Sandbox;

#[test]
fn prints_indented_or_compact_json() {
    let sandbox = Sandbox::with(&[("main.wcl", "port = 80\nhost = \"a\"")]);
    assert_eq!(sandbox.run(&["eval", "main.wcl"]).success(), "{\n  \"port\": 80,\n  \"host\": \"a\"\n}\n");
    assert_eq!(sandbox.run(&["eval", "--compact", "main.wcl"]).success(), "{\"port\":80,\"host\":\"a\"}\n");
}

#[test]
fn errors_leave_the_output_file_alone() {
    let sandbox = Sandbox::with(&[("out.json", "old")]);
    sandbox.pipe(&["eval", "-", "-o", "out.json"], "port = ]").failure(1, "error[E");
    assert_eq!(sandbox.read("out.json"), "old");
}
