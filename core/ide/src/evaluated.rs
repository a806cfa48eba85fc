//! Asks the evaluator about a word.
//!
//! An item in a loop or macro is expanded many times, to one node each, and the word is looked up from each of those
//! nodes (the `asker`).

use foldhash::HashMap;
use wcl_tooling::docs::docs_of;

use super::index::{Access, Definition, Probe, Site, Usage, Word, bare_span};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::check::{SENSITIVE, Secrets};
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::graph::{Presence, Role};
use crate::engine::scope::Meaning;
use crate::engine::{Machine, MayWait};
use crate::load::{ModuleId, SchemaRule};
use crate::syntax::{ItemId, ItemKind};

/// How many expansions of one item are looked at.
const MOST_EXPANSIONS: usize = 256;
/// How many different values of one word are shown.
const MOST_VALUES: usize = 5;
const MOST_KEYS: usize = 5000;

/// What a word evaluated to.
#[derive(Debug, Default)]
pub struct Values {
    pub types: Vec<&'static str>,
    /// As WCL, shortened, with secrets withheld. `…` ends a list that has been cut.
    pub texts: Vec<String>,
}

pub struct Evaluated<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    expansions: HashMap<ItemId, Vec<NodeId>>,
    /// The columns of every table's rows, once a map's key has been asked about.
    rows: Option<HashMap<MapRef, &'a SchemaRule>>,
    /// What each target of each `remove` took out, once one has been asked about.
    removals: Option<HashMap<(NodeId, u32), Vec<NodeId>>>,
}

impl<'m, 'a> Evaluated<'m, 'a> {
    pub fn new(machine: &'m mut Machine<'a>) -> Self {
        let mut expansions = HashMap::<ItemId, Vec<NodeId>>::default();
        let mut through_names = expansions.clone();
        let graph = machine.graph();
        for (node, id) in graph.nodes().filter(|&(node, id)| node.is_item() && !machine.is_from_spread(id)) {
            let nodes = match graph[graph[node.env].scope].presence {
                Presence::Document | Presence::InMap => expansions.entry(node.item()).or_default(),
                Presence::ThroughName => through_names.entry(node.item()).or_default(),
                Presence::BeforeMacro | Presence::BeforeQuery => continue,
            };
            nodes.extend((nodes.len() < MOST_EXPANSIONS).then_some(id));
        }
        // Where a module has instances, its values are theirs.
        for (item, nodes) in through_names {
            expansions.entry(item).or_insert(nodes);
        }
        Self { machine, expansions, rows: None, removals: None }
    }

    fn expansions_of(&self, site: Site) -> Vec<NodeId> {
        site.item.map_or(Vec::new(), |item| self.nodes_of(item).to_vec())
    }

    pub fn nodes_of(&self, item: ItemId) -> &[NodeId] {
        self.expansions.get(&item).map_or(&[], Vec::as_slice)
    }

    /// The override that counts in the place of a node, or else the node itself.
    pub fn winner_over(&self, node: NodeId) -> NodeId {
        self.machine.graph().replacement_of(node).unwrap_or(node)
    }

    /// The nodes that a word defines or reads, in any expansion.
    pub fn nodes_meant(&mut self, word: &Word) -> Vec<NodeId> {
        let askers = self.expansions_of(word.site).into_iter();
        let meanings: Vec<Meaning> = match word.usage {
            Usage::Defines => return askers.filter(|&node| self.definition_of(node) == Some(word.span)).collect(),
            Usage::Name => askers.filter_map(|asker| self.resolve(word, asker)).collect(),
            Usage::Field(Access { probes: Some((owner, _)), .. }) => {
                let owners = self.probe_everywhere(owner, word.site).into_iter();
                owners.filter_map(|(_, owner, asker)| self.member(owner, word, asker)).collect()
            }
            _ => Vec::new(),
        };
        meanings.into_iter().filter_map(|it| if let Meaning::Node(node) = it { Some(node) } else { None }).collect()
    }

    pub fn docs(&mut self, site: Site, definition: &Definition, secrets: &mut Secrets) -> Option<String> {
        let env = self.machine.graph()[*self.expansions_of(site).first()?].env;
        docs_of(self.machine, secrets, definition.start, definition.decorators, env)
    }

