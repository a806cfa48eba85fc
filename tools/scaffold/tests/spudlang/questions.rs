//! `ask`.

use std::io;

use wcl::Value;
use wcl_scaffold::{Answers, Given, Prompter, Question};

use crate::support::Project;

fn asking(question: &str) -> Project {
    Project::new(format!("mkdir \"d\"\nask a \"?\" {question}\nfile \"f\" content \"{{a}}\""))
}

#[test]
fn given_text_is_read_as_the_type_asked_for() {
    for (question, text, value) in [
        ("string", " 007 ", " 007 "),
        ("string default \"x\"", "", ""),
        ("int", " -7", "-7"),
        ("bool", "YES", "true"),
        ("bool", "N", "false"),
        ("string options \"x\" \"y\"", "2", "y"),
        ("string options \"2\" \"1\"", "2", "2"),
        ("int default 1 when false", "2", "1"),
    ] {
        assert_eq!(asking(question).made(&[("a", text)]), ["d/".into(), format!("f={value}")], "{question}");
    }
    assert_eq!(asking("int default 6 * 7").made(&[]), ["d/", "f=42"]);
}

#[test]
fn a_bad_or_missing_answer_is_named() {
    asking("int").refuses(&[], "S040", "the answer for `a` is missing");
    asking("int").refuses(&[("a", "1.5")], "S040", "whole number");
    asking("bool").refuses(&[("a", "1")], "S040", "y, yes, true");
    asking("int options 80 443").refuses(&[("a", "2")], "S040", "one of `80`, `443`");
    asking("string options \"x{1}\"").refuses(&[("a", "0")], "S040", "one of `x1`");
    asking("int options 1 2 default 1 + 2").refuses(&[], "S021", "not among the options");
    assert!(asking("int").run(&[("A", "1")]).unwrap_err().to_string().contains("did you mean `a`?"));
}

/// Gives its lines in turn and then fails, and keeps the prompts.
struct Script(Vec<&'static str>, Vec<String>);

impl Prompter for Script {
    fn ask(&mut self, question: &Question) -> io::Result<String> {
        self.1.push(question.prompt.clone());
        self.0.get(self.1.len() - 1).map(|&line| line.into()).ok_or(io::ErrorKind::Interrupted.into())
    }
}

#[test]
fn each_iteration_asks_afresh() {
    let project =
        Project::new("ask n \"Count\" int\nrepeat n as i\nask name \"Name {i}\" string default \"z\"\nmkdir name\nend");
    let answers =
        Answers::from([("n".into(), Given::Value(Value::Int(2))), ("other".into(), Given::Value(Value::Null))]);
    let (template, mut script) = (project.load().unwrap(), Script(vec!["a", ""], Vec::new()));
    let plan = template.plan(&project.path("out"), &answers, Some(&mut script)).unwrap();
    assert_eq!(plan.to_string(), "mkdir  a\nmkdir  z\n");
    assert_eq!(script.1, ["Name 0", "Name 1"]);
    assert!(!project.path("out").exists());
}

#[test]
fn a_given_value_of_the_wrong_type_is_refused_before_any_question() {
    let project = Project::new("ask a \"?\" int\nask b \"?\" int");
    let answers = Answers::from([("b".into(), Given::Value(Value::String("1".into())))]);
    let (template, mut script) = (project.load().unwrap(), Script(vec!["1"], Vec::new()));
    let error = template.plan(&project.path("out"), &answers, Some(&mut script)).err().unwrap();
    assert!(error.to_string().contains("bad answer for `b`: it must be an int"));
    assert!(script.1.is_empty());
}
