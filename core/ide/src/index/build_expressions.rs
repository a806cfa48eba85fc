//! Adds the names in expressions and decorators to the index.

use super::build::IndexBuilder;
use super::probes::Enclosure;
use super::{Access, Class, Definition, DefinitionKind, ScopeKind, Site, Usage};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::load::Own;
use crate::syntax::{
    Arg, BuiltInDecorator, Decorator, Entry, ExprId, ExprKind, For, Id, IdValue, If, Key, Local, Name, Part, Piece,
    PieceBody, PieceKind, Query, Segment, Seq, Subject, Suffix, SuffixKind, Test,
};

impl IndexBuilder<'_> {
    pub fn expr(&mut self, id: ExprId, site: Site) {
        let (tree, span) = (self.tree, self.tree[id].span);
        let enclosures = self.enclosures.len();
        match tree[id].kind {
            ExprKind::Name(sym) => drop(self.name(Name { sym, span }, Usage::Name, site)),
            ExprKind::Identifier(sym) => drop(self.word(Name { sym, span }, Usage::Id(None), site)),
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
            ExprKind::Paren(inner) | ExprKind::Not(inner) | ExprKind::Negate(inner) => self.expr(inner, site),
            ExprKind::Binary(first, operands) => {
                self.expr(first, site);
                tree[operands].iter().for_each(|operand| self.expr(operand.value, site));
            }
            ExprKind::Postfix(base, suffixes) => self.chain(base, suffixes, site),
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
            ExprKind::Lambda(params, body) => {
                self.enclosures.push(Enclosure::Lambda);
                let inner = self.local_scope(span, site);
                tree[params]
                    .iter()
                    .for_each(|&name| self.bind(name, Definition::bare(DefinitionKind::Parameter, name.span), inner));
                self.expr(body, inner);
            }
            ExprKind::Ref(target) => match tree[target].kind {
                ExprKind::Name(sym) => drop(self.name(Name { sym, span: tree[target].span }, Usage::RefWord, site)),
                _ => self.naming(target, Usage::RefId(None), site),
            },
            ExprKind::RefKind(segments) => {
                let Segment { kind, id, .. } = tree[segments][0];
                kind.into_iter().for_each(|kind| _ = self.word(kind, Usage::Kind, site));
                id.into_iter().for_each(|id| _ = self.selected_id(id, Usage::RefId(kind.map(|kind| kind.sym)), site));
            }
            ExprKind::Query(query) => self.query(&tree[query], site),
            ExprKind::Null | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Float(_) => {}
            ExprKind::Str(_) | ExprKind::Symbol(_) => {}
        }
        self.enclosures.truncate(enclosures);
    }

    fn entry(&mut self, entry: &Entry, site: Site) {
        match entry.key {
            Key::Literal(name) => self.index.keys.push(name),
            Key::Template(key) | Key::Computed(key, _) => self.expr(key, site),
        }
        self.expr(entry.value, site);
    }

    fn local(&mut self, local: &Local, site: Site) {
        self.expr(local.value, site);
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
        self.expr(list, site);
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
        match (local, usage) {
            // A local is called only if it holds a function, and the evaluator cannot be asked about locals.
            (Some(_), Usage::Callee(_)) => self.word(name, usage, Site { item: None, ..site }),
            (Some(local), _) => self.word(name, Usage::Local(local), site),
            (None, Usage::Name) if self.program.is_self(&self.texts[name.sym], name.span) => {
                self.word(name, Usage::SelfBlock, site)
            }
            (None, _) => self.word(name, usage, site),
        }
    }

    /// A string literal as a name, if that name occurs anywhere in the document.
    pub fn quoted(&self, id: ExprId) -> Option<Name> {
        let ExprKind::Str(text) = self.tree[id].kind else { return None };
        Some(Name { sym: self.texts.names.get(&self.texts[text])?, span: self.tree[id].span })
    }

    /// An expression in which a string, alone or in a list, is a name with this `usage`.
    fn naming(&mut self, id: ExprId, usage: Usage, site: Site) {
        match (self.quoted(id), self.tree[id].kind) {
            (Some(name), _) => drop(self.word(name, usage, site)),
            (_, ExprKind::List(list)) => self.tree[list].iter().for_each(|&element| self.naming(element, usage, site)),
            _ => self.expr(id, site),
        }
    }

    fn chain(&mut self, base: ExprId, suffixes: Seq<Suffix>, site: Site) {
        let (tree, mentions) = (self.tree, self.local_mentions);
        let is_call = matches!(tree[suffixes].first(), Some(Suffix { kind: SuffixKind::Call(_), .. }));
        match tree[base].kind {
            ExprKind::Name(sym) if is_call => {
                self.name(Name { sym, span: tree[base].span }, Usage::Callee(None), site);
            }
            _ => self.expr(base, site),
        }
        let names_block = match tree[base].kind {
            ExprKind::Ref(target) => matches!(tree[target].kind, ExprKind::Name(_)) || self.quoted(target).is_some(),
            kind => matches!(kind, ExprKind::Name(_) | ExprKind::Identifier(_) | ExprKind::RefKind(_)),
        };
        let mut after = self.index.words.len().checked_sub(1).filter(|_| names_block);
        let probe = |builder: &mut Self, length: usize| {
            builder.probe_chain(base, Seq::new(suffixes.start as usize, length), builder.local_mentions > mentions)
        };
        for (position, suffix) in tree[suffixes].iter().enumerate() {
            let follows_self = after.is_some_and(|word| self.index.words[word].usage == Usage::SelfBlock);
            if follows_self && let Some((name, _)) = Own::of_suffix(suffix, self.texts) {
                self.word(name, Usage::SelfMember, site);
                if let SuffixKind::Method(_, args) = suffix.kind {
                    self.arguments(args, None, site);
                }
                after = None;
                continue;
            }
            let field = match suffix.kind {
                SuffixKind::Field(name) => Some(name),
                SuffixKind::Index(key) => self.quoted(key),
                _ => None,
            };
            after = field.map(|name| {
                let probes = probe(self, position).zip(probe(self, position + 1));
                self.word(name, Usage::Field(Access { after, is_step: false, probes }), site)
            });
            match suffix.kind {
                SuffixKind::Index(key) if field.is_none() => self.expr(key, site),
                SuffixKind::Call(args) => self.arguments(args, None, site),
                SuffixKind::Method(name, args) => {
                    let receiver = probe(self, position);
                    self.name(name, Usage::Callee(receiver), site);
                    self.arguments(args, None, site);
                }
                _ => {}
            }
        }
    }

    /// The arguments of the macro or decorator `callee`, or else of a function, where a string may name a field.
    pub fn arguments(&mut self, args: Seq<Arg>, callee: Option<Sym>, site: Site) {
        for arg in &self.tree[args] {
            match callee {
                Some(callee) => {
                    arg.name.into_iter().for_each(|label| _ = self.word(label, Usage::Label(callee), site));
                    self.expr(arg.value, site);
                }
                None => self.naming(arg.value, Usage::Untraceable, site),
            }
        }
    }

    pub fn decorators(&mut self, decorators: Seq<Decorator>, site: Site) {
        for decorator in &self.tree[decorators] {
            self.word(decorator.name, Usage::Decorator, site);
            self.index.built_in_decorators.extend(decorator.built_in.map(|_| decorator.name.sym));
            let args = &self.tree[decorator.args];
            let mut naming = |usage| args.iter().for_each(|arg| self.naming(arg.value, usage, site));
            use BuiltInDecorator::*;
            match decorator.built_in {
                // The `unused` of `@allow(unused)` is not a name to look up.
                Some(Allow | MergeStrategy) => {}
                Some(Schema | Ref | Child | Children | Parent) => naming(Usage::Kind),
                Some(SymbolSet) => naming(Usage::SymbolSet),
                Some(Tagged | List | Constraint | TableIndex | PartialRequires) => naming(Usage::Untraceable),
                _ => self.arguments(decorator.args, Some(decorator.name.sym), site),
            }
            if let Some(body) = decorator.example {
                let scope = self.new_scope(ScopeKind::Block, body.span, Some(site.scope), None);
                self.declare(body, scope);
                self.items(body, scope);
            }
        }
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

    fn query(&mut self, query: &Query, site: Site) {
        let selected = self.selector(query.path, site);
        for step in &query.steps {
            match step.subject {
                Subject::Path(names) => {
                    let mut access = Access { after: selected, is_step: true, probes: None };
                    for &name in &self.tree[names] {
                        access =
                            Access { after: Some(self.word(name, Usage::Field(access), site)), ..Access::default() };
                    }
                }
                Subject::Decorator(name, argument) => {
                    self.word(name, Usage::Decorator, site);
                    argument.into_iter().for_each(|label| _ = self.word(label, Usage::Label(name.sym), site));
                }
            }
            if let Test::Compare(_, value) = step.test {
                self.expr(value, site);
            }
        }
    }
}