    /// The definitions that `word` meant, if the evaluator can tell. A map's key has none.
    pub fn definitions(&mut self, word: &Word) -> Option<Vec<Span>> {
        let mut found = None::<Vec<Span>>;
        for asker in self.expansions_of(word.site) {
            let spans = match word.usage {
                Usage::Name => self.resolve(word, asker).map(|meaning| self.spans_of(meaning, word.sym)),
                Usage::Field(access) => access.probes.and_then(|(owner, _)| self.fields_read(owner, word, asker)),
                Usage::Callee(receiver) => self.callee(word, receiver, asker),
                Usage::Removed | Usage::Id(_) if self.machine.graph()[asker].role == Role::Remove => {
                    self.removed(word, asker)
                }
                Usage::RefWord => self.ref_word(word, asker),
                Usage::RefId(kind) => {
                    let id = HeapValue::Identifier(word.sym, BlockId::NONE);
                    self.referred_block(word, asker, |machine| machine.resolver().ref_by_value(asker, id, kind))
                }
                _ => return None,
            };
            if let Some(spans) = spans {
                found.get_or_insert_default().extend(spans);
            }
        }
        let mut spans = found?;
        spans.sort();
        spans.dedup();
        Some(spans)
    }

    fn resolve(&mut self, word: &Word, asker: NodeId) -> Option<Meaning> {
        let env = self.machine.graph()[asker].env;
        let meaning = match word.site.excluded {
            Some(_) => self.machine.complete(word.span, env, |machine| machine.resolver().resolve(asker, word.sym)),
            None => self.machine.resolver().meaning_in(env, word.sym),
        };
        // In `if on { on = false }` the condition was looked up before the body existed, so the body's `on` is not it.
        let is_header = matches!(self.machine.graph()[asker].role, Role::For | Role::If | Role::Block | Role::Override);
        let body = word.site.excluded.filter(|_| is_header);
        let is_own =
            |meaning| body.is_some_and(|body| self.spans_of(meaning, word.sym).iter().any(|&at| body.contains(at)));
        meaning.filter(|&meaning| {
            !matches!(meaning, Meaning::Value(HeapValue::Error | HeapValue::Identifier(_, BlockId::NONE)))
                && !is_own(meaning)
        })
    }

    /// The let or parameter that a call ran. There is none for a built-in, a host's function or a map's key.
    fn callee(&mut self, word: &Word, receiver: Option<Probe>, asker: NodeId) -> Option<Vec<Span>> {
        if self.map_method(word, receiver, asker) {
            return Some(Vec::new());
        }
        let env = self.machine.graph()[asker].env;
        let binding =
            self.machine.complete(word.span, env, |machine| machine.resolver().called_binding(asker, word.sym))?;
        Some(binding.and_then(|node| self.definition_of(node)).into_iter().collect())
    }

    fn map_method(&mut self, word: &Word, receiver: Option<Probe>, asker: NodeId) -> bool {
        let receivers = receiver.map_or(Vec::new(), |receiver| self.probe(receiver, word.site, asker).1);
        receivers.first().is_some_and(|&receiver| self.machine.evaluator_ref().method_of(receiver, word.sym).is_some())
    }

    /// Whether `word` is the `f` of `x.f(…)`, and `x` is a map that holds a function of that name.
    pub fn is_key_of_receiver(&mut self, word: &Word) -> bool {
        let Usage::Callee(receiver) = word.usage else { return false };
        self.expansions_of(word.site).first().is_some_and(|&asker| self.map_method(word, receiver, asker))
    }

    /// The names or IDs of what one target of a `remove` took out.
    fn removed(&mut self, word: &Word, asker: NodeId) -> Option<Vec<Span>> {
        let machine = &*self.machine;
        let ItemKind::Remove(targets) = &machine.tree[machine.graph()[asker].item()].kind else { return None };
        let position = targets.iter().position(|target| target.span.contains(word.span))? as u32;
        let removals = self.removals.get_or_insert_with(|| {
            machine
                .expander_ref()
                .all_removals()
                .into_iter()
                .map(|(removal, nodes)| ((removal.node, removal.position), nodes))
                .collect()
        });
        let nodes = removals.get(&(asker, position))?.clone();
        let span_of = |node: NodeId| match (machine.graph()[node].role, word.usage) {
            (Role::Block, Usage::Removed) => Some(bare_span(machine.sources(), machine.declaration(node).kind.span)),
            (Role::Block, _) => Some(bare_span(machine.sources(), machine.declaration(node).id?.span)),
            _ => self.definition_of(node),
        };
        Some(nodes.into_iter().filter_map(span_of).collect::<Vec<_>>()).filter(|spans| !spans.is_empty())
    }

