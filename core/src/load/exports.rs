//! Which file's `let` each exported name stands for.

use foldhash::{HashMap, HashSet};

use super::program::{FileId, Program};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::MAX_FINDINGS;
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::syntax::{Item, ItemKind, LetForm, Seq, Tree};

/// The lets of a file's top level, those in `if` branches too.
fn collect_lets(tree: &Tree, items: Seq<Item>, lets: &mut HashSet<Sym>) {
    for item in &tree[items] {
        match &item.kind {
            ItemKind::Let { name, form: LetForm::Plain | LetForm::Export, .. } => drop(lets.insert(name.sym)),
            ItemKind::If(choice) => {
                let bodies = choice.bodies();
                bodies.for_each(|body| collect_lets(tree, body.items, lets));
            }
            _ => {}
        }
    }
}

impl Program {
    /// Works out what `file` receives and passes on. The files that it imports have been linked.
    pub(super) fn link_exports(&mut self, file: FileId, texts: &Texts, problems: &mut Vec<Problem>) {
        let items = &self.tree[self[file].body.items];
        let exported = |item: &Item| match item.kind {
            ItemKind::Let { name, form: LetForm::Export, .. } | ItemKind::Export(name) => Some(name),
            _ => None,
        };
        if self[file].imports.is_empty() && !items.iter().any(|item| exported(item).is_some()) {
            return;
        }
        let mut own = HashSet::default();
        collect_lets(&self.tree, self[file].body.items, &mut own);

        let mut imported: HashMap<Sym, (FileId, Span)> = HashMap::default();
        for &(other, import) in &self[file].imports {
            for &(name, definer, span) in &self[other].exports {
                let (first_definer, first) = *imported.entry(name).or_insert((definer, span));
                if first_definer != definer && !own.contains(&name) && problems.len() < MAX_FINDINGS {
                    let problem = Problem::new(Code::E034, import, format!("two imports export `{}`", &texts[name]))
                        .related(first, "one exports it here")
                        .related(span, "and the other here");
                    problems.push(problem.help("rename one, or define the name in this file with `let`"));
                }
            }
        }

        let mut seen = HashMap::default();
        let mut exports = Vec::new();
        for name in items.iter().filter_map(exported) {
            let first = *seen.entry(name.sym).or_insert(name.span);
            if first != name.span {
                let message = format!("`{}` is exported twice", &texts[name.sym]);
                problems.push(Problem::new(Code::E034, name.span, message).related(first, "first exported here"));
            } else if own.contains(&name.sym) {
                exports.push((name.sym, file, name.span));
            } else if let Some(&(definer, _)) = imported.get(&name.sym) {
                exports.push((name.sym, definer, name.span));
            }
        }
        let module = &mut self.modules[file.index()];
        module.exports = exports;
        module.imported = imported.into_iter().map(|(name, (definer, _))| (name, definer)).collect();
    }
}
