//! One walk over the output, which sorts its maps by the record that each belongs to.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::infer::repeats_a_secret;
use super::model::Type;
use super::names;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::check::Secrets;
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::Machine;
use crate::engine::eval::Layout;
use crate::engine::graph::{EnvId, EnvKind, Role};
use crate::load::{ModuleId, SchemaRule};
use crate::syntax;
use crate::syntax::TypeKind;

type Ordered<K, V> = IndexMap<K, V, foldhash::fast::RandomState>;

fn all_equal<T: PartialEq>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|first| all.all(|other| other == *first))
}

/// What one key holds, over all the maps of a record.
#[derive(Default)]
pub(super) struct Seen {
    /// How many maps have it.
    pub count: usize,
    /// In some of them, an `if` or a `for` decides whether it is there.
    pub is_conditional: bool,
    /// It holds the block's ID, by `@list(id = …)`.
    pub is_id: bool,
    /// In some of them, it holds a secret.
    pub is_sensitive: bool,
    /// The types of the blocks and tables under it.
    pub shapes: Vec<Type>,
    /// Its other values.
    pub values: Vec<HeapValue>,
    /// The first attribute or table of this name.
    pub definition: Option<NodeId>,
}

/// A record whose maps are being gathered.
pub(super) struct Draft<'a> {
    pub name: String,
    /// Whose schemas its children have.
    pub module: ModuleId,
    /// Its own schema or columns, and where their expressions are evaluated.
    pub rule: Option<(&'a SchemaRule, EnvId)>,
    /// Further schemas, from `@schema`, and how many of its blocks have each.
    pub more_schemas: Ordered<u32, usize>,
    pub maps: usize,
    pub blocks: usize,
    pub keys: Ordered<Sym, Seen>,
    /// The members that `@hidden` keeps out of some of its blocks.
    pub hidden: HashSet<Sym>,
}

impl Draft<'_> {
    fn new(name: String, module: ModuleId) -> Self {
        let (more_schemas, keys, hidden) = Default::default();
        Self { name, module, rule: None, more_schemas, maps: 0, blocks: 0, keys, hidden }
    }
}

pub(super) struct Survey<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub secrets: Secrets,
    /// The first are those of the modules' top levels, by the modules' numbers.
    pub drafts: Vec<Draft<'a>>,
    /// The modules that have instances.
    pub instantiated: HashSet<ModuleId>,
    pub sensitive_types: Vec<Span>,
    /// The lets whose values only stand in for real ones.
    pub stood_in: HashSet<NodeId>,
    /// The draft of each schema, by its number.
    of_schema: Vec<usize>,
    /// The drafts of blocks and rows without a schema, by their parent's draft, key and columns.
    of_place: HashMap<(usize, Sym, Option<Span>), usize>,
    /// The `ref(…)` types that some value meets with a block's ID.
    pub given_by_id: HashSet<Span>,
    /// The blocks' outputs, by where their values start. Each counts once, however many values refer to it.
    outputs: HashSet<u32>,
    pending: Vec<(usize, MapRef, Option<BlockId>)>,
}

impl<'m, 'a> Survey<'m, 'a> {
    pub fn of(machine: &'m mut Machine<'a>, secrets: Secrets, stood_in: HashSet<NodeId>) -> Self {
        let (of_schema, of_place, given_by_id, outputs, pending) = Default::default();
        let (program, modules) = (machine.program, names::of_modules(machine));
        let schemas = names::of_schemas(machine, &modules);
        let drafts = modules.into_iter().zip(0..).map(|(name, module)| Draft::new(name, ModuleId(module))).collect();
        let instantiated =
            machine.graph().blocks().filter(|block| block.is_instance()).map(|block| block.module).collect();
        let mut survey = Self {
            machine,
            secrets,
            drafts,
            instantiated,
            sensitive_types: program.sensitive_types(),
            stood_in,
            of_schema,
            of_place,
            given_by_id,
            outputs,
            pending,
        };
        for (schema, name) in program.schemas.iter().zip(schemas) {
            let module = program[schema.file].module;
            let is_root = &survey.machine.heap()[schema.name.sym] == "_root" && !schema.is_record;
            let index = if is_root { module.index() } else { survey.drafts.len() };
            survey.drafts.extend((!is_root).then(|| Draft::new(name, module)));
            survey.drafts[index].rule = Some((schema, survey.machine.graph().file_env(schema.file)));
            survey.of_schema.push(index);
        }
        let outputs = survey.machine.graph().block_ids().filter_map(|block| survey.output_of(block));
        survey.outputs = outputs.filter(|output| output.values.len > 0).map(|output| output.values.start).collect();
        survey.pending.extend(survey.output_of(BlockId::ROOT).map(|root| (0, root, Some(BlockId::ROOT))));
        while !survey.pending.is_empty() {
            for (draft, map, block) in std::mem::take(&mut survey.pending) {
                survey.add_map(draft, map, block);
            }
        }
        survey
    }

