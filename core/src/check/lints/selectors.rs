//! `#name` values and queries that can find nothing, as nothing in the document has that ID or kind.

use foldhash::HashSet;

use super::spelling::is_plain_misspelling;
use super::{Linter, in_backticks};
use crate::base::diagnostic::{Code, Help, Problem, Remedy};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Sym;
use crate::load::matches_wildcards;
use crate::syntax::layout_slips::since;
use crate::syntax::{BuiltInDecorator, Expr, ExprKind, IdValue, ItemKind, Name, Part, Query, Segment, Suspect};

impl Linter<'_, '_> {
    pub(super) fn check_selectors(&mut self) {
        let tree = self.machine.tree;
        let queries = since(self.from, &tree.queries, |query| query.path_span).iter().map(|query| query.path_span);
        let suspects: Vec<Span> = self.written_ids().map(|id| id.span).chain(queries).collect();
        self.in_each_module(suspects.into_iter(), Self::check_selectors_of_module);
    }

    fn written_ids(&self) -> impl Iterator<Item = Name> {
        let suspects = since(self.from, &self.machine.tree.suspects, |suspect| suspect.0.span);
        suspects.iter().filter_map(|&Suspect(Expr { kind, span })| match kind {
            ExprKind::Identifier(sym) => Some(Name { sym, span }),
            _ => None,
        })
    }

    fn check_selectors_of_module(&mut self) {
        let (tree, program) = (self.machine.tree, self.machine.program);
        let mut ids: Vec<Name> = self.written_ids().collect();
        ids.retain(|id| self.is_judged(id.span) && !self.sees_id(id.sym));
        let queries = since(self.from, &tree.queries, |query| query.path_span);
        let queries: Vec<&Query> = queries.iter().filter(|query| self.is_judged(query.path_span)).collect();
        let segments = queries.iter().flat_map(|query| &tree[query.path]);
        for segment in segments.clone() {
            self.check_selected_id(segment);
        }
        let segments: Vec<&Segment> =
            segments.filter(|segment| segment.kind.is_some_and(|kind| !self.sees_kind(kind.sym))).collect();
        if program.lacks_files || (ids.is_empty() && segments.is_empty()) {
            return;
        }
        let tables = self.table_names();
        ids.retain(|id| !tables.contains(&id.sym));
        let is_table = |segment: &Segment| matches!(segment.id.map(|id| id.value), Some(IdValue::Literal(id)) if tables.contains(&id));
        let segments: Vec<&Segment> =
            segments.into_iter().filter(|segment| !(self.selects_table(segment) && is_table(segment))).collect();
        if ids.is_empty() && segments.is_empty() {
            return;
        }
        // What is switched off may go with blocks that are switched off too.
        let (dormant, is_open_ended) = (self.dormant_text(), self.lacks_optional_file());
        let is_live = |span: Span| !span.is_within(&dormant) && !span.touches(&self.errors);
        ids.retain(|id| is_live(id.span));
        let segments =
            segments.into_iter().filter_map(|segment| Some((segment.kind.filter(|kind| is_live(kind.span))?, segment)));
        let segments: Vec<(Name, &Segment)> = segments.collect();
        self.check_ids(&ids, &dormant, is_open_ended);
        let mentioned = self.kinds_in_rules();
        for (kind, segment) in segments {
            if self.selects_table(segment) {
                self.check_table_name(segment, &tables);
            } else if !mentioned.contains(&self.machine.heap()[kind.sym]) {
                self.warn_of_kind(kind, &tables, is_open_ended);
            }
        }
    }

    /// Whether this text is in the module's first file or in `-e`, and so is written for these blocks alone.
    fn is_own(&self, span: Span) -> bool {
        let program = self.machine.program;
        program[self.module().roots[0]].body.span.contains(span)
            || program.expression.is_some_and(|expression| program.tree[expression].span.contains(span))
    }

    /// An `@override query(…)` may find nothing.
    fn is_in_override_query(&self, span: Span) -> bool {
        let tree = self.machine.tree;
        let mut queries = tree
            .blocks
            .iter()
            .take_while(|_| self.machine.program.features.has_query_overrides)
            .filter_map(|block| block.query);
        queries.any(|query| tree[query].span.contains(span))
    }

    /// The first of the `known` words that `written` is plainly a misspelling of.
    fn meant_among(&mut self, written: Sym, known: &[Sym]) -> Option<Help> {
        self.can_afford(known.len() * 4).then_some(())?;
        let heap = self.machine.heap();
        let meant = known.iter().find(|&&known| is_plain_misspelling(&heap[written], &heap[known]))?;
        Some(Help::suggestion(&heap[written], &heap[*meant]))
    }

