//! Builds a table's rows: written, computed or from CSV; converted, with defaults, and edited by macros.

use foldhash::HashMap;

use super::Evaluator;
use crate::base::diagnostic::{Code, Problem};
use crate::base::float::exact_float;
use crate::base::source::Span;
use crate::base::text::{Str, Sym, count};
use crate::data::csv;
use crate::data::heap::{HeapValue, MapRef, NodeId, ShapeId};
use crate::engine::expand::{Class, Space, Want};
use crate::engine::graph::{Env, EnvId, EnvKind, Node, Patch, Role, Script, Which};
use crate::engine::schema::{Giver, means_absent};
use crate::engine::{Batch, MayWait, Stop};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{BuiltInDecorator, DirectiveKind, Directives, ExprId, ItemId, ItemKind, Row, Seq, Table, TypeKind};

/// What stands in a cell whose fault has been reported.
const FAILED_CELL: HeapValue = HeapValue::Block(crate::data::heap::BlockId::NONE);

/// The steps that building a table counts as, besides its cells.
const TABLE_STEPS: usize = 150;

/// Where a table's columns are declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Schema(u32),
    Columns(ItemId),
}

/// A row as it was given. An empty written cell is [`HeapValue::Error`].
#[derive(Clone, Copy, Debug)]
struct Origin {
    given: MapRef,
    /// Its place in [`TableRecord::spans`]; for a written row, those of its cells follow.
    span: u32,
    is_written: bool,
}

/// A table that has been built, with what its checks need to point at cells.
#[derive(Clone, Debug)]
pub struct TableRecord {
    pub layout: Option<Layout>,
    pub rows: Vec<MapRef>,
    /// Some cells are [`FAILED_CELL`]. The table has no value, but its other cells are still checked.
    pub has_failed: bool,
    origins: Vec<Origin>,
    spans: Vec<Span>,
}

impl TableRecord {
    pub fn is_failed_cell(value: HeapValue) -> bool {
        matches!(value, HeapValue::Block(crate::data::heap::BlockId::NONE))
    }

    pub fn is_written(&self, row: usize) -> bool {
        self.origins[row].is_written
    }
}

/// Where a cell or row is, and the words for that.
pub struct CellPlace {
    pub span: Span,
    pub words: String,
}

#[derive(Clone, Debug, Default)]
pub struct TableMemo {
    pub records: HashMap<NodeId, std::sync::Arc<TableRecord>>,
    /// The first of the environments in which a directive sees the rows of a table.
    row_envs: HashMap<(NodeId, u32, EnvId), EnvId>,
}

/// How the keys of some rows meet the columns.
struct Fit<'a> {
    shape: (ShapeId, u32),
    variant: Option<usize>,
    fields: Vec<Option<&'a FieldRule>>,
    /// Columns with defaults that the rows lack.
    absent: Vec<&'a FieldRule>,
}

