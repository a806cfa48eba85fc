//! The forms of expressions.

use super::{Form, Key, Operation, Scope, Share, Source, TermId, Tracer, hash_of};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::Piece;
use crate::engine::graph::{EnvId, Role};
use crate::engine::scope::Meaning;
use crate::load::Uses;
use crate::syntax::{self, Collection, ExprId, ExprKind, IdValue, Operand, Operator, Part, SuffixKind, Test};

/// A name and the fields that are read from it, as in `limits.cpu`.
type Mention = Vec<Sym>;

impl Tracer<'_, '_> {
    pub(super) fn form_of_expr(&mut self, term: TermId, piece: Piece, scope: Scope) -> Form {
        let tree = self.machine.tree;
        let span = tree[piece.expr].span;
        match tree[piece.expr].kind {
            ExprKind::Name(name) => match self.meaning(name, scope) {
                Some(target) => Form::Named { label: hash_of(&self.machine.heap()[name]), target },
                None => Form::Written,
            },
            ExprKind::Paren(inner) => Form::Same(self.expr(inner, scope)),
            ExprKind::Scoped(locals, result) => {
                let inner = tree[locals].iter().fold(scope, |scope, local| {
                    let value = self.expr(local.value, scope);
                    self.bind(scope, local.name.sym, value)
                });
                Form::Same(self.expr(result, inner))
            }
            ExprKind::List(elements) => {
                let members = tree[elements].iter().map(|&element| self.element(element, scope)).collect();
                Form::Join(self.join(members, true))
            }
            ExprKind::Map(entries) => {
                let members = tree[entries].iter().map(|entry| self.entry(entry, scope)).collect();
                Form::Join(self.join(members, false))
            }
            ExprKind::Comprehension(written) => {
                self.pieces(&tree[written].pieces, tree[written].collection == Collection::List, scope)
            }
            ExprKind::Ternary(arms, otherwise) | ExprKind::If(arms, otherwise) => {
                let conditions = tree[arms].iter().map(|arm| self.expr(arm.condition, scope)).collect();
                self.choice(conditions, |tracer, position| {
                    Some(tracer.expr(tree[arms].get(position).map_or(otherwise, |arm| arm.value), scope))
                })
            }
            ExprKind::Binary(first, operands) => self.binary(term, first, &tree[operands], scope),
            ExprKind::Postfix(..) => self.postfix(piece, scope),
            ExprKind::Template(parts) => {
                let text =
                    |part: &Part| if let &Part::Text(text) = part { Some(&self.machine.heap()[text]) } else { None };
                let label = hash_of(tree[parts].iter().map(text).collect::<Vec<_>>());
                let value = |part: &Part| if let &Part::Value(value) = part { Some(value) } else { None };
                self.operation(label, tree[parts].iter().filter_map(value), scope)
            }
            ExprKind::Not(operand) => self.operation(hash_of("!"), [operand], scope),
            ExprKind::Negate(operand) => self.operation(hash_of("-"), [operand], scope),
            ExprKind::Lambda(..) => {
                let mentions = self.mentions(piece.expr);
                let inputs = mentions.iter().filter_map(|mention| self.mentioned(mention, scope)).collect();
                Form::Operation(Operation { label: self.label_of_text(span), inputs, ..Operation::default() })
            }
            ExprKind::Ref(target) if self.is_bare_id(target, scope) => Form::Written,
            ExprKind::Ref(target) => self.operation(hash_of("ref"), [target], scope),
            ExprKind::RefKind(segments) => {
                self.operation(self.label_of_text(span), computed_ids(&tree[segments]), scope)
            }
            ExprKind::Query(query) => {
                let compared =
                    |step: &syntax::QueryStep| if let Test::Compare(_, value) = step.test { Some(value) } else { None };
                let written =
                    computed_ids(&tree[tree[query].path]).chain(tree[query].steps.iter().filter_map(compared));
                let inputs = written.map(|input| self.expr(input, scope)).collect();
                let label = self.label_of_text(span);
                Form::Operation(Operation { label, inputs, only_moves: true, is_query: true, ..Operation::default() })
            }
            _ => Form::Written,
        }
    }

