//! Follows a chain such as `values.image.tag` through blocks, modules and written types, without evaluating it.

use foldhash::HashSet;

use super::Request;
use super::index::{Access, Class, DefinitionKind, Links, NameTable, Origin, Usage, Word, bare_span};
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::load::{Program, SchemaRule};
use crate::syntax::{ExprKind, ItemId, ItemKind, Name, Table, Type, TypeKind};

/// One lookup follows this many fields and lets. Only the evaluator is asked about what lies beyond.
const MOST_WORDS: usize = 48;
/// A query that was not evaluated is tied to this many of the blocks that it may find.
const MOST_AMENDED: usize = 256;

/// The types, with each union replaced by its members.
pub fn alternatives<'a>(types: impl IntoIterator<Item = &'a Type>) -> Vec<&'a Type> {
    let (mut pending, mut found) = (Vec::from_iter(types), Vec::new());
    while let Some(ty) = pending.pop() {
        match &ty.kind {
            TypeKind::Union(members) => pending.extend(members),
            _ => found.push(ty),
        }
    }
    found.sort_by_key(|ty| ty.span);
    found.dedup_by_key(|ty| ty.span);
    found
}

/// The type of a list's elements, or of a map's values.
pub fn element_of(ty: &Type) -> Option<&Type> {
    match &ty.kind {
        TypeKind::List(element) | TypeKind::Set(element) => element.as_deref(),
        TypeKind::Map(parts) => parts.as_ref().map(|parts| &parts.1),
        _ => None,
    }
}

/// What a word could mean, and the types that its value is known to have.
#[derive(Default)]
struct Traced<'a> {
    definitions: Vec<Span>,
    types: Vec<&'a Type>,
}

impl<'a> Request<'a> {
    /// The fields that can be read at `access`: those of this `name`, or all.
    pub(super) fn fields_after(&self, access: Access, name: Option<Sym>) -> Vec<(Sym, Span)> {
        let owner = self.trace_owner(access.after, &mut { MOST_WORDS });
        self.fields_of(&owner, access, name)
    }

