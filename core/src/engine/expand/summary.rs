//! What a loop, condition or macro call could define, read off its text. A lookup expands only those that could matter.

use std::sync::Arc;

use foldhash::HashSet;

use super::Expander;
use crate::base::limits::MAX_NESTING;
use crate::base::text::{Str, Sym};
use crate::data::heap::NodeId;
use crate::engine::graph::{Progress, Role};
use crate::load::{ModuleId, Uses};
use crate::syntax::{
    BlockDecl, BuiltInDecorator, DirectiveKind, DirectiveTarget, Directives, ExprKind, Id, IdForm, IdValue, Item,
    ItemId, ItemKind, LetForm, MacroBody, Part, Pick, Seq,
};

/// A category of names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Let,
    PartialLet,
    /// Also tables.
    Attribute,
    /// An attribute that a spread or a computed name makes.
    Dynamic,
    Kind,
    PartialKind,
    /// An ID as it is written.
    Id,
    /// A kind or ID at any depth.
    DeepKind,
    DeepId,
}

/// How far to go for a computed ID. Each step evaluates more of the document, and so risks a needless cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reach {
    /// Only IDs that are written out, or already known.
    Written,
    /// Also `svc-${i}`, whose fixed text fits.
    Likely,
    /// Also `${name}`, where the header has been evaluated.
    Started,
    Anything,
}

/// What a walk looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Want {
    Named(Class, Sym),
    /// Blocks that have or could get this ID; with `true`, also those that could hold one.
    Id(Sym, Reach, bool),
    /// Declarations that could merge with this block; with `true`, only partial ones can.
    Fragment(Sym, Option<Sym>, bool),
    Blocks,
    Tables,
    Everything,
}

impl Want {
    /// Whether it asks which children there are, and not what a block has besides.
    pub fn is_about_blocks(self) -> bool {
        use Class::*;
        matches!(
            self,
            Want::Named(Kind | PartialKind | Id | DeepKind | DeepId, _)
                | Want::Id(..)
                | Want::Fragment(..)
                | Want::Blocks
        )
    }
}

/// The fixed text before and after the computed part of an ID.
type Affixes = (Str, Str);

#[derive(Clone, Debug, Default)]
pub(super) struct Summary {
    pub names: HashSet<(Class, Sym)>,
    /// Computed IDs, and whether they are inside another block.
    patterns: HashSet<(Affixes, bool)>,
    has_blocks: bool,
    /// It makes a block, at any depth, of a kind that some `@override` has.
    has_overridden_kind: bool,
    /// It makes a block, at any depth, that extends another.
    has_extension: bool,
    /// Among its amendments is an `@override query(…)`.
    pub has_queries: bool,
    has_tables: bool,
    has_dynamic_names: bool,
    /// Its `@override` blocks and `remove`s, which define nothing themselves.
    pub amendments: Vec<ItemId>,
    /// It was too deep to read, and could define anything.
    pub is_unknown: bool,
}

/// Where the items being read stand, seen from the scope that the summary is for.
#[derive(Clone, Copy)]
struct Standing {
    lets_join: bool,
    is_inside_block: bool,
    depth: usize,
}

impl Summary {
    fn absorb(&mut self, other: &Summary, standing: Standing) {
        let is_kept = |&&(class, _): &&(Class, Sym)| match class {
            Class::Let => standing.lets_join,
            Class::DeepKind | Class::DeepId => true,
            _ => !standing.is_inside_block,
        };
        self.names.extend(other.names.iter().filter(is_kept));
        self.patterns
            .extend(other.patterns.iter().map(|&(affixes, is_deep)| (affixes, is_deep || standing.is_inside_block)));
        self.has_blocks |= other.has_blocks;
        self.has_overridden_kind |= other.has_overridden_kind;
        self.has_extension |= other.has_extension;
        if !standing.is_inside_block {
            self.has_tables |= other.has_tables;
            self.has_queries |= other.has_queries;
            self.has_dynamic_names |= other.has_dynamic_names;
            self.amendments.extend(&other.amendments);
            self.amendments.sort_by_key(|item| item.0);
            self.amendments.dedup();
        }
        self.is_unknown |= other.is_unknown;
    }
}