    /// For the name of an overriding attribute or `let`, what it replaces; for an override's ID, the IDs of the
    /// declarations that it amends.
    pub fn overridden(&mut self, word: &Word) -> Vec<Span> {
        let mut spans = Vec::new();
        for node in self.expansions_of(word.site) {
            if self.machine.graph()[node].role == Role::Override || self.machine.expander_ref().is_amending(node) {
                spans.extend(self.amended_ids(node, word));
            } else {
                spans.extend(self.replaced_by_override(node, word).and_then(|replaced| self.definition_of(replaced)));
            }
        }
        spans.sort();
        spans.dedup();
        spans
    }

    fn amended_ids(&self, node: NodeId, word: &Word) -> Vec<Span> {
        let (machine, block) = (&*self.machine, self.machine.graph()[node].block());
        let is_id = machine.declaration(node).id.is_some_and(|id| id.span.contains(word.span));
        if block == BlockId::NONE || !is_id {
            return Vec::new();
        }
        // The first fragments of an extension are its base's.
        let found = &machine.graph()[block];
        let own = found.own_fragments().iter().map(|own| own.declaration).chain([found.declaration]);
        let own = own.filter(|&own| own != node && machine.graph()[own].role != Role::Copy);
        let ids = own.filter_map(|own| machine.declaration(own).id);
        ids.map(|id| bare_span(machine.sources(), id.span)).collect()
    }

    /// The IDs that blocks of this kind have in a module's document, computed ones too.
    pub fn ids_of_kind(&self, kind: Sym, module: ModuleId) -> Vec<String> {
        let graph = self.machine.graph();
        let is_inside = |parent| parent != BlockId::NONE && graph[graph.root_of(parent)].module == module;
        let blocks = graph.blocks().filter(|block| block.kind == kind && is_inside(block.parent)).take(MOST_KEYS);
        blocks.filter_map(|block| block.id).map(|id| self.machine.heap()[id].to_owned()).collect()
    }

    fn ref_word(&mut self, word: &Word, asker: NodeId) -> Option<Vec<Span>> {
        match self.resolve(word, asker) {
            Some(Meaning::Node(node))
                if matches!(self.machine.graph()[node].role, Role::Variable | Role::Parameter) =>
            {
                Some(self.definition_of(node).into_iter().collect())
            }
            _ => self.referred_block(word, asker, |machine| machine.resolver().ref_by_word(asker, word.sym)),
        }
    }