    fn trace_owner(&self, origin: Option<Origin>, room: &mut usize) -> Traced<'a> {
        let Some(Origin { word, depth }) = origin.filter(|_| *room > 0) else { return Traced::default() };
        *room -= 1;
        let mut traced = self.trace(&self.index.words[word], room);
        for _ in 0..depth {
            let types = alternatives(traced.types.into_iter().filter_map(element_of));
            traced = Traced { definitions: Vec::new(), types };
        }
        traced
    }

    fn trace(&self, word: &Word, room: &mut usize) -> Traced<'a> {
        let (index, mut types) = (self.index, Vec::new());
        let definitions = match word.usage {
            Usage::Field(access) => {
                let owner = self.trace_owner(access.after, room);
                types.extend(owner.types.iter().filter(|ty| !ty.is_list()).filter_map(|ty| element_of(ty)));
                self.fields_of(&owner, access, Some(word.sym)).into_iter().map(|(_, span)| span).collect()
            }
            _ => self.candidates(word).spans,
        };
        for definition in &definitions {
            let declared = [definition].into_iter().chain(index.declared.get(definition).into_iter().flatten());
            let known = types.len();
            types.extend(declared.filter_map(|name| index.types.get(name)));
            if types.len() == known {
                types.extend(self.trace_owner(index.origins.get(definition).copied(), room).types);
            }
        }
        Traced { definitions, types: alternatives(types) }
    }

    fn fields_of(&self, owner: &Traced<'_>, access: Access, name: Option<Sym>) -> Vec<(Sym, Span)> {
        let (program, texts) = (&self.retained.program, &self.retained.heap.texts);
        let (mut fields, mut tables) = (Vec::new(), HashSet::default());
        let schemas = owner.types.iter().filter_map(|ty| program.schema_of_type(ty, texts));
        let mut rules: Vec<&SchemaRule> = schemas.map(|schema| &program.schemas[schema as usize]).collect();
        if let Some(Usage::SelfFields(schema)) = access.after.map(|after| self.index.words[after.word].usage) {
            rules.extend(program.rule_of_item(schema));
        }
        let named: HashSet<_> = owner.definitions.iter().filter_map(|&it| self.module_of_name(it)).collect();
        fields.extend(named.into_iter().filter(|_| !access.is_step).flat_map(|module| self.exports(module, name)));
        for &definition in &owner.definitions {
            if let Some(block) = self.index.blocks.get(&definition) {
                match block.id.filter(|&(_, id)| id != definition && !access.is_step) {
                    Some(id) => fields.push(id),
                    None => drop(tables.insert(block.members)),
                }
            }
            rules.extend(self.columns_at(definition).filter(|_| access.is_step));
        }
        let modules: HashSet<_> = tables.iter().filter_map(|&table| self.instance_of(table)).collect();
        for module in modules {
            fields.extend(self.exports(module, name).into_iter().chain(self.inputs(module)));
            tables.insert(NameTable::of_module(module));
        }
        let classes = [Class::Attribute, Class::Kind];
        let keys: Vec<(NameTable, Class, Sym)> = match name {
            Some(name) => tables.iter().flat_map(|&table| classes.map(|class| (table, class, name))).collect(),
            None => {
                let keys = self.index.tables.keys().copied();
                keys.filter(|(table, class, _)| tables.contains(table) && classes.contains(class)).collect()
            }
        };
        for (table, class, name) in keys {
            fields.extend(self.index.entries(table, class, name).iter().map(|found| (name, found.span)));
        }
        let declared = tables.iter().flat_map(|&table| self.schema_fields(table));
        let declared = declared.chain(rules.into_iter().flat_map(SchemaRule::all_fields));
        fields.extend(declared.map(|field| self.named(field.name)));
        fields.retain(|&(found, _)| name.is_none_or(|name| name == found));
        fields.sort_by_key(|&(name, span)| (span, name));
        fields.dedup();
        fields
    }

    /// A name that is defined here, and the span that the index knows it by.
    pub(super) fn named(&self, name: Name) -> (Sym, Span) {
        (name.sym, bare_span(&self.retained.sources, name.span))
    }

    fn columns_at(&self, definition: Span) -> Option<&SchemaRule> {
        let (item, program) = (self.index.definitions.get(&definition)?.item?, &self.retained.program);
        let ItemKind::Table(table) = &program.tree[item].kind else { return None };
        columns(program, &self.retained.heap.texts, item, table)
    }

    /// What a function's name leads to, through lets that only pass another on, as `let f = net.f` does.
    pub(super) fn passed_on(&self, mut definitions: Vec<Span>) -> Vec<Span> {
        let mut next = 0;
        while let Some(definition) = definitions.get(next).filter(|_| next < MOST_WORDS) {
            let origin = self.index.origins.get(definition).filter(|origin| origin.depth == 0);
            let mut more = origin.map_or(Vec::new(), |origin| self.candidates(&self.index.words[origin.word]).spans);
            more.retain(|span| !definitions.contains(span));
            definitions.extend(more);
            next += 1;
        }
        definitions
    }

    /// The parameters of each macro, decorator or lambda that a word could call.
    pub(super) fn parameters_of(&self, callee: &Word) -> Vec<Vec<(Sym, Span)>> {
        let tree = &self.retained.program.tree;
        let definitions = self.passed_on(self.candidates(callee).spans);
        let parameters = definitions.iter().filter_map(|span| self.index.definitions.get(span)).filter_map(|found| {
            let names: Vec<Name> = match (found.item.map(|item| &tree[item].kind), found.value.map(|it| tree[it].kind))
            {
                (_, Some(ExprKind::Lambda(names, _))) => tree[names].to_vec(),
                (Some(ItemKind::Macro(found)), _) => found.params.iter().map(|param| param.name).collect(),
                (Some(ItemKind::DecoratorSchema(schema)), _) => {
                    let variants = schema.variants.iter().flat_map(|variant| &variant.fields);
                    schema.fields.iter().chain(variants).map(|field| field.name).collect()
                }
                _ => return None,
            };
            Some(names.into_iter().map(|name| self.named(name)).collect())
        });
        parameters.collect()
    }

    /// The types of arguments and of overriding lets, the values that names pass on, and the blocks that extensions and queries amend.
    pub(super) fn links(&self) -> Links {
        let (index, tree, mut links) = (self.index, &self.retained.program.tree, Links::default());
        for call in &index.calls {
            for parameters in self.parameters_of(&index.words[call.callee]) {
                for (arg, position) in tree[call.args].iter().zip(call.first..) {
                    let labelled = |label: Name| parameters.iter().find(|(name, _)| *name == label.sym);
                    let parameter = arg.name.map_or(parameters.get(position), labelled);
                    links.values.extend(parameter.map(|&(_, definition)| (arg.value, definition)));
                }
            }
        }
        for (_, lets) in index.tables.iter().filter(|((_, class, _), lets)| *class == Class::Let && lets.len() > 1) {
            let Some(typed) = lets.iter().find(|it| !it.is_merged_in && index.types.contains_key(&it.span)) else {
                continue;
            };
            let overriding = lets.iter().filter(|it| index.is_in_override(it.span));
            links
                .values
                .extend(overriding.filter_map(|it| Some((index.definitions.get(&it.span)?.value?, typed.span))));
        }
        let literal_of = |span: &Span| {
            let definition = index.definitions.get(span).filter(|it| it.kind == DefinitionKind::Let);
            let value = definition.filter(|_| !index.types.contains_key(span))?.value;
            value.filter(|&it| {
                matches!(tree[it].kind, ExprKind::Map(_) | ExprKind::List(_) | ExprKind::Comprehension(_))
            })
        };
        let lets = index.words.iter().filter(|word| word.usage == Usage::Defines && literal_of(&word.span).is_some());
        let names: HashSet<Sym> = lets.filter(|_| !index.map_schemas.is_empty()).map(|word| word.sym).collect();
        for word in index.words.iter().filter(|word| names.contains(&word.sym)) {
            if matches!(word.usage, Usage::Name | Usage::Local(_)) {
                links.literals.insert(word.span, self.candidates(word).spans.iter().filter_map(literal_of).collect());
            }
        }
        for &(table, word) in &index.bases {
            let word = &index.words[word];
            let bases = self.passed_on(self.candidates(word).spans).into_iter();
            let is_block =
                |&span: &Span| word.usage == Usage::Kind || index.kind_of(span) == Some(DefinitionKind::Block);
            let bases = bases.filter(is_block).filter_map(|span| index.blocks.get(&span));
            // The evaluation has told what a query finds, but not what the instances among those have set.
            let is_untold = word.usage != Usage::Kind
                || !index.evaluated_tables.contains(&table)
                || index.instances.contains_key(&table);
            links.templates.extend(bases.filter(|_| is_untold).take(MOST_AMENDED).map(|base| (table, base.members)));
        }
        links
    }
}

/// A table's schema, or else its own columns.
pub fn columns<'a>(program: &'a Program, texts: &Texts, item: ItemId, table: &Table) -> Option<&'a SchemaRule> {
    let schema = table.schema.and_then(|name| program.schema_named(name, texts));
    schema.map(|schema| &program.schemas[schema as usize]).or(program.table_columns.get(&item))
}
