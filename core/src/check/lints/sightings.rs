//! The slips that evaluation noted. Their text tells which of them are meant.

use foldhash::HashMap;

use super::{Linter, in_backticks};
use crate::base::diagnostic::{Code, Help, Problem, Remedy};
use crate::base::source::{Span, merge_spans};
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{EnvId, Role};
use crate::engine::{Sighting, Slip};
use crate::load::Program;
use crate::syntax::{Arg, Expr, ExprId, ExprKind, ItemKind, Key, Name, Operator, Part, Seq, SuffixKind, Tree};

/// How many names are followed to the expression that they stand for.
const MAX_ALIASES: usize = 8;

/// The syntax at the places that sightings give.
#[derive(Default)]
struct Sites {
    templates: HashMap<Span, Seq<Part>>,
    /// By where a call ends: the arguments that are written, and whether a receiver comes before them.
    calls: HashMap<u32, (Seq<Arg>, bool)>,
    /// The outermost `&&` and `||` chains, in order.
    conditions: Vec<Span>,
    /// The `message` of each validation, in order.
    messages: Vec<Span>,
}

impl Linter<'_, '_> {
    pub(super) fn check_sightings(&mut self) {
        let sightings = self.machine.take_sightings();
        if sightings.is_empty() {
            return;
        }
        let sites = self.find_sites();
        let sheets: Vec<Sighting> = sightings.iter().copied().filter(|found| found.slip == Slip::EmptySheet).collect();
        self.check_empty_sheets(&sheets);
        for sighting in sightings {
            let (span, env) = (sighting.span, self.machine.graph[sighting.node].env);
            // A message that tells what is wrong may well show a null.
            let is_in_message = span.is_within(&sites.messages);
            let problem = match sighting.slip {
                _ if span.touches(&self.errors) => None,
                Slip::NullInTemplate(_) | Slip::NullInCall if is_in_message => None,
                Slip::NullInTemplate(position) => self.null_in_template(span, position, env, &sites),
                Slip::NullInCall => Some(
                    Problem::new(Code::W017, span, "a null is put into the text, as `null`")
                        .help("leave it out or give another value in its place; if this is meant, pass it through `to_string`"),
                ),
                Slip::SpeltAlike { is_symbol } => self.spelt_alike(sighting, is_symbol, &sites),
                Slip::SwappedSplit => Some(
                    Problem::new(Code::W019, span, "the arguments of `split` seem to be the wrong way round")
                        .help("the text comes first: `split(text, separator)`")
.remedy(|| Remedy::SwapArguments),
                ),
                Slip::NegativeSubstr(position) => self.negative_position(span, position, env, &sites),
                Slip::EmptySheet => None,
            };
            problem.into_iter().for_each(|problem| self.warn_about(problem, env, sighting.node));
        }
    }

    fn find_sites(&self) -> Sites {
        let (tree, mut sites) = (self.machine.tree, Sites::default());
        for expr in &tree.exprs {
            match expr.kind {
                ExprKind::Template(parts) => drop(sites.templates.insert(expr.span, parts)),
                ExprKind::Binary(_, rest) if matches!(tree[rest][0].operator, Operator::And | Operator::Or) => {
                    sites.conditions.push(expr.span)
                }
                _ => {}
            }
        }
        for suffix in &tree.suffixes {
            if let SuffixKind::Call(args) | SuffixKind::Method(_, args) = suffix.kind {
                sites.calls.insert(suffix.span.end, (args, matches!(suffix.kind, SuffixKind::Method(..))));
            }
        }
        for item in &tree.items {
            let ItemKind::Validation(validation) = &item.kind else { continue };
            let is_message = |kind: &ItemKind| matches!(kind, ItemKind::Attribute { name, .. } if &self.machine.heap[name.sym] == "message");
            sites
                .messages
                .extend(tree[validation.body.items].iter().filter(|item| is_message(&item.kind)).map(|item| item.span));
        }
        Sites { conditions: merge_spans(sites.conditions), messages: merge_spans(sites.messages), ..sites }
    }

    /// `expr`, or if that is a name the expression which defines it, and so on; and where its names are looked up.
    fn behind_names(&mut self, mut expr: ExprId, mut env: EnvId) -> (ExprId, EnvId) {
        for _ in 0..MAX_ALIASES {
            (expr, env) = match self.machine.tree[expr].kind {
                ExprKind::Paren(inner) => (inner, env),
                ExprKind::Name(name) => {
                    let node = self.node_named(env, name).filter(|&node| !self.machine.graph[node].is_overridden);
                    match node.and_then(|node| Some((self.expression_of(node)?, self.machine.graph[node].env))) {
                        Some(definition) => definition,
                        None => break,
                    }
                }
                _ => break,
            };
        }
        (expr, env)
    }

    fn null_in_template(&mut self, span: Span, position: usize, env: EnvId, sites: &Sites) -> Option<Problem> {
        let tree = self.machine.tree;
        let value = match sites.templates.get(&span).and_then(|&parts| tree[parts].get(position)) {
            Some(&Part::Value(value)) if matches!(tree[value].kind, ExprKind::Null) => return None,
            Some(&Part::Value(value)) => Some(value),
            _ => None,
        };
        let span = value.map_or(span, |value| tree[value].span);
        let message = format!("{} is null, and is put into the text as `null`", in_backticks(self.text(span)));
        let problem = Problem::new(Code::W017, span, message)
            .help("give another value in its place with `??`; if this is meant, pass it through `to_string`");
        Some(problem.maybe_help(value.and_then(|value| self.misspelt_key(value, env))).remedy(|| Remedy::ReplaceNull))
    }