    /// A number for some text, whatever its spacing, commas and comments.
    pub fn label_of_text(&self, span: Span) -> u64 {
        let words = self.machine.sources().text(span).split(|c: char| c.is_whitespace() || c == ',');
        words.flat_map(str::bytes).fold(0, |label, byte| hash_of((label, byte)))
    }

    fn operation(&mut self, label: u64, inputs: impl IntoIterator<Item = ExprId>, scope: Scope) -> Form {
        let inputs = inputs.into_iter().map(|input| self.expr(input, scope)).collect();
        Form::Operation(Operation { label, inputs, ..Operation::default() })
    }

    fn is_bare_id(&mut self, target: ExprId, scope: Scope) -> bool {
        matches!(self.machine.tree[target].kind, ExprKind::Name(name) if self.meaning(name, scope).is_none())
    }

    /// The local or node that a name means.
    pub(super) fn meaning(&mut self, name: Sym, scope: Scope) -> Option<TermId> {
        if let Some(local) = self.locals_of(scope).find(|local| local.name == name) {
            return Some(local.term);
        }
        match self
            .machine
            .complete(Span::default(), EnvId::ENTRY, |machine| machine.resolver().resolve(scope.owner, name))?
        {
            // A spread in an override reads the attributes that it replaces.
            Meaning::Node(node) if self.machine.is_dynamic(node) && self.machine.spread_of(node) == scope.owner => {
                let replaced = self
                    .machine
                    .complete(Span::default(), EnvId::ENTRY, |machine| machine.expander().replaced_attribute(node));
                replaced?.map(|node| self.node(node))
            }
            Meaning::Node(node) if self.is_made_by_header(node, scope.owner) => {
                let graph = self.machine.graph();
                let outside = graph[graph[graph.env_of(scope.owner).scope].env].parent;
                match (outside != EnvId::NONE).then(|| self.machine.resolver().meaning_in(outside, name))?? {
                    Meaning::Node(node) => Some(self.node(node)),
                    Meaning::Value(_) => None,
                }
            }
            Meaning::Node(node) => Some(self.node(node)),
            Meaning::Value(_) => None,
        }
    }

    /// Whether `header` is a loop or condition whose own body makes `node`. It was evaluated before that was there.
    fn is_made_by_header(&self, node: NodeId, header: NodeId) -> bool {
        let graph = self.machine.graph();
        let is_inside = |node: NodeId| graph.lineage(graph[node].env).any(|env| graph[env].origin == header);
        matches!(graph[header].role, Role::For | Role::If)
            && match graph[node].role {
                Role::Kind => is_inside(graph[graph.group_of(node).blocks[0]].declaration),
                _ => is_inside(node),
            }
    }

    /// The key or index that a term's value is.
    pub(super) fn key_from(&mut self, term: TermId) -> Key {
        let value = self.value(term);
        self.key_of(value)
    }

    pub(super) fn key_of(&mut self, value: HeapValue) -> Key {
        match value {
            HeapValue::Int(index) => u32::try_from(index).map_or(Key::Gap, Key::Index),
            other => self.machine.evaluator().key_of(other).map_or(Key::Gap, Key::Name),
        }
    }

    fn binary(&mut self, term: TermId, first: ExprId, operands: &[Operand], scope: Scope) -> Form {
        let written = [first].into_iter().chain(operands.iter().map(|operand| operand.value));
        let inputs: Vec<TermId> = written.map(|input| self.expr(input, scope)).collect();
        if operands[0].operator == Operator::Coalesce {
            return self.first_not_null(inputs);
        } else if operands[0].operator == Operator::Add && matches!(self.value(term), HeapValue::List(_)) {
            let members = inputs.iter().map(|&input| self.member(input, Share::Many)).collect();
            return Form::Join(self.join(members, true));
        }
        let label = hash_of(operands.iter().map(|operand| operand.operator).collect::<Vec<_>>());
        Form::Operation(Operation { label, inputs, ..Operation::default() })
    }

