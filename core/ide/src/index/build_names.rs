//! Adds the names that may lead into a module, such as `net.listener`, and the types that have such names in them.

use super::build::IndexBuilder;
use super::{Definition, DefinitionKind, Mention, Site, Usage, Word, bare_span};
use crate::base::source::Span;
use crate::syntax::{ExprId, ExprKind, Field, Name, Param, Type, TypeKind};

impl IndexBuilder<'_> {
    /// Adds a word for each part of a name, and gives the last.
    pub fn qualified(&mut self, name: Name, usage: Usage, site: Site) -> Option<usize> {
        self.dotted(&self.texts[name.sym], name.span, usage, site)
    }

    /// An expression in which a string, alone or in a list, is a name with this `usage`.
    pub fn naming(&mut self, id: ExprId, usage: Usage, site: Site) {
        match self.tree[id].kind {
            ExprKind::Str(_) if usage == Usage::Untraceable => {
                self.quoted(id).into_iter().for_each(|name| _ = self.word(name, usage, site))
            }
            ExprKind::Str(text) => drop(self.dotted(&self.texts[text], self.tree[id].span, usage, site)),
            ExprKind::List(list) => self.tree[list].iter().for_each(|&element| self.naming(element, usage, site)),
            _ => self.expr(id, site),
        }
    }

    fn dotted(&mut self, text: &str, written: Span, usage: Usage, site: Site) -> Option<usize> {
        let (program, names) = (self.program, &self.texts.names);
        let (mut span, mut rest) = (bare_span(self.sources, written), text);
        let file = program.file_of_text(span);
        let mut module = program[file].module;
        // A schema's own name may have a dot in it.
        let is_whole = matches!(usage, Usage::Kind | Usage::RefId(_))
            || names.get(text).is_some_and(|whole| program[module].schema_named.contains_key(&whole))
            || self.sources.text(span) != text;
        while let Some((first, after)) = rest.split_once('.').filter(|_| !is_whole) {
            let Some(sym) = names.get(first) else { break };
            let is_first = rest.len() == text.len();
            let inner = if is_first { program.module_named(file, sym) } else { program.exported_module(module, sym) };
            let Some((inner, _)) = inner else { break };
            let end = span.start + first.len() as u32;
            self.index.words.push(Word { span: Span { end, ..span }, sym, usage: Usage::Module, site, module });
            (module, rest, span.start) = (inner, after, end + 1);
        }
        let Some(sym) = names.get(rest) else {
            self.index.unknown_names.push(Mention { span, usage, site, module });
            return None;
        };
        self.index.words.push(Word { span, sym, usage, site, module });
        Some(self.index.words.len() - 1)
    }

    /// A string literal as a name, if that name occurs anywhere in the document.
    pub fn quoted(&self, id: ExprId) -> Option<Name> {
        let ExprKind::Str(text) = self.tree[id].kind else { return None };
        Some(Name { sym: self.texts.names.get(&self.texts[text])?, span: self.tree[id].span })
    }

    pub fn fields(&mut self, fields: &[Field], kind: DefinitionKind, site: Site) {
        for Field { name, ty, decorators } in fields {
            self.define(*name, Definition { decorators: *decorators, ..Definition::bare(kind, name.span) }, site);
            self.give_type(*name, Some(ty), None, site);
            self.decorators(*decorators, site);
        }
    }

    pub fn parameter(&mut self, Param { name, ty, default }: &Param, site: Site) {
        self.bind(*name, Definition::bare(DefinitionKind::Parameter, name.span), site);
        self.give_type(*name, ty.as_ref(), *default, site);
    }

    /// Records the type of a definition, and the value that is written for it.
    pub fn give_type(&mut self, name: Name, ty: Option<&Type>, value: Option<ExprId>, site: Site) {
        let Some(ty) = ty else { return };
        let definition = bare_span(self.sources, name.span);
        self.index.types.insert(definition, ty.clone());
        self.index.typed_values.extend(value.map(|value| (value, definition)));
        self.written_type(ty, site);
    }

    fn written_type(&mut self, ty: &Type, site: Site) {
        self.index.map_schemas.extend(self.program.schema_of_type(ty, self.texts));
        match &ty.kind {
            &TypeKind::Ref(name) => drop(self.qualified(name, Usage::Schema, site)),
            &TypeKind::Record(record) => {
                let around = self.schema.replace(record.schema);
                self.fields(self.tree.fields_of(record), DefinitionKind::Field, site);
                self.schema = around;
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