    fn output_of(&self, block: BlockId) -> Option<MapRef> {
        let graph = self.machine.graph();
        let HeapValue::Map(output) = graph.node(graph[block].output)?.value else { return None };
        Some(output)
    }

    /// The name for a record that lies under a key of another.
    pub fn name_under(&self, parent: usize, key: &str) -> String {
        if parent == 0 { key.to_owned() } else { format!("{} {key}", self.drafts[parent].name) }
    }

    fn draft_at(&mut self, parent: usize, key: Sym, columns: Option<(&'a SchemaRule, EnvId)>) -> usize {
        let next = self.drafts.len();
        let index = *self.of_place.entry((parent, key, columns.map(|(rule, _)| rule.name.span))).or_insert(next);
        if index == next {
            let name = self.name_under(parent, &self.machine.heap()[key]) + if columns.is_some() { " row" } else { "" };
            self.drafts.push(Draft { rule: columns, ..Draft::new(name, self.drafts[parent].module) });
        }
        index
    }

    pub fn draft_of_schema(&self, number: u32) -> usize {
        self.of_schema[number as usize]
    }

    pub fn draft_of_type(&self, ty: &syntax::Type) -> Option<usize> {
        self.machine.program.schema_of_type(ty, &self.machine.heap().texts).map(|number| self.draft_of_schema(number))
    }

    /// Whether an `if` or a `for` in its own block made this node.
    fn is_conditional(&self, node: NodeId) -> bool {
        let graph = self.machine.graph();
        let kinds = graph.lineage(graph[node].env).map(|env| graph[env].kind);
        kinds
            .take_while(|kind| !matches!(kind, EnvKind::Block | EnvKind::File))
            .any(|kind| matches!(kind, EnvKind::Branch | EnvKind::Iteration))
    }

    fn add_map(&mut self, draft: usize, map: MapRef, block: Option<BlockId>) {
        let program = self.machine.program;
        let mut rules: Vec<&SchemaRule> = self.drafts[draft].rule.iter().map(|&(rule, _)| rule).collect();
        let schemas = block.iter().flat_map(|&block| self.machine.graph()[block].schemas());
        for number in schemas.filter(|&number| self.of_schema[number as usize] != draft) {
            *self.drafts[draft].more_schemas.entry(number).or_default() += 1;
            rules.push(&program.schemas[number as usize]);
        }
        self.drafts[draft].maps += 1;
        self.drafts[draft].blocks += usize::from(block.is_some());
        if let Some(block) = block {
            let machine = &*self.machine;
            let members = machine.graph().outputs_of(block).iter();
            self.drafts[draft].hidden.extend(
                members.filter(|member| machine.exporter_ref().is_hidden(member.node)).map(|member| member.name),
            );
        }
        let id_key = block.and_then(|block| self.machine.exporter().key_of_id(block));
        for (position, cell) in map.values.range().enumerate() {
            let (key, value) = (self.machine.heap().keys(map)[position], self.machine.heap().cell(cell));
            let node = block.and_then(|block| self.machine.graph().member(block, key, false));
            let (shape, is_conditional) = match node.map(|node| (node, self.machine.graph()[node].role)) {
                Some((node, Role::Kind)) => self.add_blocks(draft, node),
                Some((node, role)) => {
                    let shape = match role {
                        Role::Table => self.add_rows(draft, node, value),
                        Role::Attribute if rules.iter().all(|rule| rule.any_field(key).is_none()) => self
                            .add_data(node, value)
                            .or_else(|| self.add_typed(self.machine.graph()[node].value, value))
                            .or_else(|| self.type_of_open_stand_in(node)),
                        _ => None,
                    };
                    (shape, self.is_conditional(node) || self.machine.is_dynamic(node))
                }
                None => (None, false),
            };
            if shape.is_none() {
                rules.iter().filter_map(|rule| rule.any_field(key)).for_each(|field| self.follow(&field.ty, value));
            }
            let is_sensitive = program.has_secrets
                && match node {
                    Some(node) => {
                        self.machine.graph()[node].is_attribute() && self.secrets.hides(self.machine, node, value)
                    }
                    None => repeats_a_secret(self.machine.heap(), &self.secrets, value),
                };
            let seen = self.drafts[draft].keys.entry(key).or_default();
            seen.count += 1;
            seen.is_sensitive |= is_sensitive;
            seen.is_id |= id_key == Some(key);
            seen.is_conditional |= is_conditional;
            seen.definition = seen.definition.or(node.filter(|&node| self.machine.graph()[node].is_item()));
            match shape {
                Some(shape) if seen.shapes.contains(&shape) => {}
                Some(shape) => seen.shapes.push(shape),
                None => seen.values.push(value),
            }
        }
        if let Some(block) = block.filter(|_| !self.stood_in.is_empty()) {
            self.add_failed(draft, map, block);
        }
    }

    /// The attributes that a stand-in made fail, and that a block's output therefore lacks.
    fn add_failed(&mut self, draft: usize, map: MapRef, block: BlockId) {
        let (machine, present) = (&*self.machine, HashSet::from_iter(self.machine.heap().keys(map)));
        for member in machine.graph().outputs_of(block) {
            let node = machine.graph()[member.node];
            if node.is_attribute() && !present.contains(&member.name) && !machine.exporter_ref().is_hidden(member.node)
            {
                let is_conditional = self.is_conditional(member.node) || machine.is_dynamic(member.node);
                let seen = self.drafts[draft].keys.entry(member.name).or_default();
                seen.count += 1;
                seen.is_conditional |= is_conditional;
                seen.is_sensitive |= self.secrets.taints(member.node);
                seen.definition = seen.definition.or(Some(member.node));
                seen.values.push(node.value);
            }
        }
    }

    /// The type of an attribute that passes a stand-in on, where that shows only one member of a union.
    fn type_of_open_stand_in(&mut self, node: NodeId) -> Option<Type> {
        (!self.stood_in.is_empty()).then_some(())?;
        let [read] = self.machine.evaluator().reads_of(node)[..] else { return None };
        let ty = self.stood_in.contains(&read).then(|| self.type_of_lets(&[read]))??;
        let is_alike = self.machine.graph()[read].value.type_name() == self.machine.graph()[node].value.type_name();
        Some(ty).filter(|ty| is_alike && matches!(ty, Type::Union(_)))
    }

    /// The type of one kind's blocks in one scope, and whether there might have been none.
    fn add_blocks(&mut self, parent: usize, kind: NodeId) -> (Option<Type>, bool) {
        let node = self.machine.graph()[kind];
        let group = self.machine.exporter_ref().output_group(kind);
        let mut records = Vec::new();
        for &block in &group.blocks {
            let found = &self.machine.graph()[block];
            let (module, schema) = (found.is_instance().then_some(found.module), found.schemas().next());
            let draft = match (module, schema) {
                (Some(module), _) => module.index(),
                (None, Some(schema)) => self.draft_of_schema(schema),
                (None, None) => self.draft_at(parent, node.name(), None),
            };
            self.pending.extend(self.output_of(block).map(|own| (draft, own, Some(block))));
            records.push(Type::Record(draft));
        }
        let (graph, record) = (self.machine.graph(), Type::union(records));
        let shape = if !group.is_list && group.blocks.iter().any(|&block| graph[block].id.is_some()) {
            Type::Map(Box::new(record))
        } else if group.is_list || group.is_repeated || group.blocks.len() > 1 {
            Type::List(Box::new(record))
        } else {
            record
        };
        (Some(shape), group.blocks.iter().all(|&block| self.is_conditional(graph[block].declaration)))
    }

    /// The type of an attribute that the schema of its name governs.
    fn add_data(&mut self, node: NodeId, value: HeapValue) -> Option<Type> {
        let found = self.machine.graph()[node];

        let ty = self
            .machine
            .complete(Span::default(), found.env, |machine| machine.schemas().type_as_blocks(node, value))??;
        let record = Type::Record(self.draft_of_type(ty.of_one_block(true)?)?);
        self.follow(ty, value);
        Some(match ty.kind {
            TypeKind::List(_) => Type::List(Box::new(record)),
            TypeKind::Map(_) => Type::Map(Box::new(record)),
            _ => record,
        })
    }

    /// The type of a map that a type in place has checked, or of a list or map of those. `held` still knows that type.
    fn add_typed(&mut self, held: HeapValue, output: HeapValue) -> Option<Type> {
        let (program, heap) = (self.machine.program, self.machine.heap());
        let draft_of = |value: &HeapValue| {
            let &HeapValue::Map(map) = value else { return None };
            let number = program.schema_of_item(heap.type_of(map)?.schema)?;
            program.schemas[number as usize].is_record.then(|| self.draft_of_schema(number))
        };
        let (draft, maps, shape): (_, &[HeapValue], fn(Type) -> Type) = match (draft_of(&held), held, output) {
            (Some(draft), ..) => (draft, std::slice::from_ref(&output), |record| record),
            (None, HeapValue::List(held), HeapValue::List(output)) => {
                (all_equal(heap[held].iter().map(draft_of))??, &heap[output], |record| Type::List(Box::new(record)))
            }
            (None, HeapValue::Map(held), HeapValue::Map(output)) => {
                let draft = all_equal(heap[held.values].iter().map(draft_of))??;
                (draft, &heap[output.values], |record| Type::Map(Box::new(record)))
            }
            _ => return None,
        };
        let maps = maps.iter().filter_map(|map| if let &HeapValue::Map(map) = map { Some(map) } else { None });
        self.pending.extend(maps.map(|map| (draft, map, None)));
        Some(shape(Type::Record(draft)))
    }

    /// The type of a table that has columns or a schema.
    fn add_rows(&mut self, parent: usize, table: NodeId, rows: HeapValue) -> Option<Type> {
        let (node, HeapValue::List(rows)) = (self.machine.graph()[table], rows) else { return None };
        let draft = match self.machine.evaluator_ref().rows_of(table)?.layout? {
            Layout::Schema(number) => self.draft_of_schema(number),
            columns => {
                self.draft_at(parent, node.name(), Some((self.machine.evaluator_ref().rule_of(columns), node.env)))
            }
        };
        for &row in &self.machine.heap()[rows] {
            if let HeapValue::Map(row) = row {
                self.pending.push((draft, row, None));
            }
        }
        Some(Type::List(Box::new(Type::Record(draft))))
    }

    /// Finds the parts of a value that its declared type gives to a schema.
    fn follow(&mut self, ty: &syntax::Type, value: HeapValue) {
        match (&ty.kind, value) {
            (TypeKind::Ref(_), HeapValue::Identifier(..)) => drop(self.given_by_id.insert(ty.span)),
            (TypeKind::Ref(_) | TypeKind::Record(_), HeapValue::Map(map))
                if map.values.len == 0 || !self.outputs.contains(&map.values.start) =>
            {
                self.pending.extend(self.draft_of_type(ty).map(|draft| (draft, map, None)));
            }
            (TypeKind::List(Some(element)) | TypeKind::Set(Some(element)), HeapValue::List(list)) => {
                list.range().for_each(|cell| self.follow(element, self.machine.heap().cell(cell)));
            }
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => {
                map.values.range().for_each(|cell| self.follow(&parts.1, self.machine.heap().cell(cell)));
            }
            (TypeKind::Union(members), HeapValue::List(_) | HeapValue::Map(_) | HeapValue::Identifier(..)) => {
                let mut fits = |member: &&syntax::Type| {
                    self.machine
                        .complete(member.span, EnvId::ENTRY, |machine| {
                            machine.schemas().mismatch(value, member, EnvId::ENTRY)
                        })
                        .is_some_and(|misfit| misfit.is_none())
                };
                if let Some(member) = members.iter().find(&mut fits) {
                    self.follow(member, value);
                }
            }
            _ => {}
        }
    }
}
