//! Builds the [`Index`] from the items of every file.

use std::sync::Arc;

use foldhash::HashSet;

use super::probes::{Additions, Enclosure};
use super::{
    BlockEntry, Class, Definition, DefinitionKind, Index, NameTable, Origin, ScopeKind, Site, Usage, Word, bare_span,
};
use crate::base::source::{Sources, Span};
use crate::base::text::{Sym, Texts};
use crate::document::Retained;
use crate::load::{FileId, ModuleId, Program};
use crate::modules::module_at_path;
use crate::syntax::{
    BlockDecl, Body, BuiltInDecorator, Decorator, ExprId, ExprKind, Id, IdForm, IdValue, ItemId, ItemKind, MacroBody,
    Name, Row, Schema, Seq, Tree,
};

pub struct IndexBuilder<'a> {
    pub program: &'a Program,
    pub tree: &'a Tree,
    pub texts: &'a Texts,
    pub sources: &'a Sources,
    pub index: Index,
    /// The module whose text is being indexed.
    pub module: ModuleId,
    /// The schema whose fields are being indexed.
    pub schema: Option<ItemId>,
    /// The text of the items that have `@override`, in order.
    pub marked_overrides: Vec<Span>,
    /// The kinds and IDs that overrides amend.
    pub amended: HashSet<(Sym, Option<Sym>)>,
    /// The tables of partial blocks. In those, plain children of one kind and ID merge too.
    merged: HashSet<NameTable>,
    pub additions: Additions,
    /// What stands around the expression that is being indexed, from the outside in.
    pub enclosures: Vec<Enclosure>,
    /// How many names so far have been a [`Usage::Local`].
    pub local_mentions: usize,
}

pub fn build(retained: &mut Retained) -> Index {
    let program = &retained.program;
    let mut builder = IndexBuilder {
        program,
        tree: &program.tree,
        texts: &retained.heap.texts,
        sources: &retained.sources,
        index: Index::default(),
        module: ModuleId::ENTRY,
        schema: None,
        marked_overrides: Vec::new(),
        amended: HashSet::default(),
        merged: HashSet::default(),
        additions: Additions::default(),
        enclosures: Vec::new(),
        local_mentions: 0,
    };
    builder.index.table_modules.extend((0..program.modules.len() as u32).map(ModuleId));
    builder.index.imports = builder.index.table_modules.iter().map(|&module| imported_by(program, module)).collect();
    builder.find_overrides();
    for (loaded, file) in program.files.iter().zip((0..).map(FileId)) {
        builder.module = loaded.module;
        let members = Some(NameTable::of_module(loaded.module));
        let scope = builder.new_scope(ScopeKind::File(file), loaded.body.span, None, members);
        builder.declare(loaded.body, scope);
    }
    builder.tie_overriding_lets();
    for (scope, loaded) in program.files.iter().enumerate() {
        builder.module = loaded.module;
        builder.items(loaded.body, scope);
    }
    let IndexBuilder { index, additions, .. } = builder;
    let tree = &mut Arc::make_mut(&mut retained.program).tree;
    tree.exprs.extend(additions.exprs);
    tree.comprehensions.extend(additions.comprehensions);
    index
}

/// The modules that one imports, directly or not, in order.
fn imported_by(program: &Program, module: ModuleId) -> Vec<ModuleId> {
    let (mut pending, mut found) = (vec![module], HashSet::default());
    while let Some(next) = pending.pop() {
        let named = program[next].files.iter().flat_map(|&file| program[file].aliases.values());
        pending.extend(named.map(|&(module, _)| module).filter(|&module| found.insert(module)));
    }
    let mut found = Vec::from_iter(found);
    found.sort_by_key(|module| module.0);
    found
}

impl<'a> IndexBuilder<'a> {
    /// Adds a word, and gives its position in [`Index::words`].
    pub fn word(&mut self, name: Name, usage: Usage, site: Site) -> usize {
        let span = bare_span(self.sources, name.span);
        self.index.words.push(Word { span, sym: name.sym, usage, site, module: self.module });
        self.index.words.len() - 1
    }

    pub fn define(&mut self, name: Name, definition: Definition, site: Site) {
        let span = bare_span(self.sources, name.span);
        self.index.definitions.insert(span, definition);
        self.index.definitions_by_name.entry((self.module, name.sym)).or_default().push(span);
        self.word(name, Usage::Defines, site);
    }

    /// Defines a loop variable, a parameter or a `let` of an expression in the scope of `site`.
    pub fn bind(&mut self, name: Name, definition: Definition, site: Site) {
        self.add_entry(self.index.scopes[site.scope].own, Class::Bound, name, None);
        self.define(name, definition, site);
    }

    /// Records where the value of a definition comes from.
    pub fn trace_to(&mut self, name: Name, origin: Option<Origin>) {
        self.index.origins.extend(origin.map(|origin| (bare_span(self.sources, name.span), origin)));
    }

