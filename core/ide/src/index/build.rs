//! Builds the [`Index`] from the items of every file.

use std::sync::Arc;

use foldhash::HashSet;

use super::probes::{Additions, Enclosure};
use super::{BlockEntry, Class, Definition, DefinitionKind, Index, NameTable, ScopeKind, Site, Usage, Word, bare_span};
use crate::base::source::{Sources, Span};
use crate::base::text::{Sym, Texts};
use crate::document::Retained;
use crate::load::{FileId, ModuleId, Program};
use crate::syntax::{
    BlockDecl, Body, BuiltInDecorator, Decorator, Field, Id, IdForm, IdValue, ItemId, ItemKind, MacroBody, Name, Row,
    Schema, Seq, Tree, Type, TypeKind,
};

pub struct IndexBuilder<'a> {
    pub program: &'a Program,
    pub tree: &'a Tree,
    pub texts: &'a Texts,
    pub sources: &'a Sources,
    pub index: Index,
    pub table_count: u32,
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
        table_count: 0,
        amended: HashSet::default(),
        merged: HashSet::default(),
        additions: Additions::default(),
        enclosures: Vec::new(),
        local_mentions: 0,
    };
    builder.find_overrides();
    for (loaded, file) in program.files.iter().zip((0..).map(FileId)) {
        let scope = builder.new_scope(ScopeKind::File(file), loaded.body.span, None, Some(NameTable::DOCUMENT));
        builder.declare(loaded.body, scope);
    }
    builder.tie_overriding_lets();
    for (scope, loaded) in program.files.iter().enumerate() {
        builder.items(loaded.body, scope);
    }
    let IndexBuilder { index, additions, .. } = builder;
    let tree = &mut Arc::make_mut(&mut retained.program).tree;
    tree.exprs.extend(additions.exprs);
    tree.comprehensions.extend(additions.comprehensions);
    index
}

impl<'a> IndexBuilder<'a> {
    /// Adds a word, and gives its position in [`Index::words`].
    pub fn word(&mut self, name: Name, usage: Usage, site: Site) -> usize {
        self.index.words.push(Word { span: bare_span(self.sources, name.span), sym: name.sym, usage, site });
        self.index.words.len() - 1
    }

    pub fn define(&mut self, name: Name, definition: Definition, site: Site) {
        self.index.definitions.insert(bare_span(self.sources, name.span), definition);
        self.word(name, Usage::Defines, site);
    }

    /// Defines a loop variable, a parameter or a `let` of an expression in the scope of `site`.
    pub fn bind(&mut self, name: Name, definition: Definition, site: Site) {
        self.add_entry(self.index.scopes[site.scope].own, Class::Bound, name, None);
        self.define(name, definition, site);
    }

