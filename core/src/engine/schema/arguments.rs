//! The table of built-in decorators, and the binding of any decorator's arguments to its parameters.

use std::sync::Arc;

use crate::base::diagnostic::{Code, Problem};
use crate::base::text::{Sym, count, did_you_mean};
use crate::data::heap::{BlockId, HeapValue};
use crate::engine::graph::{EnvId, EnvKind};
use crate::engine::{Batch, Machine, MayWait, Stop};
use crate::syntax::{Decorator, ExprId};

/// What a built-in decorator's parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Takes {
    Anything,
    Text,
    /// Text that is needed before anything is evaluated.
    WrittenText,
    WrittenPosition,
    Int,
    Number,
    Bool,
    List,
    Names,
    /// One of some words, bare or quoted.
    Word(&'static [&'static str]),
}

#[derive(Debug)]
pub struct BuiltInDecorator {
    pub name: &'static str,
    /// Where it may stand; none for anywhere.
    pub targets: &'static [&'static str],
    params: &'static [(&'static str, Takes)],
    required: usize,
    pub summary: &'static str,
}

impl BuiltInDecorator {
    pub fn parameter_names(&self) -> impl Iterator<Item = &'static str> {
        self.params.iter().map(|&(name, _)| name)
    }
}

macro_rules! decorators {
    ($($name:literal $required:literal ($($param:literal: $takes:expr),*) on [$($target:literal),*] $summary:literal)*) => {
        pub static BUILT_IN_DECORATORS: &[BuiltInDecorator] = &[$(BuiltInDecorator {
            name: $name,
            targets: &[$($target),*],
            params: &[$(($param, $takes)),*],
            required: $required,
            summary: $summary,
        },)*];
    };
}

use Takes::*;

const RULES: Takes = Word(&["shadowing", "unused", "deprecated"]);

decorators! {
    "optional" 0 () on ["field"] "The field may be left out."
    "required" 0 () on ["field"] "The field must be given, as fields must by default."
    "default" 1 ("value": Anything) on ["field"] "The value of a field that is left out."
    "validate" 0 ("min": Number, "max": Number, "pattern": Text, "one_of": List, "custom_msg": Text) on ["field", "attribute", "let"]
        "Rules for the value."
    "ref" 1 ("kind": Text) on ["field", "attribute"] "The value is the ID of a block of this kind."
    "inline" 1 ("position": WrittenPosition) on ["field"] "The field takes this position of the block's ID and arguments."
    "text" 0 () on ["field"] "The `content` field that a text block fills."
    "symbol_set" 1 ("name": Text) on ["field"] "The value is a symbol of this set."
    "open" 0 () on ["schema"] "Attributes that are not fields are allowed."
    "closed" 0 () on ["schema"] "Attributes that are not fields are errors, as they are by default."
    "id_pattern" 1 ("pattern": Text) on ["schema"] "Block IDs must match this pattern, in which `*` is any text."
    "children" 1 ("kinds": Names) on ["schema"] "The kinds that the block may hold."
    "parent" 1 ("kinds": Names) on ["schema"] "The kinds that may hold the block."
    "child" 1 ("kind": Text, "min": Int, "max": Int, "max_depth": Int) on ["schema"] "Allows children of a kind, and limits them."
    "tagged" 1 ("field": WrittenText) on ["schema"] "The field whose value chooses the variant."
    "constraint" 0 ("any_of": Names, "all_of": Names, "one_of": Names, "requires": Names) on ["decorator schema"]
        "Which arguments must be given together."
    "schema" 1 ("name": Text) on ["block", "table"] "Checks the block or table against this schema."
    "table_index" 1 ("columns": Names, "unique": Bool) on ["table"] "Names key columns; with `unique`, rows may not repeat them."
    "merge_order" 1 ("order": Int) on ["block"] "Where this fragment merges; the lowest is first."
    "merge_strategy" 1 ("strategy": Word(&["strict", "last_wins"])) on ["block"] "Whether a later fragment may set an attribute again."
    "partial_requires" 1 ("names": Names) on ["block"] "Names that other fragments are expected to set."
    "warning" 0 () on ["validation"] "A failure is a warning."
    "doc" 1 ("text": Text) on [] "Documentation, for editors and generated types."
    "deprecated" 0 ("message": Text, "since": Anything) on [] "Using this gives a warning."
    "allow" 1 ("rule": RULES, "rule_2": RULES, "rule_3": RULES) on [] "Silences a kind of warning, here and inside."
    "example" 0 () on [] "An example, which is kept but not evaluated."
    "sensitive" 0 () on [] "The value is never shown in a diagnostic or an explanation."
}

