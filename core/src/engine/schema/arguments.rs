//! Binds a decorator's arguments to its parameters.

use std::sync::Arc;

use super::Schemas;
use crate::base::diagnostic::{Code, Problem};
use crate::base::text::{Sym, count, did_you_mean};
use crate::data::heap::{BlockId, HeapValue};
use crate::engine::eval::Inquiry;
use crate::engine::graph::EnvId;
use crate::engine::schema::{Giver, means_absent};
use crate::engine::{Batch, MayWait, Stop};
use crate::syntax::Takes::*;
use crate::syntax::{BuiltInDecorator, Decorator, ExprId, ExprKind, Name, Takes};

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: String,
    pub value: HeapValue,
    /// There is none for a default.
    pub written: Option<ExprId>,
}

/// The arguments that are right; the others have been reported.
#[derive(Clone, Debug)]
pub struct Arguments(pub Arc<[Argument]>);

impl Arguments {
    pub fn get(&self, name: &str) -> Option<HeapValue> {
        self.0.iter().find(|argument| argument.name == name).map(|argument| argument.value)
    }

    pub fn int(&self, name: &str) -> Option<i64> {
        if let HeapValue::Int(number) = self.get(name)? { Some(number) } else { None }
    }
}

/// A parameter of a built-in decorator, a decorator schema or an attribute macro.
struct Parameter<'a> {
    name: String,
    is_required: bool,
    takes: Takes,
    field: Option<(&'a crate::load::FieldRule, EnvId)>,
}

impl<'a> Schemas<'a> {
    /// Whether it is built in or has a `decorator_schema`.
    pub(in crate::engine) fn is_known_decorator(&self, decorator: &Decorator) -> bool {
        decorator.built_in.is_some()
            || self.machine.program.decorator_schema_named(decorator.name, &self.machine.heap.texts).is_some()
    }

