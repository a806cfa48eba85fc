//! The examples of each code in the manual. Some are shell scripts.

use wcl::__private::tools::Code;

use crate::support::Sandbox;

const PAGE: &str = include_str!("../../../../docs/codes.md");

/// The distinct codes in rendered diagnostics.
fn codes_in(output: &str) -> Vec<String> {
    let heads = output.lines().filter_map(|line| line.strip_prefix("error[").or(line.strip_prefix("warning[")));
    let mut codes: Vec<String> = heads.map(|rest| rest[..4].to_owned()).collect();
    codes.dedup();
    codes
}

/// Runs the examples of a code's section in a folder of their own, and gives the codes that each one gets.
fn outcomes(section: &str) -> Vec<Vec<String>> {
    let (sandbox, mut outcomes) = (Sandbox::with(&[]), Vec::new());
    for fence in section.split("\n```").skip(1).step_by(2) {
        let (marks, body) = fence.split_once('\n').unwrap();
        if let Some((_, path)) = marks.split_once(" file=") {
            sandbox.write(path, body);
            continue;
        }
        let (run, shown) = match marks {
            "console" => {
                let script: Vec<&str> = body.lines().filter_map(|line| line.strip_prefix("$ ")).collect();
                let shown: String = body.split_inclusive('\n').filter(|line| !line.starts_with("$ ")).collect();
                (sandbox.shell(&script.join("\n")), shown)
            }
            _ => (sandbox.pipe(&["validate", "-"], body), String::new()),
        };
        assert_eq!(run.stdout.trim_end(), shown, "{body}\n{run:?}");
        let codes = codes_in(&format!("{}{}", run.stdout, run.stderr));
        assert!(!codes.is_empty() || (run.status, run.stderr.as_str()) == (0, ""), "{body}\n{run:?}");
        outcomes.push(codes);
    }
    outcomes
}

#[test]
fn each_code_has_an_example_that_gets_it_alone_and_a_mended_one_that_is_clean() {
    let sections: Vec<&str> = PAGE.split("\n### ").skip(1).map(|rest| rest.split("\n## ").next().unwrap()).collect();
    assert_eq!(sections.len(), Code::ALL.len());
    let mut faults = Vec::new();
    for (code, section) in Code::ALL.iter().zip(sections) {
        let name = code.name();
        assert!(section.starts_with(&format!("{name}\n\n{}.\n\n", code.summary())), "{name}: {section}");
        // Only a program can get these. Their examples are doc tests of the crate that holds the page.
        if matches!(code, Code::E056 | Code::E111) {
            assert!(section.contains("```rust") && section.contains(&format!(".code, \"{name}\")")), "{name}");
            continue;
        }
        let found = outcomes(section);
        if found != [vec![name.to_owned()], Vec::new()] {
            faults.push((name, found));
        }
    }
    assert_eq!(faults, []);
}
