//! The forms of calls. A lambda's is that of its body, and a built-in that builds a list or map says from what.

use super::{At, Form, Join, Key, Operation, Scope, Share, Source, TermId, Tracer, hash_of};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::HeapValue;
use crate::engine::graph::EnvId;
use crate::load::Uses;
use crate::syntax::{ExprId, ExprKind, Name};

/// Calls that nest deeper are not followed, as each takes some stack here.
const MAX_CALLS: u32 = 24;

/// The built-ins whose results are made of unchanged parts of their arguments.
const ONLY_MOVE: [&str; 19] = [
    "distinct",
    "find",
    "from_entries",
    "group_by",
    "index_by",
    "insert_row",
    "merge_by",
    "omit",
    "pick",
    "reduce",
    "remove_rows",
    "reverse",
    "set",
    "slice",
    "sort",
    "sort_by",
    "update_rows",
    "walk",
    "zip",
];

const READ_FILES: [&str; 4] = ["import_base64", "import_data", "import_raw", "import_table"];

/// A lambda where it is written.
#[derive(Clone, Copy)]
struct Lambda<'a> {
    params: &'a [Name],
    body: ExprId,
    scope: Scope,
}

impl<'a> Tracer<'_, 'a> {
    /// The lambda that a term gives, for a call in `caller`.
    fn lambda(&mut self, callee: TermId, caller: Scope) -> Option<Lambda<'a>> {
        let function = self.value(callee);
        (!self.machine.evaluator_ref().is_recursive(function)).then_some(())?;
        let origin = self.way_back(At::whole(callee)).pop()?;
        let Source::Expr(piece, scope) = self.source(origin.term) else { return None };
        let tree = self.machine.tree;
        let ExprKind::Lambda(params, body) = tree[piece.expr].kind else { return None };
        let scope = Scope { calls: caller.calls + 1, ..scope };
        (scope.calls <= MAX_CALLS).then_some(Lambda { params: &tree[params], body, scope })
    }

    /// Whether one argument is all that a lambda needs.
    fn takes_one(&self, lambda: Lambda<'_>) -> bool {
        match self.machine.tree.signature_of(lambda.body) {
            Some([_, others @ ..]) => others.iter().all(|other| other.default.is_some()),
            _ => lambda.params.len() == 1,
        }
    }

    /// Each parameter's argument, if the call gives one.
    fn arguments_of(&self, lambda: Lambda<'_>, arguments: &[TermId]) -> impl Iterator<Item = Option<TermId>> {
        lambda.params.iter().enumerate().map(move |(position, param)| {
            let by_name = arguments.iter().find(|argument| self.labels.get(argument) == Some(&param.sym));
            by_name.or(arguments.get(position).filter(|argument| !self.labels.contains_key(argument))).copied()
        })
    }

    fn apply(&mut self, lambda: Lambda<'_>, arguments: &[TermId]) -> TermId {
        let (given, mut scope): (Vec<_>, _) = (self.arguments_of(lambda, arguments).collect(), lambda.scope);
        for (position, (param, given)) in lambda.params.iter().zip(given).enumerate() {
            let declared = self.machine.tree.signature_of(lambda.body).map(|params| &params[position]);
            let argument = given.or_else(|| Some(self.expr(declared?.default?, scope)));
            let argument = argument.unwrap_or_else(|| self.implied(Form::Written, Some(HeapValue::Error), None));
            let argument = declared.map_or(argument, |declared| self.as_parameter(argument, declared, scope));
            scope = self.bind(scope, param.sym, argument);
        }
        self.expr(lambda.body, scope)
    }

    pub(super) fn call(&mut self, callee: TermId, mut arguments: Vec<TermId>, scope: Scope) -> Form {
        match self.lambda(callee, scope).filter(|lambda| lambda.params.len() >= arguments.len()) {
            Some(lambda) => {
                let function = self.value(callee);
                let (outcome, chosen) = (self.fingerprint(function), Some(self.apply(lambda, &arguments)));
                Form::Choice { conditions: vec![callee], outcome, chosen }
            }
            None => {
                arguments.push(callee);
                Form::Operation(Operation { inputs: arguments, ..Operation::default() })
            }
        }
    }

    /// `name(arguments)`, where `written` is the name as a term.
    pub(super) fn named_call(
        &mut self,
        name: Sym,
        written: Option<TermId>,
        arguments: Vec<TermId>,
        scope: Scope,
    ) -> Form {
        let may_be_own = self.machine.program.uses(name).any(Uses::LET | Uses::BOUND)
            || self.locals_of(scope).any(|local| local.name == name);
        let own = may_be_own.then(|| self.meaning(name, scope)).flatten();
        if let Some(own) = own.filter(|&own| self.value(own).is_function()) {
            return self.call(written.unwrap_or(own), arguments, scope);
        }
        // A value that is no function does not hide one further out.
        let callee = own.and_then(|_| {
            self.machine
                .complete(Span::default(), EnvId::ENTRY, |machine| machine.resolver().resolve_callee(scope.owner, name))
        });
        if let Some(HeapValue::Closure { owner, .. }) = callee {
            let own = self.node(owner);
            return self.call(own, arguments, scope);
        }
        let name = self.machine.heap()[name].to_owned();
        self.builtin(&name, &arguments, scope).unwrap_or_else(|| {
            Form::Operation(Operation {
                label: hash_of(&name),
                inputs: arguments,
                only_moves: ONLY_MOVE.contains(&name.as_str()),
                only_counts: matches!(name.as_str(), "len" | "length"),
                is_query: false,
                is_walk: name == "walk",
            })
        })
    }

    fn builtin(&mut self, name: &str, arguments: &[TermId], scope: Scope) -> Option<Form> {
        let mut arguments = arguments.to_vec();
        if let (Some(first), "map_values" | "values" | "keys" | "entries" | "get" | "has" | "attr") =
            (arguments.first_mut(), name)
        {
            *first = self.as_block(*first, scope);
        }
        Some(match (name, &arguments[..]) {
            (_, [_, ..]) if READ_FILES.contains(&name) => Form::File(arguments.to_vec()),
            ("concat" | "merge" | "deep_merge", _) => {
                let wholes: Vec<TermId> = arguments.iter().map(|&argument| self.as_block(argument, scope)).collect();
                let members = wholes.into_iter().map(|whole| self.member(whole, Share::Many)).collect();
                let mut join: Join = self.join(members, name == "concat");
                join.is_deep = name == "deep_merge";
                Form::Join(join)
            }
            ("map" | "flat_map" | "map_values", &[over, function]) => {
                let lambda = self.lambda(function, scope).filter(|&lambda| self.takes_one(lambda))?;
                self.each(over, name != "map_values", |tracer, key, part| {
                    let share = match key {
                        Key::Name(key) => Share::Entry(key, None),
                        _ if name == "flat_map" => Share::Many,
                        _ => Share::Element,
                    };
                    (tracer.apply(lambda, &[part]), share)
                })
            }
            ("filter", &[over, function]) => {
                let lambda = self.lambda(function, scope).filter(|&lambda| self.takes_one(lambda))?;
                self.each(over, true, |tracer, _, part| (tracer.kept_if(lambda, part), Share::Many))
            }
            ("flatten", &[over]) => self.each(over, true, |tracer, _, part| {
                (part, if matches!(tracer.value(part), HeapValue::List(_)) { Share::Many } else { Share::Element })
            }),
            ("values", &[over]) => self.each(over, true, |_, _, part| (part, Share::Element)),
            ("keys", &[over]) => {
                self.each(over, true, |tracer, key, _| (tracer.key_as_term(over, key), Share::Element))
            }
            ("entries", &[over]) => {
                self.each(over, true, |tracer, key, part| (tracer.key_and_value(over, key, part), Share::Element))
            }
            ("get", &[from, path, fallback]) => {
                let steps = match self.value(path) {
                    HeapValue::List(_) => self.keys(path).into_iter().map(|key| self.part(path, key)).collect(),
                    _ => vec![path],
                };
                let found = steps.into_iter().fold(from, |from, by| self.part_by(from, by));
                self.first_not_null(vec![found, fallback])
            }
            // Only `self` has this method.
            ("attr", &[from, by]) => Form::Same(self.part_by(from, by)),
            ("has", &[from, by]) => {
                let inputs = vec![self.part_by(from, by)];
                Form::Operation(Operation { label: hash_of(name), inputs, ..Operation::default() })
            }
            _ => return None,
        })
    }

    fn part_by(&mut self, from: TermId, by: TermId) -> TermId {
        let key = self.key_from(by);
        let value = self.value_at(&At::new(from, &[key])).unwrap_or(HeapValue::Null(None));
        self.implied(Form::Pick { from, key, by: Some(by) }, Some(value), None)
    }

    /// A list of `element` alone if it passes the test, and else nothing.
    fn kept_if(&mut self, test: Lambda<'_>, element: TermId) -> TermId {
        let condition = self.apply(test, &[element]);
        let form = self.choice(vec![condition], |tracer, position| {
            let alone = tracer.join(vec![tracer.member(element, Share::Element)], true);
            (position == 0).then(|| tracer.implied(Form::Join(alone), None, None))
        });
        self.implied(form, None, self.span(condition))
    }

    fn key_as_term(&mut self, map: TermId, key: Key) -> TermId {
        let value = match key {
            Key::Name(name) => self.machine.add_string(name),
            Key::Index(index) => HeapValue::Int(index.into()),
            Key::Gap => HeapValue::Null(None),
        };
        let term = self.implied(Form::Written, Some(value), None);
        self.entry_of_key.insert(term, At::new(map, &[key]));
        term
    }

    fn key_and_value(&mut self, map: TermId, key: Key, value: TermId) -> TermId {
        let names = ["key", "value"].map(|name| self.machine.name(name));
        let parts = [self.key_as_term(map, key), value];
        let values = parts.map(|part| self.value(part));
        let map = HeapValue::Map(self.machine.add_map(&names, values));
        let members = [0, 1].map(|at| self.member(parts[at], Share::Entry(names[at], None)));
        let join = self.join(members.to_vec(), false);
        self.implied(Form::Join(join), Some(map), None)
    }
}
