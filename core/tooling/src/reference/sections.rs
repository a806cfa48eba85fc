//! The parts of the page, in order. Each lists its names as they stand in the text.

use foldhash::HashMap;

use super::Page;
use super::markdown::{self, code};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::inputs::DocumentInput;
use crate::load::{FileId, ModuleId, SchemaRule};
use crate::syntax::{ExprKind, Item, ItemId, ItemKind, MacroBody, Name, Param, Seq, Tree};

impl Page<'_, '_> {
    pub(super) fn write(&mut self, title: &str, inputs: &[DocumentInput]) {
        let module = &self.machine.program[ModuleId::ENTRY];
        self.blocks.push(format!("# {}", markdown::text(title)));
        self.introduction();
        if !module.inputs.is_empty() {
            self.blocks.push("## Inputs".to_owned());
            self.input_table(&Vec::from_iter(module.inputs.values().copied()), inputs);
        }
        self.exports();
        let schemas = &self.machine.program.schemas;
        self.section("Macros", module.macros.iter().map(|(&name, &(item, _))| (name, item)));
        self.section(
            "Schemas",
            module.schema_named.iter().map(|(&name, &number)| (name, schemas[number as usize].item)),
        );
        self.section("Symbol sets", module.symbol_sets.iter().map(|(&name, &item)| (name, item)));
        self.section("Decorators", module.decorator_schemas.iter().map(|(&name, rule)| (name, rule.item)));
        self.section(
            "Functions that the host must give",
            module.declared_functions.iter().map(|(&name, &item)| (name, item)),
        );
    }

    /// The `///` lines that start the file, if a blank line parts them from the first item. A file that is nothing but
    /// one import has those of the file that it imports.
    fn introduction(&mut self) {
        let (program, entry) = (self.machine.program, &self.machine.program[FileId::ENTRY]);
        let only_item =
            entry.body.items.ids().next().filter(|&item| {
                entry.body.items.len() == 1 && self.machine.tree[item].span.start == entry.body.span.start
            });
        let imported = only_item.and_then(|item| program.included.get(&item)?.first());
        let body = imported.map_or(entry, |&file| &program[file]).body.span;
        let mut lines = self.machine.sources().file_of(body).text.lines().peekable();
        let docs = std::iter::from_fn(|| lines.next_if(|line| line.starts_with("///")));
        let docs: Vec<&str> = docs.map(|line| line[3..].strip_prefix(' ').unwrap_or(&line[3..])).collect();
        if lines.next().is_none_or(|line| line.trim().is_empty()) {
            self.blocks.extend(markdown::paragraphs(&self.secrets.scrub_prose(&docs.join("\n"))));
        }
    }

    fn exports(&mut self) {
        let (program, tree) = (self.machine.program, self.machine.tree);
        let (files, mut exports, mut items) = (&program[ModuleId::ENTRY].files, HashMap::default(), Vec::new());
        for &(name, definer, _) in files.iter().flat_map(|&file| &program[file].exports) {
            exports.entry(name).or_insert(definer);
        }
        for &file in files {
            let mut defined = defined_names(tree, program[file].body.items);
            defined.retain(|(name, _)| exports.get(&name.sym) == Some(&file) && exports.remove(&name.sym).is_some());
            items.extend(defined);
        }
        if items.is_empty() {
            return;
        }
        let rows: Vec<_> = items.iter().map(|&(name, item)| self.export_row(name, item)).collect();
        self.blocks.extend(["## Exports".to_owned(), markdown::table(&["Name", "Type", "Description"], &rows)]);
        items.iter().for_each(|(_, item)| self.blocks.extend(self.examples(item.decorators)));
    }

    fn export_row(&mut self, name: Name, item: &Item) -> Vec<String> {
        let (tree, mut label) = (self.machine.tree, self.source(name.span));
        let ty = match (&item.kind, tree.type_of_let(&item.kind)) {
            (ItemKind::Import(import), _) => format!("the module {}", self.code(import.path_span)),
            (&ItemKind::Let { value, .. }, ty) => match (tree[value].kind, ty) {
                (ExprKind::Lambda(names, body), _) => {
                    let bare = || tree[names].iter().map(|&name| self.source(name.span)).collect::<Vec<_>>().join(", ");
                    label +=
                        &format!("({})", tree.signature_of(body).map_or_else(bare, |params| self.parameters(params)));
                    "function".to_owned()
                }
                (_, Some(ty)) => code(&self.type_text(ty, "", &mut Vec::new())),
                _ => String::new(),
            },
            _ => String::new(),
        };
        let mut description = self.docs(item.span.start, item.decorators);
        description.extend(self.rules(item.decorators, self.suspects.names.contains(&name.sym)));
        vec![code(&label), ty, description.join("<br>")]
    }

