//! The fixes that change part of an expression.

use super::{Fixer, insertion};
use crate::base::source::Span;
use crate::base::text::{Sym, is_id_byte, is_name};
use crate::syntax::{ExprKind, Operator, SuffixKind};

/// A call as it is written.
struct Call {
    span: Span,
    /// In `x.f(y)`, `x` is the first.
    arguments: Vec<Span>,
    /// The `f` of `x.f(y)`.
    method: Option<Span>,
}

impl Fixer<'_> {
    pub(super) fn space_operators(&mut self) -> Option<()> {
        let text = self.text(self.span);
        let operands: Vec<&str> = text.split(['-', '/']).collect();
        let is_operand = |word: &&str| {
            let is_number =
                word.starts_with(|first: char| first.is_ascii_digit()) && !word.contains(char::is_alphabetic);
            is_number || self.texts.names.get(word).is_some_and(|name| self.is_defined(name))
        };
        (operands.len() > 1 && operands.iter().all(is_operand)).then_some(())?;
        self.replace("Put spaces around the operators", text.replace('-', " - ").replace('/', " / "))
    }

    pub(super) fn replace_leading_zeros(&mut self, title: &str, prefix: &str) -> Option<()> {
        let text = self.text(self.span);
        let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
        self.replace(title, format!("{sign}{prefix}{}", digits.trim_start_matches(['0', '_'])))
    }

    pub(super) fn replace_identifier(&mut self) -> Option<()> {
        let word = self.text(self.span).strip_prefix('#')?;
        if !word.starts_with('"') {
            self.replace("Make it a string", format!("\"#{word}\""));
            return is_name(word).then(|| self.replace("Make it a symbol", format!(":{word}")))?;
        }
        // A comment takes the rest of the line with it.
        let (page, local) = self.page(self.span);
        let end = local.end as usize + usize::from(page.text[local.end as usize..].starts_with(','));
        let is_element = self.tree.elements.iter().any(|&element| self.tree[element].span == self.span);
        if is_element && page.line_end(end).is_some() {
            self.offer("Make it a comment", [insertion(self.span.start + 1, " ")]);
        }
        self.replace("Make it a string", word.to_owned())
    }

    pub(super) fn separate_or_join(&mut self) -> Option<()> {
        let end = self.end_of_token_before(self.span.start);
        self.prefer("End the line before with a comma", [insertion(end, ",")]);
        let gap = Span { start: end, end: self.span.start };
        // Joining would lose a comment, and a heredoc's last line must stand alone.
        let follows_heredoc =
            self.tree.exprs.iter().any(|it| it.span.end == end && self.text(it.span).starts_with("<<"));
        (self.text(gap).trim().is_empty() && !follows_heredoc).then_some(())?;
        match self.text(self.span) {
            "-" => {
                let (page, local) = self.page(self.span);
                let operand = page.base + page.after_blanks(local.end as usize) as u32;
                self.offer("Join the lines as a subtraction", [(Span { end: operand, ..gap }, " - ".to_owned())])
            }
            _ => self.offer("Join the lines", [(gap, String::new())]),
        }
    }

    pub(super) fn end_of_token_before(&self, at: u32) -> u32 {
        let (base, comments) = (self.sources.file_of(Span { start: at, end: at }).base, &self.tree.comments);
        let mut end = at;
        loop {
            let before = self.text(Span { start: base, end });
            end = base + before.trim_ascii_end().len() as u32;
            let last = comments[..comments.partition_point(|comment| comment.start < end)].last();
            match last.filter(|comment| comment.end >= end && comment.start >= base) {
                Some(comment) => end = comment.start,
                None => return end,
            }
        }
    }

    pub(super) fn replace_null(&mut self) -> Option<()> {
        let (text, expr) = (self.text(self.span), self.tree.exprs.iter().rfind(|expr| expr.span == self.span)?);
        let operand = match expr.kind {
            ExprKind::Template(_) => return None,
            ExprKind::Ternary(..) | ExprKind::If(..) => format!("({text})"),
            _ => text.to_owned(),
        };
        self.replace("Put nothing in the text if it is null", format!("{operand} ?? \"\""));
        self.replace("Keep `null` in the text, with `to_string`", format!("to_string({text})"))
    }

    pub(super) fn compare_alike(&mut self, word: Sym, is_symbol: bool) -> Option<()> {
        let word = &self.texts[word];
        let (what, sign) = if is_symbol { ("a symbol", ':') } else { ("an identifier", '#') };
        let inside = self.tree.exprs.iter().filter(|expr| self.span.contains(expr.span));
        let strings = inside.clone().filter(|it| matches!(it.kind, ExprKind::Str(text) if &self.texts[text] == word));
        let edits: Vec<_> = strings.map(|string| (string.span, format!("{sign}{word}"))).collect();
        if !edits.is_empty() && (is_name(word) || (!is_symbol && word.bytes().all(is_id_byte))) {
            return self.offer(format!("Write the string as {what}"), edits);
        }
        // Neither side is written out. `to_string` leaves the one that is a string as it is.
        let sides = inside.filter(|expr| expr.span == self.span).find_map(|expr| match expr.kind {
            ExprKind::Binary(left, rest) => match self.tree[rest] {
                [right] if matches!(right.operator, Operator::Equal | Operator::NotEqual) => Some([left, right.value]),
                _ => None,
            },
            _ => None,
        })?;
        let sides = sides.map(|side| self.tree[side]);
        let is_whole = |kind| !matches!(kind, ExprKind::List(_) | ExprKind::Map(_) | ExprKind::Comprehension(_));
        sides.iter().all(|side| is_whole(side.kind)).then_some(())?;
        let edits = sides.map(|side| (side.span, format!("to_string({})", self.text(side.span))));
        self.offer("Compare both as strings", edits)
    }

    pub(super) fn compare_floats(&mut self, number: i64) -> Option<()> {
        let inside = self.tree.exprs.iter().filter(|expr| self.span.contains(expr.span));
        let ints = inside.filter(|expr| matches!(expr.kind, ExprKind::Int(found) if found == number));
        let [int] = ints.collect::<Vec<_>>()[..] else { return None };
        self.prefer("Write the int as a float", [(int.span, format!("{number}.0"))])
    }

    pub(super) fn index_or_subtract(&mut self) -> Option<()> {
        let (key, dot) = (self.text(self.span), self.end_of_token_before(self.span.start) - 1);
        self.prefer("Read the key in brackets", [(Span { start: dot, ..self.span }, format!("[\"{key}\"]"))]);
        self.replace("Make it a subtraction", key.replacen('-', " - ", 1))
    }

    /// The call of `function`, by that name, that ends where `span` does.
    fn call_ending(&self, span: Span, function: &str) -> Option<Call> {
        let tree = self.tree;
        tree.exprs.iter().filter(|expr| expr.span.contains(span)).find_map(|expr| {
            let ExprKind::Postfix(base, suffixes) = expr.kind else { return None };
            let suffix = tree[suffixes].iter().find(|suffix| suffix.span.end == span.end)?;
            let before = Span { start: tree[base].span.start, end: self.end_of_token_before(suffix.span.start) };
            let (args, method) = match suffix.kind {
                SuffixKind::Call(args) if self.text(before) == function => (args, None),
                SuffixKind::Method(name, args) if self.text(name.span) == function => (args, Some(name.span)),
                _ => return None,
            };
            let written = tree[args].iter().map(|arg| tree[arg.value].span);
            let arguments = method.map(|_| before).into_iter().chain(written).collect();
            Some(Call { span: before.to(suffix.span), arguments, method })
        })
    }

    pub(super) fn swap_arguments(&mut self) -> Option<()> {
        let call = self.call_ending(self.span, "split")?;
        let [first, second] = call.arguments[..] else { return None };
        let (separator, text) = (self.text(first), self.text(second));
        // A heredoc cannot move, as its last line must stand alone.
        (!separator.starts_with("<<") && !text.starts_with("<<")).then_some(())?;
        let edits = match call.method {
            // Not every expression can stand before a `.`.
            Some(_) => vec![(call.span, format!("split({text}, {separator})"))],
            None => vec![(first, text.to_owned()), (second, separator.to_owned())],
        };
        self.prefer("Swap the arguments", edits)
    }

    pub(super) fn count_from_end(&mut self, call: Span) -> Option<()> {
        let text = self.text(*self.call_ending(call, "substr")?.arguments.first()?);
        (!text.starts_with("<<")).then_some(())?;
        let position = match self.text(self.span).strip_prefix('-') {
            Some(distance) => format!("len({text}) - {}", distance.trim_start()),
            None => format!("len({text}) + {}", self.text(self.span)),
        };
        self.prefer("Count from the end", [(self.span, position)])
    }
}