    pub fn macro_body(&self, name: Name) -> Option<(ItemId, &'a MacroBody)> {
        self.program.macro_named(name, self.texts).map(|(item, _)| (item, &self.program.macro_at(item).body))
    }

    pub fn items(&mut self, body: Body, scope: usize) {
        body.items.ids().for_each(|item| self.item(item, scope));
    }

    fn item(&mut self, id: ItemId, scope: usize) {
        let item = &self.tree[id];
        let site = Site { scope, item: Some(id), excluded: None };
        let own = Site { excluded: Some(item.span), ..site };
        let of_kind =
            |kind| Definition { item: Some(id), decorators: item.decorators, ..Definition::bare(kind, item.span) };
        let base = self.decorators(item.decorators, site);
        match &item.kind {
            &ItemKind::Attribute { name, value } | &ItemKind::Let { name, value, .. } => {
                let kind = if matches!(item.kind, ItemKind::Let { .. }) {
                    DefinitionKind::Let
                } else {
                    DefinitionKind::Attribute
                };
                self.define(name, Definition { value: Some(value), ..of_kind(kind) }, site);
                self.give_type(name, self.tree.type_of_let(&item.kind), Some(value), site);
                let origin = self.traced(value, own);
                self.trace_to(name, origin);
            }
            &ItemKind::Export(name) => drop(self.word(name, Usage::Name, site)),
            &ItemKind::ComputedAttribute { name, value } => {
                [name, value].into_iter().for_each(|part| self.expr(part, own))
            }
            &ItemKind::Spread(map) => self.expr(map, own),
            ItemKind::Remove(targets) => targets.iter().for_each(|target| self.target(target, Usage::Removed, site)),
            ItemKind::Import(import) => {
                let Some(alias) = import.alias else { return };
                self.define(alias, of_kind(DefinitionKind::Module), site);
                let named = self.program.module_named(self.program.file_of_text(alias.span), alias.sym);
                self.index.aliases.extend(named.map(|(module, _)| (alias.span, module)));
            }
            &ItemKind::Block(block) => self.block(&self.tree[block], of_kind(DefinitionKind::Block), base, site),
            ItemKind::For(each) => {
                let list = self.traced(each.list, own);
                self.trace_to(each.item, list.map(Origin::element));
                let members = self.index.scopes[scope].members;
                let inner = self.new_scope(ScopeKind::Private, each.body.span, Some(scope), Some(members));
                for name in [each.item].into_iter().chain(each.index) {
                    self.bind(
                        name,
                        Definition::bare(DefinitionKind::Variable, name.span),
                        Site { scope: inner, ..site },
                    );
                }
                self.declare_lets(each.body, inner);
                self.items(each.body, inner);
            }
            ItemKind::If(choice) => {
                for &(condition, body) in &choice.branches {
                    self.expr(condition, own);
                    self.items(body, scope);
                }
                choice.otherwise.into_iter().for_each(|body| self.items(body, scope));
            }
            ItemKind::Macro(definition) => {
                let kind = if matches!(definition.body, MacroBody::Items(_)) {
                    DefinitionKind::Macro
                } else {
                    DefinitionKind::Decorator
                };
                self.define(definition.name, of_kind(kind), site);
                self.macro_definition(definition, item.span, scope);
            }
            &ItemKind::Call { name, args } => {
                let callee = self.qualified(name, Usage::Macro, site);
                self.arguments(args, callee, site);
            }
            ItemKind::Table(table) => {
                self.define(table.name, of_kind(DefinitionKind::Table), site);
                table.schema.into_iter().for_each(|name| _ = self.qualified(name, Usage::Schema, site));
                let schemas = self.named_schemas(item.decorators);
                let own_schema = table.schema.and_then(|name| self.program.schema_named(name, self.texts));
                self.index.map_schemas.extend(schemas.into_iter().chain(own_schema));
                self.fields(&table.columns, DefinitionKind::Column, site);
                self.rows(&table.rows, own);
                table.value.into_iter().for_each(|value| self.expr(value, own));
            }
            ItemKind::Schema(schema) => self.schema(schema, of_kind(DefinitionKind::Schema), site),
            ItemKind::DecoratorSchema(schema) => self.schema(schema, of_kind(DefinitionKind::Decorator), site),
            ItemKind::SymbolSet(set) => self.define(set.name, of_kind(DefinitionKind::SymbolSet), site),
            ItemKind::Validation(validation) => {
                let inner = self.new_scope(ScopeKind::Private, validation.body.span, Some(scope), None);
                self.declare_lets(validation.body, inner);
                self.items(validation.body, inner);
            }
            ItemKind::Declare(function) => self.define(function.name, of_kind(DefinitionKind::Function), site),
        }
    }

