//! The answer to "why is this value what it is?".

use std::fmt;

use crate::base::diagnostic::printable;
use crate::base::text::abbreviate;
use crate::base::value::Value;
use crate::data::View;

/// One step in the story of a value, and the steps that it rests on. `Display` draws the tree.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// What this step is: `attribute`, `let`, `variable`, `default`, `loop`, `macro` and so on.
    pub kind: &'static str,
    /// The name concerned, or a few words.
    pub label: String,
    /// The source text of its expression.
    pub expression: Option<String>,
    /// The file, where the step has a place.
    pub file: Option<String>,
    /// The line, from 1; 0 without a place.
    pub line: usize,
    /// The column, from 1; 0 without a place.
    pub column: usize,
    /// Its value, unless it has none or is sensitive.
    pub value: Option<Value>,
    /// Whether its value is withheld.
    pub sensitive: bool,
    /// What it was computed from, and what put it there.
    pub children: Vec<Explanation>,
}

impl Explanation {
    fn line(&self) -> String {
        let mut line = format!("{} {}", self.kind, self.label);
        let value = self.value.as_ref().map(|value| abbreviate(&View::from(value).to_wcl()));
        if let Some(value) = value.as_deref().or(self.sensitive.then_some("<sensitive>")) {
            line += &format!(" = {value}");
        }
        if let Some(expression) = self.expression.as_ref().filter(|&written| Some(written) != value.as_ref()) {
            line += &format!("  from `{}`", abbreviate(&expression.split_whitespace().collect::<Vec<_>>().join(" ")));
        }
        if let Some(file) = &self.file {
            line += &format!("  ({file}:{}:{})", self.line, self.column);
        }
        printable(&line)
    }

    fn draw_children(&self, indent: &str, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, child) in self.children.iter().enumerate() {
            let (branch, below) =
                if position + 1 == self.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            write!(out, "\n{indent}{branch}{}", child.line())?;
            child.draw_children(&format!("{indent}{below}"), out)?;
        }
        Ok(())
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.line())?;
        self.draw_children("", out)
    }
}
