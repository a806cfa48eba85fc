//! Adds the names in expressions and decorators to the index.

use super::build::IndexBuilder;
use super::probes::Enclosure;
use super::{Access, Call, Class, Definition, DefinitionKind, Origin, ScopeKind, Site, Usage};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::load::{Own, SELF};
use crate::syntax::{
    Arg, BuiltInDecorator, Decorator, Entry, ExprId, ExprKind, For, Id, IdValue, If, ItemKind, Key, Local, Name,
    Operator, Part, Piece, PieceBody, PieceKind, Query, Segment, Seq, Subject, Suffix, SuffixKind, Test,
};

/// The built-ins that give some of the elements of their first argument.
const SELECTING_FUNCTIONS: [&str; 9] =
    ["filter", "sort", "sort_by", "reverse", "distinct", "concat", "values", "merge", "deep_merge"];
/// The built-ins that call their second argument with each element of their first.
const VISITING_FUNCTIONS: [&str; 10] =
    ["map", "flat_map", "map_values", "filter", "every", "some", "count", "sort_by", "group_by", "index_by"];

impl IndexBuilder<'_> {
    pub fn expr(&mut self, id: ExprId, site: Site) {
        self.traced(id, site);
    }

    /// Adds an expression, and gives where its value comes from, if a word tells.
    pub fn traced(&mut self, id: ExprId, site: Site) -> Option<Origin> {
        let (tree, span) = (self.tree, self.tree[id].span);
        let (enclosures, mut origin) = (self.enclosures.len(), None);
        match tree[id].kind {
            ExprKind::Name(sym) => origin = Some(Origin::of(self.name(Name { sym, span }, Usage::Name, site))),
            ExprKind::Identifier(sym) => {
                origin = Some(Origin::of(self.word(Name { sym, span }, Usage::Id(None), site)))
            }
            ExprKind::Template(parts) => {
                for part in &tree[parts] {
                    if let Part::Value(value) = *part {
                        self.expr(value, site);
                    }
                }
            }
            ExprKind::List(elements) => tree[elements].iter().for_each(|&element| self.expr(element, site)),
            ExprKind::Map(entries) => tree[entries].iter().for_each(|entry| self.entry(entry, site)),
            ExprKind::Required => {}
            ExprKind::Comprehension(id) => self.pieces(&tree[id].pieces, site),
            ExprKind::Paren(inner) => origin = self.traced(inner, site),
            ExprKind::Not(inner) | ExprKind::Negate(inner) => self.expr(inner, site),
            ExprKind::Binary(first, operands) => {
                origin = self.traced(first, site).filter(|_| tree[operands][0].operator == Operator::Coalesce);
                tree[operands].iter().for_each(|operand| self.expr(operand.value, site));
            }
            ExprKind::Postfix(base, suffixes) => origin = self.chain(base, suffixes, site),
            ExprKind::Ternary(arms, otherwise) | ExprKind::If(arms, otherwise) => {
                for arm in &tree[arms] {
                    self.branch(arm.condition, site, |builder| builder.expr(arm.value, site));
                }
                self.expr(otherwise, site);
            }
            ExprKind::Scoped(locals, result) => {
                let inner = self.local_scope(span, site);
                tree[locals].iter().for_each(|local| self.local(local, inner));
                self.expr(result, inner);
            }
            ExprKind::Lambda(names, body) => self.lambda(names, body, self.tree[id].span, site),
            ExprKind::Ref(target) => {
                let known = self.index.words.len();
                match tree[target].kind {
                    ExprKind::Name(sym) => drop(self.name(Name { sym, span: tree[target].span }, Usage::RefWord, site)),
                    _ => self.naming(target, Usage::RefId(None), site),
                }
                let is_word = matches!(tree[target].kind, ExprKind::Name(_) | ExprKind::Str(_));
                origin = (is_word && self.index.words.len() > known).then_some(Origin::of(known));
            }
            ExprKind::RefKind(segments) => {
                let Segment { kind, id, .. } = tree[segments][0];
                kind.into_iter().for_each(|kind| _ = self.word(kind, Usage::Kind, site));
                origin =
                    id.and_then(|id| self.selected_id(id, Usage::RefId(kind.map(|it| it.sym)), site)).map(Origin::of);
            }
            ExprKind::Query(query) => drop(self.query(&tree[query], site)),
            ExprKind::Null | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Float(_) => {}
            ExprKind::Str(_) | ExprKind::Symbol(_) => {}
        }
        self.enclosures.truncate(enclosures);
        origin
    }

    fn lambda(&mut self, names: Seq<Name>, body: ExprId, span: Span, site: Site) {
        self.enclosures.push(Enclosure::Lambda);
        let (tree, inner) = (self.tree, self.local_scope(span, site));
        match tree.signature_of(body) {
            Some(params) => {
                for param in params {
                    // A default sees only the parameters before its own.
                    param.default.into_iter().for_each(|default| self.expr(default, inner));
                    self.parameter(param, inner);
                }
            }
            None => {
                let parameter = |name: Name| Definition::bare(DefinitionKind::Parameter, name.span);
                tree[names].iter().for_each(|&name| self.bind(name, parameter(name), inner));
            }
        }
        self.expr(body, inner);
    }

    fn entry(&mut self, entry: &Entry, site: Site) {
        match entry.key {
            Key::Literal(name) => self.index.keys.push(name),
            Key::Template(key) | Key::Computed(key, _) => self.expr(key, site),
        }
        self.expr(entry.value, site);
    }

    fn local(&mut self, local: &Local, site: Site) {
        let origin = self.traced(local.value, site);
        self.trace_to(local.name, origin);
        let definition = Definition { value: Some(local.value), ..Definition::bare(DefinitionKind::Let, local.span) };
        self.bind(local.name, definition, site);
        self.enclosures.push(Enclosure::Let(*local));
        self.probe_local(local.name);
    }

    fn pieces(&mut self, pieces: &[Piece], site: Site) {
        for piece in pieces {
            match &piece.kind {
                &PieceKind::Element(value) | &PieceKind::Spread(value) => self.expr(value, site),
                PieceKind::Entry(entry) => self.entry(entry, site),
                PieceKind::Let(local) => self.local(local, site),
                PieceKind::For(each) => self.piece_loop(each, site),
                PieceKind::If(choice) => self.piece_condition(choice, site),
            }
        }
    }

    fn piece_loop(&mut self, &For { item, index, list, ref body }: &For<PieceBody>, site: Site) {
        let origin = self.traced(list, site);
        self.trace_to(item, origin.map(Origin::element));
        let variables = self.local_scope(body.span, site);
        self.enclosures.push(Enclosure::For { item, index, list });
        for name in [item].into_iter().chain(index) {
            self.bind(name, Definition::bare(DefinitionKind::Variable, name.span), variables);
            self.probe_local(name);
        }
        self.piece_body(body, variables);
        self.enclosures.pop();
    }

    fn piece_condition(&mut self, choice: &If<PieceBody>, site: Site) {
        let enclosures = self.enclosures.len();
        for &(condition, ref body) in &choice.branches {
            self.branch(condition, site, |builder| builder.piece_body(body, site));
        }
        choice.otherwise.iter().for_each(|body| self.piece_body(body, site));
        self.enclosures.truncate(enclosures);
    }

    /// Adds a condition and what it guards. What is added next is in its `else`.
    fn branch(&mut self, condition: ExprId, site: Site, add_guarded: impl FnOnce(&mut Self)) {
        self.expr(condition, site);
        self.enclosures.push(Enclosure::If(condition, true));
        add_guarded(self);
        self.enclosures.pop();
        self.enclosures.push(Enclosure::If(condition, false));
    }

    fn piece_body(&mut self, body: &PieceBody, site: Site) {
        let (inner, enclosures) = (self.local_scope(body.span, site), self.enclosures.len());
        self.pieces(&body.pieces, inner);
        self.enclosures.truncate(enclosures);
    }

    fn local_scope(&mut self, span: Span, site: Site) -> Site {
        Site { scope: self.new_scope(ScopeKind::Local, span, Some(site.scope), None), ..site }
    }

    /// Adds a name. Whether it is a local is decided now, while only the locals before it have been declared.
    fn name(&mut self, name: Name, usage: Usage, site: Site) -> usize {
        let local = (self.index.outward(site.scope).take_while(|scope| scope.kind == ScopeKind::Local))
            .find_map(|scope| self.index.entries(scope.own, Class::Bound, name.sym).last().map(|local| local.span));
        self.local_mentions += usize::from(local.is_some());
        let schema = self.schema.filter(|_| local.is_none() && &self.texts[name.sym] == SELF);
        match (local, schema.map_or(usage, Usage::SelfFields)) {
            // A local is called only if it holds a function, and the evaluator cannot be asked about locals.
            (Some(_), Usage::Callee(_)) => self.word(name, usage, Site { item: None, ..site }),
            (Some(local), _) => self.word(name, Usage::Local(local), site),
            (None, Usage::Name) if self.program.is_self(&self.texts[name.sym], name.span) => {
                self.word(name, Usage::SelfBlock, site)
            }
            (None, usage) => self.word(name, usage, site),
        }
    }

    fn chain(&mut self, base: ExprId, suffixes: Seq<Suffix>, site: Site) -> Option<Origin> {
        let (tree, mentions) = (self.tree, self.local_mentions);
        let is_call = matches!(tree[suffixes].first(), Some(Suffix { kind: SuffixKind::Call(_), .. }));
        let name =
            if let ExprKind::Name(sym) = tree[base].kind { Some(Name { sym, span: tree[base].span }) } else { None };
        let mut after = match name {
            Some(name) if is_call => Some(Origin::of(self.name(name, Usage::Callee(None), site))),
            _ => self.traced(base, site),
        };
        let free_name = name.filter(|_| self.local_mentions == mentions);
        let in_module = free_name.and_then(|name| self.program.qualified(name, &tree[suffixes]));
        let probe = |builder: &mut Self, length: usize| {
            builder.probe_chain(base, Seq::new(suffixes.start as usize, length), builder.local_mentions > mentions)
        };
        for (position, suffix) in tree[suffixes].iter().enumerate() {
            let follows_self = after.is_some_and(|it| self.index.words[it.word].usage == Usage::SelfBlock);
            if follows_self && let Some((name, _)) = Own::of_suffix(suffix, self.texts) {
                self.word(name, Usage::SelfMember, site);
                if let SuffixKind::Method(_, args) = suffix.kind {
                    self.call(None, None, args, site);
                }
                after = None;
                continue;
            }
            let field = |builder: &mut Self, name: Name| {
                let probes = probe(builder, position).zip(probe(builder, position + 1));
                Some(Origin::of(builder.word(name, Usage::Field(Access { after, is_step: false, probes }), site)))
            };
            after = match suffix.kind {
                SuffixKind::Field(name) => field(self, name),
                SuffixKind::Index(key) => match self.quoted(key) {
                    Some(name) => field(self, name),
                    None => {
                        self.expr(key, site);
                        after.map(Origin::element)
                    }
                },
                SuffixKind::Call(args) => {
                    self.call(after.filter(|it| it.depth == 0).map(|it| it.word), None, args, site)
                }
                // The `f` of `net.f(x)` is an export, and `net` is no argument.
                SuffixKind::Method(name, args) if in_module.is_some_and(|path| path.suffixes == position + 1) => {
                    let export = self.word(name, Usage::Field(Access { after, ..Access::default() }), site);
                    self.call(Some(export), None, args, site)
                }
                SuffixKind::Method(name, args) => {
                    let receiver = probe(self, position);
                    let callee = self.name(name, Usage::Callee(receiver), site);
                    self.call(Some(callee), Some(after), args, site)
                }
            };
        }
        after
    }

    /// Adds the arguments of a function, where a string may name a field. For `x.f(…)`, `receiver` holds the origin of
    /// `x`. Gives the origin of the result.
    fn call(
        &mut self,
        callee: Option<usize>,
        receiver: Option<Option<Origin>>,
        args: Seq<Arg>,
        site: Site,
    ) -> Option<Origin> {
        let word = callee.map(|callee| self.index.words[callee]).filter(|word| matches!(word.usage, Usage::Callee(_)));
        let (tree, texts, first) = (self.tree, self.texts, usize::from(receiver.is_some()));
        let (name, mut list) = (word.map_or("", |word| &texts[word.sym]), receiver.flatten());
        self.note_call(callee, args, first);
        for (arg, position) in tree[args].iter().zip(first..) {
            arg.name.into_iter().for_each(|label| _ = self.word(label, Usage::Label(callee), site));
            match tree[arg.value].kind {
                ExprKind::Lambda(names, _) if position == 1 && VISITING_FUNCTIONS.contains(&name) => {
                    tree[names].iter().take(1).for_each(|&name| self.trace_to(name, list.map(Origin::element)));
                    self.expr(arg.value, site);
                }
                // A recursive function that passes itself on is looked up as if it were called.
                ExprKind::Name(sym)
                    if position == 1 && VISITING_FUNCTIONS.contains(&name) && self.is_in_let(sym, site) =>
                {
                    self.name(Name { sym, span: tree[arg.value].span }, Usage::Callee(None), site);
                }
                ExprKind::Str(_) if name == "has_schema" => self.naming(arg.value, Usage::Schema, site),
                ExprKind::Str(_) | ExprKind::List(_) => self.naming(arg.value, Usage::Untraceable, site),
                _ if position == 0 => list = self.traced(arg.value, site),
                _ => self.expr(arg.value, site),
            }
        }
        list.filter(|_| SELECTING_FUNCTIONS.contains(&name))
    }

    fn is_in_let(&self, name: Sym, site: Site) -> bool {
        site.item.is_some_and(|item| matches!(self.tree[item].kind, ItemKind::Let { name: own, .. } if own.sym == name))
    }

    /// The arguments of a macro or decorator.
    pub fn arguments(&mut self, args: Seq<Arg>, callee: Option<usize>, site: Site) {
        self.note_call(callee, args, 0);
        for arg in &self.tree[args] {
            arg.name.into_iter().for_each(|label| _ = self.word(label, Usage::Label(callee), site));
            self.expr(arg.value, site);
        }
    }

    fn note_call(&mut self, callee: Option<usize>, args: Seq<Arg>, first: usize) {
        let is_written_out = |arg: &Arg| {
            matches!(self.tree[arg.value].kind, ExprKind::Map(_) | ExprKind::List(_) | ExprKind::Comprehension(_))
        };
        let callee = callee.filter(|_| self.tree[args].iter().any(is_written_out));
        self.index.calls.extend(callee.map(|callee| Call { callee, args, first }));
    }

    /// Gives the word that names the block in an `@extends`.
    pub fn decorators(&mut self, decorators: Seq<Decorator>, site: Site) -> Option<usize> {
        let (tree, mut base) = (self.tree, None);
        for decorator in &tree[decorators] {
            let word = self.qualified(decorator.name, Usage::Decorator, site);
            self.index.built_in_decorators.extend(decorator.built_in.map(|_| decorator.name.sym));
            let args = &tree[decorator.args];
            let mut naming = |usage| args.iter().for_each(|arg| self.naming(arg.value, usage, site));
            use BuiltInDecorator::*;
            match (decorator.built_in, args) {
                // The `unused` of `@allow(unused)` is not a name to look up.
                (Some(Allow | MergeStrategy), _) => {}
                (Some(Extends), [block]) if !matches!(tree[block.value].kind, ExprKind::Str(_)) => {
                    base = self.traced(block.value, site).filter(|it| it.depth == 0).map(|it| it.word);
                }
                (Some(Schema | Extends), _) => naming(Usage::Schema),
                (Some(Ref | Child | Children | Parent), _) => naming(Usage::Kind),
                (Some(SymbolSet), _) => naming(Usage::SymbolSet),
                (Some(Tagged | List | Constraint | TableIndex | PartialRequires), _) => naming(Usage::Untraceable),
                _ => self.arguments(decorator.args, word, site),
            }
            if let Some(body) = decorator.example {
                let scope = self.new_scope(ScopeKind::Block, body.span, Some(site.scope), None);
                self.declare(body, scope);
                self.items(body, scope);
            }
        }
        base
    }

    pub fn selected_id(&mut self, id: Id, usage: Usage, site: Site) -> Option<usize> {
        match id.value {
            IdValue::Literal(sym) => return Some(self.word(Name { sym, span: id.span }, usage, site)),
            IdValue::Interpolated(template) => self.expr(template, site),
        }
        None
    }

    /// Adds a selector such as `server#web.route`, and gives its last word.
    fn selector(&mut self, segments: Seq<Segment>, site: Site) -> Option<usize> {
        let mut selected = None;
        for segment in &self.tree[segments] {
            selected = segment.kind.map(|kind| self.word(kind, Usage::Kind, site));
            let kind = segment.kind.map(|kind| kind.sym);
            selected = segment.id.and_then(|id| self.selected_id(id, Usage::Id(kind), site)).or(selected);
        }
        selected
    }

    /// Gives the last word of its selector.
    pub fn query(&mut self, query: &Query, site: Site) -> Option<usize> {
        let selected = self.selector(query.path, site);
        for step in &query.steps {
            match step.subject {
                Subject::Path(names) => {
                    let mut access = Access { after: selected.map(Origin::of), is_step: true, probes: None };
                    for &name in &self.tree[names] {
                        access = Access {
                            after: Some(Origin::of(self.word(name, Usage::Field(access), site))),
                            ..Access::default()
                        };
                    }
                }
                Subject::Decorator(name, argument) => {
                    let decorator = self.qualified(name, Usage::Decorator, site);
                    argument.into_iter().for_each(|label| _ = self.word(label, Usage::Label(decorator), site));
                }
            }
            if let Test::Compare(_, value) = step.test {
                self.expr(value, site);
            }
        }
        selected
    }
}