    /// A query may ask whether there is a block of some ID, so only one that looks misspelt is a slip.
    fn check_selected_id(&mut self, segment: &Segment) -> Option<()> {
        let (kind, id, program) = (segment.kind?.sym, segment.id?, self.machine.program);
        let IdValue::Literal(written) = id.value else { return None };
        if program.lacks_files || self.sees_id(written) {
            return None;
        }
        self.can_afford(self.machine.graph().block_ids().len()).then_some(())?;
        let blocks = self.machine.graph().blocks().filter(|block| block.kind == kind && self.sees_block(block));
        let suggestion = self.meant_among(written, &Vec::from_iter(blocks.filter_map(|block| block.id)))?;
        let dormant = self.dormant_text();
        let may_be_made = |pattern: &String| matches_wildcards(pattern, &self.machine.heap()[written]);
        if !id.span.is_within(&dormant) && !self.dormant_id_patterns(&dormant).iter().any(may_be_made) {
            let message =
                format!("this query finds nothing, as no block has the ID {}", self.machine.quote_name(written));
            let problem = Problem::new(Code::W012, id.span, message).maybe_help(Some(suggestion));
            self.warn(if self.is_in_override_query(id.span) { problem.lowered() } else { problem });
        }
        Some(())
    }

    pub(super) fn selects_table(&self, segment: &Segment) -> bool {
        segment.id.is_some() && segment.kind.is_some_and(|kind| &self.machine.heap()[kind.sym] == "table")
    }

    pub(super) fn table_names(&self) -> HashSet<Sym> {
        let items = self.machine.tree.items.iter().take_while(|_| self.machine.program.has_tables);
        items
            .filter(|item| self.horizon.sees(item.span))
            .filter_map(|item| if let ItemKind::Table(table) = &item.kind { Some(table.name.sym) } else { None })
            .collect()
    }

    /// The items that were never expanded: in discarded branches, unused macros and examples.
    pub(super) fn dormant_text(&mut self) -> Vec<Span> {
        self.need_nodes_of_all_text();
        let (items, mut is_live) = (&self.machine.tree.items, vec![false; self.machine.tree.items.len()]);
        for node in self.machine.graph().nodes().map(|(node, _)| node).filter(|node| node.is_item()) {
            is_live[node.item().0 as usize] = true;
        }
        merge_spans(items.iter().zip(is_live).filter(|(_, is_live)| !is_live).map(|(item, _)| item.span).collect())
    }

    /// Whether an `import?` found nothing. Its file could hold any block.
    fn lacks_optional_file(&self) -> bool {
        let program = self.machine.program;
        let found = merge_spans(program.all_imports().map(|(_, span)| span).collect());
        let is_optional = |kind: &ItemKind| matches!(kind, ItemKind::Import(import) if import.optional);
        program
            .tree
            .items
            .iter()
            .any(|item| is_optional(&item.kind) && self.horizon.sees(item.span) && !item.span.touches(&found))
    }

    /// The interpolated IDs in `dormant` text, with `*` for each value.
    fn dormant_id_patterns(&self, dormant: &[Span]) -> Vec<String> {
        let tree = self.machine.tree;
        let pattern = |part: &Part| if let &Part::Text(text) = part { &self.machine.heap()[text] } else { "*" };
        let ids = tree
            .blocks
            .iter()
            .filter_map(|block| block.id)
            .filter(|id| id.span.is_within(dormant) && self.horizon.sees(id.span));
        let templates =
            ids.filter_map(|id| if let IdValue::Interpolated(id) = id.value { Some(tree[id].kind) } else { None });
        let parts = templates.filter_map(|kind| if let ExprKind::Template(parts) = kind { Some(parts) } else { None });
        parts.map(|parts| tree[parts].iter().map(pattern).collect()).collect()
    }

