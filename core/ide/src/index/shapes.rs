//! Works out what governs each body and each map that is written out: a schema, a field's type, a module, or the block
//! that it amends. That passes from a body to its children and values, at any depth, and needs no evaluation.

use foldhash::{HashMap, HashSet};

use super::{Class, DefinitionKind, Index, NameTable, Site, TableEntry, Usage, Word, bare_span};
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::document::Retained;
use crate::load::{ModuleId, Program};
use crate::syntax::{Arg, Entry, ExprId, ExprKind, Key, Piece, PieceKind, Seq, Suffix, SuffixKind, Type, TypeKind};
use crate::types::{alternatives, element_of};

/// Each block in a chain of extensions gets the members of all before it, so the work is bounded.
const MOST_STEPS: usize = 5_000_000;

/// What only a lookup of names can tell, once the rest of the index is there.
#[derive(Default)]
pub struct Links {
    /// A value, and the definition whose type it has.
    pub values: Vec<(ExprId, Span)>,
    /// For each name that reads a `let` without a type, the lists and maps that are written for it.
    pub literals: HashMap<Span, Vec<ExprId>>,
    /// The table of a body, and that of a block which it amends.
    pub templates: Vec<(NameTable, NameTable)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Schema(u32),
    /// It is a map, and its members have the type that is written here.
    Map(Span),
    /// It amends a map, as all its children do.
    Keys,
    Instance(ModuleId),
    Template(NameTable),
}

type Member = (Class, Sym, TableEntry);

struct Shaper<'a> {
    index: &'a mut Index,
    retained: &'a Retained,
    program: &'a Program,
    texts: &'a Texts,
    members: &'a HashMap<NameTable, Vec<Member>>,
    value_types: HashMap<Span, &'a Type>,
    shapes: HashMap<NameTable, Vec<Shape>>,
    seen: HashSet<(NameTable, Shape)>,
    pending: Vec<(NameTable, Shape)>,
    /// For each template, the tables that amend it.
    followers: HashMap<NameTable, Vec<NameTable>>,
    literals: HashMap<Span, Vec<ExprId>>,
    /// The values of lets that have been found to have a type, and those of them that are still to be gone through.
    typed_literals: HashSet<(ExprId, Span)>,
    pending_literals: Vec<(ExprId, &'a Type)>,
    keys: Vec<Word>,
    /// The keys that are no field of anything else: those of a schema, and those of a `map(K, V)`.
    settled_keys: HashSet<Span>,
    steps: usize,
}

impl Index {
    pub fn add_shapes(&mut self, retained: &Retained, links: Links) {
        let (program, texts) = (&retained.program, &retained.heap.texts);
        let mut members = HashMap::<NameTable, Vec<Member>>::default();
        for (&(table, class, name), entries) in &self.tables {
            members.entry(table).or_default().extend(entries.iter().map(|&entry| (class, name, entry)));
        }
        members.values_mut().for_each(|members| members.sort_by_key(|(.., entry)| entry.span));
        let schemas =
            self.schemas.iter().flat_map(|(&table, all)| all.iter().map(move |&it| (table, Shape::Schema(it))));
        let instances = self.instances.iter().map(|(&table, &module)| (table, Shape::Instance(module)));
        let templates = links.templates.iter().map(|&(table, base)| (table, Shape::Template(base)));
        let pending = schemas.chain(instances).chain(templates).collect();
        let (types, declarations) = (std::mem::take(&mut self.types), std::mem::take(&mut self.declarations));
        let mut values = std::mem::take(&mut self.typed_values);
        values.extend(links.values);
        let (value_types, shapes, seen, followers, keys, settled_keys, steps) = Default::default();
        let (index, members) = (&mut *self, &members);
        let mut shaper = Shaper {
            index,
            retained,
            program,
            texts,
            members,
            value_types,
            shapes,
            seen,
            pending,
            followers,
            literals: links.literals,
            typed_literals: HashSet::default(),
            pending_literals: Vec::new(),
            keys,
            settled_keys,
            steps,
        };
        shaper.find_amended_maps();
        // A block's parent comes first, and tells whether the schema of its kind has a say.
        for (kind, table, schema) in declarations {
            shaper.spread();
            if !shaper.index.governed_kinds.contains(&kind) && shaper.index.foreign_base(kind, program).is_none() {
                shaper.pending.push((table, Shape::Schema(schema)));
            }
        }
        shaper.spread();
        for (value, definition) in values {
            shaper.value(value, &Vec::from_iter(types.get(&definition)));
        }
        shaper.fields();
        while let Some((value, ty)) = shaper.pending_literals.pop().filter(|_| shaper.steps < MOST_STEPS) {
            shaper.value(value, &[ty]);
        }
        let Shaper { mut keys, settled_keys, .. } = shaper;
        keys.sort_by_key(|key| key.span);
        keys.dedup_by_key(|key| key.span);
        self.words.extend(keys);
        self.keys.retain(|key| !settled_keys.contains(&key.span));
        self.types = types;
        for spans in self.declared.values_mut().chain(self.amended.values_mut()) {
            spans.sort();
            spans.dedup();
        }
        for (&amending, originals) in &self.amended {
            originals.iter().for_each(|&original| self.stand_ins.entry(original).or_default().push(amending));
        }
        self.stand_ins.values_mut().for_each(|spans| spans.sort());
    }
}

