//! What a module's text is judged by: its own text and that of the modules it imports, and never its importer's.

use foldhash::HashSet;

use super::Linter;
use crate::base::source::{Span, merge_spans};
use crate::base::text::Sym;
use crate::engine::graph::Block;
use crate::load::{Module, ModuleId, Uses};
use crate::syntax::IdValue;

/// That of the entry's module, which sees all text, has nothing but the `module`.
pub(super) struct Horizon {
    module: ModuleId,
    text: Vec<Span>,
    kinds: HashSet<Sym>,
    ids: HashSet<Sym>,
}

impl Horizon {
    pub fn of_document() -> Self {
        Self { module: ModuleId::ENTRY, text: Vec::new(), kinds: HashSet::default(), ids: HashSet::default() }
    }

    fn is_whole(&self) -> bool {
        self.module == ModuleId::ENTRY
    }

    pub fn sees(&self, span: Span) -> bool {
        self.is_whole() || span.is_within(&self.text)
    }
}

impl<'a> Linter<'_, 'a> {
    /// Runs `check` on each module that has one of the `suspects`, with that module's horizon.
    pub(super) fn in_each_module(&mut self, suspects: impl Iterator<Item = Span>, check: fn(&mut Self)) {
        let program = self.machine.program;
        let mut modules: Vec<u32> = suspects.map(|span| program.module_at(span).0).collect();
        modules.sort();
        modules.dedup();
        for module in modules.into_iter().map(ModuleId) {
            if module != ModuleId::ENTRY {
                let work = program.tree.items.len() + self.machine.graph().block_ids().len();
                if !self.can_afford(work / 8) {
                    break;
                }
                self.horizon = self.horizon_of(module);
            }
            check(self);
        }
        self.horizon = Horizon::of_document();
    }

    fn horizon_of(&self, module: ModuleId) -> Horizon {
        let program = self.machine.program;
        let files = program.modules_seen_by(module).into_iter().flat_map(|seen| &program[seen].files);
        let text = merge_spans(files.map(|&file| program[file].body.span).collect());
        let mut horizon = Horizon { module, text, ..Horizon::of_document() };
        for block in program.tree.blocks.iter().filter(|block| block.kind.span.is_within(&horizon.text)) {
            horizon.kinds.insert(block.kind.sym);
            if let Some(IdValue::Literal(id)) = block.id.map(|id| id.value) {
                horizon.ids.insert(id);
            }
        }
        let made = self.machine.graph().blocks().filter(|block| self.is_declared_in(block, &horizon));
        let made: Vec<Sym> = made.filter_map(|block| block.id).collect();
        horizon.ids.extend(made);
        horizon
    }

    fn is_declared_in(&self, block: &Block, horizon: &Horizon) -> bool {
        horizon.is_whole()
            || (!block.is_root() || block.is_instance())
                && horizon.sees(self.machine.declaration(block.declaration).kind.span)
    }

    /// The module that is being judged.
    pub(super) fn module(&self) -> &'a Module {
        &self.machine.program[self.horizon.module]
    }

    /// Whether this text is of that module.
    pub(super) fn is_judged(&self, span: Span) -> bool {
        self.machine.program.module_at(span) == self.horizon.module
    }

    pub(super) fn sees_block(&self, block: &Block) -> bool {
        self.is_declared_in(block, &self.horizon)
    }

    pub(super) fn sees_kind(&self, kind: Sym) -> bool {
        let is_written = match self.horizon.is_whole() {
            true => self.machine.program.uses(kind).any(Uses::KIND),
            false => self.horizon.kinds.contains(&kind),
        };
        is_written || self.module().schema_named.contains_key(&kind)
    }

    pub(super) fn sees_id(&mut self, id: Sym) -> bool {
        match self.horizon.is_whole() {
            true => self.machine.program.uses(id).any(Uses::ID) || !self.machine.resolver().everywhere(id).is_empty(),
            false => self.horizon.ids.contains(&id),
        }
    }
}
