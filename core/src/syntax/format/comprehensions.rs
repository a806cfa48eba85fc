//! The layout of lists and maps that have `for`, `if` or `...` in them.

use super::layout::Op;
use super::printer::{Gap, Printer};
use crate::syntax::{Collection, Comprehension, Piece, PieceBody, PieceKind};

impl Printer<'_> {
    #[inline(never)]
    pub fn comprehension(&mut self, &Comprehension { collection, ref pieces }: &Comprehension) {
        let piece = |printer: &mut Self, index: usize| printer.piece(&pieces[index], collection);
        match collection {
            Collection::List => self.list(pieces.len(), &piece),
            Collection::Map => self.map(pieces.len(), &piece),
        }
    }

    fn piece(&mut self, piece: &Piece, collection: Collection) {
        let body = |printer: &mut Self, body: &PieceBody| printer.piece_body(&body.pieces, collection);
        match &piece.kind {
            &PieceKind::Element(value) => self.expression(value),
            PieceKind::Entry(entry) => self.entry(entry),
            PieceKind::Let(local) => self.local(local),
            &PieceKind::Spread(value) => {
                self.token();
                self.expression(value);
            }
            PieceKind::For(each) => self.for_loop(each, &body),
            PieceKind::If(choice) => self.conditional(choice, &body),
        }
    }

    fn piece_body(&mut self, pieces: &[Piece], collection: Collection) {
        self.gap(Gap::Space);
        if collection == Collection::Map || pieces.is_empty() {
            return self.map(pieces.len(), &|printer, index| printer.piece(&pieces[index], collection));
        }
        self.group();
        self.open(" ");
        for (index, piece) in pieces.iter().enumerate() {
            self.piece(piece, collection);
            match piece.kind {
                _ if index + 1 == pieces.len() => {}
                PieceKind::Let(_) => self.optional_comma(Gap::Soft(", ")),
                _ => self.comma(Gap::Soft(" ")),
            }
        }
        self.close(Gap::Soft(" "));
        self.ops.push(Op::EndGroup);
    }
}
