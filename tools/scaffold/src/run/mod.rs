//! The interpreter: it asks, evaluates each statement at its turn, and gathers a plan. It writes nothing.

mod answers;
mod copying;
mod expressions;
mod layout;
mod shell;

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

pub use answers::{Answers, Given, Prompter, Question};
use layout::Layout;
use wcl::__private::tools::{Problem, Span};

use crate::check::default_is_no_option;
use crate::fault::{Error, Fault};
use crate::limits::{Budget, Resource, with_stack};
use crate::path::InnerPath;
use crate::plan::{Contents, Plan};
use crate::syntax::tree::{Ask, Content, Expr, Name, PathExpr, Statement, StatementKind};
use crate::template::Template;
use crate::value::{Text, Value};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

type Outcome<T> = Result<T, Problem>;

impl Template {
    /// Decides what to do in the folder `out`. What is not in `answers` is asked of `prompter`; without one, a
    /// question takes its default.
    pub fn plan(&self, out: &Path, answers: &Answers, prompter: Option<&mut dyn Prompter>) -> Result<Plan<'_>, Error> {
        match out.metadata() {
            Ok(found) if found.is_dir() => {}
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Ok(_) => return Err(Error::Usage(format!("`{}` is not a folder", out.display()))),
            Err(error) => return Err(Error::Usage(format!("cannot use `{}`: {error}", out.display()))),
        }
        answers::check_given(self, answers)?;
        let mut interpreter = Interpreter {
            template: self,
            answers,
            prompter,
            scope: Scope::default(),
            layout: Layout::new(out),
            budget: Budget::default(),
            counted_steps: 0,
        };
        interpreter.template_file(&self.main).map_err(|problem| Error::at([problem], &self.sources))?;
        Ok(Plan { sources: &self.sources, out: out.to_owned(), steps: interpreter.layout.steps })
    }
}

/// The names visible in one file. None shadows another, so one map serves all nested bodies.
#[derive(Default)]
struct Scope<'a> {
    /// An alias whose statement was skipped has no value.
    values: HashMap<&'a str, Option<Value>>,
    order: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    fn bind(&mut self, name: &'a Name, value: Option<Value>) {
        if self.values.insert(&name.text, value).is_none() {
            self.order.push(&name.text);
        }
    }
}

struct Interpreter<'a, 'p> {
    template: &'a Template,
    answers: &'a Answers,
    prompter: Option<&'p mut dyn Prompter>,
    scope: Scope<'a>,
    layout: Layout<'a>,
    budget: Budget,
    counted_steps: usize,
}

