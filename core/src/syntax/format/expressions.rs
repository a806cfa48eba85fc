//! The layout of expressions.

use super::layout::{Break, Op};
use super::printer::{Gap, Printer};
use crate::syntax::{
    Arg, Arm, Entry, ExprId, ExprKind, Key, Local, Operand, Query, Segment, Seq, Suffix, SuffixKind, Test, Token,
};

impl Printer<'_> {
    pub fn expression(&mut self, id: ExprId) {
        let tree = self.tree;
        match tree[id].kind {
            ExprKind::List(elements) => {
                self.list(elements.len(), &|printer, index| printer.expression(tree[elements][index]));
            }
            ExprKind::Map(entries) => self.map(entries.len(), &|printer, index| printer.entry(&tree[entries][index])),
            ExprKind::Comprehension(id) => self.comprehension(&tree[id]),
            ExprKind::Paren(inner) => self.enclosed(inner),
            ExprKind::Not(operand) | ExprKind::Negate(operand) => {
                self.prefix();
                self.expression(operand);
            }
            ExprKind::Binary(first, operands) => self.binary(first, &tree[operands]),
            ExprKind::Postfix(base, suffixes) => self.postfix(base, &tree[suffixes]),
            ExprKind::Ternary(arms, last) => self.ternary(&tree[arms], last),
            ExprKind::If(arms, last) => self.if_expression(&tree[arms], last),
            ExprKind::Scoped(locals, result) => self.scoped(&tree[locals], result),
            ExprKind::Lambda(params, body) => {
                if let Some(signature) = tree.signature_of(body) {
                    self.parameters(signature);
                } else {
                    self.tight(tree[params].last().map_or(tree[id].span.start + 1, |last| last.span.end));
                    if self.next().token == Token::CloseParen {
                        self.token();
                    }
                }
                self.infix();
                self.group();
                self.expression(body);
                self.ops.push(Op::EndGroup);
            }
            ExprKind::Ref(target) => {
                self.token();
                self.enclosed(target);
            }
            ExprKind::RefKind(path) => {
                self.selector(&tree[path]);
                self.token();
            }
            ExprKind::Query(query) => self.query(&tree[query]),
            _ => self.verbatim(tree[id].span),
        }
    }

    #[inline(never)]
    fn prefix(&mut self) {
        self.token();
        // A minus directly before a digit would become part of the number.
        let next = self.next();
        if self.previous == "-" && matches!(next.token, Token::Int | Token::Float) && next.start > self.at {
            self.gap(Gap::Space);
        }
    }

    fn enclosed(&mut self, inner: ExprId) {
        self.token();
        self.expression(inner);
        self.token();
    }

    /// Writes an opening bracket. A list or map that the author broke there stays broken.
    #[inline(never)]
    pub fn open(&mut self, padding: &'static str) {
        self.token();
        self.ops.push(Op::Indent);
        let stays_broken = self.previous != "(" && !self.is_flat && self.next().after_newline;
        self.gap(if stays_broken { Gap::Line } else { Gap::Soft(padding) });
    }

    /// Writes a closing bracket after `gap`.
    pub fn close(&mut self, gap: Gap) {
        self.gap(gap);
        self.ops.push(Op::Dedent);
        self.token();
    }

    /// Writes brackets that hold comments at most.
    pub fn empty(&mut self) {
        self.token();
        self.ops.push(Op::Indent);
        self.close(if self.at_comment() && self.next().after_newline { Gap::Line } else { Gap::Tight });
    }

    /// Writes brackets and `count` elements, on one line or one to a line.
    pub fn list(&mut self, count: usize, element: &dyn Fn(&mut Self, usize)) {
        if count == 0 {
            return self.empty();
        }
        self.group();
        self.open("");
        for index in 0..count {
            if index > 0 {
                self.comma(Gap::Soft(" "));
            }
            element(self, index);
        }
        self.trailing_comma();
        self.close(Gap::Soft(""));
        self.ops.push(Op::EndGroup);
    }

    /// Writes braces and `count` entries, on one line or one to a line.
    #[inline(never)]
    pub fn map(&mut self, count: usize, entry: &dyn Fn(&mut Self, usize)) {
        if count == 0 {
            return self.empty();
        }
        self.group();
        self.open(" ");
        for index in 0..count {
            if index > 0 {
                self.optional_comma(Gap::Soft(", "));
            }
            entry(self, index);
        }
        self.close(Gap::Soft(" "));
        self.ops.push(Op::EndGroup);
    }

    pub fn entry(&mut self, entry: &Entry) {
        match entry.key {
            Key::Literal(name) => self.verbatim(name.span),
            Key::Template(key) => self.expression(key),
            Key::Computed(key, _) => self.enclosed(key),
        }
        self.equals();
        self.expression(entry.value);
    }

    pub fn local(&mut self, local: &Local) {
        self.word();
        self.token();
        self.equals();
        self.expression(local.value);
    }

    /// Whether this value has a way of its own to take several lines, so that what holds it need not break.
    fn opens_up(&self, mut id: ExprId) -> bool {
        while let ExprKind::Lambda(_, body) = self.tree[id].kind {
            id = body;
        }
        match self.tree[id].kind {
            ExprKind::List(elements) => !elements.is_empty(),
            ExprKind::Map(entries) => !entries.is_empty(),
            ExprKind::Scoped(..) | ExprKind::Comprehension(_) => true,
            _ => self.text[self.tree[id].span.range()].starts_with("<<"),
        }
    }

    pub fn arguments(&mut self, args: Seq<Arg>) {
        let args = &self.tree[args];
        let argument = |printer: &mut Self, index: usize| {
            if args[index].name.is_some() {
                printer.token();
                printer.equals();
            }
            printer.expression(args[index].value);
        };
        let stays_on_line = match args {
            [only] if matches!(self.tree[only.value].kind, ExprKind::Str(_) | ExprKind::Name(_)) => true,
            [last] => self.opens_up(last.value),
            [first, last] => self.opens_up(last.value) && !self.opens_up(first.value),
            _ => false,
        };
        if !stays_on_line {
            return self.list(args.len(), &argument);
        }
        self.token();
        for index in 0..args.len() {
            if index > 0 {
                self.comma(Gap::Space);
            }
            argument(self, index);
        }
        self.token();
    }

    /// Writes the first link of a chain. The others are indented, until [`Self::end_chain`].
    fn chain(&mut self, first: ExprId) {
        self.group();
        self.expression(first);
        self.ops.push(Op::Indent);
    }

    fn end_chain(&mut self) {
        self.ops.extend([Op::Dedent, Op::EndGroup]);
    }

    #[inline(never)]
    fn binary(&mut self, first: ExprId, operands: &[Operand]) {
        if let [only] = operands
            && (self.opens_up(first) || self.opens_up(only.value))
        {
            self.expression(first);
            self.infix();
            return self.expression(only.value);
        }
        self.chain(first);
        for operand in operands {
            self.gap(Gap::Soft(" "));
            self.word();
            self.expression(operand.value);
        }
        self.end_chain();
    }

    #[inline(never)]
    fn postfix(&mut self, base: ExprId, suffixes: &[Suffix]) {
        let is_method = |suffix: &Suffix| matches!(suffix.kind, SuffixKind::Method(..));
        let is_chain = suffixes.iter().filter(|suffix| is_method(suffix)).count() > 1;
        if is_chain {
            self.chain(base)
        } else {
            self.expression(base)
        }
        for suffix in suffixes {
            if is_chain && is_method(suffix) {
                self.gap(Gap::Soft(""));
            }
            if let SuffixKind::Field(name) | SuffixKind::Method(name, _) = suffix.kind {
                self.tight(name.span.end);
            }
            match suffix.kind {
                SuffixKind::Field(_) => {}
                SuffixKind::Index(index) => self.enclosed(index),
                SuffixKind::Call(args) | SuffixKind::Method(_, args) => self.arguments(args),
            }
        }
        if is_chain {
            self.end_chain();
        }
    }

    #[inline(never)]
    fn ternary(&mut self, arms: &[Arm], last: ExprId) {
        for (index, arm) in arms.iter().enumerate() {
            if index == 0 {
                self.chain(arm.condition)
            } else {
                self.expression(arm.condition)
            }
            self.gap(if arms.len() == 1 { Gap::Soft(" ") } else { Gap::Space });
            self.word();
            self.expression(arm.value);
            self.gap(Gap::Soft(" "));
            self.word();
        }
        self.expression(last);
        self.end_chain();
    }

    #[inline(never)]
    fn if_expression(&mut self, arms: &[Arm], last: ExprId) {
        self.group();
        for arm in arms {
            self.word();
            self.expression(arm.condition);
            self.gap(Gap::Space);
            self.expression(arm.value);
            self.infix();
        }
        self.expression(last);
        self.ops.push(Op::EndGroup);
    }

    /// Breaks with the group of its `if` or lambda.
    #[inline(never)]
    fn scoped(&mut self, locals: &[Local], result: ExprId) {
        self.open(" ");
        for local in locals {
            self.local(local);
            self.optional_comma(Gap::Soft(", "));
        }
        self.expression(result);
        self.close(Gap::Soft(" "));
        if !locals.is_empty() && !self.is_flat {
            // Before the closing brace, where a break is due anyway.
            self.ops.insert(self.ops.len() - 1, Op::Break(Break::Line));
        }
    }

    /// Copies everything up to the last ID of a selector.
    fn selector(&mut self, path: &[Segment]) {
        for id in path.iter().filter_map(|segment| segment.id) {
            self.tight(id.span.start);
            self.verbatim(id.span);
        }
    }

    #[inline(never)]
    fn query(&mut self, query: &Query) {
        self.token();
        self.group();
        self.open("");
        self.selector(&self.tree[query.path]);
        self.tight(query.path_span.end);
        for step in &query.steps {
            self.gap(Gap::Soft(" "));
            self.word();
            let Test::Compare(_, value) = step.test else {
                self.tight(step.span.end);
                continue;
            };
            while matches!(self.next().token, Token::Dot | Token::At | Token::Name | Token::Quote) {
                self.token();
            }
            self.infix();
            self.expression(value);
        }
        self.close(Gap::Soft(""));
        self.ops.push(Op::EndGroup);
    }
}