    /// For a null that is read from a map which lacks the key, the key that was probably meant.
    fn misspelt_key(&mut self, expr: ExprId, env: EnvId) -> Option<Help> {
        let (tree, (expr, env)) = (self.machine.tree, self.behind_names(expr, env));
        let ExprKind::Postfix(base, suffixes) = tree[expr].kind else { return None };
        let (last, before) = tree[suffixes].split_last()?;
        let key = self.written_key(last.kind)?;
        let root = if let ExprKind::Name(name) = tree[base].kind { self.node_named(env, name) } else { None };
        let mut owner = root.map(|node| self.machine.graph[node].value);
        for suffix in before {
            let Some((HeapValue::Map(map), key)) = owner.zip(self.written_key(suffix.kind)) else {
                owner = None;
                break;
            };
            owner = self.machine.heap.get(map, key);
        }
        self.machine.may_suggest().then_some(())?;
        let keys: Vec<Sym> = match owner {
            Some(HeapValue::Map(map)) => self.machine.heap.keys(map).to_vec(),
            // The map is gone, as a lambda's argument is. Its keys are probably written somewhere.
            _ => written_keys(tree, self.machine.program).collect(),
        };
        let heap = &self.machine.heap;
        did_you_mean(&heap[key], keys.iter().map(|&known| &heap[known])).filter(|_| !keys.contains(&key))
    }

    /// The key of `.key` or `["key"]`.
    fn written_key(&mut self, suffix: SuffixKind) -> Option<Sym> {
        match suffix {
            SuffixKind::Field(Name { sym, .. }) => Some(sym),
            SuffixKind::Index(key) => self.machine.literal(key).and_then(|key| self.machine.key_of(key).ok()),
            _ => None,
        }
    }

    fn spelt_alike(&mut self, sighting: Sighting, is_symbol: bool, sites: &Sites) -> Option<Problem> {
        let (span, sym) = (sighting.span, sighting.word?);
        let word = self.machine.heap[sym].to_owned();
        // `mode == :fast || mode == "fast"` allows for both.
        let around = sites.conditions.get(sites.conditions.partition_point(|chain| chain.end < span.end));
        if let Some(&chain) = around.filter(|chain| chain.contains(span)) {
            self.can_afford(chain.range().len() / 8).then_some(())?;
            let (own, whole) = (self.text(span), self.text(chain));
            let spellings = |text: &str| {
                text.split(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter))
                    .filter(|found| *found == word)
                    .count()
            };
            if spellings(own) == 1 && spellings(whole) > 1 {
                return None;
            }
        }
        let (what, sign) = if is_symbol { ("symbol", ':') } else { ("identifier", '#') };
        let (marked, string) = (in_backticks(&format!("{sign}{word}")), in_backticks(&format!("\"{word}\"")));
        let problem = Problem::new(Code::W018, span, format!("the {what} {marked} does not equal the string {string}"))
            .remedy(|| Remedy::CompareAlike { word: sym, is_symbol });
        Some(
            problem
                .help(format!("compare like with like: write both as {what}s, or pass the {what} through `to_string`")),
        )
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

    /// Warns where a table under a schema is made from such a file. Without a header, no column can be found missing.
    fn check_empty_sheets(&mut self, sheets: &[Sighting]) {
        if sheets.is_empty() {
            return;
        }
        let calls = merge_spans(sheets.iter().map(|sheet| sheet.span).collect());
        for node in self.nodes_where(|node| node.role == Role::Table) {
            let Some(layout) = self.machine.rows_of(node).and_then(|table| table.layout) else { continue };
            for fragment in self.machine.graph.partials.get(&node).cloned().unwrap_or_else(|| vec![node]) {
                let Some(value) = self.machine.table_syntax(fragment).value else { continue };
                let (tree, env) = (self.machine.tree, self.machine.graph[fragment].env);
                if tree[self.behind_names(value, env).0].span.touches(&calls) {
                    let message = format!(
                        "the table `{}` is read from a file that has not even a header",
                        self.machine.label(node)
                    );
                    let problem = Problem::new(Code::W025, tree[value].span, message)
                        .related(self.machine.rule_of(layout).name.span, "its columns are declared here")
                        .help(
                            "the file may have been cut short; if it is meant to have no rows, give it its header line",
                        );
                    self.warn_about(problem, env, NodeId::NONE);
                }
            }
        }
    }
}

/// The keys of the maps and the columns of the tables that the document spells out.
fn written_keys<'t>(tree: &'t Tree, program: &'t Program) -> impl Iterator<Item = Sym> + 't {
    let keys =
        tree.all_entries().filter_map(|entry| if let Key::Literal(name) = entry.key { Some(name.sym) } else { None });
    let rules = program.schemas.iter().chain(program.table_columns.values());
    keys.chain(rules.flat_map(|rule| rule.all_fields()).map(|field| field.name.sym))
}
