//! Adds to the index what the text does not say and the evaluation does, so that those rules are not written again.

use foldhash::HashMap;
use wcl_tooling::docs::has_computed_docs;

use super::{Class, Index, NameTable, TableEntry, Usage, bare_span};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::check::Secrets;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{Block, Progress, Role};
use crate::evaluated::Evaluated;

/// Each of a block's tables gets all its members, so one that is merged from more is left as it is written.
const MOST_MERGED_TABLES: usize = 64;

impl Index {
    /// Records the schemas that check each declaration, and the members that it got from the declarations that it
    /// merged with or from a macro's `update`.
    pub fn add_evaluated_blocks(&mut self, evaluated: &Evaluated<'_, '_>) {
        // How many blocks each table stands for, and how many of those have each member.
        let mut block_counts = HashMap::<NameTable, usize>::default();
        let mut member_counts = HashMap::<(Span, NameTable, Class, Sym), usize>::default();
        let mut tables_by_block = HashMap::<BlockId, Vec<NameTable>>::default();
        let blocks = evaluated.machine.graph().blocks().zip((0..).map(BlockId));
        for (block, id) in blocks.filter(|(block, _)| !block.is_aside()) {
            let tables =
                self.tables_of(evaluated.machine, block, tables_by_block.get(&block.parent).map_or(&[], Vec::as_slice));
            if !self.overrides.is_empty() {
                let top_level = block.is_root().then(|| NameTable::of_module(block.module));
                tables_by_block.insert(id, tables.iter().copied().chain(top_level).collect());
                self.note_foreign_overrides(evaluated.machine, block);
            }
            // The body of an instance does not see the module's top level.
            self.instances.extend(tables.iter().filter(|_| block.is_root()).map(|&table| (table, block.module)));
            let is_merged = !block.is_root() && (tables.len() > 1 || !block.fragments().is_empty());
            let may_have_gained = is_merged && tables.len() <= MOST_MERGED_TABLES;
            let members = if may_have_gained { members_of(evaluated, block) } else { Vec::new() };
            for table in tables {
                *block_counts.entry(table).or_default() += 1;
                for schema in block.schemas() {
                    let known = self.schemas.entry(table).or_default();
                    known.extend((!known.contains(&schema)).then_some(schema));
                }
                // A module sees nothing that an importer adds, and neither sees the other's lets.
                let own = self.module_of(table);
                let is_seen = |&&(class, _, span): &&(Class, Sym, Span)| match evaluated.machine.program.module_at(span)
                {
                    module if class == Class::Let => module == own,
                    module => self.reaches(own, module),
                };
                for &(class, name, span) in members.iter().filter(is_seen) {
                    *member_counts.entry((span, table, class, name)).or_default() += 1;
                }
            }
        }
        self.evaluated_tables.extend(block_counts.keys());
        let mut members = Vec::from_iter(member_counts);
        members.sort_by_key(|&((span, ..), _)| span);
        for ((span, table, class, name), count) in members {
            let entries = self.tables.entry((table, class, name)).or_default();
            if entries.iter().all(|entry| entry.span != span) {
                let guard = (count < block_counts[&table]).then_some(span);
                entries.push(TableEntry { span, guard, is_merged_in: true });
            }
        }
    }

    /// Ties the kind of each override to that of the block which it amends, if another module declares that.
    fn note_foreign_overrides(&mut self, machine: &Machine<'_>, block: &Block) {
        if block.declaration == NodeId::NONE {
            return;
        }
        let kind_of = |node| bare_span(machine.sources(), machine.declaration(node).kind.span);
        let kinds = block.declarations().filter(|&node| machine.graph()[node].role != Role::Copy).map(kind_of);
        let first = kind_of(block.declaration);
        for kind in kinds.filter(|&kind| machine.program.module_at(kind) != machine.program.module_at(first)) {
            if self.is_in_override(kind) && self.definitions.contains_key(&kind) {
                self.amended.entry(kind).or_default().push(first);
            }
        }
    }

    /// The member tables of a block's declarations, and of the overrides of it that were not evaluated, each once.
    fn tables_of(&self, machine: &Machine<'_>, block: &Block, around: &[NameTable]) -> Vec<NameTable> {
        let entry = |node| self.blocks.get(&bare_span(machine.sources(), machine.declaration(node).kind.span));
        let mut tables: Vec<NameTable> = block.declarations().filter_map(entry).map(|entry| entry.members).collect();
        tables.extend(around.iter().filter_map(|&around| self.shared_tables.get(&(around, block.kind, block.id))));
        tables.sort();
        tables.dedup();
        tables
    }

    /// Records which lets, parameters and loop variables held a function.
    pub fn add_evaluated_bindings(&mut self, evaluated: &Evaluated<'_, '_>) {
        for (node, id) in evaluated.machine.graph().nodes() {
            let is_binding = matches!(node.role, Role::Let | Role::Parameter | Role::Variable);
            if is_binding && node.progress == Progress::Done && !node.value.is_error() {
                let Some(span) = evaluated.definition_of(id) else { continue };
                *self.holds_function.entry(span).or_default() |= node.value.is_function();
            }
        }
    }

    /// Records the docs of each definition that has a computed `@doc`, as its first expansion gives them.
    pub fn add_computed_docs(&mut self, evaluated: &mut Evaluated<'_, '_>) {
        let mut secrets = None;
        for word in self.words.iter().filter(|word| word.usage == Usage::Defines) {
            let definition = &self.definitions[&word.span];
            if has_computed_docs(evaluated.machine.tree, definition.decorators) {
                let secrets = secrets.get_or_insert_with(|| Secrets::of(evaluated.machine));
                self.computed_docs.extend(evaluated.docs(word.site, definition, secrets).map(|docs| (word.span, docs)));
            }
        }
    }
}

/// The written lets, attributes and child kinds of a sealed block, each with its definition.
fn members_of(evaluated: &Evaluated<'_, '_>, block: &Block) -> Vec<(Class, Sym, Span)> {
    let graph = evaluated.machine.graph();
    let mut members = Vec::new();
    for member in &graph.all_members()[block.let_members().start..block.output_members().end] {
        for node in graph.with_replaced(member.node).filter(|&node| !evaluated.machine.is_dynamic(node)) {
            let class = match graph[node].role {
                Role::Let => Class::Let,
                Role::PartialLet => Class::PartialLet,
                Role::Attribute | Role::Table => Class::Attribute,
                Role::Kind => Class::Kind,
                _ => continue,
            };
            members.extend(evaluated.definition_of(node).map(|span| (class, member.name, span)));
        }
    }
    members
}