impl<'a> Shaper<'a> {
    fn members_of(&self, table: NameTable) -> &'a [Member] {
        self.members.get(&table).map_or(&[], Vec::as_slice)
    }

    fn spread(&mut self) {
        while let Some((table, shape)) = self.pending.pop().filter(|_| self.steps < MOST_STEPS) {
            self.steps += 1;
            if shape == Shape::Template(table) || !self.seen.insert((table, shape)) {
                continue;
            }
            self.shapes.entry(table).or_default().push(shape);
            self.pending.extend(self.followers.get(&table).into_iter().flatten().map(|&follower| (follower, shape)));
            match shape {
                Shape::Schema(schema) => {
                    let known = self.index.schemas.entry(table).or_default();
                    known.extend((!known.contains(&schema)).then_some(schema));
                }
                Shape::Instance(module) => drop(self.index.instances.insert(table, module)),
                Shape::Template(base) => self.inherit(table, base),
                Shape::Map(_) | Shape::Keys => {}
            }
            for member @ (class, _, entry) in self.members_of(table) {
                self.steps += 1;
                if !entry.is_merged_in && matches!(class, Class::Attribute | Class::Kind) {
                    self.govern(member, shape);
                }
            }
        }
    }

    /// Gives `table` the names and shapes of the block that it amends.
    fn inherit(&mut self, table: NameTable, base: NameTable) {
        self.followers.entry(base).or_default().push(table);
        self.pending.extend(self.shapes.get(&base).into_iter().flatten().map(|&shape| (table, shape)));
        let own = self.index.module_of(table);
        for &(class, name, entry) in self.members_of(base).iter().filter(|(.., entry)| !entry.is_merged_in) {
            self.steps += 1;
            if class != Class::Let || self.program.module_at(entry.span) == own {
                let entries = self.index.tables.entry((table, class, name)).or_default();
                if entries.iter().all(|known| known.span != entry.span) {
                    entries.push(TableEntry { is_merged_in: true, ..entry });
                }
            }
        }
    }

    fn govern(&mut self, member @ &(_, name, entry): &Member, shape: Shape) {
        let program = self.program;
        match shape {
            Shape::Schema(schema) => {
                for field in program.schemas[schema as usize].all_fields().filter(|field| field.name.sym == name) {
                    self.declare(entry.span, field.name.span);
                    self.give_type(member, &field.ty);
                }
            }
            Shape::Map(ty) => self.give_type(member, self.value_types[&ty]),
            Shape::Keys => self.amend_map(entry.span),
            Shape::Instance(module) => match program[module].inputs.get(&name) {
                Some(&input) => {
                    let (definition, ty) = crate::modules::input_at(program, input);
                    self.declare(entry.span, definition.span);
                    self.index.governed_kinds.insert(entry.span);
                    self.give_type(member, ty);
                }
                None => self.amend(member, NameTable::of_module(module)),
            },
            Shape::Template(base) => self.amend(member, base),
        }
    }

    fn declare(&mut self, name: Span, declaration: Span) {
        self.index.declared.entry(name).or_default().push(bare_span(&self.retained.sources, declaration));
    }

    /// In an override, a block amends a map of its name, and an attribute replaces the blocks of its name.
    fn find_amended_maps(&mut self) {
        let (index, mut pairs) = (&*self.index, Vec::new());
        for (&(table, _, name), blocks) in index.tables.iter().filter(|((_, class, _), _)| *class == Class::Kind) {
            let attribute = index.entries(table, Class::Attribute, name).first();
            pairs.extend(blocks.iter().filter_map(|block| Some((block.span, attribute?.span))));
        }
        for (block, attribute) in pairs {
            if self.index.is_in_override(block) {
                self.index.amended.entry(block).or_default().push(attribute);
                self.amend_map(block);
            } else if self.index.is_in_override(attribute) {
                self.index.amended.entry(attribute).or_default().push(block);
            }
        }
    }

    fn amend_map(&mut self, kind: Span) {
        if let Some(block) = self.index.blocks.get(&kind) {
            self.pending.push((block.members, Shape::Keys));
            self.index.governed_kinds.insert(kind);
        }
    }

    /// Ties a member to those of its name in `base`.
    fn amend(&mut self, &(class, name, entry): &Member, base: NameTable) {
        let own = self.index.blocks.get(&entry.span).copied().filter(|_| class == Class::Kind);
        let originals = [Class::Attribute, Class::Kind].map(|class| self.index.entries(base, class, name).to_vec());
        for original in originals.concat().into_iter().filter(|original| !original.is_merged_in) {
            self.steps += 1;
            self.index.amended.entry(entry.span).or_default().push(original.span);
            match (own, self.index.blocks.get(&original.span).copied()) {
                (Some(own), Some(other)) if own.id.map(|id| id.0) == other.id.map(|id| id.0) => {
                    self.pending.push((own.members, Shape::Template(other.members)));
                    if let Some(((_, id), (_, original))) = own.id.zip(other.id) {
                        self.index.amended.entry(id).or_default().push(original);
                    }
                }
                (Some(_), None) => self.amend_map(entry.span),
                _ => {}
            }
        }
    }

    fn give_type(&mut self, &(class, _, entry): &Member, ty: &'a Type) {
        let Some(block) = self.index.blocks.get(&entry.span).copied().filter(|_| class == Class::Kind) else {
            let value = self.index.definitions.get(&entry.span).and_then(|definition| definition.value);
            return value.into_iter().for_each(|value| self.value(value, &[ty]));
        };
        for one in alternatives([ty]).into_iter().filter_map(|ty| ty.of_one_block(block.has_id)) {
            for one in alternatives([one]) {
                if let Some(schema) = self.program.schema_of_type(one, self.texts) {
                    self.index.governed_kinds.insert(entry.span);
                    self.pending.push((block.members, Shape::Schema(schema)));
                } else if let TypeKind::Map(Some(parts)) = &one.kind {
                    self.value_types.insert(parts.1.span, &parts.1);
                    self.pending.push((block.members, Shape::Map(parts.1.span)));
                }
            }
        }
    }

    /// Types the defaults of all fields, and ties each field that is given again to the one that it replaces.
    fn fields(&mut self) {
        let program = self.program;
        for schema in program.all_rules() {
            let own = program.tree[schema.item].span;
            for field in schema.all_fields().filter(|field| own.contains(field.name.span)) {
                if let Some(default) = field.default.filter(|_| field.has_written_default()) {
                    self.value(default, &[&field.ty]);
                }
                let base =
                    schema.bases.first().and_then(|&base| program.schemas[base as usize].any_field(field.name.sym));
                if let Some(replaced) = base {
                    self.declare(bare_span(&self.retained.sources, field.name.span), replaced.name.span);
                }
            }
        }
    }

    /// Finds the maps that are written in an expression of one of these types.
    fn value(&mut self, id: ExprId, types: &[&'a Type]) {
        if !types.iter().any(|ty| ty.has_ref()) {
            return;
        }
        let (tree, types) = (&self.program.tree, alternatives(types.iter().copied()));
        self.steps += 1;
        match tree[id].kind {
            ExprKind::Map(entries) => tree[entries].iter().for_each(|entry| self.entry(id, entry, &types)),
            ExprKind::List(elements) => tree[elements].iter().for_each(|&element| self.element(element, &types)),
            ExprKind::Comprehension(pieces) => self.pieces(id, &tree[pieces].pieces, &types),
            ExprKind::Paren(inner) | ExprKind::Scoped(_, inner) => self.value(inner, &types),
            ExprKind::Ternary(arms, last) | ExprKind::If(arms, last) => {
                tree[arms].iter().map(|arm| arm.value).chain([last]).for_each(|value| self.value(value, &types))
            }
            ExprKind::Binary(first, operands) => {
                tree[operands].iter().map(|it| it.value).chain([first]).for_each(|value| self.value(value, &types))
            }
            ExprKind::Name(_) => {
                for &value in self.literals.get(&tree[id].span).into_iter().flatten() {
                    let new = types.iter().filter(|ty| self.typed_literals.insert((value, ty.span)));
                    self.pending_literals.extend(new.map(|&ty| (value, ty)));
                }
            }
            ExprKind::Postfix(base, suffixes) => match (tree[base].kind, &tree[suffixes]) {
                (ExprKind::Name(name), &[Suffix { kind: SuffixKind::Call(args), .. }]) => self.call(name, args, &types),
                (_, &[.., Suffix { kind: SuffixKind::Method(name, args), .. }]) => self.call(name.sym, args, &types),
                _ => {}
            },
            _ => {}
        }
    }

    /// Follows a result's type into the arguments of the built-ins that make it from those.
    fn call(&mut self, function: Sym, args: Seq<Arg>, types: &[&'a Type]) {
        let (tree, texts) = (&self.program.tree, self.texts);
        for arg in &tree[args] {
            match (&texts[function], tree[arg.value].kind) {
                ("merge" | "deep_merge" | "merge_by" | "concat", _) => self.value(arg.value, types),
                ("map", ExprKind::Lambda(_, body)) => self.element(body, types),
                ("flat_map", ExprKind::Lambda(_, body)) => self.value(body, types),
                _ => {}
            }
        }
    }

    fn element(&mut self, id: ExprId, lists: &[&'a Type]) {
        self.value(id, &Vec::from_iter(lists.iter().filter(|ty| ty.is_list()).filter_map(|ty| element_of(ty))));
    }

    fn pieces(&mut self, whole: ExprId, pieces: &[Piece], types: &[&'a Type]) {
        for piece in pieces {
            match &piece.kind {
                &PieceKind::Element(element) => self.element(element, types),
                PieceKind::Entry(entry) => self.entry(whole, entry, types),
                &PieceKind::Spread(value) => self.value(value, types),
                PieceKind::For(each) => self.pieces(whole, &each.body.pieces, types),
                PieceKind::If(choice) => choice.bodies().for_each(|body| self.pieces(whole, &body.pieces, types)),
                PieceKind::Let(_) => {}
            }
        }
    }

    fn entry(&mut self, map: ExprId, entry: &Entry, types: &[&'a Type]) {
        let (program, mut inner) = (self.program, Vec::new());
        let key = if let Key::Literal(key) = entry.key { Some(key) } else { None };
        for ty in types {
            if let TypeKind::Map(Some(parts)) = &ty.kind {
                self.settled_keys.extend(key.map(|key| key.span));
                inner.push(&parts.1);
            } else if let Some((key, schema)) = key.zip(program.schema_of_type(ty, self.texts)) {
                let (span, file) = (bare_span(&self.retained.sources, key.span), program.file_of_text(key.span));
                let (site, module) = (Site { scope: file.index(), item: None, excluded: None }, program[file].module);
                self.keys.push(Word { span, sym: key.sym, usage: Usage::Key(map), site, module });
                let known = self.index.map_types.entry(map).or_default();
                known.extend((!known.contains(&schema)).then_some(schema));
                for field in program.schemas[schema as usize].all_fields().filter(|field| field.name.sym == key.sym) {
                    self.declare(span, field.name.span);
                    self.settled_keys.insert(key.span);
                    inner.push(&field.ty);
                }
            }
        }
        self.value(entry.value, &inner);
    }
}

impl Index {
    /// If the block of this kind amends one that another module declares, the kind of that one.
    pub fn foreign_base(&self, kind: Span, program: &Program) -> Option<Span> {
        let is_foreign = |&base: &Span| program.module_at(base) != program.module_at(kind);
        let mut bases = self.amended.get(&kind)?.iter().copied().filter(is_foreign);
        bases.find(|&base| self.kind_of(base) == Some(DefinitionKind::Kind))
    }
}
