//! A block's last step: with everything in it expanded, its members are fixed and repeats are reported.

use indexmap::IndexMap;
use smallvec::smallvec;

use super::Expander;
use super::conflicts::Choice;
use super::summary::{Class, Want};
use super::walk::{Found, SHORT_BODY};
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{EnvId, EnvKind, Extra, Fragment, Group, Member, Node, Presence, Role, Stage};
use crate::engine::{Batch, MayWait, Stop};
use crate::load::Uses;
use crate::syntax::{ItemKind, LetForm};

type Repeats = IndexMap<Sym, Few<NodeId>, foldhash::fast::RandomState>;

impl Expander<'_> {
    /// Expands and seals every block that no plan stands for, outermost first.
    pub fn seal_document(&mut self) {
        let mut next = 0;
        while !self.machine.budget.is_exhausted {
            let block = BlockId(next);
            let Some(found) = self.machine.graph.block(block) else {
                if self.machine.planner().fill_waiting() { continue } else { break }
            };
            next += 1;
            if !found.is_aside() && found.stage != Stage::Sealed && !self.machine.planner().keeps_waiting(block) {
                self.machine.complete_block(block, |machine| machine.expander().seal(block));
            }
        }
        self.check_passed_loops();
        self.machine.graph.is_complete = true;
        self.machine.graph.release_spare();
    }

    #[inline]
    pub fn seal(&mut self, block: BlockId) -> MayWait<()> {
        if self.machine.graph[block].stage == Stage::Sealed { Ok(()) } else { self.seal_open(block) }
    }

    fn seal_open(&mut self, block: BlockId) -> MayWait<()> {
        self.open(block)?;
        self.amend(block, Want::Everything)?;
        if self.machine.exporter_ref().may_take_key_of_sibling(block) {
            self.machine.exporter().find_key_of_siblings(block)?;
        }
        if self.seal_plain(block) {
            return Ok(());
        }
        let Found { mut nodes, mut failed, .. } = self.walk_all(block)?;
        if self.machine.program.features.amends_maps {
            self.add_map_amendments(block, &mut nodes)?;
        }
        let mut batch = Batch::default();
        for &node in &nodes {
            if self.machine.graph[node].role == Role::Block && batch.take(self.declare(node))?.is_none() {
                failed.push(node);
            }
        }
        batch.ready()?;
        let variants = self.machine.schemas().variants_of(block)?;
        self.machine.spend(nodes.len() * 6)?;

        // From here on nothing waits.
        if !failed.is_empty() {
            let mut seen = foldhash::HashSet::default();
            failed.retain(|&node| seen.insert(self.machine.graph[node].item()));
            self.machine.graph[block].extra_mut().failed = failed;
            self.machine.graph.incomplete.push(block);
        }
        self.machine.graph[block].first_member = self.machine.graph.members.len() as u32;
        let has_lets = nodes.iter().any(|&node| matches!(self.machine.graph[node].role, Role::Let | Role::PartialLet));
        if has_lets {
            self.add_lets(block, &nodes);
            nodes.retain(|&node| !matches!(self.machine.graph[node].role, Role::Let | Role::PartialLet));
        }
        if self.machine.graph[block].is_instance() {
            self.add_setters(block, &mut nodes);
        }
        self.machine.graph[block].lets =
            self.machine.graph.members.len() as u32 - self.machine.graph[block].first_member;
        self.add_outputs(block, &nodes);
        self.put_id_first(block);
        self.add_defaults(block, &variants);
        self.finish_seal(block);
        self.fix_if_as_written(block);
        self.give_back_nodes(nodes);
        Ok(())
    }

    /// Seals an open block ahead of its turn if that evaluates nothing, since a sealed block is quicker to read.
    #[inline]
    pub(in crate::engine) fn seal_if_plain(&mut self, block: BlockId) {
        let found = &self.machine.graph[block];
        if found.stage == Stage::Open
            && self.machine.settings.takes_shortcuts
            && !self.machine.program.features.has_amendments
            && !self.machine.exporter_ref().may_take_key_of_sibling(block)
            && self.machine.graph.nodes_of(found.env).all().len() <= SHORT_BODY
        {
            self.seal_plain(block);
        }
    }

    /// The short way, for a block that holds only attributes, each once.
    fn seal_plain(&mut self, block: BlockId) -> bool {
        if self.machine.graph[block].is_root()
            || !self.machine.graph[block].fragments().is_empty()
            || self.may_have_unwritten_members(block)
        {
            return false;
        }
        let env = self.machine.graph[block].env;
        let first = self.machine.graph.members.len();
        self.begin_stamps();
        for node in self.machine.graph.nodes_of(env).all().map(NodeId) {
            if !self.machine.graph[node].is_attribute() || self.stamp(self.machine.graph[node].name(), node.0).is_some()
            {
                self.machine.graph.members.truncate(first);
                return false;
            }
            self.machine.graph.members.push(Member { name: self.machine.graph[node].name(), node });
        }
        self.machine.graph[block].first_member = first as u32;
        self.machine.graph.fix_env(env);
        self.add_defaults(block, &[]);
        self.finish_seal(block);
        true
    }

    /// Lets names pass through a sealed block by their slots, if every block of its text has the same members.
    fn fix_if_as_written(&mut self, block: BlockId) {
        let (graph, found) = (&self.machine.graph, &self.machine.graph[block]);
        let is_alone = |extra: &Extra| {
            matches!(&extra.fragments[..], [only] if only.patches.is_empty() && only.layer.is_none())
                && extra.named_schemas.is_empty()
                && extra.failed.is_empty()
                && extra.base.is_none()
        };
        let is_written = |node: u32| matches!(graph[NodeId(node)].role, Role::Attribute | Role::Let | Role::Block);
        let env = found.env;
        if !found.is_root()
            && found.presence == Presence::Document
            && found.extra.as_deref().is_none_or(is_alone)
            && graph.nodes_of(env).items().all(is_written)
            && self.machine.settings.takes_shortcuts
            && !self.may_have_unwritten_members(block)
        {
            self.machine.graph.fix_env(env);
        }
    }

    /// Whether it may have the defaults of a variant, or its ID as a field.
    #[inline(always)]
    fn may_have_unwritten_members(&mut self, block: BlockId) -> bool {
        let has_variants = |schema: u32| self.machine.program.schemas[schema as usize].tag.is_some();
        self.machine.graph[block].schemas().any(has_variants) || self.machine.exporter().key_of_id(block).is_some()
    }

    fn finish_seal(&mut self, block: BlockId) {
        let found = &mut self.machine.graph.blocks[block.0 as usize];
        (found.members, found.stage) = (self.machine.graph.members.len() as u32 - found.first_member, Stage::Sealed);
        self.machine.graph.index_members(block);
    }

    /// Forgets which names have been met.
    fn begin_stamps(&mut self) {
        self.machine.memo.expand.seals += 1;
    }

    /// Notes that `name` stands for `payload`, unless it has been met: then this gives the earlier payload.
    #[inline]
    fn stamp(&mut self, name: Sym, payload: u32) -> Option<u32> {
        let memo = &mut self.machine.memo.expand;
        if name.index() >= memo.stamps.len() {
            memo.stamps.resize(name.index() + 64, (0, 0));
        }
        let entry = &mut memo.stamps[name.index()];
        if entry.0 == memo.seals {
            return Some(entry.1);
        }
        *entry = (memo.seals, payload);
        None
    }

    /// The environment that a `let` is private to, or the one of its block.
    pub fn home_of_let(&self, node: NodeId) -> EnvId {
        let home = self
            .machine
            .graph
            .outward(self.machine.graph[node].env)
            .find(|&env| self.machine.graph[env].kind != EnvKind::Branch);
        home.expect("a branch lies in something")
    }

    fn add_lets(&mut self, block: BlockId, nodes: &[NodeId]) {
        let mut private = std::mem::take(&mut *self.machine.memo.expand.spare_private_lets);
        let mut at_top_level = foldhash::HashMap::default();
        self.begin_stamps();
        for &node in nodes {
            let role = self.machine.graph[node].role;
            if role != Role::Let && role != Role::PartialLet {
                continue;
            }
            let (name, home) = (self.machine.graph[node].name(), self.home_of_let(node));
            // The lets of an instance's body, or of an importer's override, are no members: the module does not see them.
            let is_shared =
                self.machine.graph[home].kind == EnvKind::Block && !self.machine.resolver_ref().keeps_own_lets(home);
            if role == Role::Let && !is_shared {
                let first = *private.entry((home, name)).or_insert(node);
                if first != node {
                    self.report_second_let(first, node);
                } else if self.machine.graph[home].kind == EnvKind::File
                    && self.machine.program.uses(name).any(Uses::PARTIAL_LET)
                {
                    at_top_level.entry(name).or_insert(node);
                }
            } else if let Some(first) = self.stamp(name, node.0).map(NodeId) {
                match (self.machine.graph[first].role, role) {
                    (Role::PartialLet, Role::PartialLet) => {
                        self.machine.graph.partials.entry(first).or_insert_with(|| vec![first]).push(node)
                    }
                    _ => self.report_second_let(first, node),
                }
            } else {
                self.machine.graph.members.push(Member { name, node });
            }
        }
        for position in self.machine.graph[block].first_member as usize..self.machine.graph.members.len() {
            let Member { name, node } = self.machine.graph.members[position];
            if let Some(&plain) = at_top_level.get(&name) {
                self.report_second_let(plain, node);
            }
        }
        if private.len() <= SHORT_BODY {
            private.clear();
            *self.machine.memo.expand.spare_private_lets = private;
        }
    }

    /// Moves the attributes that set the inputs of an instance from the `nodes` to its lets, since they are not output.
    #[inline(never)]
    fn add_setters(&mut self, block: BlockId, nodes: &mut Vec<NodeId>) {
        let mut setters: Few<NodeId, 8> = Few::new();
        nodes.retain(|&node| {
            let sets_input = self.machine.sets_input(node);
            setters.extend(sets_input.then_some(node));
            !sets_input
        });
        let repeats = self.find_repeats(block, &setters);
        for node in setters {
            let name = self.machine.graph[node].name();
            let winner = match repeats.get(&name) {
                None => Some(node),
                Some(all) if all[0] == node => {
                    let winner = self.choose_amended(block, name, all, None).map(|choice| choice.winner);
                    winner.inspect(|&winner| self.note_replaced(winner, all))
                }
                Some(_) => None,
            };
            self.machine.graph.members.extend(winner.map(|node| Member { name, node }));
        }
    }

    pub fn report_second_let(&mut self, first: NodeId, again: NodeId) {
        let is_export = |node: NodeId| {
            matches!(
                self.machine.tree[self.machine.graph[node].item()].kind,
                ItemKind::Let { form: LetForm::Export, .. }
            )
        };
        if self.machine.graph[first].role != self.machine.graph[again].role {
            let message = format!("`{}` is both a `let` and a `partial let`", self.machine.label(again));
            let problem = Problem::new(Code::E039, self.machine.name_span(again), message)
                .related(self.machine.name_span(first), "the other declaration")
                .help("make all of them `partial let`");
            self.machine.report_in(problem, self.machine.graph[again].env);
        } else if !(is_export(first) && is_export(again)) {
            // Two exports already have their E034.
            self.report_repeat(first, again, None);
        }
    }

    /// The names of attributes that need a choice, with all their definitions.
    #[inline(always)]
    fn find_repeats(&mut self, block: BlockId, nodes: &[NodeId]) -> Repeats {
        let patches: usize = self.machine.graph[block].fragments().iter().map(|fragment| fragment.patches.len()).sum();
        // With many patches, looking through all for each name would cost more than choosing does.
        let may_be_patched_away = |expander: &Self, name: Sym| {
            let removes = |fragment: &Fragment| fragment.patches.iter().any(|patch| patch.removes_attribute(name));
            let fragments = expander.machine.graph[block].fragments();
            patches > 0
                && (patches + fragments.len() > SHORT_BODY
                    || expander.machine.program.features.has_amendments
                    || fragments.iter().any(removes))
        };
        let mut repeats = Repeats::default();
        self.begin_stamps();
        for &node in nodes {
            if self.machine.graph[node].is_attribute() {
                let name = self.machine.graph[node].name();
                match self.stamp(name, node.0) {
                    Some(first) => repeats.entry(name).or_insert_with(|| smallvec![NodeId(first)]).push(node),
                    None if may_be_patched_away(self, name) || self.may_be_removed(block, name) => {
                        drop(repeats.insert(name, smallvec![node]))
                    }
                    None => {}
                }
            }
        }
        repeats
    }

    fn add_outputs(&mut self, block: BlockId, nodes: &[NodeId]) {
        // With each goes whether some definition of the name is written, so that it is a plain name whichever wins.
        let mut choices = Few::<(Sym, Option<Choice>, bool)>::new();
        for (name, candidates) in self.find_repeats(block, nodes) {
            let choice = self.choose(block, name, &candidates);
            choice.into_iter().for_each(|choice| self.note_replaced(choice.winner, &candidates));
            let is_written = !candidates.iter().all(|&other| self.machine.is_dynamic(other));
            if let Some(choice) = choice.filter(|choice| self.is_partial_table(choice.winner)) {
                self.machine.graph.partials.insert(choice.winner, candidates.into_vec());
            }
            choices.push((name, choice, is_written));
        }
        choices.sort_unstable_by_key(|&(name, ..)| name);
        let first_child = self.machine.graph.children.len() as u32;
        self.begin_stamps();
        for &node in nodes {
            if self.machine.graph[node].role == Role::Block {
                if self.machine.graph[node].block() != BlockId::NONE && self.place_child(block, node) {
                    self.machine.graph.children.push(self.machine.graph[node].block());
                }
                continue;
            }
            let name = self.machine.graph[node].name();
            let (node, is_written) =
                match choices.binary_search_by_key(&name, |&(name, ..)| name).ok().map(|at| choices[at]) {
                    None => (node, false),
                    Some((_, Some(choice), is_written)) if choice.place == node => (choice.winner, is_written),
                    Some(_) => continue,
                };
            if self.machine.is_dynamic(node) && !is_written {
                self.machine.graph.unnamed.insert(node);
            }
            match self.stamp(name, node.0) {
                Some(kind) => self.report_kind_clash(
                    node,
                    self.machine.graph.groups[self.machine.graph[NodeId(kind)].group()].blocks[0],
                ),
                None => self.machine.graph.members.push(Member { name, node }),
            }
        }
        self.machine.graph[block].children = first_child..self.machine.graph.children.len() as u32;
    }

    /// Puts a declaration's block among the members, and tells whether it is new there.
    fn place_child(&mut self, scope: BlockId, node: NodeId) -> bool {
        let child = self.machine.graph[node].block();
        let (kind, is_repeated) = (self.machine.graph[child].kind, self.machine.graph.env_of(node).is_repeated);
        if self.is_amending(node) {
            return false;
        } else if self.machine.graph[child].is_placed {
            self.join_child(scope, child, node);
            return false;
        }
        (self.machine.graph[child].is_placed, self.machine.graph[child].declaration) = (true, node);
        self.check_partial_kind(scope, child, node);
        let new = NodeId(self.machine.graph.nodes.len() as u32);
        let member = self.stamp(kind, new.0).map_or(new, NodeId);
        if member == new {
            self.machine.graph.add_node(Node::kind(
                self.machine.graph[scope].env,
                self.machine.graph.groups.len(),
                kind,
            ));
            self.machine.graph.groups.push(Group::default());
            self.machine.graph.members.push(Member { name: kind, node: new });
        } else if self.machine.graph[member].role != Role::Kind {
            self.report_kind_clash(member, child);
            return true;
        }
        let group = &mut self.machine.graph.groups[self.machine.graph.nodes[member.0 as usize].group()];
        group.blocks.push(child);
        group.is_repeated |= is_repeated;
        true
    }

    /// A further declaration of a block: a fragment of it, or a fault.
    fn join_child(&mut self, scope: BlockId, child: BlockId, node: NodeId) {
        let first = self.machine.graph[child].declaration;
        let previous = self.machine.graph[child]
            .extra
            .as_ref()
            .and_then(|extra| extra.more_declarations.last())
            .map_or(first, |&last| last);
        let (was_partial, is_partial) =
            (self.machine.declaration(previous).partial, self.machine.declaration(node).partial);
        let is_other_fragment = self.merges_children(scope)
            && self.machine.graph.env_of(previous).part != self.machine.graph.env_of(node).part;
        if (was_partial && is_partial) || is_other_fragment {
            return self.machine.graph[child].extra_mut().more_declarations.push(node);
        }
        let (label, span, earlier) =
            (self.machine.block_label(child), self.machine.name_span(node), self.machine.name_span(previous));
        let problem = match was_partial || is_partial {
            true => mixed_partial(&label, span),
            false => Problem::new(Code::E030, span, format!("{label} is declared twice")).help(
                match !self.machine.graph.env_of(node).is_top_level()
                    || self.machine.file_of(node) == self.machine.file_of(previous)
                {
                    true => "give one another ID, or mark both `partial` to merge them",
                    false => "to change an imported block, put `@override` before this one; or give one another ID",
                },
            ),
        };
        let problem = match earlier == span {
            true => {
                problem.help("each loop iteration or macro call gives it the same ID; make the ID differ with `${…}`")
            }
            false => problem.related(earlier, "first declared here"),
        };
        self.machine.report_in(problem, self.machine.graph[node].env);
    }

    fn check_partial_kind(&mut self, scope: BlockId, child: BlockId, node: NodeId) {
        let (kind, is_partial) = (self.machine.graph[child].kind, self.machine.declaration(node).partial);
        let problem = match self.machine.graph[child].id {
            Some(id) if is_partial => {
                let is_rival = |&other: &BlockId| {
                    other != child
                        && self.machine.graph[other].is_placed
                        && self.machine.declaration(self.machine.graph[other].declaration).partial
                };
                let Some(rival) = self.machine.graph.with_id(scope, id).find(is_rival) else { return };
                let message = format!(
                    "partial {} has the ID of partial {}",
                    self.machine.block_label(child),
                    self.machine.block_label(rival)
                );
                Problem::new(Code::E032, self.machine.name_span(node), message)
                    .related(self.machine.block_span(rival), "the other fragment")
                    .help("fragments of one ID must be of one kind")
            }
            None if !is_partial && !self.machine.graph.anonymous.is_empty() => {
                let Some(&partial) = self.machine.graph.anonymous.get(&(scope, kind)) else { return };
                mixed_partial(&self.machine.block_label(child), self.machine.name_span(node))
                    .related(self.machine.block_span(partial), "the partial one")
            }
            _ => return,
        };
        self.machine.report_in(problem, self.machine.graph[node].env);
    }

    fn report_kind_clash(&mut self, attribute: NodeId, block: BlockId) {
        let message =
            format!("`{}` is both an attribute and a block kind in this scope", self.machine.label(attribute));

        let help = "both would be output under one key; rename one";
        let problem = Problem::new(Code::E031, self.machine.name_span(attribute), message)
            .related(self.machine.block_span(block), "the block")
            .help(help);
        self.machine.report_in(problem, self.machine.graph[attribute].env);
    }

    fn add_defaults(&mut self, block: BlockId, variants: &[(u32, usize)]) {
        if self.machine.graph[block].schemas().all(|schema| !self.machine.program.schemas[schema as usize].has_defaults)
        {
            return;
        }
        for (schema, field) in self.machine.schemas().fields_of(block, variants) {
            let name = field.name.sym;
            let is_unknown = |expander: &mut Self| {
                expander.refuse_if_incomplete(block, Want::Named(Class::Attribute, name)).is_err()
            };
            let Some(default) = field.default else { continue };
            match self.stamp(name, NodeId::NONE.0) {
                // A field with a default is a plain name, whatever gives its value.
                Some(given) => drop(self.machine.graph.unnamed.remove(&NodeId(given))),
                None if is_unknown(self) => {}
                None => {
                    let node = self.machine.schemas().default_in_block(block, schema, field, default);
                    self.machine.graph.members.push(Member { name, node });
                }
            }
        }
    }

    /// Under `@list(id = "key")`, makes that key the first member. An attribute of its name wins over the ID.
    fn put_id_first(&mut self, block: BlockId) {
        let Some(name) = self.machine.exporter().key_of_id(block) else { return };
        let first = (self.machine.graph[block].first_member + self.machine.graph[block].lets) as usize;
        if self.machine.graph.members[first..].iter().all(|member| member.name != name) {
            let node = self.machine.exporter().id_node(block, name);
            self.stamp(name, node.0);
            self.machine.graph.unnamed.insert(node);
            self.machine.graph.members.push(Member { name, node });
        }
        let position = self.machine.graph.members[first..].iter().position(|member| member.name == name).unwrap_or(0);
        self.machine.graph.members[first..=first + position].rotate_right(1);
    }

    /// Fails silently if something that failed in a sealed block could have made what is wanted.
    #[inline]
    pub fn refuse_if_incomplete(&mut self, block: BlockId, want: Want) -> MayWait<()> {
        let failed = self.machine.graph[block].extra.as_ref().map_or(0, |extra| extra.failed.len());
        for position in 0..failed {
            self.machine.spend(2)?;
            let node = self.machine.graph[block].extra_mut().failed[position];
            let dynamic = if let Want::Named(Class::Attribute, name) = want {
                Some(Want::Named(Class::Dynamic, name))
            } else {
                None
            };
            if [want].into_iter().chain(dynamic).any(|want| self.may_give(node, want)) {
                return Err(Stop::Failed);
            }
        }
        Ok(())
    }
}

fn mixed_partial(label: &str, span: crate::base::source::Span) -> Problem {
    Problem::new(Code::E033, span, format!("{label} is declared both partial and plain"))
        .help("mark every fragment `partial`")
}
