//! `run`.

use wcl_scaffold::{Answers, Given};

use crate::support::Project;

fn running(command: &str) -> Project {
    Project::new(format!("ask a \"?\" string\nlet joined = \"<\" + a\nlet show = \"printf %s\"\nrun {command}"))
}

#[test]
fn an_answer_reaches_a_command_as_text() {
    let answers = [
        "$(touch x)",
        "`touch x`",
        "; touch x #",
        "'; touch x; '",
        "\"; touch x; \"",
        "a  b\ntouch x",
        "* $HOME \\",
        "",
    ];
    for (command, expected) in [
        (r#""printf '[%s]' {a} >f""#, "[@]"),
        (r#""{show} " + a + " >f""#, "@"),
        (r#""printf '[%s]' 'a {a} b'{a} >f""#, "[a @ b@]"),
        (r#""printf %s \'{a} a#'{a}' >f""#, "'@a#@"),
        ("\"# it's {a}\nprintf %s {a} >f\"", "@"),
        (r#""v=$(printf %s {a}.); export v; printenv v >f""#, "@.\n"),
        (r#""printf %s {replace("-", "-", a)} >f""#, "@"),
        (r#""printf %s {trim(joined + ">")} >f""#, "<@>"),
    ] {
        for answer in answers {
            let expected = format!("f={}", expected.replace('@', answer));
            assert_eq!(running(command).made(&[("a", answer)]), [expected], "{command}");
        }
    }
}

#[test]
fn defaults_aliases_and_ints_are_text_too() {
    let template = r#"ask a "?" string default "x; y"
        mkdir "my dir" as dir
        run "printf '[%s]' {a} {dir} $(( (1 + ({0 - 2})) * {3} )) {2}>f" in dir"#;
    assert_eq!(Project::new(template).made(&[]), ["my dir/", "my dir/f=[x; y][my dir][-3][2]"]);
}

#[test]
fn a_place_where_text_would_not_stay_text_is_refused() {
    for (command, words) in [
        (r#""echo ${a}""#, "after `$`"),
        (r#""echo \{a}""#, "after `\\`"),
        (r#""echo $(( (1) + {a} ))""#, "unless it is an int"),
        ("\"cat <<END\n{a}\nEND\"", "here-document"),
    ] {
        running(command).refuses(&[("a", "x")], "S060", words);
    }
    running(r#""echo {a}""#).refuses(&[("a", "\0")], "S060", "NUL");
}

#[test]
fn the_plan_shows_commands_as_they_will_act() {
    let project = running("\"echo {a} '{a}' {1}\"");
    let template = project.load().unwrap();
    let answers = Answers::from([("a".into(), Given::Text("it's\u{1b}[2K".into()))]);
    let plan = template.plan(&project.path("out"), &answers, None).unwrap();
    assert_eq!(plan.commands(), ["run    echo 'it'\\''s\u{fffd}[2K' 'it'\\''s\u{fffd}[2K' 1"]);
}

#[test]
fn commands_run_in_their_turn() {
    let template = r#"file "f" content "1"
        run "mkdir d && cp f d"
        file "f" append content "2"
        run "cp f g" in "d""#;
    assert_eq!(Project::new(template).made(&[]), ["d/", "d/f=1", "d/g=1", "f=12"]);
    Project::new(r#"run "true" in "absent""#).refuses(&[], "S051", "no folder `absent`");
}

#[test]
fn a_failed_command_stops_the_run() {
    for (command, words) in [("\"exit 3\"", "exit status: 3"), ("\"sleep 600\" timeout 1", "timed out after 1 s")] {
        let project = Project::new(format!("mkdir \"before\"\nrun {command}\nmkdir \"after\""));
        assert!(project.run(&[]).unwrap_err().to_string().contains(words));
        assert_eq!(project.listing("out"), ["before/"]);
    }
}

#[test]
fn a_link_left_by_a_command_is_not_written_through() {
    let template = "file \"f\" content \"\"\nrun \"ln -sf old f\"\nfile \"f\" append content \"x\"";
    let project = Project::new(template).with("out/old", "mine");
    assert!(project.run(&[]).unwrap_err().to_string().contains("symbolic link"));
    assert_eq!(project.listing("out"), ["f@", "old=mine"]);
}