    /// Where the block that `find` gives has `word` as its ID.
    fn referred_block(
        &mut self,
        word: &Word,
        asker: NodeId,
        find: impl FnMut(&mut Machine<'a>) -> MayWait<HeapValue>,
    ) -> Option<Vec<Span>> {
        let block = self.machine.complete(word.span, self.machine.graph()[asker].env, find)?;
        Some(self.spans_of(Meaning::Value(block), word.sym)).filter(|spans| !spans.is_empty())
    }

    /// Evaluates a probe of the expression of `asker`. Gives the probe's node, and the values that it found.
    fn probe(&mut self, probe: Probe, site: Site, asker: NodeId) -> (NodeId, Vec<HeapValue>) {
        let (Probe::Single(expr) | Probe::Repeated(expr)) = probe;
        let definition = if site.excluded.is_some() { asker } else { NodeId::NONE };
        let node = self.machine.part(expr, self.machine.graph()[asker].env, definition);
        let values = match (probe, self.machine.force(node)) {
            (Probe::Repeated(_), HeapValue::List(all)) => {
                self.machine.heap()[all].iter().take(MOST_EXPANSIONS).copied().collect()
            }
            (_, value) => vec![value],
        };
        (node, values)
    }

    /// Each value that a probe finds in any expansion, with the probe's node there and the asker.
    fn probe_everywhere(&mut self, probe: Probe, site: Site) -> Vec<(NodeId, HeapValue, NodeId)> {
        let mut found = Vec::new();
        for asker in self.expansions_of(site) {
            let (node, values) = self.probe(probe, site, asker);
            found.extend(values.into_iter().map(|value| (node, value, asker)));
            if found.len() >= MOST_EXPANSIONS {
                break;
            }
        }
        found
    }

    fn block_of(&mut self, value: HeapValue, asker: NodeId) -> Option<BlockId> {
        let env = self.machine.graph()[asker].env;
        self.machine.complete(Span::default(), env, |machine| machine.evaluator().as_block(asker, value))?
    }

    fn fields_read(&mut self, owner: Probe, word: &Word, asker: NodeId) -> Option<Vec<Span>> {
        let owners = self.probe(owner, word.site, asker).1;
        let fields: Vec<Vec<Span>> = owners.into_iter().filter_map(|owner| self.field(owner, word, asker)).collect();
        (!fields.is_empty()).then(|| fields.concat())
    }

    fn field(&mut self, owner: HeapValue, word: &Word, asker: NodeId) -> Option<Vec<Span>> {
        let meaning = match owner {
            HeapValue::Map(map) => match self.column(map, word.sym) {
                Some(column) => return Some(vec![column]),
                None => Meaning::Value(self.machine.heap().get(map, word.sym).unwrap_or(HeapValue::Null(None))),
            },
            other => self.member(other, word, asker)?,
        };
        Some(self.spans_of(meaning, word.sym))
    }

    /// The member that `word` names, if `owner` is a block.
    fn member(&mut self, owner: HeapValue, word: &Word, asker: NodeId) -> Option<Meaning> {
        let (block, env) = (self.block_of(owner, asker)?, self.machine.graph()[asker].env);
        let field = self.machine.complete(word.span, env, |machine| machine.resolver().own_field(block, word.sym))?;
        field.filter(|field| matches!(field, Meaning::Node(_)))
    }

    fn column(&mut self, map: MapRef, name: Sym) -> Option<Span> {
        let field = self.rule_of(map)?.any_field(name)?;
        Some(bare_span(self.machine.sources(), field.name.span))
    }

    /// The schema that has checked `map`, or its columns if it is a table's row.
    fn rule_of(&mut self, map: MapRef) -> Option<&'a SchemaRule> {
        if let Some(ty) = self.machine.heap().type_of(map) {
            return self.machine.program.rule_of_item(ty.schema);
        }
        let machine = &*self.machine;
        let rows = self.rows.get_or_insert_with(|| {
            let nodes = machine.graph().node_ids();
            let tables = nodes.filter(|&node| machine.graph()[node].role == Role::Table);
            let mut rows = HashMap::default();
            for table in tables.filter_map(|node| machine.evaluator_ref().rows_of(node)) {
                rows.extend(table.layout.into_iter().flat_map(|layout| {
                    table.rows.iter().map(move |&row| (row, machine.evaluator_ref().rule_of(layout)))
                }));
            }
            rows
        });
        rows.get(&map).copied()
    }

    fn spans_of(&self, meaning: Meaning, name: Sym) -> Vec<Span> {
        let graph = self.machine.graph();
        match meaning {
            Meaning::Node(node) => self.definition_of(node).into_iter().collect(),
            Meaning::Value(HeapValue::Identifier(_, block) | HeapValue::Block(block))
                if block != BlockId::NONE && graph[block].id == Some(name) =>
            {
                let own = graph[block].declarations().filter(|&node| graph[node].role != Role::Copy);
                let ids = own.filter_map(|node| self.machine.declaration(node).id);
                ids.map(|id| bare_span(self.machine.sources(), id.span)).collect()
            }
            Meaning::Value(_) => Vec::new(),
        }
    }

    /// Where the name of a node is defined.
    pub fn definition_of(&self, id: NodeId) -> Option<Span> {
        let (machine, node) = (&*self.machine, &self.machine.graph()[id]);
        let (graph, program) = (machine.graph(), machine.program);
        match node.role {
            Role::Attribute if machine.amends_map(id) => {
                Some(bare_span(machine.sources(), machine.declaration(id).kind.span))
            }
            // A key of a map that a block amends has no text.
            Role::Attribute | Role::Table | Role::Let | Role::PartialLet => Some(machine.name_span(id))
                .filter(|&span| span != Span::default())
                .map(|span| bare_span(machine.sources(), span)),
            Role::Variable => matches!(machine.tree[node.item()].kind, ItemKind::For(_)).then(|| machine.name_span(id)),
            Role::Parameter => {
                let params = &program.macro_at(graph[graph.holder_of(id)].definition).params;
                params.iter().find(|param| param.name.sym == node.name()).map(|param| param.name.span)
            }
            Role::Default => {
                let mut fields = program.schemas.iter().flat_map(|schema| schema.all_fields());
                fields.find(|field| field.default == Some(node.expr())).map(|field| field.name.span)
            }
            Role::Inline | Role::InlineId => {
                let mut schemas = graph[graph[graph.holder_of(id)].scope].schemas();
                schemas
                    .find_map(|schema| program.schemas[schema as usize].any_field(node.name()))
                    .map(|field| field.name.span)
            }
            Role::Kind => {
                let block = graph.groups()[node.group()].blocks[0];
                Some(bare_span(machine.sources(), machine.declaration(graph[block].declaration).kind.span))
            }
            _ => None,
        }
    }

