//! Defaults that read the other fields of their block or map through `self`. Each block or map has its own node for one.

use foldhash::HashMap;
use sha2::{Digest, Sha256};

use super::Schemas;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::source::HERE;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::graph::{EnvId, Node, Role};
use crate::engine::schema::means_absent;
use crate::engine::{MayWait, Stop};
use crate::load::{FieldRule, SELF, SchemaRule};
use crate::syntax::{ExprId, ExprKind, SuffixKind};

#[derive(Clone, Debug, Default)]
pub(super) struct ComputedDefaults {
    of_blocks: HashMap<(BlockId, ExprId), NodeId>,
    /// By a digest of the map, since work that waits starts over, and builds its maps anew.
    of_maps: HashMap<(u128, ExprId, EnvId), NodeId>,
}

impl Schemas<'_> {
    /// The node of a field's `default` for one block.
    #[inline]
    pub fn default_in_block(
        &mut self,
        block: BlockId,
        schema: &SchemaRule,
        field: &FieldRule,
        default: ExprId,
    ) -> NodeId {
        let home = self.machine.home(schema.file, self.machine.graph[block].env);
        if !field.is_computed {
            return self.machine.default_node(default, home, field.name.sym);
        } else if let Some(&known) = self.machine.memo.schema.defaults.of_blocks.get(&(block, default)) {
            return known;
        }
        let node =
            self.add_computed(schema, field, home, HeapValue::Block(block), self.machine.graph[block].declaration);
        *self.machine.memo.schema.defaults.of_blocks.entry((block, default)).or_insert(node)
    }

    #[inline(never)]
    fn add_computed(
        &mut self,
        schema: &SchemaRule,
        field: &FieldRule,
        home: EnvId,
        own: HeapValue,
        origin: NodeId,
    ) -> NodeId {
        let default = field.default.expect("a computed default is written");
        let home = self.machine.home_of_text(self.machine.tree[default].span, home);
        let env = self.machine.expander().add_self_env(home, own, schema.item, origin);
        self.machine.budget.other_bytes += 64;
        self.machine.graph.add_node(Node::of_expr(Role::Default, env, default, field.name.sym))
    }

    /// `map` with these computed defaults.
    #[inline(never)]
    pub(in crate::engine) fn with_computed(
        &mut self,
        mut map: MapRef,
        schema: &SchemaRule,
        mut fields: Vec<&FieldRule>,
        home: EnvId,
    ) -> MayWait<MapRef> {
        while !fields.is_empty() {
            self.machine.spend(fields.len() * fields.len() * 4)?;
            let is_ready = |field: &&FieldRule| !fields.iter().any(|other| self.reads_field(field, other));
            let Some(next) = fields.iter().position(is_ready) else { return Err(self.defaults_in_cycle(&fields)) };
            let field = fields.remove(next);
            let key = (self.digest(map)?, field.default.ok_or(Stop::Failed)?, home);
            let node = match self.machine.memo.schema.defaults.of_maps.get(&key) {
                Some(&known) => known,
                None => {
                    let own = HeapValue::Map(self.machine.heap.typed(map, schema.item, Vec::new()));
                    let node = self.add_computed(schema, field, home, own, self.machine.graph[home].origin);
                    *self.machine.memo.schema.defaults.of_maps.entry(key).or_insert(node)
                }
            };
            // Whatever asks for the map has read all that is in it.
            self.machine
                .note_read_by(self.machine.graph.first_node(self.machine.graph[node].env), self.machine.current());
            let value = self.machine.value(node)?;
            map =
                self.changed_map(map, &[(field.name.sym, Some(value).filter(|&value| !means_absent(value, field)))])?;
        }
        Ok(map)
    }

    /// A number that two maps share only if no expression can tell them apart.
    fn digest(&mut self, map: MapRef) -> MayWait<u128> {
        let (mut pending, mut digest) = (vec![HeapValue::Map(map)], Sha256::new());
        while let Some(value) = pending.pop() {
            self.machine.spend(20)?;
            let words = match value {
                HeapValue::Error | HeapValue::Null(_) => [0, 0],
                HeapValue::Bool(flag) => [flag.into(), 0],
                HeapValue::Int(number) => [number as u64, 0],
                HeapValue::Float(number) => [number.to_bits(), 0],
                HeapValue::Str(text) => [text.len.into(), 0],
                HeapValue::Symbol(name) | HeapValue::HostFunction(name) => [name.0.into(), 1],
                HeapValue::Identifier(name, block) => [name.0.into(), block.0.into()],
                HeapValue::Block(BlockId(number)) | HeapValue::Builtin(number) => [number.into(), 0],
                HeapValue::Closure { lambda, owner, .. } => [u64::from(lambda) << 32 | u64::from(owner.0), 2],
                HeapValue::List(cells) | HeapValue::Map(MapRef { values: cells, .. }) => [cells.len.into(), 0],
            };
            digest.update(value.type_name());
            words.into_iter().for_each(|word: u64| digest.update(word.to_le_bytes()));
            match value {
                HeapValue::Str(text) => {
                    self.machine.spend(text.len as usize).map(|()| digest.update(&self.machine.heap[text]))?
                }
                HeapValue::List(cells) => pending.extend(&self.machine.heap[cells]),
                HeapValue::Map(map) => {
                    self.machine.heap.keys(map).iter().for_each(|key| digest.update(key.0.to_le_bytes()));
                    pending.extend(&self.machine.heap[map.values]);
                }
                HeapValue::Closure { .. } => pending.extend(self.machine.evaluator_ref().captures_of(value)),
                _ => {}
            }
        }
        Ok(u128::from_le_bytes(*digest.finalize().first_chunk().expect("a digest has 32 bytes")))
    }

    /// Whether the default of `reader` reads `other`. One that takes `self` as a whole comes after those that do not.
    fn reads_field(&self, reader: &FieldRule, other: &FieldRule) -> bool {
        let (names, is_whole) = self.fields_read_by(reader.default);
        names.contains(&other.name.sym) || (is_whole && !self.fields_read_by(other.default).1)
    }

    /// The fields that a default names after `self.`, and whether it also uses `self` in another way.
    pub(in crate::engine) fn fields_read_by(&self, default: Option<ExprId>) -> (Few<Sym>, bool) {
        let (tree, mut names, mut mentions) = (self.machine.tree, Few::new(), 0);
        let is_self = |kind: ExprKind| matches!(kind, ExprKind::Name(name) if &self.machine.heap[name] == SELF);
        for expr in default.into_iter().flat_map(|default| tree.exprs_in(default)) {
            mentions += usize::from(is_self(expr.kind));
            if let ExprKind::Postfix(base, suffixes) = expr.kind
                && let (true, SuffixKind::Field(name)) = (is_self(tree[base].kind), tree[suffixes][0].kind)
            {
                names.push(name.sym);
            }
        }
        let is_whole = mentions > names.len();
        (names, is_whole)
    }

    #[cold]
    fn defaults_in_cycle(&self, fields: &[&FieldRule]) -> Stop {
        let names: Vec<&str> = fields.iter().take(8).map(|field| &self.machine.heap[field.name.sym]).collect();
        Problem::new(Code::E041, HERE, format!("the defaults of `{}` depend on each other", names.join("`, `")))
            .related(fields[0].span(), "declared here")
            .help("give one of them a value")
            .into()
    }
}
