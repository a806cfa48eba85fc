//! Adds the text of macros to the index.

use super::build::IndexBuilder;
use super::{Class, DefinitionKind, NameTable, ScopeKind, Site, Usage, Word};
use crate::base::source::Span;
use crate::syntax::{
    DirectiveKind, DirectiveTarget, Directives, Id, IdValue, ItemId, ItemKind, Macro, MacroBody, Pick,
};
use crate::types::columns;

impl IndexBuilder<'_> {
    pub fn macro_definition(&mut self, definition: &Macro, span: Span, file: usize) {
        let kind = if matches!(definition.body, MacroBody::Items(_)) { ScopeKind::Macro } else { ScopeKind::Private };
        let site = Site { scope: self.new_scope(kind, span, Some(file), None), item: None, excluded: None };
        for param in &definition.params {
            self.parameter(param, site);
            param.default.iter().for_each(|&value| self.expr(value, Site { excluded: Some(param.name.span), ..site }));
        }
        match &definition.body {
            &MacroBody::Items(body) => {
                self.declare(body, site.scope);
                self.items(body, site.scope);
            }
            MacroBody::Directives(directives) => self.directives(directives, site),
        }
    }

    /// The directives of an attribute macro, or of an `update` in one. What they add sees the other additions.
    fn directives(&mut self, directives: &Directives, site: Site) {
        let additions = self.new_table();
        self.declare_additions(directives, additions, None);
        self.edits(directives, additions, site);
    }

    fn edits(&mut self, directives: &Directives, additions: NameTable, site: Site) {
        for directive in &directives.list {
            match &directive.kind {
                &DirectiveKind::Inject(body) | &DirectiveKind::Set(body) => {
                    let scope = self.new_scope(ScopeKind::Macro, body.span, Some(site.scope), Some(additions));
                    self.declare_lets(body, scope);
                    self.items(body, scope);
                }
                DirectiveKind::Remove(targets) => {
                    targets.iter().for_each(|target| self.target(target, Usage::Untraceable, site))
                }
                DirectiveKind::When(condition, inner) => {
                    self.expr(*condition, site);
                    self.edits(inner, additions, site);
                }
                DirectiveKind::Update(target, inner) => {
                    self.target(target, Usage::Untraceable, site);
                    self.update(target, inner, site);
                }
                DirectiveKind::InjectRows(rows) => {
                    let outside_row = self.index.scopes[site.scope].parent.unwrap_or(site.scope);
                    self.rows(rows, Site { scope: outside_row, ..site });
                }
                &DirectiveKind::RemoveRows(condition) => self.expr(condition, site),
                DirectiveKind::UpdateRows(condition, changes) => {
                    self.expr(*condition, site);
                    self.row_changes(changes, site);
                }
                DirectiveKind::ClearRows => {}
            }
        }
    }

    /// In the `update` of a table, its columns are names.
    fn update(&mut self, target: &DirectiveTarget, inner: &Directives, site: Site) {
        let scope = self.new_scope(ScopeKind::Private, inner.span, Some(site.scope), None);
        if let (Pick::Id(Id { value: IdValue::Literal(id), .. }), "table") = (target.pick, &self.texts[target.name.sym])
        {
            for (item, number) in self.tree.items.iter().zip(0..) {
                let ItemKind::Table(table) = &item.kind else { continue };
                let rule = columns(self.program, self.texts, ItemId(number), table).filter(|_| table.name.sym == id);
                for column in rule.iter().flat_map(|rule| &rule.fields) {
                    self.add_entry(self.index.scopes[scope].own, Class::Bound, column.name, None);
                }
            }
        }
        let first = self.index.words.len();
        self.directives(inner, Site { scope, ..site });
        // Which block these attributes land in is not written here.
        let is_attribute = |word: &&Word| self.index.kind_of(word.span) == Some(DefinitionKind::Attribute);
        let added = self.index.words[first..].iter().filter(is_attribute).filter(|word| word.usage == Usage::Defines);
        let untraceable: Vec<Word> = added.map(|&word| Word { usage: Usage::Untraceable, ..word }).collect();
        self.index.words.extend(untraceable);
    }

    fn row_changes(&mut self, changes: &Directives, site: Site) {
        for change in &changes.list {
            let DirectiveKind::Set(body) = change.kind else { continue };
            for item in &self.tree[body.items] {
                if let ItemKind::Attribute { name, value } = item.kind {
                    self.word(name, Usage::Untraceable, site);
                    self.expr(value, site);
                }
            }
        }
    }

    /// Adds what a `remove` or `update` selects. A bare name has the usage `named`.
    pub fn target(&mut self, target: &DirectiveTarget, named: Usage, site: Site) {
        self.word(target.name, if matches!(target.pick, Pick::Named) { named } else { Usage::Kind }, site);
        if let Pick::Id(id) = target.pick {
            self.selected_id(id, Usage::Id(Some(target.name.sym)), site);
        }
    }
}