    /// `base` is the word that names the block which this one extends.
    fn block(&mut self, block: &BlockDecl, definition: Definition, mut base: Option<usize>, site: Site) {
        let header = Site { excluded: definition.item.map(|item| self.tree[item].span), ..site };
        match self.tree.query_of(block) {
            Some(query) => base = self.query(query, header),
            None => self.define(block.kind, Definition { kind: DefinitionKind::Kind, ..definition }, site),
        }
        let id = block.id.and_then(|id| self.block_id(id, definition, header));
        self.tree[block.args].iter().chain(&block.text).for_each(|&arg| self.expr(arg, site));

        let scope = self.new_scope(ScopeKind::Block, block.body.span, Some(site.scope), None);
        let mut members = self.index.scopes[scope].own;
        let around = self.index.scopes[site.scope].members;
        // Which blocks a computed ID merges with is left to the evaluation.
        let has_computed_id = (block.id.is_some() && id.is_none()) || block.query.is_some();
        let (kind, written_id) = (block.kind.sym, id.map(|(id, _)| id));
        let is_fragment = block.partial || (id.is_some() && self.merged.contains(&around));
        if !has_computed_id && (is_fragment || self.amended.contains(&(kind, written_id))) {
            members = *self.index.shared_tables.entry((around, kind, written_id)).or_insert(members);
            self.merged.extend(is_fragment.then_some(members));
            (self.index.scopes[scope].own, self.index.scopes[scope].members) = (members, members);
        }
        let entry = BlockEntry { kind: block.kind.sym, id, has_id: block.id.is_some(), members };
        self.index.blocks.extend(
            [bare_span(self.sources, block.kind.span)].into_iter().chain(id.map(|(_, at)| at)).map(|at| (at, entry)),
        );

        for decorator in &self.tree[definition.decorators] {
            if let Some((_, MacroBody::Directives(directives))) = self.macro_body(decorator.name) {
                self.declare_additions(directives, members, None);
            }
        }
        self.index.bases.extend(base.map(|base| (members, base)));
        self.govern(block, definition.decorators, members);
        // The block that an override amends is also evaluated without it, from other entry files.
        let guard = Some(block.body.span).filter(|body| body.is_within(&self.marked_overrides));
        self.declare_guarded(block.body, scope, guard);
        self.items(block.body, scope);
    }

    /// Records the schemas and the module that a block's own header gives it.
    fn govern(&mut self, block: &BlockDecl, decorators: Seq<Decorator>, members: NameTable) {
        for schema in self.named_schemas(decorators) {
            self.index.schemas.entry(members).or_default().push(schema);
        }
        if block.query.is_some() {
            return;
        }
        let (program, kind) = (self.program, bare_span(self.sources, block.kind.span));
        let own = program[self.module].schema_named.get(&block.kind.sym);
        self.index.declarations.extend(own.map(|&schema| (kind, members, schema)));
        if let Some((module, alias)) = program.module_named(program.file_of_text(kind), block.kind.sym) {
            self.index.instances.insert(members, module);
            self.index.declared.entry(kind).or_default().push(alias);
            self.index.stand_ins.entry(alias).or_default().push(kind);
        }
    }

    /// The schemas that `@schema` names.
    fn named_schemas(&self, decorators: Seq<Decorator>) -> Vec<u32> {
        let named =
            self.tree[decorators].iter().filter(|decorator| decorator.built_in == Some(BuiltInDecorator::Schema));
        named.flat_map(|decorator| &self.tree[decorator.args]).filter_map(|arg| self.schema_in(arg.value)).collect()
    }

    /// The schema that a string names.
    fn schema_in(&self, string: ExprId) -> Option<u32> {
        let ExprKind::Str(text) = self.tree[string].kind else { return None };
        let (text, program) = (&self.texts[text], self.program);
        let named = |module: ModuleId, name| program[module].schema_named.get(&self.texts.names.get(name)?).copied();
        named(self.module, text).or_else(|| {
            let (path, name) = text.rsplit_once('.')?;
            named(module_at_path(program, self.texts, path, self.tree[string].span)?, name)
        })
    }

    /// Gives the ID, if it is written out.
    fn block_id(&mut self, id: Id, definition: Definition, site: Site) -> Option<(Sym, Span)> {
        let name = match id.value {
            IdValue::Literal(sym) => Name { sym, span: id.span },
            IdValue::Interpolated(template) => {
                self.expr(template, site);
                return None;
            }
        };
        if id.form == IdForm::Bare && self.is_parameter(name.sym, id.span) {
            self.word(name, Usage::Name, site);
            return None;
        }
        self.define(name, definition, site);
        Some((name.sym, bare_span(self.sources, name.span)))
    }

    pub fn rows(&mut self, rows: &[Row], site: Site) {
        rows.iter().flat_map(|row| &row.cells).flatten().for_each(|&cell| self.expr(cell, site));
    }

    fn schema(&mut self, schema: &Schema, definition: Definition, site: Site) {
        self.define(schema.name, definition, site);
        self.schema = definition.item;
        self.fields(&schema.fields, DefinitionKind::Field, site);
        for variant in &schema.variants {
            self.decorators(variant.decorators, site);
            self.fields(&variant.fields, DefinitionKind::Field, site);
        }
        self.schema = None;
    }
}