    fn parameters(&self, params: &[Param]) -> String {
        let parameter = |param: &Param| {
            let ty = param.ty.as_ref().map(|ty| format!(": {}", self.uncommented(ty.span)));
            let default = param.default.map(|value| match self.suspects.names.contains(&param.name.sym) {
                true => " = ***".to_owned(),
                false => format!(" = {}", self.uncommented(self.machine.tree[value].span)),
            });
            [Some(self.source(param.name.span)), ty, default].into_iter().flatten().collect()
        };
        params.iter().map(parameter).collect::<Vec<String>>().join(", ")
    }

    /// A heading for each definition, but for those whose names start with `_`, which importers cannot use.
    fn section(&mut self, title: &str, definitions: impl Iterator<Item = (Sym, ItemId)>) {
        let public = definitions.filter(|&(name, _)| !self.machine.heap()[name].starts_with('_'));
        let mut public: Vec<_> = public.collect();
        public.sort_by_key(|&(_, item)| self.machine.tree[item].span.start);
        self.blocks.extend((!public.is_empty()).then(|| format!("## {title}")));
        public.into_iter().for_each(|(name, item)| self.definition(name, item));
    }

    fn definition(&mut self, name: Sym, id: ItemId) {
        let (program, item) = (self.machine.program, &self.machine.tree[id]);
        let written = &self.machine.heap()[name];
        let heading = match &item.kind {
            ItemKind::Macro(found) => {
                let mark = if matches!(found.body, MacroBody::Directives(_)) { "@" } else { "" };
                format!("{mark}{written}({})", self.parameters(&found.params))
            }
            ItemKind::Declare(found) => {
                let result = found.result.as_ref().map(|ty| format!(" -> {}", self.uncommented(ty.span)));
                format!("{written}({}){}", self.parameters(&found.params), result.unwrap_or_default())
            }
            ItemKind::DecoratorSchema(_) => format!("@{written}"),
            _ => written.to_owned(),
        };
        self.blocks.push(format!("### {}", code(&heading)));
        let docs = self.docs(item.span.start, item.decorators);
        self.blocks.extend(docs.into_iter().chain(self.rules(item.decorators, false)));
        match &item.kind {
            ItemKind::Schema(_) => program.rule_of_item(id).into_iter().for_each(|rule| self.schema(rule)),
            ItemKind::DecoratorSchema(schema) => {
                self.blocks.extend(schema.targets.as_ref().map(|&(_, span)| self.code(span)));
                self.schema(&program[ModuleId::ENTRY].decorator_schemas[&name]);
            }
            ItemKind::SymbolSet(set) => {
                let member = |(name, text): &(Name, Option<Name>)| -> Span { name.span.to(text.unwrap_or(*name).span) };
                let members: Vec<String> = set.members.iter().map(|found| self.code(member(found))).collect();
                self.blocks.extend((!members.is_empty()).then(|| members.join(", ")));
            }
            _ => {}
        }
        self.blocks.extend(self.examples(item.decorators));
    }

    fn schema(&mut self, rule: &SchemaRule) {
        self.field_table(&rule.fields);
        for variant in &rule.variants {
            self.blocks.push(format!("#### Variant {}", self.code(variant.name.span)));
            let docs = self.docs(self.start_of_variant(variant.name), variant.decorators);
            self.blocks.extend(docs.into_iter().chain(self.rules(variant.decorators, false)));
            self.field_table(&variant.fields);
        }
    }

    /// A rule keeps a variant's name, and its docs stand above the keyword before that.
    fn start_of_variant(&self, name: Name) -> u32 {
        let file = self.machine.sources().file_of(name.span);
        let before = file.text[..file.local(name.span).start].trim_end();
        file.base + before.strip_suffix("variant").unwrap_or(before).len() as u32
    }
}

/// The lets of a file's top level, those in `if` branches too, and its names for modules.
fn defined_names(tree: &Tree, items: Seq<Item>) -> Vec<(Name, &Item)> {
    let of = |item| match &(item as &Item).kind {
        ItemKind::Let { name, .. } => vec![(*name, item)],
        ItemKind::Import(import) => Vec::from_iter(import.alias.map(|name| (name, item))),
        ItemKind::If(choice) => choice.bodies().flat_map(|body| defined_names(tree, body.items)).collect(),
        _ => Vec::new(),
    };
    tree[items].iter().flat_map(of).collect()
}