impl<'a> Interpreter<'a, '_> {
    fn template_file(&mut self, statements: &'a [Statement]) -> Outcome<()> {
        with_stack(|| self.block(statements))
    }

    fn block(&mut self, statements: &'a [Statement]) -> Outcome<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    /// Runs a body, whose names end with it.
    fn body(&mut self, statements: &'a [Statement], iterator: Option<(&'a Name, i64)>) -> Outcome<()> {
        let outer = self.scope.order.len();
        if let Some((name, index)) = iterator {
            self.scope.bind(name, Some(Value::Int(index)));
        }
        self.block(statements)?;
        for name in self.scope.order.drain(outer..) {
            self.scope.values.remove(name);
        }
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement) -> Outcome<()> {
        self.budget.spend(Resource::Operations, 1, statement.span)?;
        let is_wanted = statement.condition.as_ref().map_or(Ok(true), |condition| self.holds(condition))?;
        match &statement.kind {
            StatementKind::Ask(ask) => {
                let answer = self.answer(ask, is_wanted)?;
                self.scope.bind(&ask.name, Some(answer));
            }
            _ if !is_wanted => statement.alias.iter().for_each(|alias| self.scope.bind(alias, None)),
            StatementKind::Let { name, value } | StatementKind::Assign { name, value } => {
                let value = self.value(value)?;
                self.scope.bind(name, Some(value));
            }
            StatementKind::Repeat { count, iterator, body } => {
                for index in 0..self.iterations(count)? {
                    self.body(body, Some((iterator, index)))?;
                }
            }
            StatementKind::If { body } => self.body(body, None)?,
            StatementKind::Include { name } => {
                let outer = std::mem::take(&mut self.scope);
                self.template_file(&self.template.included[&name.text])?;
                self.scope = outer;
            }
            StatementKind::Mkdir { path, source, mode } => {
                let folder = self.path(path)?;
                self.layout.folder(&folder, *mode, path.span)?;
                source.iter().try_for_each(|source| self.copy_into(source, &folder))?;
                self.bind_alias(statement, &folder);
            }
            StatementKind::File { path, is_append, content, mode } => {
                let file = self.file(path, *is_append, content, *mode)?;
                self.bind_alias(statement, &file);
            }
            StatementKind::Copy { source, path } => {
                let folder = self.made_folder(path)?;
                self.copy_into(source, &folder)?;
            }
            StatementKind::Run { command, folder, timeout } => {
                self.command(command, folder.as_ref(), timeout.as_ref())?
            }
        }
        self.count_steps(statement.span)
    }

    /// Pays for the steps planned since the last call.
    fn count_steps(&mut self, span: Span) -> Outcome<()> {
        let before = std::mem::replace(&mut self.counted_steps, self.layout.steps.len());
        self.budget.spend(Resource::Steps, self.counted_steps - before, span)
    }

    fn bind_alias(&mut self, statement: &'a Statement, path: &InnerPath) {
        if let Some(alias) = &statement.alias {
            self.scope.bind(alias, Some(Text::data(path.to_string()).into()));
        }
    }

    /// Pays for a whole loop at once, so that a runaway one asks nothing first.
    fn iterations(&mut self, count: &Expr) -> Outcome<i64> {
        let number = self.int(count)?;
        if number < 0 {
            return Err(Fault::Number.at(count.span, format!("cannot repeat {number} times")));
        }
        self.budget.spend(Resource::Iterations, number.try_into().unwrap_or(usize::MAX), count.span)?;
        Ok(number)
    }

    fn answer(&mut self, ask: &Ask, is_wanted: bool) -> Outcome<Value> {
        let name = &ask.name.text;
        let default = ask.default.as_ref().map(|default| self.value(default)).transpose()?;
        let answer = match default {
            Some(default) if !is_wanted => default,
            _ => {
                let question = self.question(ask, default)?;
                let answer = match (self.answers.get(name), &mut self.prompter) {
                    (Some(given), _) => question.accept(given),
                    (None, Some(prompter)) => match prompter.ask(&question) {
                        Ok(typed) => question.accept_typed(&typed),
                        Err(error) => {
                            return Err(Fault::Answer.at(ask.name.span, format!("`{name}` was not answered: {error}")));
                        }
                    },
                    (None, None) => Ok(question.default.ok_or_else(|| {
                        let problem = Fault::Answer.at(ask.name.span, format!("the answer for `{name}` is missing"));
                        problem
                            .help(format!("with no terminal to ask on, pass `--var {name}=VALUE` or `--answers FILE`"))
                    })?),
                };
                answer.map_err(|why| answers::bad_answer(ask, &why))?
            }
        };
        // A default or an option is an answer like any other, so a command treats them all alike.
        let Value::String(text) = answer else { return Ok(answer) };
        self.budget.spend(Resource::Bytes, text.bytes(), ask.name.span)?;
        Ok(Text::data(text.string.clone()).into())
    }

    fn question(&mut self, ask: &Ask, default: Option<Value>) -> Outcome<Question> {
        let prompt = self.text(&ask.prompt)?.string.clone();
        let options: Vec<_> = ask.options.iter().map(|option| self.value(option)).collect::<Outcome<_>>()?;
        match ask.default.as_ref().zip(default.as_ref()) {
            Some((expr, value)) if !options.is_empty() && !options.contains(value) => Err(default_is_no_option(expr)),
            _ => Ok(Question { prompt, answer_type: ask.answer_type, options, default }),
        }
    }

    fn file(&mut self, path: &PathExpr, is_append: bool, content: &Content, mode: Option<u32>) -> Outcome<InnerPath> {
        let file = self.path(path)?;
        let contents = match content {
            Content::Inline(text) => Contents { bytes: self.text(text)?.string.clone().into(), default_mode: 0o666 },
            Content::From(source) => self.path(&source.path).and_then(|from| self.read_source(&from, source))?,
        };
        if is_append {
            self.layout.append(file.clone(), contents, mode, path.span)?;
        } else {
            self.layout.file(file.clone(), contents, mode, path.span)?;
        }
        Ok(file)
    }

    fn made_folder(&mut self, path: &PathExpr) -> Outcome<InnerPath> {
        let folder = self.path(path)?;
        if self.layout.is_folder(&folder) {
            return Ok(folder);
        }
        let message = format!("`copy` needs a folder made earlier in this run, and `{folder}` is not one");
        Err(Fault::Conflict.at(path.span, message).help("`mkdir PATH from SOURCE` makes a folder and fills it"))
    }

    fn command(&mut self, command: &Expr, folder: Option<&PathExpr>, timeout: Option<&Expr>) -> Outcome<()> {
        let text = self.text(command)?;
        let folder = folder.map_or(Ok(InnerPath::root()), |folder| self.path(folder))?;
        let timeout = timeout.map_or(Ok(DEFAULT_TIMEOUT), |timeout| match self.int(timeout)? {
            seconds @ 1.. => Ok(Duration::from_secs(seconds.unsigned_abs())),
            _ => Err(Fault::Number.at(timeout.span, "a timeout must be at least 1 second")),
        })?;
        self.layout.command(shell::command(&text, timeout, command.span)?, folder, command.span)
    }
}
