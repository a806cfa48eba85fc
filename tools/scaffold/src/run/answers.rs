//! Questions, and what counts as an answer to one.

use std::collections::BTreeMap;
use std::io;

use wcl::__private::tools::{Problem, abbreviate, did_you_mean};

use crate::fault::{Error, Fault};
use crate::syntax::tree::{Ask, Expr, StatementKind, walk};
use crate::template::Template;
use crate::value::{Text, Type, Value};

/// Answers given beforehand, by the name of their question.
pub type Answers = BTreeMap<String, Given>;

/// An answer given beforehand.
pub enum Given {
    /// Text from the command line, read as its question's type. There must be such a question.
    Text(String),
    /// A value of a WCL document, which must have its question's type. Without a question it is ignored.
    Value(wcl::Value),
}

/// Someone who answers what was not given beforehand.
pub trait Prompter {
    /// What was typed. Empty text takes the default.
    fn ask(&mut self, question: &Question) -> io::Result<String>;
}

/// An `ask`, with its expressions evaluated.
pub struct Question {
    /// The question's words.
    pub prompt: String,
    pub(crate) answer_type: Type,
    pub(crate) options: Vec<Value>,
    pub(crate) default: Option<Value>,
}

impl Question {
    /// The options, each with the number that picks it unless that number is another option.
    pub(crate) fn menu(&self) -> impl Iterator<Item = String> {
        self.options.iter().zip(1..).map(|(option, number): (_, usize)| {
            let is_picked = self.accept_typed(&number.to_string()).is_ok_and(|picked| picked == *option);
            if is_picked { format!("  {number}) {option}") } else { format!("     {option}") }
        })
    }

    /// The value of what was typed at a prompt, or why it is no answer.
    pub(crate) fn accept_typed(&self, typed: &str) -> Result<Value, String> {
        match &self.default {
            Some(default) if typed.is_empty() => Ok(default.clone()),
            _ => self.accept_text(typed).or_else(|why| self.numbered(typed).ok_or(why)),
        }
    }

    pub(crate) fn accept(&self, given: &Given) -> Result<Value, String> {
        match given {
            // With no menu in sight, a number for an int can only mean itself.
            Given::Text(text) if self.answer_type == Type::Int => self.accept_text(text),
            Given::Text(text) => self.accept_text(text).or_else(|why| self.numbered(text).ok_or(why)),
            Given::Value(value) => self.among_options(match (self.answer_type, value) {
                (Type::String, wcl::Value::String(text)) => Text::data(text.clone()).into(),
                (Type::Int, wcl::Value::Int(number)) => Value::Int(*number),
                (Type::Bool, wcl::Value::Bool(truth)) => Value::Bool(*truth),
                (wanted, _) => return Err(format!("it must be {wanted}")),
            }),
        }
    }

    fn accept_text(&self, text: &str) -> Result<Value, String> {
        self.among_options(match self.answer_type {
            Type::String => Text::data(text.into()).into(),
            Type::Int => Value::Int(text.trim().parse().map_err(|_| "it must be a whole number that fits 64 bits")?),
            Type::Bool => match &*text.trim().to_ascii_lowercase() {
                "y" | "yes" | "true" => Value::Bool(true),
                "n" | "no" | "false" => Value::Bool(false),
                _ => return Err("it must be y, yes, true, n, no or false".into()),
            },
        })
    }

    fn numbered(&self, text: &str) -> Option<Value> {
        self.options.get(text.trim().parse::<usize>().ok()?.checked_sub(1)?).cloned()
    }

    pub(crate) fn among_options(&self, value: Value) -> Result<Value, String> {
        if self.options.is_empty() || self.options.contains(&value) {
            return Ok(value);
        }
        let options: Vec<_> = self.options.iter().map(|option| abbreviate(&option.to_string())).collect();
        Err(format!("it must be one of `{}`", options.join("`, `")))
    }
}

/// It does not quote the answer, which may be sensitive.
pub fn bad_answer(ask: &Ask, why: &str) -> Problem {
    Fault::Answer.at(ask.name.span, format!("bad answer for `{}`: {why}", ask.name.text))
}

/// Refuses, before the first question, the given answers that no question could take.
pub fn check_given(template: &Template, answers: &Answers) -> Result<(), Error> {
    let mut asks: BTreeMap<&str, Vec<&Ask>> = BTreeMap::new();
    for statements in template.included.values().chain([&template.main]) {
        walk(statements, &mut |kind| {
            if let StatementKind::Ask(ask) = kind {
                asks.entry(&ask.name.text).or_default().push(ask);
            }
        });
    }
    let mut problems = Vec::new();
    for (name, given) in answers {
        match (asks.get(name.as_str()), given) {
            (Some(asks), _) => {
                let refusals: Option<Vec<_>> = asks.iter().map(|ask| refusal(ask, given)).collect();
                problems.extend(refusals.into_iter().flatten().min_by_key(|problem| problem.span));
            }
            (None, Given::Value(_)) => {}
            (None, Given::Text(_)) => {
                let hint = did_you_mean(name, asks.keys().copied()).map(|hint| format!("; {hint}")).unwrap_or_default();
                return Err(Error::Usage(format!("the template does not ask for `{name}`{hint}")));
            }
        }
    }
    if problems.is_empty() { Ok(()) } else { Err(Error::at(problems, &template.sources)) }
}

/// Options that need evaluating are left for the run to judge by.
fn refusal(ask: &Ask, given: &Given) -> Option<Problem> {
    let options = ask.options.iter().map(Expr::constant).collect::<Option<_>>()?;
    let question = Question { prompt: String::new(), answer_type: ask.answer_type, options, default: None };
    question.accept(given).err().map(|why| bad_answer(ask, &why))
}
