//! A CSV file without rows, under a schema. Rows are checked against it, but here there are none to show a fault.

use super::Linter;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::data::heap::{NodeId, ShapeId};
use crate::engine::graph::{EnvId, Role};
use crate::engine::{Sighting, Slip};
use crate::load::SchemaRule;
use crate::syntax::{ExprId, ExprKind, Operator, SuffixKind};

/// The built-ins that give rows of their lists as they are.
const KEEP_ROWS: [&str; 7] = ["concat", "distinct", "filter", "remove_rows", "reverse", "slice", "sort_by"];

impl Linter<'_, '_> {
    pub(super) fn check_sheets(&mut self, sightings: &[Sighting]) {
        let is_sheet = |found: &&Sighting| matches!(found.slip, Slip::EmptySheet | Slip::BareHeader(_));
        let sheets: Vec<&Sighting> = sightings.iter().filter(is_sheet).collect();
        if sheets.is_empty() {
            return;
        }
        for node in self.nodes_where(|node| node.role == Role::Table) {
            let Some(layout) = self.machine.evaluator_ref().rows_of(node).and_then(|table| table.layout) else {
                continue;
            };
            for fragment in self.machine.graph().declarations_of(node) {
                let Some(value) = self.machine.evaluator_ref().table_syntax(fragment).value else { continue };
                let (env, rule) = (self.machine.graph()[fragment].env, self.machine.evaluator_ref().rule_of(layout));
                for (source, home) in self.sources_of_rows(value, env) {
                    self.can_afford(sheets.len());
                    // One call in a macro or loop may read a different file each time.
                    let is_read_here = |sheet: &&&Sighting| self.machine.graph()[sheet.node].env == home;
                    let sheets = sheets.iter().filter(|sheet| source.span.contains(sheet.span)).filter(is_read_here);
                    let span = self.machine.tree[value].span;
                    for sheet in sheets.collect::<Vec<_>>() {
                        let problem = match sheet.slip {
                            Slip::BareHeader(_) if !source.is_kept || sheet.span.end != source.span.end => None,
                            Slip::BareHeader(columns) => self.unfit_header(columns, rule, span),
                            _ => Some(self.empty_sheet(node, rule, span)),
                        };
                        problem.into_iter().for_each(|problem| self.warn_about(problem, env, NodeId::NONE));
                    }
                }
            }
        }
    }

    /// The expressions that the rows of a table come from, each with the place where its names are looked up.
    fn sources_of_rows(&mut self, value: ExprId, env: EnvId) -> Vec<(Source, EnvId)> {
        let (tree, mut pending, mut sources) = (self.machine.tree, vec![(value, env, true)], Vec::new());
        let mut seen = foldhash::HashSet::default();
        while let Some((expr, env, is_kept)) = pending.pop().filter(|_| self.can_afford(16)) {
            let (expr, env) = self.behind_names(expr, env);
            match tree[expr].kind {
                _ if !seen.insert((expr, env)) => {}
                ExprKind::Binary(first, rest) if tree[rest].iter().all(|next| next.operator == Operator::Add) => {
                    let operands = tree[rest].iter().map(|next| next.value).chain([first]);
                    pending.extend(operands.map(|operand| (operand, env, is_kept)));
                }
                ExprKind::Ternary(arms, last) | ExprKind::If(arms, last) => {
                    pending.extend(tree[arms].iter().map(|arm| arm.value).chain([last]).map(|arm| (arm, env, is_kept)));
                }
                ExprKind::Scoped(_, result) | ExprKind::Lambda(_, result) => pending.push((result, env, is_kept)),
                ExprKind::Postfix(base, suffixes) => {
                    let keeps_rows = |name: Span| KEEP_ROWS.contains(&self.text(name));
                    let suffixes = &tree[suffixes];
                    let is_call = matches!(suffixes[0].kind, SuffixKind::Call(_));
                    let is_kept = is_kept
                        && suffixes[usize::from(is_call)..]
                            .iter()
                            .all(|suffix| matches!(suffix.kind, SuffixKind::Method(name, _) if keeps_rows(name.span)));
                    let SuffixKind::Call(args) = suffixes[0].kind else {
                        pending.push((base, env, is_kept));
                        continue;
                    };
                    sources.push((Source { span: tree[base].span.to(suffixes[0].span), is_kept }, env));
                    pending.push((base, env, is_kept));
                    let is_kept = is_kept && keeps_rows(tree[base].span);
                    pending.extend(tree[args].iter().map(|arg| (arg.value, env, is_kept)));
                }
                _ => sources.push((Source { span: tree[expr].span, is_kept: false }, env)),
            }
        }
        sources
    }

    fn empty_sheet(&self, table: NodeId, rule: &SchemaRule, span: Span) -> Problem {
        let message =
            format!("the table `{}` is read from a file that has not even a header", self.machine.label(table));
        Problem::new(Code::W025, span, message)
            .related(rule.name.span, "its columns are declared here")
            .help("the file may have been cut short; if it is meant to have no rows, give it its header line")
    }

    /// The first fault that any row under this header would have.
    fn unfit_header(&mut self, header: ShapeId, rule: &SchemaRule, span: Span) -> Option<Problem> {
        let columns = self.machine.heap().shape_keys(header).to_vec();
        self.can_afford(columns.len().saturating_mul(rule.fields.len())).then_some(())?;
        let lacking = rule.fields.iter().find(|field| field.is_required() && !columns.contains(&field.name.sym));
        if let Some(field) = lacking {
            let message =
                format!("the file's header lacks the required column `{}`", &self.machine.heap()[field.name.sym]);
            return Some(Problem::new(Code::E070, span, message).related(field.span(), "the column is declared here"));
        }
        let extra = columns.into_iter().find(|&column| !rule.is_open && rule.any_field(column).is_none())?;
        let (extra, schema) = (self.machine.quote_name(extra), &self.machine.heap()[rule.name.sym]);
        let problem =
            Problem::new(Code::E072, span, format!("the file's header has the column {extra}, which `{schema}` lacks"));
        Some(problem.related(rule.name.span, "its columns are declared here"))
    }
}

/// An expression that rows come from.
#[derive(Clone, Copy)]
struct Source {
    span: Span,
    /// The table gets its rows with the columns that they have there.
    is_kept: bool,
}
