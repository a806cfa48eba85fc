//! Enters what a body defines in the tables of its scope. That comes first, as a name may be used above its definition.

use foldhash::HashSet;

use super::build::IndexBuilder;
use super::{Class, NameTable, Scope, ScopeKind, TableEntry, bare_span};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::syntax::{Body, DirectiveKind, Directives, Id, IdForm, IdValue, Item, ItemKind, LetForm, MacroBody, Name};

/// Where the items of a body go.
#[derive(Clone, Copy)]
struct Destination {
    /// None for a body whose lets stay inside it.
    lets: Option<NameTable>,
    members: NameTable,
    guard: Option<Span>,
    /// The body is a macro's, and is being declared at a call of it.
    is_spliced: bool,
}

impl IndexBuilder<'_> {
    pub fn new_table(&mut self) -> NameTable {
        self.index.table_modules.push(self.module);
        NameTable(self.index.table_modules.len() as u32 - 1)
    }

    /// A scope with a name table of its own, which also takes its members unless they join `members`.
    pub fn new_scope(
        &mut self,
        kind: ScopeKind,
        span: Span,
        parent: Option<usize>,
        members: Option<NameTable>,
    ) -> usize {
        let own = self.new_table();
        self.index.scopes.push(Scope { kind, span, parent, own, members: members.unwrap_or(own) });
        self.index.scopes.len() - 1
    }

    pub fn add_entry(&mut self, table: NameTable, class: Class, name: Name, guard: Option<Span>) {
        let span = bare_span(self.sources, name.span);
        self.index.tables.entry((table, class, name.sym)).or_default().push(TableEntry {
            span,
            guard,
            is_merged_in: false,
        });
    }

    pub fn declare(&mut self, body: Body, scope: usize) {
        self.declare_guarded(body, scope, None);
    }

    pub fn declare_guarded(&mut self, body: Body, scope: usize, guard: Option<Span>) {
        let Scope { own, members, .. } = self.index.scopes[scope];
        self.declare_bodies(vec![(body, Destination { lets: Some(own), members, guard, is_spliced: false })]);
    }

    /// Declares only the lets of a body, such as a loop's, whose other items were declared with the scope around it.
    pub fn declare_lets(&mut self, body: Body, scope: usize) {
        let (lets, members) = (Some(self.index.scopes[scope].own), self.new_table());
        self.declare_bodies(vec![(body, Destination { lets, members, guard: None, is_spliced: false })]);
    }

    /// Declares what `directives` add to the block that has these `members`.
    pub fn declare_additions(&mut self, directives: &Directives, members: NameTable, guard: Option<Span>) {
        for directive in &directives.list {
            match &directive.kind {
                &DirectiveKind::Inject(body) | &DirectiveKind::Set(body) => {
                    self.declare_bodies(vec![(body, Destination { lets: None, members, guard, is_spliced: true })]);
                }
                DirectiveKind::When(_, inner) => self.declare_additions(inner, members, Some(inner.span)),
                _ => {}
            }
        }
    }

    /// Uses a work list and not recursion, as a chain of macro calls can be any length.
    fn declare_bodies(&mut self, mut pending: Vec<(Body, Destination)>) {
        let mut called = HashSet::default();
        while let Some((body, target)) = pending.pop() {
            let guarded = |body: Body| Destination { guard: Some(body.span), ..target };
            for item in &self.tree[body.items] {
                match &item.kind {
                    ItemKind::For(each) => pending.push((each.body, Destination { lets: None, ..guarded(each.body) })),
                    ItemKind::If(choice) => {
                        let bodies = choice.branches.iter().map(|(_, body)| body).chain(&choice.otherwise);
                        pending.extend(bodies.map(|&body| (body, guarded(body))));
                    }
                    &ItemKind::Call { name, .. } => {
                        if let Some((definition, &MacroBody::Items(body))) = self.macro_body(name)
                            && called.insert(definition)
                        {
                            pending.push((body, Destination { lets: None, is_spliced: true, ..target }));
                        }
                    }
                    _ => self.declare_item(item, target),
                }
            }
        }
    }

    fn declare_item(&mut self, item: &Item, Destination { lets, members, guard, is_spliced }: Destination) {
        match &item.kind {
            &ItemKind::Attribute { name, .. } => self.add_entry(members, Class::Attribute, name, guard),
            ItemKind::Table(table) => self.add_entry(members, Class::Attribute, table.name, guard),
            &ItemKind::Let { name, form: LetForm::Partial, .. } => {
                self.add_entry(members, Class::PartialLet, name, guard)
            }
            &ItemKind::Let { name, .. } => {
                lets.into_iter().for_each(|lets| self.add_entry(lets, Class::Let, name, guard))
            }
            ItemKind::Import(import) => lets
                .zip(import.alias)
                .into_iter()
                .for_each(|(lets, alias)| self.add_entry(lets, Class::Let, alias, guard)),
            &ItemKind::Block(block) if self.tree[block].query.is_none() => {
                let block = &self.tree[block];
                self.add_entry(members, Class::Kind, block.kind, guard);
                if let Some(Id { value: IdValue::Literal(sym), form, span }) = block.id
                    && !(is_spliced && form == IdForm::Bare && self.is_parameter(sym, span))
                {
                    self.add_entry(members, Class::Id, Name { sym, span }, guard);
                }
            }
            _ => {}
        }
    }

    /// Whether the macro around `span` has a parameter of this name.
    pub fn is_parameter(&self, name: Sym, span: Span) -> bool {
        self.program.macro_around(span).is_some_and(|found| found.params.iter().any(|param| param.name.sym == name))
    }
}