    /// The values that a probe finds.
    pub fn values_of_probe(&mut self, probe: Probe, site: Site) -> Values {
        let found = self.probe_everywhere(probe, site);
        self.show(found.into_iter().map(|(node, value, _)| (node, value)).collect())
    }

    /// The values of `word`; where it was not evaluated, those of its `definitions`.
    pub fn values(&mut self, word: &Word, definitions: &[Span]) -> Values {
        let askers = self.expansions_of(word.site);
        if matches!(word.usage, Usage::Key(_)) {
            return Values::default();
        } else if let (Usage::Field(Access { probes: Some((_, whole)), .. }), [_, ..]) = (word.usage, &askers[..]) {
            return self.values_of_probe(whole, word.site);
        }
        let mut nodes = if word.usage == Usage::Name { self.nodes_meant(word) } else { Vec::new() };
        if nodes.is_empty() {
            let graph = self.machine.graph();
            let named = graph.node_ids();
            let named = named.filter(|&node| graph[node].has_name() && graph[node].name() == word.sym);
            let is_meant = |&node: &NodeId| self.definition_of(node).is_some_and(|span| definitions.contains(&span));
            nodes.extend(named.filter(is_meant).take(MOST_EXPANSIONS));
        }
        let found = nodes.into_iter().map(|node| (node, self.machine.force(node))).collect();
        self.show(found)
    }

    fn show(&mut self, found: Vec<(NodeId, HeapValue)>) -> Values {
        let (mut secrets, mut values) = (Secrets::of(self.machine), Values::default());
        for (node, value) in found {
            if value.is_error() || self.machine.graph()[node].role == Role::Kind {
                continue;
            }
            if !values.types.contains(&value.type_name()) {
                values.types.push(value.type_name());
            }
            let text = self.text_of(node, value, &mut secrets).filter(|text| !values.texts.contains(text));
            values.texts.extend(text);
        }
        if values.texts.len() > MOST_VALUES {
            values.texts.splice(MOST_VALUES.., ["…".to_owned()]);
        }
        values
    }

    /// A node's value as WCL, shortened or withheld. A block, a function and a failure have no text.
    pub fn text_of(&self, node: NodeId, value: HeapValue, secrets: &mut Secrets) -> Option<String> {
        if value.is_error() || value.is_function() || matches!(value, HeapValue::Block(_)) {
            return None;
        }
        Some(if secrets.hides(self.machine, node, value) { SENSITIVE.to_owned() } else { self.machine.preview(value) })
    }

    /// The keys or fields of the value of `owner`, each with its definition if it has one.
    pub fn fields(&mut self, owner: Probe, site: Site) -> Vec<(String, Option<Span>)> {
        let mut fields = Vec::new();
        for (_, value, asker) in self.probe_everywhere(owner, site).into_iter().take(MOST_VALUES) {
            if let HeapValue::Map(map) = value {
                for field in self.rule_of(map).into_iter().flat_map(SchemaRule::all_fields) {
                    let definition = bare_span(self.machine.sources(), field.name.span);
                    fields.push((self.machine.heap()[field.name.sym].to_owned(), Some(definition)));
                }
                let keys = self.machine.heap().keys(map).iter().take(MOST_KEYS).map(|&key| &self.machine.heap()[key]);
                fields.extend(keys.map(|key| (key.to_owned(), None)));
            } else if let Some(block) = self.block_of(value, asker) {
                let members = self.machine.graph().outputs_of(block);
                let field = |member: &crate::engine::graph::Member| {
                    (self.machine.heap()[member.name].to_owned(), self.definition_of(member.node))
                };
                fields.extend(members.iter().take(MOST_KEYS).map(field));
                fields.extend(["id", "kind"].map(|name| (name.to_owned(), None)));
            }
        }
        fields
    }
}
