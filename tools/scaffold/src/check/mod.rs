//! The validator: every scope, alias and type error of a file, found without running it.

mod conditions;
mod scope;
mod types;

use std::collections::HashMap;
use std::rc::Rc;

use conditions::NormalForm;
use scope::{Binding, Kind};
use wcl::__private::tools::{Problem, Span};

use crate::fault::Fault;
use crate::syntax::tree::{Ask, Content, Expr, Name, Statement, StatementKind, walk};
use crate::value::Type;

pub fn check(statements: &[Statement]) -> Vec<Problem> {
    let mut checker = Checker::default();
    checker.block(statements);
    checker.problems
}

pub fn default_is_no_option(default: &Expr) -> Problem {
    Fault::Question.at(default.span, "the default is not among the options")
}

/// The condition of a `when` or an `if`.
#[derive(Clone)]
struct Guard<'a> {
    form: Rc<NormalForm<'a>>,
    span: Span,
}

#[derive(Default)]
struct Checker<'a> {
    visible: HashMap<&'a str, Binding<'a>>,
    /// The visible names in order, each with the binding that it wrongly shadows.
    declared: Vec<(&'a Name, Option<Binding<'a>>)>,
    /// Where the names of finished bodies were declared.
    ended: HashMap<&'a str, Span>,
    /// The conditions that hold wherever the current expression is evaluated.
    guards: Vec<Guard<'a>>,
    problems: Vec<Problem>,
}

impl<'a> Checker<'a> {
    fn block(&mut self, statements: &'a [Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &'a Statement) {
        let guard = statement.condition.as_ref().map(|condition| self.guard(condition));
        let outer = self.guards.len();
        self.guards.extend(guard.clone());
        self.guarded(&statement.kind);
        self.guards.truncate(outer);
        if let StatementKind::Ask(ask) = &statement.kind {
            // A skipped question takes its default, so its `when` does not guard that.
            self.default_answer(ask, statement.condition.as_ref());
            self.declare(&ask.name, Kind::Answer, Some(ask.answer_type));
        }
        if let Some(alias) = &statement.alias {
            self.declare(alias, Kind::Alias(guard), Some(Type::String));
        }
    }

    fn guard(&mut self, condition: &'a Expr) -> Guard<'a> {
        self.expect(condition, Type::Bool, "a condition");
        let revision = |name: &str| self.visible.get(name).map_or(0, |binding| binding.revision);
        Guard { form: NormalForm::of(condition, &revision).into(), span: condition.span }
    }

    /// The parts that are evaluated only if the statement's condition holds.
    fn guarded(&mut self, kind: &'a StatementKind) {
        match kind {
            StatementKind::Ask(ask) => {
                self.type_of(&ask.prompt);
                ask.options
                    .iter()
                    .for_each(|option| self.expect(option, ask.answer_type, "an option of this question"));
            }
            StatementKind::Let { name, value } => {
                let value_type = self.type_of(value);
                self.declare(name, Kind::Let, value_type);
            }
            StatementKind::Assign { name, value } => {
                let found = self.type_of(value);
                if let Some(wanted) = self.write(name) {
                    self.require((found, value.span), wanted, "the new value of this `let`");
                }
            }
            StatementKind::Mkdir { path, source, .. } => {
                self.path(path);
                source.iter().for_each(|source| self.path(&source.path));
            }
            StatementKind::File { path, content: Content::Inline(content), .. } => {
                self.path(path);
                self.expect(content, Type::String, "a file's content");
            }
            StatementKind::File { path, content: Content::From(source), .. } | StatementKind::Copy { source, path } => {
                self.path(path);
                self.path(&source.path);
            }
            StatementKind::Repeat { count, iterator, body } => {
                self.expect(count, Type::Int, "the count of `repeat`");
                // From the second iteration on, even the body's first statement comes after its assignments.
                walk(body, &mut |inner| {
                    if let StatementKind::Assign { name, .. } = inner {
                        self.revise(&name.text);
                    }
                });
                self.scoped(|checker| {
                    checker.declare(iterator, Kind::Iterator, Some(Type::Int));
                    checker.block(body);
                });
            }
            StatementKind::If { body } => self.scoped(|checker| checker.block(body)),
            StatementKind::Include { .. } => {}
            StatementKind::Run { command, folder, timeout } => {
                self.expect(command, Type::String, "a command");
                folder.iter().for_each(|folder| self.path(folder));
                timeout.iter().for_each(|timeout| self.expect(timeout, Type::Int, "a timeout"));
            }
        }
    }

    fn default_answer(&mut self, ask: &Ask, condition: Option<&Expr>) {
        let Some(default) = &ask.default else {
            let message = "a question with `when` needs a `default`, which it takes when skipped";
            return self.problems.extend(condition.map(|condition| Fault::Question.at(condition.span, message)));
        };
        let before = self.problems.len();
        self.expect(default, ask.answer_type, "the default of this question");
        let options: Option<Vec<_>> = ask.options.iter().map(Expr::constant).collect();
        let is_absent = |(options, value): (Vec<_>, _)| !options.is_empty() && !options.contains(&value);
        if self.problems.len() == before && options.zip(default.constant()).is_some_and(is_absent) {
            self.problems.push(default_is_no_option(default));
        }
    }
}
