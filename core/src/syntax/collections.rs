//! The grammar of lists and maps, with `for`, `if` and `...` in them.
//!
//! One that has none of those is a plain run of elements or entries, which is what nearly all data is.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Arm, Collection, Comprehension, ComprehensionId, Entry, ExprId, ExprKind, If, Key, Local, Name, Piece, PieceBody,
    PieceKind,
};
use crate::base::diagnostic::Code;

impl Parser<'_> {
    #[inline(never)]
    pub fn list(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        let elements = self.begin_run::<ExprId>();
        self.open(Token::OpenBracket, "`[`")?;
        while self.token != Token::CloseBracket {
            if self.at_generator(Collection::List) {
                return self.comprehension(Collection::List, elements, start);
            }
            let element = self.nested(Self::expression)?;
            self.push(element);
            if !self.eat(Token::Comma) {
                break;
            }
        }
        self.close(Token::CloseBracket, "`,` or `]`")?;
        let kind = ExprKind::List(self.end_run(elements));
        Ok(self.add_expr(kind, self.span_from(start)))
    }

    pub fn map(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        self.open(Token::OpenBrace, "`{`")?;
        self.map_entries(start)
    }

    /// What follows the `{` at `start`.
    #[inline(never)]
    pub fn map_entries(&mut self, start: usize) -> Parsed<ExprId> {
        let entries = self.begin_run::<Entry>();
        while self.token != Token::CloseBrace {
            if self.at_generator(Collection::Map) {
                return self.comprehension(Collection::Map, entries, start);
            }
            let entry = self.entry()?;
            self.push(entry);
            self.eat(Token::Comma);
        }
        self.close(Token::CloseBrace, "`}`")?;
        let kind = ExprKind::Map(self.end_run(entries));
        Ok(self.add_expr(kind, self.span_from(start)))
    }

    #[inline(always)]
    fn entry(&mut self) -> Parsed<Entry> {
        let key = self.key()?;
        if !self.eat(Token::Colon) {
            self.expect(Token::Assign, "`=` or `:` after the key")?;
        }
        Ok(Entry { key, value: self.inner_expression(true)? })
    }

    #[inline(never)]
    fn key(&mut self) -> Parsed<Key> {
        let start = self.start;
        let written = match (self.next_key.take(), self.token) {
            (Some((inner, span)), _) if span != self.tree[inner].span => return Ok(Key::Computed(inner, span)),
            (Some((whole, _)), _) => whole,
            (None, Token::Name) if self.byte(self.end) == b'-' => return self.name("a key").map(Key::Literal),
            (None, Token::Name) => return Ok(Key::Literal(self.take_name(self.end))),
            (None, Token::OpenBracket) => return Ok(Key::Computed(self.bracketed()?, self.span_from(start))),
            (None, Token::Quote) => self.string()?,
            _ => return Err(self.unexpected("a key or `}`")),
        };
        let span = self.tree[written].span;
        match self.tree[written].kind {
            ExprKind::Str(text) => Ok(Key::Literal(Name { sym: self.texts.intern_str(text), span })),
            ExprKind::Template(_) => Ok(Key::Template(written)),
            ExprKind::List(inner) if inner.len() == 1 => Ok(Key::Computed(self.tree[inner][0], span)),
            _ => Err(self.fail(Code::E001, span, "a key is a name, a string or `[expression]`")),
        }
    }

    /// Whether a `for`, an `if` or a `...` starts here. The words may also be names or keys.
    #[inline(always)]
    fn at_generator(&self, collection: Collection) -> bool {
        match (self.token, &self.text.as_bytes()[self.start..self.end]) {
            (Token::Ellipsis, _) => true,
            (Token::Name, b"for") => self.peek() == Token::Name,
            (Token::Name, b"if") if collection == Collection::List => {
                self.byte(self.end) != b'-' && self.at_if_expression()
            }
            (Token::Name, b"if") => !matches!(self.peek(), Token::Assign | Token::Colon),
            _ => false,
        }
    }

    /// The rest of a list or map, whose plain elements or entries so far are in the open run at `mark`.
    #[inline(never)]
    fn comprehension(&mut self, collection: Collection, mark: usize, start: usize) -> Parsed<ExprId> {
        let mut pieces = self.plain_pieces(collection, mark);
        let closer = if collection == Collection::List { Token::CloseBracket } else { Token::CloseBrace };
        self.pieces(collection, closer, false, &mut pieces)?;
        Ok(self.add_comprehension(collection, pieces, start))
    }

    #[inline(never)]
    fn plain_pieces(&mut self, collection: Collection, mark: usize) -> Vec<Piece> {
        match collection {
            Collection::List => {
                let elements = self.drain::<ExprId>(mark).into_iter();
                elements
                    .map(|element| Piece { kind: PieceKind::Element(element), span: self.tree[element].span })
                    .collect()
            }
            Collection::Map => {
                let entries = self.drain::<Entry>(mark).into_iter();
                entries
                    .map(|entry| Piece { kind: PieceKind::Entry(entry), span: self.tree.span_of_entry(&entry) })
                    .collect()
            }
        }
    }

    #[inline(never)]
    fn add_comprehension(&mut self, collection: Collection, pieces: Vec<Piece>, start: usize) -> ExprId {
        let element = |piece: &Piece| if let PieceKind::Element(element) = piece.kind { Some(element) } else { None };
        // Each `if` in a list may have turned out to be an expression.
        let kind = match pieces.iter().map(element).collect::<Option<Vec<ExprId>>>() {
            Some(elements) => {
                let run = self.begin_run::<ExprId>();
                elements.into_iter().for_each(|element| self.push(element));
                ExprKind::List(self.end_run(run))
            }
            None => {
                self.tree.comprehensions.push(Comprehension { collection, pieces });
                ExprKind::Comprehension(ComprehensionId(self.tree.comprehensions.len() as u32 - 1))
            }
        };
        self.add_expr(kind, self.span_from(start))
    }

    /// Pieces, and the `closer` after them.
    fn pieces(&mut self, collection: Collection, closer: Token, is_body: bool, pieces: &mut Vec<Piece>) -> Parsed<()> {
        while self.token != closer {
            let needs_comma = self.piece(collection, is_body, pieces)?;
            if !self.eat(Token::Comma) && needs_comma {
                break;
            }
        }
        self.close(closer, if closer == Token::CloseBracket { "`,` or `]`" } else { "`,` or `}`" })
    }

    /// Reads one piece, and tells whether a comma must part it from the next.
    fn piece(&mut self, collection: Collection, is_body: bool, pieces: &mut Vec<Piece>) -> Parsed<bool> {
        let (start, is_map) = (self.start, collection == Collection::Map);
        let mut needs_comma = !is_map;
        let kind = if self.eat(Token::Ellipsis) {
            PieceKind::Spread(self.inner_expression(is_map)?)
        } else if self.at_generator(collection) {
            let kind = self.nested(|parser| parser.framed(|parser| parser.loop_or_choice(collection)))?;
            needs_comma =
                matches!(kind, PieceKind::Element(value) if !matches!(self.tree[value].kind, ExprKind::If(..)));
            kind
        } else if is_body && self.at_local() {
            needs_comma = false;
            PieceKind::Let(self.local(is_map)?)
        } else if is_map {
            PieceKind::Entry(self.entry()?)
        } else {
            PieceKind::Element(self.nested(Self::expression)?)
        };
        self.add_piece(kind, start, pieces);
        Ok(needs_comma)
    }

    #[inline(never)]
    fn add_piece(&self, kind: PieceKind, start: usize, pieces: &mut Vec<Piece>) {
        // In a map, the parser may already have read the key of the next entry.
        let span = match &kind {
            PieceKind::Entry(entry) => self.tree.span_of_entry(entry),
            &PieceKind::Spread(value) | &PieceKind::Let(Local { value, .. }) => {
                self.span_from(start).to(self.tree[value].span)
            }
            _ => self.span_from(start),
        };
        pieces.push(Piece { kind, span });
    }

    #[inline(never)]
    fn loop_or_choice(&mut self, collection: Collection) -> Parsed<PieceKind> {
        let (start, is_loop) = (self.start, self.at_word("for"));
        let body = |parser: &mut Self| parser.piece_body(collection);
        self.advance();
        if is_loop {
            return self.for_loop(body).map(PieceKind::For);
        }
        let choice = self.conditional(body)?;
        match self.as_if_expression(&choice, start) {
            Some(value) => self.expression_after(value).map(PieceKind::Element),
            None => Ok(PieceKind::If(choice)),
        }
    }

    fn piece_body(&mut self, collection: Collection) -> Parsed<PieceBody> {
        let (start, mut pieces) = (self.start, Vec::new());
        self.open(Token::OpenBrace, "`{`")?;
        self.pieces(collection, Token::CloseBrace, true, &mut pieces)?;
        Ok(PieceBody { pieces, span: self.span_from(start) })
    }

    /// An `if` with an `else` and one element in each body is an expression, which operators may follow.
    #[inline(never)]
    fn as_if_expression(&mut self, choice: &If<PieceBody>, start: usize) -> Option<ExprId> {
        let result_of = |body: &PieceBody| match body.pieces.split_last()? {
            (&Piece { kind: PieceKind::Element(result), .. }, before) => {
                before.iter().all(|piece| matches!(piece.kind, PieceKind::Let(_))).then_some(result)
            }
            _ => None,
        };
        choice.otherwise.as_ref()?;
        let results: Vec<ExprId> = choice.bodies().map(result_of).collect::<Option<_>>()?;
        let mut values = Vec::new();
        for (body, result) in choice.bodies().zip(results) {
            let locals = self.begin_run::<Local>();
            for piece in &body.pieces {
                if let PieceKind::Let(local) = piece.kind {
                    self.push(local);
                }
            }
            let kind = ExprKind::Scoped(self.end_run(locals), result);
            values.push(self.add_expr(kind, body.span));
        }
        let arms = self.begin_run::<Arm>();
        choice.branches.iter().zip(&values).for_each(|(&(condition, _), &value)| self.push(Arm { condition, value }));
        let kind = ExprKind::If(self.end_run(arms), values.pop()?);
        Some(self.add_expr(kind, self.span_from(start)))
    }
}

impl super::Tree {
    /// The pieces of all comprehensions, those in their bodies too, in no particular order.
    pub fn all_pieces(&self) -> impl Iterator<Item = &Piece> {
        let mut pending: Vec<&Piece> = self.comprehensions.iter().flat_map(|whole| &whole.pieces).collect();
        std::iter::from_fn(move || {
            let piece = pending.pop()?;
            match &piece.kind {
                PieceKind::For(each) => pending.extend(&each.body.pieces),
                PieceKind::If(choice) => pending.extend(choice.bodies().flat_map(|body| &body.pieces)),
                _ => {}
            }
            Some(piece)
        })
    }

    /// The entries of all maps, those of comprehensions too.
    pub fn all_entries(&self) -> impl Iterator<Item = &Entry> {
        let in_pieces = self
            .all_pieces()
            .filter_map(|piece| if let PieceKind::Entry(entry) = &piece.kind { Some(entry) } else { None });
        self.entries.iter().chain(in_pieces)
    }
}
