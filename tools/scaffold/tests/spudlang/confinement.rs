//! Nothing is written outside the output folder, or read outside the template's.

use wcl_scaffold::Answers;

use crate::support::Project;

#[test]
fn no_answer_leads_out_of_its_folder() {
    let statements = [
        "mkdir name",
        "mkdir \"a/{name}/b\"",
        "file \"a\"/name content \"\"",
        "file \"a\" from name",
        "copy name into \".\"",
        "run \"true\" in name",
    ];
    for statement in statements {
        let project = Project::new(format!("ask name \"?\" string\nmkdir \"first\"\n{statement}"));
        let absolute = project.path("x").display().to_string();
        for answer in ["..", "../x", "a/../../x", &absolute, "", "..\\x", "a\nb", "a\0", &"x".repeat(256)] {
            project.refuses(&[("name", answer)], "S050", "the path");
        }
    }
}

#[test]
fn odd_names_are_only_names() {
    for name in ["$(touch x)", "it's \"so\"", "~", "-rf", "...", "日本 語"] {
        assert_eq!(Project::new("ask name \"?\" string\nmkdir name").made(&[("name", name)]), [format!("{name}/")]);
    }
}

#[test]
fn links_in_the_output_folder_are_not_followed() {
    for statement in
        ["mkdir \"link/x\"", "file \"link/x\" content \"\"", "file \"link\" content \"\"", "run \"true\" in \"link\""]
    {
        for target in ["../outside", "../absent"] {
            let project = Project::new(statement).with("outside/f", "").with_link("out/link", target);
            project.refuses(&[], "S050", "symbolic link");
        }
    }
}

#[test]
fn the_output_folder_may_itself_be_a_link() {
    assert_eq!(Project::new("mkdir \"a\"").with("real/f", "").with_link("out", "real").made(&[]), ["a/", "f="]);
}

#[test]
fn what_appears_after_planning_is_safe_too() {
    let changes: [fn(Project) -> Project; 2] =
        [|project| project.with_link("out/a", "../outside"), |project| project.with("out/a/f", "mine")];
    for change in changes {
        let project = Project::new("file \"a/f\" content \"new\"").with("outside/g", "");
        let template = project.load().unwrap();
        let plan = template.plan(&project.path("out"), &Answers::new(), None).unwrap();
        let project = change(project);
        let before = project.listing("");
        assert!(plan.apply().unwrap_err().to_string().contains("S070"));
        assert_eq!(project.listing(""), before);
    }
}

#[test]
fn sources_lie_under_the_template_folder() {
    let project = |statement| Project::new(statement).with("outside/f", "secret").with("template/own", "own");
    project("file \"f\" from \"link\"").with_link("template/link", "../outside/f").refuses(&[], "S052", "`link`");
    project("mkdir \"d\" from \"link\"").with_link("template/link", "../outside").refuses(&[], "S052", "`link`");
    project("include link").with_link("template/link.spud", "../outside/f").refuses(&[], "S030", "`link.spud`");
    let tree = |target| project("mkdir \"d\" from \"tree\"").with_link("template/tree/link", target);
    tree("../../outside/f").refuses(&[], "S052", "`tree/link`");
    tree(".").refuses(&[], "S052", "link to a folder");
    assert_eq!(tree("../own").made(&[]), ["d/", "d/link=own"]);
}

#[test]
fn a_pipe_is_no_source() {
    let project = Project::new("file \"f\" from \"pipe\"");
    assert!(std::process::Command::new("mkfifo").arg(project.path("template/pipe")).status().unwrap().success());
    project.refuses(&[], "S052", "not a regular file");
}
