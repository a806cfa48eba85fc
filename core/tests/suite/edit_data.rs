//! Edits with a host's values.

use wcl::{Error, Map, ParseOptions, Value};
use wcl_tooling::{Editor, edit};

use crate::calls::{json, map};

fn editing(text: &str) -> Editor {
    edit(text, ParseOptions::default())
}

#[test]
fn edits_chain_and_keep_comments_line_ends_and_symbols() {
    let old =
        "// Flags\nlevel = :info // loud\nsite a {\n  old = 1\n  page home {}\n}\ntable t {\n  n: int\n  | 1 |\n}\n";
    let new = "// Flags\nlevel = :debug // loud\nsite a {\n  page home {}\n\n  page faq {\n    title = \"FAQ\"\n    \
               rank = 3\n  }\n}\ntable t {\n  n: int\n  | 1 |\n  | 2 |\n}\n";
    for saved in [|text: &str| text.to_owned(), |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"))] {
        let edited = editing(&saved(old))
            .set("level", "debug")
            .add(Some("site#a"), "page", Some("faq"), &map(r#"{"title": "FAQ", "rank": 2}"#))
            .set("site#a.page#faq.rank", 3)
            .remove("site#a.old")
            .add_row("t", &map(r#"{"n": 2}"#));
        assert_eq!(edited.text().unwrap(), saved(new));
    }
}

#[test]
fn any_text_stays_text() {
    for text in
        ["Save ${1+1}", "\\${x}", "a\"\n}\nb = 1 // \r\0", "| 1 |", "true", "let", "if", "7", "a-b", "\u{2028}é"]
    {
        let values = Map::from([(text.to_owned(), Value::from(text))]);
        let edited = editing("label = \"\"\ntable t {\n  s: string\n}")
            .set("label", text)
            .set("nested", vec![values.clone().into()])
            .add_row("t", &Map::from([("s".to_owned(), text.into())]))
            .add(None, "page", Some(text), &values);
        let edited = edited.text().unwrap_or_else(|error| panic!("{text}: {error}"));
        let found = wcl::load(&edited, ParseOptions::default()).unwrap().values;
        for value in [&found["label"], &found["nested"][0][text], &found["t"][0]["s"], &found["page"][text][text]] {
            assert_eq!(value.as_str(), Some(text), "{edited}");
        }
    }
    assert!(matches!(editing("").add(None, "a {}\nb", None, &Map::new()).text(), Err(Error::Invalid(_))));
    assert_eq!(
        editing("")
            .set("a", json("[-9223372036854775808, 1e999, null]"))
            .text()
            .map(|text| wcl::load(&text, ParseOptions::default()).unwrap().to_json())
            .unwrap(),
        r#"{"a":[-9223372036854775808,1e999,null]}"#
    );
}

#[test]
fn edits_are_checked_once_at_the_end() {
    let text = "let region: string\nschema \"s\" { port: int }\nr = region\n";
    let added = || editing(text).add(None, "s", Some("a"), &Map::new());
    assert!(added().set("s#a.port", 80).text().unwrap().contains("port = 80"));
    for unfinished in [added(), added().set("s#a.port", "80")] {
        let Err(Error::Document(errors)) = unfinished.text() else { panic!("the block breaks its schema") };
        assert_eq!(errors.len(), 1);
    }
}