    /// The last suffix of a chain, applied to the rest of it.
    fn postfix(&mut self, piece: Piece, scope: Scope) -> Form {
        let tree = self.machine.tree;
        let ExprKind::Postfix(base, all) = tree[piece.expr].kind else { return Form::Written };
        let [before @ .., last] = &tree[all][..all.len() - piece.dropped as usize] else { return Form::Written };
        let member = match tree[base] {
            syntax::Expr { kind: ExprKind::Name(sym), span } => {
                self.member_of_module(syntax::Name { sym, span }, &tree[all][..=before.len()], scope)
            }
            _ => None,
        };
        let from = match before.last() {
            Some(end) => self.piece(Piece { dropped: piece.dropped + 1, ..piece }, tree[base].span.to(end.span), scope),
            None => self.expr(base, scope),
        };
        let mut terms_of = |args| -> Vec<TermId> {
            let args: &[syntax::Arg] = &tree[args];
            let terms: Vec<TermId> = args.iter().map(|arg| self.expr(arg.value, scope)).collect();
            self.labels.extend(terms.iter().zip(args).filter_map(|(&term, arg)| Some((term, arg.name?.sym))));
            terms
        };
        match (member, last.kind) {
            (Some(function), SuffixKind::Method(_, args)) => {
                let arguments = terms_of(args);
                return self.call(function, arguments, scope);
            }
            (Some(target), _) => {
                return Form::Named { label: self.label_of_text(tree[base].span.to(last.span)), target };
            }
            (None, _) => {}
        }
        match (last.kind, tree[base].kind) {
            (SuffixKind::Call(args), ExprKind::Name(name)) if before.is_empty() => {
                let arguments = terms_of(args);
                self.named_call(name, Some(from), arguments, scope)
            }
            (SuffixKind::Call(args), _) => {
                let arguments = terms_of(args);
                self.call(from, arguments, scope)
            }
            (SuffixKind::Method(name, args), _) => {
                let mut arguments = terms_of(args);
                let own = self.part(from, Key::Name(name.sym));
                if self.value(own).is_function() {
                    return self.call(own, arguments, scope);
                }
                arguments.insert(0, from);
                self.named_call(name.sym, None, arguments, scope)
            }
            (SuffixKind::Field(name), _) => self.pick(from, Key::Name(name.sym), None, scope),
            (SuffixKind::Index(index), _) => {
                let by = self.expr(index, scope);
                let key = self.key_from(by);
                self.pick(from, key, Some(by), scope)
            }
        }
    }

    fn pick(&mut self, from: TermId, key: Key, by: Option<TermId>, scope: Scope) -> Form {
        let from = self.as_block(from, scope);
        if let (HeapValue::Block(block), Key::Name(name)) = (self.value(from), key)
            && let Some(field) = self.unseen_field(block, name)
        {
            return Form::Same(field);
        }
        // A path into a block counts the blocks of a kind that are output, but an expression sees them all.
        if let (HeapValue::Block(block), Key::Name(name)) = (self.value(from), key)
            && let Some(member) = self.machine.graph().member(block, name, false)
            && self.member_of(block, key) != Some(member)
        {
            return Form::Same(self.node(member));
        }
        Form::Pick { from, key, by }
    }

    /// A term whose fields are read. If it is a block's ID, this is that block.
    pub(super) fn as_block(&mut self, term: TermId, scope: Scope) -> TermId {
        let id @ HeapValue::Identifier(..) = self.value(term) else { return term };
        let block = self
            .machine
            .complete(Span::default(), EnvId::ENTRY, |machine| machine.evaluator().as_block(scope.owner, id));
        block.flatten().map_or(term, |block| self.implied(Form::Same(term), Some(HeapValue::Block(block)), None))
    }

