//! What the records of modules and schemas are called, before a host's language gives that its style.

use crate::base::source::Span;
use crate::engine::Machine;
use crate::load::ModuleId;

/// For each module, the first name that an import gives it. The entry's is `root`.
pub(super) fn of_modules(machine: &Machine<'_>) -> Vec<String> {
    let mut aliases: Vec<_> = machine.program.files.iter().flat_map(|file| &file.aliases).collect();
    aliases.sort_by_key(|&(_, &(_, span))| std::cmp::Reverse(span));
    let mut names = vec!["root".to_owned(); machine.program.modules.len()];
    for (&name, &(module, _)) in aliases.into_iter().filter(|(_, (module, _))| *module != ModuleId::ENTRY) {
        names[module.index()] = machine.heap()[name].to_owned();
    }
    names
}

/// Each schema's name after that of its module, and for a type in place after that of the schema around it. So no name
/// changes when another module comes to have the same.
pub(super) fn of_schemas(machine: &Machine<'_>, modules: &[String]) -> Vec<String> {
    let (program, mut around) = (machine.program, Vec::<(Span, usize)>::new());
    let mut in_order: Vec<_> =
        program.schemas.iter().zip(0..).map(|(it, at)| (program.tree[it.item].span, at)).collect();
    in_order.sort();
    let mut names = vec![String::new(); in_order.len()];
    for (span, number) in in_order {
        around.retain(|(outer, _)| outer.contains(span));
        let (schema, module) = (&program.schemas[number], program[program.schemas[number].file].module);
        let own = &machine.heap()[schema.name.sym];
        names[number] = match around.last() {
            Some(&(_, outer)) => format!("{} {own}", names[outer]),
            None if own == "_root" && !schema.is_record => modules[module.index()].clone(),
            None if module == ModuleId::ENTRY => own.to_owned(),
            None => format!("{} {own}", modules[module.index()]),
        };
        around.push((span, number));
    }
    names
}