pub fn built_in(name: &str) -> Option<&'static BuiltInDecorator> {
    BUILT_IN_DECORATORS.iter().find(|decorator| decorator.name == name)
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: String,
    pub value: HeapValue,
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

impl<'a> Machine<'a> {
    pub fn is_known_decorator(&self, name: Sym) -> bool {
        self.program.decorator_schemas.contains_key(&name) || built_in(&self.heap[name]).is_some()
    }

    fn parameters_of(&self, name: Sym) -> Option<Vec<Parameter<'a>>> {
        let plain =
            |name: &str, is_required, takes| Parameter { name: name.to_owned(), is_required, takes, field: None };
        if let Some(decorator) = built_in(&self.heap[name]) {
            let params = decorator.params.iter().enumerate();
            return Some(
                params.map(|(position, &(name, takes))| plain(name, position < decorator.required, takes)).collect(),
            );
        } else if let Some(schema) = self.program.decorator_schemas.get(&name) {
            let of_field = |field: &'a crate::load::FieldRule| Parameter {
                field: Some((field, EnvId(schema.file.0))),
                ..plain(&self.heap[field.name.sym], field.is_required(), Anything)
            };
            return Some(schema.fields.iter().map(of_field).collect());
        }
        let params = &self.program.macro_at(self.program.macros.get(&name)?.0).params;
        Some(params.iter().map(|param| plain(&self.heap[param.name.sym], false, Anything)).collect())
    }

    /// A decorator's arguments by parameter. Those that are missing, unknown or of the wrong type are reported.
    pub fn arguments(&mut self, decorator: &Decorator, env: EnvId) -> MayWait<Arguments> {
        // Literals are the same in every environment.
        let is_fixed = || self.tree[decorator.args].iter().all(|arg| self.literal(arg.value).is_some());
        let key =
            (decorator.span.start, if self.graph[env].kind != EnvKind::File && !is_fixed() { env } else { EnvId(0) });
        if let Some(known) = self.memo.schema.arguments.get(&key) {
            return Ok(known.clone());
        }
        let arguments = self.bind_arguments(decorator, env)?;
        self.heap.pin();
        self.budget.other_bytes += 64 + arguments.0.len() * 64;
        self.memo.schema.arguments.insert(key, arguments.clone());
        Ok(arguments)
    }

    #[inline(never)]
    fn bind_arguments(&mut self, decorator: &Decorator, env: EnvId) -> MayWait<Arguments> {
        let parameters = self.parameters_of(decorator.name.sym).ok_or(Stop::Failed)?;
        self.spend(50 + (parameters.len() + 1) * (decorator.args.len() + 10))?;
        // A macro's arguments are checked when it is applied.
        let is_macro = !self.is_known_decorator(decorator.name.sym);
        let title = format!("`@{}`", &self.heap[decorator.name.sym]);
        let (mut given, mut problems) = (vec![None; parameters.len()], Vec::new());
        for (index, arg) in self.tree[decorator.args].iter().enumerate() {
            let written = arg.name.map(|name| &self.heap[name.sym]);
            let position = written
                .map_or(Some(index), |written| parameters.iter().position(|parameter| parameter.name == written));
            let span = arg.name.map_or(self.tree[arg.value].span, |name| name.span);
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
                    field.default.map_or(Err(Stop::Failed), |default| self.ask(default, home))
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
            let value = self.reported(value, decorator.span, env);
            arguments.extend(batch.take(value)?.map(|value| Argument { name: parameter.name, value }));
        }
        batch.ready()?;
        problems.into_iter().filter(|_| !is_macro).for_each(|problem| self.report_in(problem, env));
        Ok(Arguments(arguments.into()))
    }

    fn checked_argument(
        &mut self,
        parameter: &Parameter<'_>,
        expr: ExprId,
        env: EnvId,
        title: &str,
    ) -> MayWait<HeapValue> {
        let (span, subject) = (self.tree[expr].span, format!("the argument `{}` of {title}", parameter.name));
        let is_written = self.literal(expr).is_some();
        let value = match (parameter.takes, self.tree[expr].kind) {
            (Word(words), crate::syntax::ExprKind::Name(word))
                if words.contains(&&self.heap[word]) || parameter.takes == RULES =>
            {
                HeapValue::Symbol(word)
            }
            _ => self.ask(expr, env)?,
        };
        if let Some((field, home)) = parameter.field {
            let (code, message) =
                match (self.mismatch(value, &field.ty)?, self.violations(value, field.decorators, home)?.first()) {
                    (Some(mismatch), _) => (Code::E063, mismatch.describe(&subject)),
                    (None, Some(violation)) => (Code::E064, format!("{subject} {}", violation.fault)),
                    (None, None) => return Ok(value),
                };
            let reader = self.memo.parts.get(&(expr, env)).copied().unwrap_or(self.current());
            let message = if field.is_sensitive { crate::engine::reveal(&message, |_| true) } else { message };
            self.report_about(
                Problem::new(code, span, message).related(field.span(), "the parameter is declared here"),
                env,
                reader,
            );
            return Err(Stop::Failed);
        }
        if let (Names, HeapValue::List(names)) = (parameter.takes, value) {
            self.spend(names.len())?;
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
            (Names, HeapValue::List(list)) if self.heap[list].iter().all(|&name| self.text_of(name).is_some()) => {
                return Ok(value);
            }
            (Word(words), _) if self.text_of(value).is_some_and(|word| words.contains(&word)) => return Ok(value),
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
        let sizes = self.heap[list].iter().map(|&name| self.text_of(name).map_or(0, str::len) + 128);
        if self.reserve(sizes.fold(0, usize::saturating_add)).is_err() {
            return Vec::new();
        }
        self.heap[list].iter().filter_map(|&name| self.text_of(name)).map(str::to_owned).collect()
    }

    /// The schema that a `@schema(…)` names. An unknown one is reported.
    pub fn schema_named_by(&mut self, decorator: &Decorator, env: EnvId) -> MayWait<Option<u32>> {
        let Some(name) = self.arguments(decorator, env)?.get("name") else { return Ok(None) };
        let name = self.key_of(name)?;
        self.schema_by_name(name, decorator.span, env).map(Some)
    }

    /// The decorators on all fragments of a block, each with its environment.
    pub fn decorators_of_block(&mut self, block: BlockId) -> MayWait<Vec<(&'a Decorator, EnvId)>> {
        self.open(block)?;
        let of_declaration = |node: crate::data::heap::NodeId| {
            let (tree, node) = (self.tree, self.graph[node]);
            tree[tree[node.item()].decorators].iter().map(move |decorator| (decorator, node.env))
        };
        let decorators: Vec<_> = self.graph[block].declarations().flat_map(of_declaration).collect();
        self.spend(decorators.len() + self.graph[block].fragments().len()).map(|()| decorators)
    }

    /// An argument of a block's decorator; without one, `true` if the decorator is there.
    pub fn decorator_of_block(
        &mut self,
        block: BlockId,
        name: Sym,
        argument: Option<Sym>,
    ) -> MayWait<Option<HeapValue>> {
        let found = self.decorators_of_block(block)?.into_iter().find(|(decorator, _)| decorator.name.sym == name);
        match (found, argument) {
            (Some((decorator, env)), Some(argument)) => Ok(self.arguments(decorator, env)?.get(&self.heap[argument])),
            (found, _) => Ok(found.map(|_| HeapValue::Bool(true))),
        }
    }
}