impl Expander<'_> {
    /// The summary of a `for`, an `if` or a call; or of what an override gives the block that it amends.
    pub(super) fn summary(&mut self, item: ItemId) -> Arc<Summary> {
        self.summary_at(item, 0)
    }

    /// Whether an item is an `if` that may have a `let` which joins the scope around it.
    pub(super) fn may_add_let(&self, item: ItemId) -> bool {
        let ItemKind::If(choice) = &self.machine.tree[item].kind else { return false };
        let mut items = choice.bodies().flat_map(|body| &self.machine.tree[body.items]);
        items.any(|inner| matches!(inner.kind, ItemKind::Let { .. } | ItemKind::If(_)))
    }

    /// Whether the block of this declaration may have a descendant with an ID.
    pub(in crate::engine) fn may_hold_ids(&mut self, declaration: ItemId) -> bool {
        let summary = self.summary(declaration);
        self.machine.program.features.has_amendments
            || summary.is_unknown
            || !summary.patterns.is_empty()
            || summary.names.iter().any(|&(class, _)| class == Class::DeepId)
    }

    fn summary_at(&mut self, mut item: ItemId, depth: usize) -> Arc<Summary> {
        if let ItemKind::Call { name, .. } = self.machine.tree[item].kind {
            let Some((definition, _)) = self.machine.program.macro_named(name, &self.machine.heap.texts) else {
                return Arc::default();
            };
            item = definition;
        }
        if let Some(known) = self.machine.memo.expand.summaries.get(&item) {
            return known.clone();
        }
        // What a macro that calls itself finds here. Its call fails anyway.
        self.machine.memo.expand.summaries.insert(item, Arc::default());
        let mut summary = Summary::default();
        let standing = Standing { lets_join: false, is_inside_block: false, depth };
        match &self.machine.tree[item].kind {
            ItemKind::For(each) => self.summarize(each.body.items, standing, &mut summary),
            ItemKind::If(choice) => {
                for body in choice.bodies() {
                    self.summarize(body.items, Standing { lets_join: true, ..standing }, &mut summary);
                }
            }
            &ItemKind::Block(block) => self.summarize_override(item, &self.machine.tree[block], standing, &mut summary),
            ItemKind::Macro(definition) => match &definition.body {
                MacroBody::Items(body) => self.summarize(body.items, standing, &mut summary),
                MacroBody::Directives(directives) => self.summarize_directives(directives, standing, &mut summary),
            },
            _ => {}
        }
        self.machine.budget.other_bytes += (summary.names.len() + summary.patterns.len()) * 24;
        let summary = Arc::new(summary);
        self.machine.memo.expand.summaries.insert(item, summary.clone());
        summary
    }

    /// The summary of the top levels of a module's files.
    pub(super) fn module_summary(&mut self, module: ModuleId, depth: usize) -> Arc<Summary> {
        if let Some(known) = self.machine.memo.expand.module_summaries.get(&module) {
            return known.clone();
        }
        let (program, mut summary) = (self.machine.program, Summary::default());
        for &file in &program[module].files {
            self.summarize(
                program[file].body.items,
                Standing { lets_join: false, is_inside_block: false, depth },
                &mut summary,
            );
        }
        self.machine.budget.other_bytes += (summary.names.len() + summary.patterns.len()) * 24;
        self.machine.memo.expand.module_summaries.entry(module).or_insert(Arc::new(summary)).clone()
    }

    fn summarize(&mut self, items: Seq<Item>, standing: Standing, summary: &mut Summary) {
        if standing.depth > MAX_NESTING || self.machine.spend(items.len()).is_err() {
            summary.is_unknown = true;
            return;
        }
        let standing = Standing { depth: standing.depth + 1, ..standing };
        for item in items.ids() {
            summary.has_tables |=
                matches!(self.machine.tree[item].kind, ItemKind::Table(_)) && !standing.is_inside_block;
            match &self.machine.tree[item].kind {
                kind if self.is_amendment(item) => {
                    summary.amendments.extend((!standing.is_inside_block).then_some(item));
                    summary.has_queries |=
                        matches!(*kind, ItemKind::Block(block) if self.machine.tree[block].query.is_some());
                }
                &ItemKind::Block(block) => self.summarize_block(item, &self.machine.tree[block], standing, summary),
                ItemKind::For(_) | ItemKind::If(_) | ItemKind::Call { .. } => {
                    self.absorb_summary(item, standing, summary)
                }
                _ if standing.is_inside_block => {}
                ItemKind::ComputedAttribute { .. } | ItemKind::Spread(_) => summary.has_dynamic_names = true,
                _ => summary
                    .names
                    .extend(self.defined_name(item).filter(|&(class, _)| class != Class::Let || standing.lets_join)),
            }
        }
    }

    fn absorb_summary(&mut self, item: ItemId, standing: Standing, summary: &mut Summary) {
        let inner = self.summary_at(item, standing.depth);
        if self.machine.spend((inner.names.len() + inner.patterns.len() + inner.amendments.len()) * 4).is_ok() {
            summary.absorb(&inner, standing);
        }
    }

    /// The name that a `let`, attribute or table defines.
    pub(super) fn defined_name(&self, item: ItemId) -> Option<(Class, Sym)> {
        match &self.machine.tree[item].kind {
            ItemKind::Attribute { name, .. } => Some((Class::Attribute, name.sym)),
            ItemKind::Table(table) => Some((Class::Attribute, table.name.sym)),
            ItemKind::Let { name, form: LetForm::Partial, .. } => Some((Class::PartialLet, name.sym)),
            ItemKind::Let { name, .. } => Some((Class::Let, name.sym)),
            _ => None,
        }
    }

    fn summarize_block(&mut self, item: ItemId, block: &BlockDecl, standing: Standing, summary: &mut Summary) {
        summary.has_blocks = true;
        let program = self.machine.program;
        summary.has_overridden_kind |=
            program.uses(block.kind.sym).any(Uses::OVERRIDDEN) || program.features.queries_any_kind;
        summary.has_extension |=
            self.machine.tree.has_decorator(self.machine.tree[item].decorators, BuiltInDecorator::Extends);
        summary.names.extend(names_of_block(block).filter(|_| !standing.is_inside_block));
        summary.names.insert((Class::DeepKind, block.kind.sym));
        summary.names.extend(written_id(block).map(|id| (Class::DeepId, id)));
        summary.patterns.extend(self.id_affixes(block).map(|affixes| (affixes, standing.is_inside_block)));
        let inside = Standing { is_inside_block: true, lets_join: false, ..standing };
        self.summarize(block.body.items, inside, summary);
        if let Some(module) = program.instance_of(block) {
            let inner = self.module_summary(module, standing.depth);
            self.machine.budget.charge((inner.names.len() + inner.patterns.len()) * 4);
            summary.absorb(&inner, inside);
        }
        for decorator in &self.machine.tree[self.machine.tree[item].decorators] {
            if let Some((definition, _)) = self.machine.program.macro_named(decorator.name, &self.machine.heap.texts) {
                self.absorb_summary(definition, inside, summary);
            }
        }
    }

    /// What an override removes or amends counts as given, since a lookup of it has to know.
    #[inline(never)]
    fn summarize_override(&mut self, item: ItemId, block: &BlockDecl, standing: Standing, summary: &mut Summary) {
        let standing = Standing { lets_join: true, ..standing };
        self.summarize(block.body.items, standing, summary);
        for decorator in &self.machine.tree[self.machine.tree[item].decorators] {
            if let Some((definition, _)) = self.machine.program.macro_named(decorator.name, &self.machine.heap.texts) {
                self.absorb_summary(definition, standing, summary);
            }
        }
        for amendment in summary.amendments.clone() {
            match &self.machine.tree[amendment].kind {
                ItemKind::Remove(targets) => targets.iter().for_each(|target| self.summarize_target(target, summary)),
                &ItemKind::Block(child) => drop(summary.names.insert((Class::Kind, self.machine.tree[child].kind.sym))),
                _ => {}
            }
        }
    }

    fn summarize_target(&self, target: &DirectiveTarget, summary: &mut Summary) {
        let name = match target.pick {
            Pick::Id(Id { value: IdValue::Literal(table), .. }) if &self.machine.heap[target.name.sym] == "table" => {
                table
            }
            _ => target.name.sym,
        };
        summary.names.extend([(Class::Attribute, name), (Class::Kind, name)]);
    }

    fn summarize_directives(&mut self, directives: &Directives, standing: Standing, summary: &mut Summary) {
        let standing = Standing { depth: standing.depth + 1, ..standing };
        for directive in &directives.list {
            match &directive.kind {
                _ if standing.depth > MAX_NESTING => summary.is_unknown = true,
                DirectiveKind::Inject(body) | DirectiveKind::Set(body) => self.summarize(body.items, standing, summary),
                DirectiveKind::Remove(targets) => {
                    targets.iter().for_each(|target| self.summarize_target(target, summary))
                }
                DirectiveKind::When(_, inner) => self.summarize_directives(inner, standing, summary),
                DirectiveKind::Update(target, inner) => {
                    self.summarize_target(target, summary);
                    self.summarize_directives(inner, standing, summary)
                }
                _ => {}
            }
        }
    }

    /// The fixed ends of an ID that may be computed.
    fn id_affixes(&self, block: &BlockDecl) -> Option<Affixes> {
        let id = block.id?;
        match id.value {
            IdValue::Interpolated(template) => {
                let ExprKind::Template(parts) = self.machine.tree[template].kind else {
                    return Some(Affixes::default());
                };
                let fixed =
                    |part: Option<&Part>| if let Some(&Part::Text(text)) = part { text } else { Str::default() };
                Some((fixed(self.machine.tree[parts].first()), fixed(self.machine.tree[parts].last())))
            }
            IdValue::Literal(word) => {
                let may_be_bound = id.form == IdForm::Bare && self.machine.program.uses(word).any(Uses::BOUND);
                (may_be_bound && self.machine.program.macro_around(id.span).is_some()).then(Affixes::default)
            }
        }
    }

    fn affixes_fit(&self, (prefix, suffix): Affixes, id: Sym, reach: Reach, is_started: bool) -> bool {
        let is_in_reach = match reach {
            Reach::Written => false,
            Reach::Likely => prefix.len + suffix.len > 0,
            Reach::Started => is_started,
            Reach::Anything => true,
        };
        is_in_reach
            && self.machine.heap[id].starts_with(&self.machine.heap[prefix])
            && self.machine.heap[id].ends_with(&self.machine.heap[suffix])
    }

    /// Whether a block declaration is, or a loop, condition or call could make, something that is wanted.
    pub(in crate::engine) fn may_give(&mut self, node: NodeId, want: Want) -> bool {
        if self.machine.graph[node].role == Role::Block {
            return self.declaration_fits(node, want);
        } else if self.machine.graph[node].role == Role::Spread {
            return matches!(want, Want::Everything | Want::Named(Class::Dynamic, _));
        }
        self.item_may_give(self.machine.graph[node].item(), want, self.machine.graph[node].progress == Progress::Done)
    }

    /// As [`Self::may_give`], for an item that has a summary. With `is_started`, its header has been evaluated.
    pub(in crate::engine) fn item_may_give(&mut self, item: ItemId, want: Want, is_started: bool) -> bool {
        if want == Want::Everything {
            return true;
        }
        let summary = self.summary(item);
        let has = |class: Class, name: Sym| {
            // An override or a base may add to a block that this makes.
            let uses = self.machine.program.uses(name);
            let may_inherit = summary.has_extension
                || (summary.has_overridden_kind && self.machine.program.features.has_templates_in_overrides);
            let may_be_added = (summary.has_overridden_kind && uses.any(Uses::IN_OVERRIDE))
                || (may_inherit && uses.any(Uses::INHERITABLE));
            summary.names.contains(&(class, name)) || (matches!(class, Class::DeepKind | Class::DeepId) && may_be_added)
        };
        let has_id = |id: Sym, reach: Reach, goes_deep: bool| {
            let fits = |&(affixes, is_deep): &(Affixes, bool)| {
                (goes_deep || !is_deep) && self.affixes_fit(affixes, id, reach, is_started)
            };
            has(if goes_deep { Class::DeepId } else { Class::Id }, id)
                || summary.patterns.iter().any(fits)
                || (goes_deep && summary.has_extension && reach == Reach::Anything)
        };
        let is_possible = match want {
            Want::Named(Class::Dynamic, _) => summary.has_dynamic_names,
            Want::Named(class, name) => has(class, name),
            Want::Id(id, reach, goes_deep) => has_id(id, reach, goes_deep),
            Want::Fragment(kind, id, only_partial) => {
                has(if only_partial { Class::PartialKind } else { Class::Kind }, kind)
                    && id.is_none_or(|id| has_id(id, Reach::Anything, false))
            }
            Want::Tables => summary.has_tables,
            Want::Blocks | Want::Everything => summary.has_blocks,
        };
        let _ = self.machine.spend(4 + summary.patterns.len());
        is_possible || summary.is_unknown
    }

    /// Whether a block's ID is, or could be computed to be, this one.
    pub(in crate::engine) fn may_have_id(&self, block: &BlockDecl, id: Sym, reach: Reach) -> bool {
        written_id(block) == Some(id)
            || self.id_affixes(block).is_some_and(|affixes| self.affixes_fit(affixes, id, reach, true))
    }

    fn declaration_fits(&self, node: NodeId, want: Want) -> bool {
        let block = self.machine.declaration(node);
        let has_id = |id: Sym, reach: Reach| self.may_have_id(block, id, reach);
        match want {
            Want::Named(Class::Kind, kind) => block.kind.sym == kind,
            Want::Named(Class::Id, id) => written_id(block) == Some(id),
            Want::Named(class, _) => matches!(class, Class::DeepKind | Class::DeepId),
            Want::Id(id, reach, goes_deep) => goes_deep || has_id(id, reach),
            Want::Fragment(kind, id, only_partial) => {
                block.kind.sym == kind
                    && (block.partial || !only_partial)
                    && id.map_or(block.id.is_none(), |id| has_id(id, Reach::Anything))
            }
            Want::Tables => false,
            Want::Blocks | Want::Everything => true,
        }
    }
}

fn written_id(block: &BlockDecl) -> Option<Sym> {
    block.id.and_then(|id| if let IdValue::Literal(word) = id.value { Some(word) } else { None })
}

/// The names that a declaration gives its scope.
pub(super) fn names_of_block(block: &BlockDecl) -> impl Iterator<Item = (Class, Sym)> {
    let partial = block.partial.then_some((Class::PartialKind, block.kind.sym));
    [Some((Class::Kind, block.kind.sym)), partial, written_id(block).map(|id| (Class::Id, id))].into_iter().flatten()
}