impl<'a> Evaluator<'a> {
    pub fn table_syntax(&self, node: NodeId) -> &'a Table {
        let ItemKind::Table(table) = &self.machine.tree[self.machine.graph[node].item()].kind else {
            unreachable!("the item is a table")
        };
        table
    }

    pub fn rule_of(&self, layout: Layout) -> &'a SchemaRule {
        match layout {
            Layout::Schema(schema) => &self.machine.program.schemas[schema as usize],
            Layout::Columns(item) => &self.machine.program.table_columns[&item],
        }
    }

    /// Where the expressions of a table's columns are evaluated.
    pub fn env_of_rule(&self, table: &TableRecord, node: NodeId) -> EnvId {
        match table.layout {
            Some(layout @ Layout::Schema(_)) => {
                self.machine.home(self.rule_of(layout).file, self.machine.graph[node].env)
            }
            _ => self.machine.graph[node].env,
        }
    }

    fn layout_of(&mut self, node: NodeId) -> MayWait<Option<Layout>> {
        let (table, env) = (self.table_syntax(node), self.machine.graph[node].env);
        let schema = match (table.schema, self.machine.decorators_on(node, BuiltInDecorator::Schema).next()) {
            (Some(name), _) => Some(self.machine.schemas().schema_by_name(name, env)?),
            (None, Some(decorator)) => self.machine.schemas().schema_named_by(decorator, env)?,
            (None, None) if table.columns.is_empty() && table.value.is_some() && !table.partial => {
                self.machine.schemas().schema_named_like(node)?
            }
            (None, None) => None,
        };
        match (schema, table.columns.first()) {
            (Some(_), Some(column)) => {
                let message =
                    format!("the table `{}` has both a schema and columns", &self.machine.heap[table.name.sym]);
                Err(Problem::new(Code::E092, column.name.span, message).help("keep only one of the two").into())
            }
            (_, column) => {
                Ok(schema.map(Layout::Schema).or(column.map(|_| Layout::Columns(self.machine.graph[node].item()))))
            }
        }
    }

    #[inline(never)]
    pub(in crate::engine) fn build_table(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let fragments = if self.machine.expander_ref().is_partial_table(node) {
            self.machine.expander().fragments_of(node, Class::Attribute)?
        } else {
            vec![node]
        };
        let layouts = fragments.iter().map(|&fragment| self.layout_of(fragment)).collect::<MayWait<Vec<_>>>()?;
        let layout = layouts.iter().copied().flatten().next();
        let mut table =
            TableRecord { layout, has_failed: false, rows: Vec::new(), origins: Vec::new(), spans: Vec::new() };
        let mut batch = Batch::default();
        for (&fragment, own_layout) in fragments.iter().zip(layouts) {
            let (syntax, env) = (self.table_syntax(fragment), self.machine.graph[fragment].env);
            let added = match syntax.value {
                Some(value) => self.add_computed_rows(&mut table, value, env, node),
                None => self.add_written_rows(&mut table, &syntax.rows, own_layout.or(layout), env, node),
            };
            batch.take(added)?;
        }
        batch.finish()?;
        self.complete_rows(&mut table, node)?;
        let scope = &self.machine.graph[self.machine.graph.env_of(node).scope];
        self.machine
            .spend(TABLE_STEPS + scope.fragments().iter().map(|fragment| 1 + fragment.patches.len()).sum::<usize>())?;
        for script in self.scripts_for(&fragments)? {
            self.patch_rows(&mut table, self.machine.expander_ref().directives_of(script), script.application, node)?;
        }
        self.machine.reserve_cells(table.rows.len() * 3)?;
        self.machine.budget.other_bytes += 256 + table.rows.len() * 32 + size_of_val(&table.spans[..]);
        let rows = self.machine.heap.list(table.rows.iter().map(|&row| HeapValue::Map(row)));
        let has_failed = table.has_failed;
        self.machine.heap.pin();
        self.machine.memo.eval.tables.records.insert(node, table.into());
        if has_failed { Err(Stop::Failed) } else { Ok(HeapValue::List(rows)) }
    }

    fn add_written_rows(
        &mut self,
        table: &mut TableRecord,
        rows: &[Row],
        layout: Option<Layout>,
        env: EnvId,
        node: NodeId,
    ) -> MayWait<()> {
        let Some(first) = rows.first() else { return Ok(()) };
        let keys: Vec<Sym> = match (layout, table.rows.first()) {
            (Some(layout), _) => self.rule_of(layout).fields.iter().map(|field| field.name.sym).collect(),
            (None, Some(&row)) => self.machine.heap.keys(row).to_vec(),
            (None, None) => {
                let problem = Problem::new(Code::E001, first.span, "this table has rows but no columns");
                return Err(problem.help("declare them as `name: type` above the rows, or name a schema").into());
            }
        };
        let (shape, mut batch) = (self.machine.heap.shape(&keys), Batch::default());
        let mut cells = Vec::with_capacity(keys.len());
        table.origins.reserve(rows.len());
        table.spans.reserve(rows.iter().map(|row| row.cells.len() + 1).sum());
        for row in rows {
            self.machine.spend(keys.len() * 8)?;
            if row.cells.len() != keys.len() {
                let message = format!(
                    "this row has {}, but the table has {}",
                    count(row.cells.len(), "cell"),
                    count(keys.len(), "column")
                );
                self.machine.report_in(Problem::new(Code::E001, row.span, message), env);
                batch.has_failed = true;
                continue;
            }
            cells.clear();
            for cell in &row.cells {
                let value = cell.map_or(Ok(HeapValue::Error), |cell| self.machine.ask_within(cell, env, node));
                cells.push(batch.take(value)?.unwrap_or(FAILED_CELL));
            }
            let given = MapRef { shape, values: self.machine.heap.list(cells.iter().copied()) };
            table.origins.push(Origin { given, span: table.spans.len() as u32, is_written: true });
            table.spans.push(row.span);
            table.spans.extend(row.cells.iter().map(|cell| cell.map_or(row.span, |cell| self.machine.tree[cell].span)));
        }
        table.has_failed |= batch.has_failed;
        batch.ready()
    }

    fn add_computed_rows(&mut self, table: &mut TableRecord, value: ExprId, env: EnvId, node: NodeId) -> MayWait<()> {
        let span = self.machine.tree[value].span;
        let not_rows = |found: String| {
            Problem::new(Code::E071, span, format!("a table must be a list of maps, but this is {found}"))
        };
        let rows = match self.machine.ask_within(value, env, node)? {
            HeapValue::List(rows) => rows,
            other => return Err(not_rows(other.a_type()).into()),
        };
        self.machine.reserve_cells(rows.len() * 2)?;
        let mut batch = Batch::default();
        for cell in rows.range() {
            let given = match self.machine.heap.cells[cell] {
                HeapValue::Map(row) => Some(row),
                HeapValue::Block(block) => batch.take(self.block_as_map(block))?,
                other => return Err(not_rows(format!("a list that holds {}", other.a_type())).into()),
            };
            table.origins.extend(given.map(|given| Origin {
                given,
                span: table.spans.len() as u32,
                is_written: false,
            }));
        }
        table.spans.push(span);
        batch.finish()
    }

    /// Turns the origins that have no row yet into rows.
    fn complete_rows(&mut self, table: &mut TableRecord, node: NodeId) -> MayWait<()> {
        let rule = table.layout.map(|layout| self.rule_of(layout));
        let (mut batch, mut fit) = (Batch::default(), None::<Fit<'a>>);
        let (mut keys, mut cells, env) = (Vec::new(), Vec::new(), self.env_of_rule(table, node));
        // The layout of the last row, and the same with its type.
        let mut typed = None;
        for position in table.rows.len()..table.origins.len() {
            let Origin { given, is_written, .. } = table.origins[position];
            if rule.is_none() && !is_written {
                table.rows.push(given);
                continue;
            }
            self.machine.reserve_cells(given.values.len() * 2)?;
            let variant = rule
                .filter(|rule| rule.tag.is_some())
                .map_or(Ok(None), |rule| self.machine.schemas().variant_of_map(rule, given, env))?;
            let fit = match &mut fit {
                Some(fit) if fit.shape == (given.shape, given.values.len) && fit.variant == variant => fit,
                other => other.insert(self.fit(given, rule, variant)?),
            };
            self.machine.spend(8 + (fit.fields.len() + fit.absent.len()) * 2)?;
            keys.clear();
            cells.clear();
            let (mut computed, mut is_as_given) = (Vec::new(), fit.absent.is_empty());
            let given_fields = fit.fields.iter().enumerate().map(|(column, field)| (Some(column), *field));
            for (column, field) in given_fields.chain(fit.absent.iter().map(|&field| (None, Some(field)))) {
                let mut value = column.map_or(HeapValue::Error, |column| self.machine.heap[given.values][column]);
                if let (HeapValue::Str(text), Some(field)) = (value, field)
                    && self.is_from_sheet(text)
                {
                    is_as_given = false;
                    value = batch.take(self.convert_cell(text, field, table, position, node))?.unwrap_or(FAILED_CELL);
                }
                let completing =
                    field.filter(|field| value.is_error() || field.null_is_absent || field.has_ref || field.has_float);
                is_as_given &= completing.is_none() && !value.is_error();
                match completing {
                    Some(field) if field.is_computed && (value.is_error() || means_absent(value, field)) => {
                        computed.push(field);
                        continue;
                    }
                    Some(field) => value = batch.take(self.complete_cell(value, field, env))?.unwrap_or(FAILED_CELL),
                    None => {}
                }
                if !value.is_error() {
                    keys.push(
                        field
                            .map_or_else(|| self.machine.heap.keys(given)[column.unwrap_or(0)], |field| field.name.sym),
                    );
                    cells.push(value);
                }
            }
            let shape =
                if keys == self.machine.heap.keys(given) { given.shape } else { self.machine.heap.shape(&keys) };
            let values = if is_as_given { given.values } else { self.machine.heap.list(cells.iter().copied()) };
            let mut row = MapRef { shape, values };
            if let Some(rule) = rule {
                if !computed.is_empty() && !cells.iter().any(|&cell| TableRecord::is_failed_cell(cell)) {
                    row = batch.take(self.machine.schemas().with_computed(row, rule, computed, env))?.unwrap_or(row);
                }
                let key = (row.shape, row.values.len);
                let known = typed.filter(|&(last, _)| last == key);
                row.shape = typed
                    .insert(known.unwrap_or_else(|| (key, self.machine.heap.typed(row, rule.item, Vec::new()).shape)))
                    .1;
            }
            table.rows.push(row);
        }
        table.has_failed |= batch.has_failed;
        batch.ready()
    }

    /// A cell with what its column adds. An empty one, before and after, is [`HeapValue::Error`].
    fn complete_cell(&mut self, given: HeapValue, field: &FieldRule, env: EnvId) -> MayWait<HeapValue> {
        let value = match given.is_error() || means_absent(given, field) {
            true => self.machine.schemas().default_value(field, env)?.unwrap_or(HeapValue::Error),
            false => given,
        };
        self.machine.schemas().completed(value, &field.ty, Giver::Document, env)
    }

    fn fit(&mut self, row: MapRef, rule: Option<&'a SchemaRule>, variant: Option<usize>) -> MayWait<Fit<'a>> {
        let fields = self.machine.heap.keys(row).iter().map(|&key| rule?.field_with(variant, key)).collect();
        let columns: Vec<&FieldRule> = rule.into_iter().flat_map(|rule| rule.fields_with(variant)).collect();
        let absent = columns
            .iter()
            .copied()
            .filter(|field| field.default.is_some() && self.machine.heap.position(row, field.name.sym).is_none())
            .collect();
        self.machine.spend((columns.len() + row.values.len()) * 4)?;
        Ok(Fit { shape: (row.shape, row.values.len), variant, fields, absent })
    }

    /// A CSV cell as its column's type; [`HeapValue::Error`] for an empty one.
    fn convert_cell(
        &mut self,
        text: Str,
        field: &FieldRule,
        table: &TableRecord,
        row: usize,
        node: NodeId,
    ) -> MayWait<HeapValue> {
        let is_blank = self.machine.heap[text].trim().is_empty();
        if is_blank && (field.is_optional || field.default.is_some()) {
            return Ok(HeapValue::Error);
        }
        let help = match self.convert_text(text, &field.ty.kind) {
            Ok(value) => return Ok(value),
            Err(_) if is_blank => Some("for an empty cell, make the field `@optional` or give it a `@default`"),
            Err(help) => help,
        };
        let place = self.cell_place(table, row, Some(field.name.sym));
        let (value, wanted) = (self.machine.quote(HeapValue::Str(text)), self.machine.sources.text(field.ty.span));
        let problem = match is_blank {
            true => Problem::new(
                Code::E070,
                place.span,
                format!("{} is empty, but needs a value of type `{wanted}`", place.words),
            ),
            false => Problem::new(
                Code::E071,
                place.span,
                format!("{} must be of type `{wanted}`, but is {value}", place.words),
            ),
        };
        let problem = problem.related(field.span(), "the column is declared here").maybe_help(help.map(str::to_owned));
        self.machine.report_about(problem, self.machine.graph[node].env, node);
        Err(Stop::Failed)
    }

    fn convert_text(&mut self, text: Str, wanted: &TypeKind) -> Result<HeapValue, Option<&'static str>> {
        let (written, decimal) = (&self.machine.heap[text], self.decimal_of(text));
        match wanted {
            TypeKind::String | TypeKind::Any => Ok(HeapValue::Str(text)),
            TypeKind::Int => csv::cell_int(written, decimal).map(HeapValue::Int),
            TypeKind::Sized(size) if size.int_range().is_some() => csv::cell_int(written, decimal).map(HeapValue::Int),
            TypeKind::Float | TypeKind::Sized(_)
                if written.trim().parse().is_ok_and(|int| exact_float(int).is_none()) =>
            {
                Err(Some("a float cannot hold this int exactly"))
            }
            TypeKind::Float | TypeKind::Sized(_) => csv::cell_float(written, decimal).map(HeapValue::Float),
            TypeKind::Bool => csv::cell_bool(written).map(HeapValue::Bool),
            TypeKind::Null if matches!(written.trim(), "" | "null") => Ok(HeapValue::Null(None)),
            TypeKind::Symbol | TypeKind::Identifier if !written.trim().is_empty() => {
                let name = written
                    .trim()
                    .trim_start_matches(if matches!(wanted, TypeKind::Symbol) { ':' } else { '#' })
                    .to_owned();
                let name = self.machine.heap.texts.names.intern(&name);
                Ok(if matches!(wanted, TypeKind::Symbol) {
                    HeapValue::Symbol(name)
                } else {
                    HeapValue::Identifier(name, crate::data::heap::BlockId::NONE)
                })
            }
            TypeKind::Union(members) => {
                // An int is a float too, and anything is a string, so those come last.
                let mut members: Vec<_> = members.iter().map(|member| &member.kind).collect();
                members.sort_by_key(|kind| (matches!(kind, TypeKind::String | TypeKind::Any), kind.is_float()));
                let mut help = None;
                let converted = members
                    .into_iter()
                    .find_map(|kind| self.convert_text(text, kind).map_err(|why| help = help.or(why)).ok());
                converted.ok_or(help)
            }
            TypeKind::List(_) | TypeKind::Set(_) | TypeKind::Map(_) | TypeKind::Ref(_) => {
                Err(Some("a CSV cell holds one value; read it as a string, and use `split` or `json_decode`"))
            }
            _ => Err(None),
        }
    }

    /// Where a row's cell is, or without a `key` the row.
    pub fn cell_place(&self, table: &TableRecord, row: usize, key: Option<Sym>) -> CellPlace {
        let Origin { given, span, is_written } = table.origins[row];
        let column = key.and_then(|key| self.machine.heap.position(given, key));
        let cell = |row: String| key.map_or(row.clone(), |key| format!("`{}` in {row}", &self.machine.heap[key]));
        if let Some((span, file, number)) = self.place_in_sheet(given, column) {
            return CellPlace { span, words: cell(format!("row {number} of `{file}`")) };
        }
        let offset = column.filter(|_| is_written).map_or(0, |column| column + 1);
        CellPlace { span: table.spans[span as usize + offset], words: cell(format!("row {}", row + 1)) }
    }

    /// The `update table#id` and `update table[0]` directives that are aimed at a table.
    fn scripts_for(&mut self, fragments: &[NodeId]) -> MayWait<Vec<Script>> {
        let mut scripts = Vec::new();
        let mut firsts = fragments.to_vec();
        firsts.dedup_by_key(|node| self.machine.graph.env_of(*node).part);
        for node in firsts {
            let (name, Env { scope, part, stage, .. }) =
                (self.machine.graph[node].name(), *self.machine.graph.env_of(node));
            let (fragments, parts) =
                (self.machine.graph[scope].fragments(), self.machine.graph[scope].parts_in_order());
            // Those of its own fragment, and of the overrides after that.
            let later = parts
                .into_iter()
                .skip_while(|&other| other != part)
                .filter(|&other| other == part || fragments[other as usize].layer.is_some());
            let patches: Vec<Patch> =
                later.flat_map(|other| &fragments[other as usize].patches).skip(stage as usize).copied().collect();
            for patch in patches {
                let Patch::Update(selector, script) = patch else { continue };
                let aimed_at = match selector.which {
                    Which::Table => Some(selector.name),
                    Which::TableAt(position) => self.table_at(Space::Fragment(scope, part), position)?,
                    _ => None,
                };
                scripts.extend((aimed_at == Some(name)).then_some(script));
            }
        }
        Ok(scripts)
    }

    /// The name of the table at this position. The fragments of a partial table count once.
    fn table_at(&mut self, space: Space, position: u32) -> MayWait<Option<Sym>> {
        let tables = self.machine.expander().walk(space, Want::Tables, None)?.whole()?;
        let mut seen = foldhash::HashSet::default();
        Ok(tables
            .into_iter()
            .map(|table| self.machine.graph[table].name())
            .filter(|&name| seen.insert(name))
            .nth(position as usize))
    }

    fn patch_rows(
        &mut self,
        table: &mut TableRecord,
        directives: &Directives,
        application: EnvId,
        node: NodeId,
    ) -> MayWait<()> {
        for directive in &directives.list {
            self.machine.spend(8 + table.rows.len() * 8)?;
            match &directive.kind {
                _ if table.has_failed => break,
                DirectiveKind::ClearRows => (table.rows, table.origins) = (Vec::new(), Vec::new()),
                DirectiveKind::InjectRows(rows) => {
                    self.add_written_rows(table, rows, table.layout, application, node)?;
                    self.complete_rows(table, node)?;
                }
                DirectiveKind::When(condition, inner)
                    if self.machine.expander().holds(*condition, application, "when")? =>
                {
                    self.patch_rows(table, inner, application, node)?;
                }
                DirectiveKind::RemoveRows(condition) => {
                    let chosen = self.rows_where(table, *condition, application, node)?;
                    let kept = table.rows.iter().zip(&table.origins).zip(chosen).filter(|(_, env)| env.is_none());
                    (table.rows, table.origins) = kept.map(|((&row, &origin), _)| (row, origin)).unzip();
                }
                DirectiveKind::UpdateRows(condition, sets) => {
                    let chosen = self.rows_where(table, *condition, application, node)?;
                    self.update_rows(table, &chosen, sets)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// For each row where the condition holds, the environment in which its columns are names.
    #[inline(never)]
    fn rows_where(
        &mut self,
        table: &TableRecord,
        condition: ExprId,
        application: EnvId,
        node: NodeId,
    ) -> MayWait<Vec<Option<EnvId>>> {
        let key = (node, condition.0, application);
        if !self.machine.memo.eval.tables.row_envs.contains_key(&key) {
            let first = self.add_row_envs(table, application, node)?;
            self.machine.memo.eval.tables.row_envs.insert(key, first);
        }
        let (first, mut batch) = (self.machine.memo.eval.tables.row_envs[&key].0, Batch::default());
        let mut chosen = Vec::with_capacity(table.rows.len());
        for env in (first..first + table.rows.len() as u32).map(EnvId) {
            chosen.push(
                (batch.take(self.machine.expander().holds(condition, env, "where"))? == Some(true)).then_some(env),
            );
        }
        batch.finish().map(|()| chosen)
    }

    fn add_row_envs(&mut self, table: &TableRecord, application: EnvId, node: NodeId) -> MayWait<EnvId> {
        let columns = table.layout.map_or(&[][..], |layout| &self.rule_of(layout).fields);
        let (first_env, item) = (self.machine.graph.next_env(), self.machine.graph[node].item());
        for &row in &table.rows {
            self.machine.expander().reserve_envs(1, row.values.len() + columns.len())?;
            let (first, env) = (self.machine.graph.nodes.len(), self.machine.graph.next_env());
            let absent = columns
                .iter()
                .map(|field| field.name.sym)
                .filter(|&name| self.machine.heap.position(row, name).is_none());
            let cells = self.machine.heap.keys(row).iter().copied().zip(self.machine.heap[row.values].iter().copied());
            for (name, value) in cells.chain(absent.map(|name| (name, HeapValue::Null(None)))).collect::<Vec<_>>() {
                let column = self.machine.graph.add_node(Node::named(Role::Variable, env, item, name).done(value));
                self.machine.note_read_by(column, node);
            }
            let row = Env {
                kind: EnvKind::Iteration,
                parent: application,
                items: Seq::EMPTY,
                ..self.machine.graph[application]
            };
            self.machine.expander().add_env(row, first);
        }
        self.machine.heap.pin();
        Ok(first_env)
    }

    #[inline(never)]
    fn update_rows(&mut self, table: &mut TableRecord, chosen: &[Option<EnvId>], sets: &Directives) -> MayWait<()> {
        let bodies =
            sets.list.iter().filter_map(|set| if let DirectiveKind::Set(body) = &set.kind { Some(body) } else { None });
        let changes: Vec<_> = bodies.flat_map(|body| &self.machine.tree[body.items]).collect();
        let (rule, mut batch) = (table.layout.map(|layout| self.rule_of(layout)), Batch::default());
        for (row, env) in table.rows.iter_mut().zip(chosen).filter_map(|(row, env)| Some((row, (*env)?))) {
            self.machine.spend(changes.len() * 16)?;
            for change in &changes {
                if let ItemKind::Attribute { name, value } = change.kind
                    && let Some(value) = batch.take(self.machine.ask(value, env))?
                {
                    let variant =
                        rule.map_or(Ok(None), |rule| self.machine.schemas().variant_of_map(rule, *row, env))?;
                    let field = rule.and_then(|rule| rule.field_with(variant, name.sym));
                    let value = field.map_or(Ok(value), |field| {
                        self.machine.schemas().completed(value, &field.ty, Giver::Document, env)
                    })?;
                    let change = self.machine.heap.map(&[name.sym], [value]);
                    *row = self.merge(*row, change)?;
                }
            }
        }
        batch.finish()
    }

    /// The rows of a table that has been built.
    pub fn rows_of(&self, node: NodeId) -> Option<std::sync::Arc<TableRecord>> {
        self.machine.memo.eval.tables.records.get(&node).cloned()
    }
}
