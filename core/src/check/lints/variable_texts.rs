//! Variables that lose part of their text by being read as a number, as the image tag `1.10` does.

use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::source::Span;
use crate::base::text::{Sym, abbreviate};
use crate::check::Checker;
use crate::data::View;
use crate::data::heap::HeapValue;
use crate::engine::graph::{EnvId, Role};
use crate::load::Uses;
use crate::syntax::ItemKind;

impl Checker<'_, '_> {
    /// W014, at each `let` that the variable replaces, so that `@allow` can stand there.
    pub(super) fn warn_if_variable_loses_text(&mut self, name: Sym) {
        let machine = &mut *self.machine;
        let Some(given) = machine.graph.external_texts.get(&name) else { return };
        let external = machine.graph.externals[&name];
        let number @ (HeapValue::Int(_) | HeapValue::Float(_)) = machine.graph[external].value else { return };
        let (typed, read) = (given.text.trim(), View::in_heap(&machine.heap, number).to_wcl());
        // A type says how the text is to be read.
        if typed == read || machine.program.uses(name).any(Uses::TYPED) {
            return;
        }
        let written = abbreviate(&machine.heap[name]);
        let change = quoted(
            &format!("`{}`, which is read as the number {read}", abbreviate(typed)),
            "a number that reads back differently",
        );
        let problem =
            Problem::new(Code::W014, Span::default(), format!("the variable `{written}` is given as {change}")).help(
                format!("to keep the text as it is, declare `let {written}: string`, or pass it with `--var-string`"),
            );

        let nodes = machine.graph.nodes.iter();
        let lets = nodes.filter(|node| node.role == Role::Let && node.is_overridden && node.name() == name);
        let mut places: Vec<Span> = lets.filter_map(|node| let_name(&machine.tree[node.item()].kind)).collect();
        places.sort();
        places.dedup();
        if places.is_empty() {
            places.push(Span::default());
        }
        for span in places {
            machine.report_about(Problem { span, ..problem.clone() }, EnvId::ENTRY, external);
        }
    }
}

fn let_name(item: &ItemKind) -> Option<Span> {
    if let ItemKind::Let { name, .. } = item { Some(name.span) } else { None }
}
