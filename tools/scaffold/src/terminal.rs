//! Questions and consent on the user's terminal.

use std::io::{self, IsTerminal};

use dialoguer::Input;
use dialoguer::console::Term;
use wcl::__private::tools::printable;

use crate::run::{Prompter, Question};
use crate::value::{Type, Value};

/// The terminal on standard input and standard error.
pub struct Terminal(Term);

impl Terminal {
    /// The terminal, if someone can both see a question and answer it.
    pub fn attached() -> Option<Self> {
        (io::stdin().is_terminal() && io::stderr().is_terminal()).then(|| Self(Term::stderr()))
    }

    /// Shows the commands of a plan, and asks whether they may run.
    pub fn agrees_to(&mut self, commands: &[String]) -> io::Result<bool> {
        self.0.write_line("This template runs commands:")?;
        commands.iter().try_for_each(|command| self.0.write_line(&format!("  {command}")))?;
        let default = Some(Value::Bool(false));
        let question = Question { prompt: "Run them?".into(), answer_type: Type::Bool, options: Vec::new(), default };
        Ok(question.accept_typed(&self.ask(&question)?) == Ok(Value::Bool(true)))
    }
}

impl Prompter for Terminal {
    fn ask(&mut self, question: &Question) -> io::Result<String> {
        let mut prompt = printable(&question.prompt);
        if !question.options.is_empty() {
            self.0.write_line(&prompt)?;
            question.menu().try_for_each(|line| self.0.write_line(&printable(&line)))?;
            prompt = "Choice".into();
        } else if question.answer_type == Type::Bool {
            prompt.push_str(" (y/n)");
        }
        if let Some(default) = &question.default {
            prompt.push_str(&format!(" [{}]", printable(&default.to_string())));
        }
        let typed = Input::<String>::new()
            .with_prompt(prompt)
            .allow_empty(question.default.is_some())
            .validate_with(|typed: &String| question.accept_typed(typed).map(drop).map_err(|why| printable(&why)))
            .interact_text_on(&self.0);
        Ok(typed?)
    }
}