    fn check_ids(&mut self, ids: &[Name], dormant: &[Span], is_open_ended: bool) {
        let patterns = self.dormant_id_patterns(dormant);
        let pattern_bytes: usize = patterns.iter().map(String::len).sum();
        for &Name { sym, span } in ids {
            if self.machine.program.allowed.covers(Code::W011.name(), span) || self.has_enough(Code::W011) {
                continue;
            }
            if !self.can_afford(pattern_bytes.saturating_mul(self.machine.heap()[sym].len())) {
                return;
            }
            // In a list, `#"b"` is what commenting an element out looks like. Only its like can be meant to match.
            let is_quoted = self.text(span).starts_with("#\"");
            let fits = |pattern: &String| {
                !(is_quoted && pattern == "*") && matches_wildcards(pattern, &self.machine.heap()[sym])
            };
            if patterns.iter().any(fits) {
                continue;
            }
            if !self.can_afford(self.machine.graph().block_ids().len()) {
                return;
            }
            let blocks = self.machine.graph().blocks().filter(|block| self.sees_block(block));
            let known: Vec<Sym> = blocks.filter_map(|block| block.id).collect();
            let plain = if is_quoted { None } else { self.meant_among(sym, &known) };
            let is_certain = is_quoted || plain.is_some();
            if is_certain || !is_open_ended {
                let suggestion =
                    plain.or_else(|| self.machine.resolver().suggest_among(sym, known).filter(|_| !is_quoted));
                let message = format!("{} is an identifier, and no block has that ID", in_backticks(self.text(span)));
                let problem = Problem::new(Code::W011, span, message).help(
                    "a comment needs a space after the `#`; text goes in double quotes, and a symbol starts with `:`",
                );
                let problem = problem.maybe_help(suggestion).remedy(|| Remedy::ReplaceIdentifier);
                // A host may ask the same of many documents.
                self.warn(if is_certain || self.from == 0 { problem } else { problem.lowered() });
            }
        }
    }

    /// The strings in the decorators that name kinds.
    pub(super) fn kinds_in_rules(&self) -> HashSet<String> {
        use BuiltInDecorator::{Child, Children, Parent, Ref};
        let tree = self.machine.tree;
        let rules =
            tree.decorators.iter().filter(|found| matches!(found.built_in, Some(Child | Children | Parent | Ref)));
        self.words_in(rules.filter(|rule| self.horizon.sees(rule.span))).map(str::to_owned).collect()
    }

    fn warn_of_kind(&mut self, kind: Name, tables: &HashSet<Sym>, is_open_ended: bool) {
        let written =
            self.machine.tree.blocks.iter().map(|block| block.kind).filter(|kind| self.horizon.sees(kind.span));
        let known = written.map(|kind| kind.sym).chain(self.module().schema_named.keys().copied());
        let mut listed = HashSet::default();
        let known: Vec<Sym> = known.filter(|&known| listed.insert(known)).collect();
        let plain = self.meant_among(kind.sym, &known);
        let is_certain = plain.is_some() || tables.contains(&kind.sym);
        let is_in_override = self.is_in_override_query(kind.span);
        if (is_open_ended || is_in_override) && !is_certain {
            return;
        }
        let suggestion = plain.or_else(|| self.machine.resolver().suggest_among(kind.sym, known));
        let name = &self.machine.heap()[kind.sym];
        let help = match suggestion {
            _ if tables.contains(&kind.sym) => {
                Help::Advice(format!("`{name}` is a table; select its rows with `table#{name}`"))
            }
            Some(suggestion) => suggestion,
            None => format!("if there may be none, declare the kind with `@open schema \"{name}\" {{}}`").into(),
        };
        let message = format!("this query finds nothing, as the document has no kind `{name}`");
        let problem = Problem::new(Code::W012, kind.span, message).maybe_help(Some(help));
        let problem =
            problem.remedy(|| if tables.contains(&kind.sym) { Remedy::SelectTable } else { Remedy::DeclareKind });
        // A library, a file of rules or a host may ask the same of many documents, of which only some have the kind.
        self.warn(if !is_in_override && (is_certain || self.is_own(kind.span)) { problem } else { problem.lowered() });
    }

    /// A query may ask whether there is some table, so only what looks misspelt is a slip.
    fn check_table_name(&mut self, segment: &Segment, tables: &HashSet<Sym>) {
        if let Some((IdValue::Literal(name), span)) = segment.id.map(|id| (id.value, id.span))
            && let Some(suggestion) = self.meant_among(name, &sorted(tables))
        {
            let message =
                format!("this query finds nothing, as the document has no table {}", self.machine.quote_name(name));
            self.warn(Problem::new(Code::W012, span, message).maybe_help(Some(suggestion)));
        }
    }
}

/// In a fixed order, so that every run suggests the same.
fn sorted(names: &HashSet<Sym>) -> Vec<Sym> {
    let mut names = Vec::from_iter(names.iter().copied());
    names.sort();
    names
}