    fn parameters_of(&self, decorator: &Decorator, env: EnvId) -> Option<Vec<Parameter<'a>>> {
        let (program, texts) = (self.machine.program, &self.machine.heap.texts);
        let plain =
            |name: &str, is_required, takes| Parameter { name: name.to_owned(), is_required, takes, field: None };
        if decorator.built_in == Some(BuiltInDecorator::Allow) {
            // It takes any number of names. Positions that are not reached can still be given by name.
            let further =
                (2..=decorator.args.len().max(3)).map(|number| plain(&format!("rule_{number}"), false, Warning));
            return Some([plain("rule", true, Warning)].into_iter().chain(further).collect());
        } else if let Some(built_in) = decorator.built_in {
            let params = built_in.params().iter().enumerate();
            return Some(
                params.map(|(position, &(name, takes))| plain(name, position < built_in.required(), takes)).collect(),
            );
        } else if let Some(schema) = program.decorator_schema_named(decorator.name, texts) {
            let of_field = |field: &'a crate::load::FieldRule| Parameter {
                field: Some((field, self.machine.top_level_for(schema.file, env))),
                ..plain(&self.machine.heap[field.name.sym], field.is_required(), Anything)
            };
            return Some(schema.fields.iter().map(of_field).collect());
        }
        let params = &program.macro_at(program.macro_named(decorator.name, texts)?.0).params;
        Some(params.iter().map(|param| plain(&self.machine.heap[param.name.sym], false, Anything)).collect())
    }

    /// A decorator's arguments by parameter. Those that are missing, unknown or of the wrong type are reported.
    pub fn arguments(&mut self, decorator: &Decorator, env: EnvId) -> MayWait<Arguments> {
        // Literals are the same in every environment.
        let is_fixed = || self.machine.tree[decorator.args].iter().all(|arg| self.machine.literal(arg.value).is_some());
        let env = self.machine.home_of_text(decorator.span, env);
        let shared = if decorator.built_in.is_some() {
            EnvId::ENTRY
        } else {
            self.machine.graph[self.machine.graph[env].root].env
        };
        let key = (decorator.span.start, if is_fixed() { shared } else { env });
        if let Some(known) = self.machine.memo.schema.arguments.get(&key) {
            return Ok(known.clone());
        }
        let arguments = self.bind_arguments(decorator, env)?;
        self.machine.heap.pin();
        self.machine.budget.other_bytes += 64 + arguments.0.len() * 64;
        self.machine.memo.schema.arguments.insert(key, arguments.clone());
        Ok(arguments)
    }

    #[inline(never)]
    fn bind_arguments(&mut self, decorator: &Decorator, env: EnvId) -> MayWait<Arguments> {
        let parameters = self.parameters_of(decorator, env).ok_or(Stop::Failed)?;
        self.machine.spend(50 + (parameters.len() + 1) * (decorator.args.len() + 10))?;
        // A macro's arguments are checked when it is applied.
        let is_macro = !self.is_known_decorator(decorator);
        let title = format!("`@{}`", &self.machine.heap[decorator.name.sym]);
        let (mut given, mut problems) = (vec![None; parameters.len()], Vec::new());
        for (index, arg) in self.machine.tree[decorator.args].iter().enumerate() {
            let written = arg.name.map(|name| &self.machine.heap[name.sym]);
            let meant = written.map(|name| decorator.built_in.map_or(name, |known| known.parameter_meant_by(name)));
            let position =
                meant.map_or(Some(index), |meant| parameters.iter().position(|parameter| parameter.name == meant));
            let span = arg.name.map_or(self.machine.tree[arg.value].span, |name| name.span);
            problems.push(match (position.and_then(|position| given.get_mut(position)), written) {
                (Some(slot @ None), _) => {
                    *slot = Some(arg.value);
                    continue;
                }
                (Some(_), _) => Problem::new(Code::E063, span, format!("this argument of {title} is given twice")),
                (None, None) => Problem::new(
                    Code::E063,
                    span,
                    format!("{title} takes at most {}", count(parameters.len(), "argument")),
                ),
                (None, Some(written)) => {
                    Problem::new(Code::E063, span, format!("{title} has no parameter `{written}`"))
                        .maybe_help(did_you_mean(written, parameters.iter().map(|parameter| parameter.name.as_str())))
                }
            });
        }
        let (mut batch, mut arguments) = (Batch::default(), Vec::new());
        for (parameter, given) in parameters.into_iter().zip(given) {
            let value = match (given, parameter.field) {
                (Some(expr), _) => self.checked_argument(&parameter, expr, env, &title),
                (None, Some((field, home))) if field.default.is_some() => {
                    self.default_value(field, home).and_then(|default| default.ok_or(Stop::Failed))
                }
                (None, _) if parameter.is_required => {
                    problems.push(Problem::new(
                        Code::E062,
                        decorator.span,
                        format!("{title} needs the argument `{}`", parameter.name),
                    ));
                    continue;
                }
                (None, _) => continue,
            };
            let value = self.machine.reported(value, decorator.span, env);
            arguments.extend(batch.take(value)?.map(|value| Argument { name: parameter.name, value, written: given }));
        }
        batch.ready()?;
        problems.into_iter().filter(|_| !is_macro).for_each(|problem| self.machine.report_in(problem, env));
        Ok(Arguments(arguments.into()))
    }

    fn checked_argument(
        &mut self,
        parameter: &Parameter<'_>,
        expr: ExprId,
        env: EnvId,
        title: &str,
    ) -> MayWait<HeapValue> {
        let (span, subject) = (self.machine.tree[expr].span, format!("the argument `{}` of {title}", parameter.name));
        let is_written = self.machine.literal(expr).is_some();
        let value = match (parameter.takes, self.machine.tree[expr].kind) {
            (Word(words), ExprKind::Name(word)) if words.contains(&&self.machine.heap[word]) => HeapValue::Symbol(word),
            (Warning, ExprKind::Name(word)) => HeapValue::Symbol(word),
            _ => self.machine.ask(expr, env)?,
        };
        if let Some((field, home)) = parameter.field {
            if means_absent(value, field) {
                return Ok(self.default_value(field, home)?.unwrap_or(value));
            }
            let (code, message) =
                match (self.mismatch(value, &field.ty, home)?, self.violations(value, field.decorators, home)?.first())
                {
                    (Some(mismatch), _) => (Code::E063, mismatch.describe(&subject)),
                    (None, Some(violation)) => (Code::E064, format!("{subject} {}", violation.fault)),
                    (None, None) => return self.completed(value, &field.ty, Giver::Document, home),
                };
            let reader = self.machine.memo.parts.get(&(expr, env)).copied().unwrap_or(self.machine.current());
            let message =
                if field.is_sensitive { crate::base::diagnostic::reveal(&message, |_| true) } else { message };
            self.machine.report_about(
                Problem::new(code, span, message).related(field.span(), "the parameter is declared here"),
                env,
                reader,
            );
            return Err(Stop::Failed);
        }
        if let (Names, HeapValue::List(names)) = (parameter.takes, value) {
            self.machine.spend(names.len())?;
        }
        let wanted = match (parameter.takes, value) {
            (Anything, _)
            | (Text, HeapValue::Str(_))
            | (Int, HeapValue::Int(_))
            | (Number, HeapValue::Int(_) | HeapValue::Float(_)) => {
                return Ok(value);
            }
            (Bool, HeapValue::Bool(_)) | (List, HeapValue::List(_)) => return Ok(value),
            (WrittenText, HeapValue::Str(_)) | (WrittenPosition, HeapValue::Int(0..=0xFFFF_FFFF)) if is_written => {
                return Ok(value);
            }
            (Names, HeapValue::List(list))
                if self.machine.heap[list].iter().all(|&name| self.machine.text_of(name).is_some()) =>
            {
                return Ok(value);
            }
            (Word(words), _) if self.machine.text_of(value).is_some_and(|word| words.contains(&word)) => {
                return Ok(value);
            }
            (Warning, _) if self.machine.text_of(value).is_some_and(|word| Code::allowed_as(word).is_some()) => {
                return Ok(value);
            }
            (Warning, _) => format!("one of `{}`", Vec::from_iter(warning_names()).join("`, `")),
            (Word(words), _) => format!("one of `{}`", words.join("`, `")),
            (Text, _) => "a string".to_owned(),
            (WrittenText, _) => "a string literal".to_owned(),
            (WrittenPosition, _) => "a number from 0, written out".to_owned(),
            (Int, _) => "an int".to_owned(),
            (Number, _) => "a number".to_owned(),
            (Bool, _) => "true or false".to_owned(),
            (List, _) => "a list".to_owned(),
            (Names, _) => "a list of strings".to_owned(),
        };
        Err(Problem::new(Code::E063, span, format!("{subject} must be {wanted}")).into())
    }

    /// The strings of a list argument.
    pub fn names_in(&mut self, value: Option<HeapValue>) -> Vec<String> {
        let Some(HeapValue::List(list)) = value else { return Vec::new() };
        let sizes = self.machine.heap[list].iter().map(|&name| self.machine.text_of(name).map_or(0, str::len) + 128);
        if self.machine.reserve(sizes.fold(0, usize::saturating_add)).is_err() {
            return Vec::new();
        }
        self.machine.heap[list].iter().filter_map(|&name| self.machine.text_of(name)).map(str::to_owned).collect()
    }

    /// The schema that a `@schema(…)` names. An unknown one is reported.
    pub(in crate::engine) fn schema_named_by(&mut self, decorator: &Decorator, env: EnvId) -> MayWait<Option<u32>> {
        let Some(name) = self.arguments(decorator, env)?.get("name") else { return Ok(None) };
        let name = self.machine.evaluator().key_of(name)?;
        self.schema_by_name(Name { sym: name, span: decorator.span }, env).map(Some)
    }

    /// The decorators on all fragments of a block, each with its environment.
    pub fn decorators_of_block(&mut self, block: BlockId) -> MayWait<Vec<(&'a Decorator, EnvId)>> {
        self.machine.expander().open(block)?;
        let of_declaration = |node: crate::data::heap::NodeId| {
            let (tree, node) = (self.machine.tree, self.machine.graph[node]);
            tree[tree[node.item()].decorators].iter().map(move |decorator| (decorator, node.env))
        };
        let decorators: Vec<_> = self.machine.graph[block].declarations().flat_map(of_declaration).collect();
        self.machine.spend(decorators.len() + self.machine.graph[block].fragments().len()).map(|()| decorators)
    }

    /// An argument of a block's decorator; without one, `true` if the decorator is there.
    pub(in crate::engine) fn decorator_of_block(
        &mut self,
        block: BlockId,
        name: Sym,
        argument: Option<Sym>,
    ) -> MayWait<Option<HeapValue>> {
        self.machine.evaluator().note_inquiry(block, Inquiry::Decorator(name));
        let found = self.decorators_of_block(block)?.into_iter().find(|(decorator, _)| decorator.name.sym == name);
        match (found, argument) {
            (Some((decorator, env)), Some(argument)) => {
                Ok(self.arguments(decorator, env)?.get(&self.machine.heap[argument]))
            }
            (found, _) => Ok(found.map(|_| HeapValue::Bool(true))),
        }
    }
}

fn warning_names() -> impl Iterator<Item = &'static str> {
    Code::ALL.iter().filter_map(|code| code.allow_name())
}