    pub fn macro_body(&self, name: Sym) -> Option<&'a MacroBody> {
        self.program[ModuleId::ENTRY].macros.get(&name).map(|&(item, _)| &self.program.macro_at(item).body)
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
        self.decorators(item.decorators, site);
        match &item.kind {
            &ItemKind::Attribute { name, value } | &ItemKind::Let { name, value, .. } => {
                let kind = if matches!(item.kind, ItemKind::Let { .. }) {
                    DefinitionKind::Let
                } else {
                    DefinitionKind::Attribute
                };
                let ty = self.tree.type_of_let(&item.kind);
                self.define(name, Definition { value: Some(value), ..of_kind(kind) }.with_type(ty), site);
                ty.into_iter().for_each(|ty| self.written_type(ty, site));
                self.expr(value, own);
            }
            &ItemKind::Export(name) => drop(self.word(name, Usage::Name, site)),
            &ItemKind::ComputedAttribute { name, value } => {
                [name, value].into_iter().for_each(|part| self.expr(part, own))
            }
            &ItemKind::Spread(map) => self.expr(map, own),
            ItemKind::Remove(targets) => targets.iter().for_each(|target| self.target(target, Usage::Removed, site)),
            ItemKind::Import(_) => {}
            &ItemKind::Block(block) => self.block(&self.tree[block], of_kind(DefinitionKind::Block), site),
            ItemKind::For(each) => {
                self.expr(each.list, own);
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
                self.word(name, Usage::Macro, site);
                self.arguments(args, Some(name.sym), site);
            }
            ItemKind::Table(table) => {
                self.define(table.name, of_kind(DefinitionKind::Table), site);
                table.schema.into_iter().for_each(|name| _ = self.word(name, Usage::Kind, site));
                let schemas = self.named_schemas(item.decorators);
                self.index.map_schemas.extend(schemas.into_iter().chain(table.schema.map(|name| name.sym)));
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

    fn block(&mut self, block: &BlockDecl, definition: Definition, site: Site) {
        self.define(block.kind, Definition { kind: DefinitionKind::Kind, ..definition }, site);
        let header = Site { excluded: definition.item.map(|item| self.tree[item].span), ..site };
        let id = block.id.and_then(|id| self.block_id(id, definition, header));
        self.tree[block.args].iter().chain(&block.text).for_each(|&arg| self.expr(arg, site));

        let scope = self.new_scope(ScopeKind::Block, block.body.span, Some(site.scope), None);
        let mut members = self.index.scopes[scope].own;
        let around = self.index.scopes[site.scope].members;
        // Which blocks a computed ID merges with is left to the evaluation.
        let has_computed_id = block.id.is_some() && id.is_none();
        let (kind, written_id) = (block.kind.sym, id.map(|(id, _)| id));
        let is_fragment = block.partial || (id.is_some() && self.merged.contains(&around));
        if !has_computed_id && (is_fragment || self.amended.contains(&(kind, written_id))) {
            members = *self.index.shared_tables.entry((around, kind, written_id)).or_insert(members);
            self.merged.extend(is_fragment.then_some(members));
            (self.index.scopes[scope].own, self.index.scopes[scope].members) = (members, members);
        }
        let entry = BlockEntry { kind: block.kind.sym, id, members };
        self.index.blocks.extend(
            [bare_span(self.sources, block.kind.span)].into_iter().chain(id.map(|(_, at)| at)).map(|at| (at, entry)),
        );

        for decorator in &self.tree[definition.decorators] {
            if let Some(MacroBody::Directives(directives)) = self.macro_body(decorator.name.sym) {
                self.declare_additions(directives, members, None);
            }
        }
        let schemas = self.named_schemas(definition.decorators);
        for schema in [block.kind.sym]
            .iter()
            .chain(&schemas)
            .filter_map(|name| self.program[ModuleId::ENTRY].schema_named.get(name))
        {
            self.index.schemas.entry(members).or_default().push(*schema);
        }
        // The block that an override amends is also evaluated without it, from other entry files.
        let guard = Some(block.body.span).filter(|&body| self.index.is_in_override(body));
        self.declare_guarded(block.body, scope, guard);
        self.items(block.body, scope);
    }

    /// The names that `@schema` gives.
    fn named_schemas(&self, decorators: Seq<Decorator>) -> Vec<Sym> {
        let named =
            self.tree[decorators].iter().filter(|decorator| decorator.built_in == Some(BuiltInDecorator::Schema));
        named
            .flat_map(|decorator| &self.tree[decorator.args])
            .filter_map(|arg| Some(self.quoted(arg.value)?.sym))
            .collect()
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
        self.fields(&schema.fields, DefinitionKind::Field, site);
        for variant in &schema.variants {
            self.decorators(variant.decorators, site);
            self.fields(&variant.fields, DefinitionKind::Field, site);
        }
    }

    fn fields(&mut self, fields: &[Field], kind: DefinitionKind, site: Site) {
        for Field { name, ty, decorators } in fields {
            let definition =
                Definition { decorators: *decorators, ..Definition::bare(kind, name.span) }.with_type(Some(ty));
            self.define(*name, definition, site);
            self.written_type(ty, site);
            self.decorators(*decorators, site);
        }
    }

    pub fn written_type(&mut self, ty: &Type, site: Site) {
        match &ty.kind {
            &TypeKind::Ref(name) => {
                self.index.map_schemas.insert(name.sym);
                self.word(name, Usage::Kind, site);
            }
            TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => self.written_type(element, site),
            TypeKind::Map(Some(parts)) => {
                [&parts.0, &parts.1].into_iter().for_each(|part| self.written_type(part, site))
            }
            TypeKind::Union(members) => members.iter().for_each(|member| self.written_type(member, site)),
            _ => {}
        }
    }
}