    /// The names that an expression takes from outside itself.
    fn mentions(&mut self, expr: ExprId) -> Vec<Mention> {
        let tree = self.machine.tree;
        let (mut mentions, mut bound, mut bases) = (Vec::<Mention>::new(), Vec::new(), Vec::new());
        // The parts of an expression stand directly before it in the tree.
        let ids = (0..=expr.0).rev().map(ExprId).take_while(|&inner| tree[expr].span.contains(tree[inner].span));
        for inner in ids {
            match tree[inner].kind {
                ExprKind::Lambda(params, _) => bound.extend(tree[params].iter().map(|param| param.sym)),
                ExprKind::Scoped(locals, _) => bound.extend(tree[locals].iter().map(|local| local.name.sym)),
                ExprKind::Comprehension(written) => add_bound_names(&tree[written].pieces, &mut bound),
                ExprKind::Name(name) if !bases.contains(&inner) => mentions.push(vec![name]),
                ExprKind::Postfix(base, suffixes) => {
                    let ExprKind::Name(name) = tree[base].kind else { continue };
                    let field = |suffix: &syntax::Suffix| match suffix.kind {
                        SuffixKind::Field(name) => Some(name.sym),
                        SuffixKind::Method(member, _) if self.machine.program.uses(name).any(Uses::MODULE) => {
                            Some(member.sym)
                        }
                        _ => None,
                    };
                    mentions.push([name].into_iter().chain(tree[suffixes].iter().map_while(field)).collect());
                    bases.push(base);
                }
                _ => {}
            }
        }
        self.machine.charge(mentions.len() * (bound.len() + bases.len()) / 8);
        mentions.retain(|mention| !bound.contains(&mention[0]));
        mentions.reverse();
        mentions
    }

    /// What a term's expression mentions, as text that another document can look up too.
    pub fn mentions_in(&mut self, term: TermId) -> Vec<Vec<String>> {
        let Source::Expr(piece, _) = self.source(term) else { return Vec::new() };
        let mentions = self.mentions(piece.expr);
        mentions.iter().map(|names| names.iter().map(|&name| self.machine.heap()[name].to_owned()).collect()).collect()
    }

    /// What a mention would mean in the place of a term's expression.
    pub fn mentioned_at(&mut self, term: TermId, mention: &[String]) -> Option<TermId> {
        let Source::Expr(_, scope) = self.source(term) else { return None };
        let names: Mention = mention.iter().map(|name| self.machine.name(name)).collect();
        self.mentioned(&names, scope)
    }

    fn mentioned(&mut self, mention: &[Sym], scope: Scope) -> Option<TermId> {
        let span = self.machine.name_span(scope.owner);
        let suffix = |&sym: &Sym| syntax::Suffix { kind: SuffixKind::Field(syntax::Name { sym, span }), span };
        let suffixes: Vec<_> = mention[1..].iter().map(suffix).collect();
        let alias = syntax::Name { sym: mention[0], span };
        let taken = self.machine.program.qualified(alias, &suffixes).map_or(0, |path| path.suffixes);
        let member = self.member_of_module(alias, &suffixes[..taken], scope);
        let (whole, mention) = match member {
            Some(member) => (member, &mention[taken..]),
            None => (self.meaning(mention[0], scope)?, mention),
        };
        Some(mention[1..].iter().fold(whole, |from, &field| {
            let from = self.as_block(from, scope);
            self.part(from, Key::Name(field))
        }))
    }
}

fn add_bound_names(pieces: &[syntax::Piece], bound: &mut Vec<Sym>) {
    for piece in pieces {
        match &piece.kind {
            syntax::PieceKind::Let(local) => bound.push(local.name.sym),
            syntax::PieceKind::For(each) => {
                bound.extend(each.index.iter().chain([&each.item]).map(|name| name.sym));
                add_bound_names(&each.body.pieces, bound);
            }
            syntax::PieceKind::If(choice) => choice.bodies().for_each(|body| add_bound_names(&body.pieces, bound)),
            _ => {}
        }
    }
}

fn computed_ids(segments: &[syntax::Segment]) -> impl Iterator<Item = ExprId> {
    segments.iter().filter_map(|segment| match segment.id?.value {
        IdValue::Interpolated(template) => Some(template),
        IdValue::Literal(_) => None,
    })
}
