//! The slips that evaluation noted. Their text tells which of them are meant.

use foldhash::HashMap;

use super::{Linter, in_backticks};
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Sym;
use crate::engine::graph::EnvId;
use crate::engine::{Sighting, Slip};
use crate::syntax::{Arg, Expr, ExprKind, ItemKind, Operator, Part, Seq, SuffixKind, Test};

/// The syntax at the places that sightings give.
#[derive(Default)]
pub(super) struct Sites {
    pub templates: HashMap<Span, Seq<Part>>,
    /// By where a call ends: the arguments that are written, and whether a receiver comes before them.
    calls: HashMap<u32, (Seq<Arg>, bool)>,
    /// The tests that make one decision, in order: the outermost `&&` and `||` chains, and those of `?:` and `if`.
    pub conditions: Vec<Span>,
    /// What may be compared, in order: the operands of `==` and `!=`, elements and arguments.
    pub compared: Vec<Expr>,
    /// The `message` of each validation, in order.
    messages: Vec<Span>,
}

impl Linter<'_, '_> {
    pub(super) fn check_sightings(&mut self) {
        let sightings = self.machine.take_sightings();
        if !sightings.is_empty() {
            self.judge_sightings(sightings);
        }
    }

    #[inline(never)]
    fn judge_sightings(&mut self, sightings: Vec<Sighting>) {
        let sites = self.find_sites();
        self.check_sheets(&sightings);
        for Sighting { slip, span, node } in sightings {
            let env = self.machine.graph()[node].env;
            // A message that tells what is wrong may well show a null.
            let is_in_message = span.is_within(&sites.messages);
            let problem = match slip {
                // Any error in the subtraction follows from this.
                Slip::HyphenatedKey(key) => Some(self.hyphenated_key(span, key)),
                _ if span.touches(&self.errors) => None,
                Slip::NullInTemplate(..) | Slip::NullInCall(_) if is_in_message => None,
                Slip::NullInTemplate(position, missing) => self.null_in_template(span, position, missing, &sites),
                Slip::NullInCall(missing) => Some(self.null_in_call(span, missing)),
                Slip::SpeltAlike(word, pair) => self.spelt_alike(span, word, pair, &sites),
                Slip::IntAndFloat(number) => self.int_and_float(span, number, &sites),
                Slip::SwappedSplit => self.swapped_split(span, env, &sites),
                Slip::NegativeSubstr(position) => self.negative_position(span, position, env, &sites),
                Slip::EmptySheet | Slip::BareHeader(_) => None,
            };
            let Some(mut problem) = problem else { continue };
            // The slip is in a lambda, and an `@allow` on its caller counts too.
            let caller = self.machine.value_span(node);
            if !caller.contains(span) && self.expression_of(node).is_some() {
                problem = problem.related(caller, "while this is evaluated");
            }
            self.warn_about(problem, env, node);
        }
    }

    fn find_sites(&self) -> Sites {
        let (tree, mut sites) = (self.machine.tree, Sites::default());
        let steps = tree.queries.iter().flat_map(|query| &query.steps);
        let tested = steps.filter_map(|step| if let Test::Compare(_, value) = step.test { Some(value) } else { None });
        let listed = tree.elements.iter().copied().chain(tree.args.iter().map(|arg| arg.value));
        sites.compared.extend(listed.chain(tested).map(|value| tree[value]));
        for expr in &tree.exprs {
            match expr.kind {
                ExprKind::Template(parts) => drop(sites.templates.insert(expr.span, parts)),
                ExprKind::Binary(first, rest) => match tree[rest][0].operator {
                    Operator::And | Operator::Or => sites.conditions.push(expr.span),
                    Operator::Equal | Operator::NotEqual => {
                        let operands = tree[rest].iter().map(|next| next.value).chain([first]);
                        sites.compared.extend(operands.map(|operand| tree[operand]));
                    }
                    _ => {}
                },
                ExprKind::Ternary(arms, _) | ExprKind::If(arms, _) => {
                    sites.conditions.extend(tree[arms].iter().map(|arm| tree[arm.condition].span).reduce(Span::to));
                }
                _ => {}
            }
        }
        sites.compared.sort_by_key(|expr| expr.span);
        for suffix in &tree.suffixes {
            if let SuffixKind::Call(args) | SuffixKind::Method(_, args) = suffix.kind {
                sites.calls.insert(suffix.span.end, (args, matches!(suffix.kind, SuffixKind::Method(..))));
            }
        }
        for item in &tree.items {
            let ItemKind::Validation(validation) = &item.kind else { continue };
            let is_message = |kind: &ItemKind| matches!(kind, ItemKind::Attribute { name, .. } if &self.machine.heap()[name.sym] == "message");
            sites
                .messages
                .extend(tree[validation.body.items].iter().filter(|item| is_message(&item.kind)).map(|item| item.span));
        }
        Sites { conditions: merge_spans(sites.conditions), messages: merge_spans(sites.messages), ..sites }
    }

    fn hyphenated_key(&self, written: Span, key: Sym) -> Problem {
        let key = &self.machine.heap()[key];
        let span = Span { end: written.start + key.len() as u32, ..written };
        let message = format!("after a `.`, {} is a subtraction, and not the key of that name", in_backticks(key));
        let index = in_backticks(&format!("[\"{key}\"]"));
        Problem::new(Code::W027, span, message)
            .help(format!("for the key, write {index}; for a subtraction, put spaces around the `-`"))
            .remedy(|| Remedy::IndexOrSubtract)
    }

    /// `split(path, "/api")` is sound even where the path is `/`: a written separator is meant, if the text is not written.
    fn swapped_split(&mut self, span: Span, env: EnvId, sites: &Sites) -> Option<Problem> {
        let tree = self.machine.tree;
        if let Some(&(args, _)) = sites.calls.get(&span.end)
            && let [before @ .., last] = &tree[args]
            && let ExprKind::Str(separator) = tree[last.value].kind
        {
            let ExprKind::Str(text) = tree[self.behind_names(before.first()?.value, env).0].kind else { return None };
            let (text, separator) = (&self.machine.heap()[text], &self.machine.heap()[separator]);
            if separator.starts_with(text) || separator.ends_with(text) {
                return None;
            }
        }
        let problem = Problem::new(Code::W019, span, "the arguments of `split` seem to be the wrong way round");
        Some(problem.help("the text comes first: `split(text, separator)`").remedy(|| Remedy::SwapArguments))
    }

    /// A computed position such as `len(s) - 4` is often meant to be clamped, so only one written as negative counts.
    fn negative_position(&mut self, span: Span, position: usize, env: EnvId, sites: &Sites) -> Option<Problem> {
        let (tree, &(args, has_receiver)) = (self.machine.tree, sites.calls.get(&span.end)?);
        let argument = tree[args].get(position.checked_sub(has_receiver.into())?)?.value;
        let Expr { kind: ExprKind::Int(..0) | ExprKind::Negate(_), .. } = tree[self.behind_names(argument, env).0]
        else {
            return None;
        };
        let problem = Problem::new(
            Code::W020,
            tree[argument].span,
            "`substr` takes a negative position as 0, and does not count from the end",
        )
        .remedy(|| Remedy::CountFromEnd(span));
        Some(problem.help("to count from the end, subtract from the length, as in `len(text) - 2`"))
    }
}
