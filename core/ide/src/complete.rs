//! What may be typed at an offset.
//!
//! Text that is being typed seldom parses. So the word at the offset is replaced by a marker word, open brackets are
//! closed, and that text is analysed. The index then tells what kind of word the marker is, and the evaluator what
//! the expression before a `.` holds.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use foldhash::HashSet;

use super::cursor::{Call, Cursor};
use super::describe::{Description, label_of, self_members};
use super::index::{Access, Class, DefinitionKind, Mention, NameTable, ScopeKind, Site, TableEntry, Usage, Word};
use super::{Analysis, Request, secrets_of};
use crate::base::source::Span;
use crate::base::text::{Sym, is_id_byte, is_name};
use crate::engine::eval::builtins;
use crate::load::{ModuleId, SELF};
use crate::syntax::keywords::{AMENDING_WORDS, EXPRESSION_WORDS, ITEM_WORDS, TOP_LEVEL_WORDS};
use crate::syntax::{BuiltInDecorator, ExprId, ExprKind, Key, Syntax, TYPE_NAMES};

const MARKER: &str = "wcl_completion_marker";
/// At most this many open brackets around the marker are closed, or else all of them.
const MOST_CLOSERS: usize = 5;

/// A file, made ready to be asked for completions.
#[derive(Debug)]
pub struct Completion {
    /// What has been typed of the word.
    pub range: Range<usize>,
    /// The text to analyse in the file's place.
    pub text: String,
    wants_type: bool,
    is_in_string: bool,
}

/// There is nothing to complete in a comment or in the text of a string that is no name.
pub fn prepare_completion(text: &str, offset: usize) -> Option<Completion> {
    let (before, after) = text.split_at_checked(offset)?;
    let typed = &before[before.len() - before.bytes().rev().take_while(|&byte| is_id_byte(byte)).count()..];
    let start = offset - typed.trim_start_matches('-').len();
    let cursor = Cursor::at(text, start);
    let is_in_string = cursor.is_in_quoted_name();
    // An editor asks after each quote, also after one that ends a string.
    let is_at_text = cursor.is_in_prose() || before.ends_with('"');
    if (is_at_text && !is_in_string) || text[start..offset].starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let rest = after.trim_start_matches(|next: char| next.is_ascii_alphanumeric() || next == '_');
    let next_lines = &rest[rest.find('\n').unwrap_or(rest.len())..];
    let closers: Vec<&str> = cursor.closers().collect();
    let counts = (0..closers.len()).take(MOST_CLOSERS + 1).chain([closers.len()]);
    let closed = counts.map(|count| closers[..count].concat());
    // The marker may also be the condition of an `if`, or the like, whose body is missing.
    let endings_of = |closed: String| {
        let with_body = format!(" {{}}{closed}");
        // Or a key that lacks its value, or a macro after its module's name.
        let inner = [" = 0", "()"].map(|end| format!("{end}{closed}"));
        ["", " = 0", " {}", "\n_ = 0"].map(|end| closed.clone() + end).into_iter().chain(inner).chain([with_body])
    };
    let endings: Vec<String> = closed.flat_map(endings_of).collect();

    let mut best = (usize::MAX, String::new());
    let line_ends = [rest, next_lines];
    let repairs = line_ends[..if rest == next_lines { 1 } else { 2 }].iter();
    for (ending, rest) in repairs.flat_map(|rest| endings.iter().map(move |ending| (ending, rest))) {
        let repaired = [&text[..start], MARKER, ending, rest].concat();
        let faults = Syntax::parse("", repaired.clone()).problems.len();
        if faults < best.0 {
            best = (faults, repaired);
        }
        if faults == 0 {
            break;
        }
    }
    Some(Completion { range: start..offset, text: best.1, wants_type: cursor.wants_type(), is_in_string })
}

impl Analysis {
    /// The most likely come first. This analysis must be of the `completion`'s text.
    pub fn completions(&self, path: &Path, completion: &Completion) -> Vec<Description> {
        if completion.wants_type {
            return TYPE_NAMES.iter().map(|name| Description::bare(name, DefinitionKind::Type)).collect();
        }
        let mut found = self.answer(|request| {
            let Some(&point) = request.points(path, completion.range.start).first() else { return Vec::new() };
            let word = request.index.words.iter().find(|word| word.span.contains(point)).map(|&word| word.into());
            match word.or_else(|| request.index.unknown_names.iter().find(|it| it.span.contains(point)).copied()) {
                // The dots before it lead to no module.
                Some(marker)
                    if marker.span.start < point.start && request.retained.sources.text(marker.span).contains('.') =>
                {
                    Vec::new()
                }
                Some(marker) => request.completions(marker),
                None if completion.is_in_string => Vec::new(),
                None => request.names(Site { scope: request.index.scope_at(point), item: None, excluded: None }, point),
            }
        });
        self.document.with_retained(|retained| {
            let (secrets, is_in_doubt) = (secrets_of(retained), self.may_have_lost_secrets(retained));
            let is_written =
                |name: &str| retained.heap.texts.names.get(name).is_some_and(|name| retained.program.is_written(name));
            // Only these kinds of names can come from values.
            let is_evaluated = |kind| matches!(kind, DefinitionKind::Attribute | DefinitionKind::Block);
            found.retain(|next| {
                let is_secret = secrets.hides_name(&next.name) || (is_in_doubt && !is_written(&next.name));
                !(is_evaluated(next.kind) && is_secret)
            });
            found.iter_mut().for_each(|next| next.doc = secrets.scrub_prose(&next.doc));
        });
        let mut seen = HashSet::default();
        let is_writable = |name: &str| name.bytes().all(is_id_byte) && name != MARKER;
        found.retain(|next| {
            is_writable(&next.name) && seen.insert((next.name.clone(), next.kind == DefinitionKind::Function))
        });
        found
    }
}

fn keywords(words: &[&str]) -> impl Iterator<Item = Description> {
    words.iter().map(|word| Description::bare(word, DefinitionKind::Keyword))
}

impl Request<'_> {
    fn completions(&mut self, marker: Mention) -> Vec<Description> {
        let is_qualified = self.is_qualified(marker.span, marker.module);
        match marker.usage {
            Usage::Defines
                if matches!(
                    self.index.kind_of(marker.span),
                    Some(DefinitionKind::Attribute | DefinitionKind::Kind)
                ) =>
            {
                self.items(marker)
            }
            Usage::Defines if self.index.is_in_override(marker.span) => self.overridable(marker),
            Usage::Removed => self.members(marker.site),
            Usage::Macro if is_qualified => self.offered(marker, &[DefinitionKind::Macro]),
            Usage::Macro => self.items(marker),
            Usage::Name
                if self.call_at(marker.span).is_some_and(|call| call.is_decorator && call.name == "extends") =>
            {
                let mut names = self.names(marker.site, marker.span);
                let may_be_block = [
                    DefinitionKind::Block,
                    DefinitionKind::Module,
                    DefinitionKind::Let,
                    DefinitionKind::Variable,
                    DefinitionKind::Parameter,
                ];
                let rank = |name: &Description| may_be_block.iter().position(|&kind| kind == name.kind);
                names.retain(|name| rank(name).is_some());
                names.sort_by_key(rank);
                names
            }
            Usage::Name | Usage::Callee(_) | Usage::Local(_) | Usage::SelfBlock | Usage::SelfFields(_) => {
                let mut names = self.labels(marker.span);
                names.extend(self.names(marker.site, marker.span));
                names
            }
            Usage::RefWord | Usage::RefId(_) => self.all_of(marker.module, &[DefinitionKind::Block]),
            Usage::Id(_) => self.selectable(marker.module, DefinitionKind::Block),
            Usage::Kind => {
                let schemas = self.all_of(marker.module, &[DefinitionKind::Schema]);
                schemas.into_iter().chain(self.selectable(marker.module, DefinitionKind::Kind)).collect()
            }
            Usage::Schema => self.offered(marker, &[DefinitionKind::Schema]),
            Usage::SymbolSet => self.offered(marker, &[DefinitionKind::SymbolSet]),
            Usage::Decorator => {
                let built_in =
                    BuiltInDecorator::ALL.iter().copied().filter(|_| !is_qualified).map(Description::of_decorator);
                self.offered(marker, &[DefinitionKind::Decorator]).into_iter().chain(built_in).collect()
            }
            Usage::Module => self.offered(marker, &[]),
            Usage::Key(map) => self.missing_keys(map),
            Usage::Label(_) => self.labels(marker.span),
            Usage::SelfMember => self_members().collect(),
            Usage::Field(Access { after: Some(owner), .. })
                if self.index.words[owner.word].usage == Usage::SelfBlock =>
            {
                self_members().collect()
            }
            Usage::Field(access) => self.fields(access, marker.site),
            Usage::Defines | Usage::Untraceable => Vec::new(),
        }
    }

    fn described(&self, names: impl IntoIterator<Item = (Sym, Span)>) -> Vec<Description> {
        let mut seen = HashSet::default();
        let names = names.into_iter().filter(|&(name, _)| seen.insert(name));
        names.filter_map(|(name, span)| self.describe(name, span)).collect()
    }

    fn all_of(&self, module: ModuleId, kinds: &[DefinitionKind]) -> Vec<Description> {
        let definitions = self.index.words.iter().filter(|word| word.usage == Usage::Defines && word.module == module);
        let wanted = definitions.filter(|word| self.index.kind_of(word.span).is_some_and(|kind| kinds.contains(&kind)));
        self.described(wanted.map(|word| (word.sym, word.span)))
    }

    /// The kinds or IDs that a query may find: its module's own, and then those of the modules that it imports.
    fn selectable(&self, module: ModuleId, kind: DefinitionKind) -> Vec<Description> {
        let modules = [&module].into_iter().chain(self.index.imported_modules(module));
        modules.flat_map(|&module| self.all_of(module, &[kind])).collect()
    }

    /// The definitions of these kinds in the module that the marker looks into, and the modules that lead further.
    fn offered(&self, marker: Mention, kinds: &[DefinitionKind]) -> Vec<Description> {
        let (program, mut found) = (&self.retained.program, self.all_of(marker.module, kinds));
        let is_qualified = self.is_qualified(marker.span, marker.module);
        found.retain(|next| !(is_qualified && next.name.starts_with('_')));
        let file = program.file_of_text(marker.span);
        let named = |name: Sym| match is_qualified {
            true => program.exported_module(marker.module, name),
            false => program.module_named(file, name),
        };
        let names = program[marker.module].files.iter().flat_map(|&file| program[file].aliases.keys());
        let mut modules: Vec<(Sym, Span)> = names.filter_map(|&name| Some((name, named(name)?.1))).collect();
        modules.sort_by_key(|&(_, span)| span);
        found.extend(self.described(modules));
        found
    }

    /// The fields that a typed map lacks.
    fn missing_keys(&self, map: ExprId) -> Vec<Description> {
        let program = &self.retained.program;
        let entries = if let ExprKind::Map(entries) = program.tree[map].kind { &program.tree[entries] } else { &[] };
        let is_given = |name| entries.iter().any(|entry| matches!(entry.key, Key::Literal(key) if key.sym == name));
        let fields =
            self.index.map_types[&map].iter().flat_map(|&schema| program.schemas[schema as usize].all_fields());
        self.described(fields.map(|field| self.named(field.name)).filter(|&(name, _)| !is_given(name)))
    }

    /// What can start an item: first the inputs or fields that the block lacks, and in an override what it can amend.
    fn items(&self, marker: Mention) -> Vec<Description> {
        let (scope, is_in_override) = (&self.index.scopes[marker.site.scope], self.index.is_in_override(marker.span));
        // A macro's body is part of each block that calls it.
        let has_marker = |entries: &[TableEntry]| entries.iter().any(|it| it.span == marker.span && !it.is_merged_in);
        let callers =
            self.index.tables.iter().filter(|(_, entries)| scope.kind == ScopeKind::Macro && has_marker(entries));
        let tables: BTreeSet<NameTable> = callers.map(|(&(table, ..), _)| table).chain([scope.members]).collect();
        let fields = tables.into_iter().flat_map(|table| {
            let inputs = self.instance_of(table).into_iter().flat_map(|module| self.inputs(module));
            inputs.chain(self.schema_fields(table).map(|field| self.named(field.name)))
        });
        let mut items = self.described(
            fields.filter(|&(name, _)| self.index.entries(scope.members, Class::Attribute, name).is_empty()),
        );
        if is_in_override {
            items.extend(self.members(marker.site));
        }
        items.extend(self.offered(marker, &[DefinitionKind::Macro]));
        // An instance takes nothing that its module lacks.
        if self.instance_of(scope.members).is_none() {
            items.extend(
                [DefinitionKind::Schema, DefinitionKind::Kind].map(|it| self.all_of(marker.module, &[it])).concat(),
            );
        }
        items.extend(keywords(ITEM_WORDS));
        items.extend(keywords(TOP_LEVEL_WORDS).filter(|_| matches!(scope.kind, ScopeKind::File(_))));
        items.extend(keywords(AMENDING_WORDS).filter(|_| is_in_override || matches!(scope.kind, ScopeKind::File(_))));
        items
    }

    /// The attributes, tables and kinds of the block around `site`, in the order that they are written.
    fn members(&self, site: Site) -> Vec<Description> {
        let own = self.index.scopes[site.scope].members;
        let members = [Some(own), self.instance_of(own).map(NameTable::of_module)];
        let tables = self.index.tables.iter();
        let own = tables.filter(|((table, class, _), _)| {
            members.contains(&Some(*table)) && matches!(class, Class::Attribute | Class::Kind)
        });
        let mut found: Vec<(Sym, Span)> = own.map(|(&(.., name), entries)| (name, entries[0].span)).collect();
        found.sort_by_key(|&(_, span)| span);
        self.described(found)
    }

    /// After `@override let`, the lets of the other files; after an override's kind, the IDs of that kind.
    fn overridable(&mut self, marker: Mention) -> Vec<Description> {
        if let Some(kind) = self.index.blocks.get(&marker.span).map(|block| block.kind) {
            let instance = self.index.outward(marker.site.scope).find_map(|scope| self.instance_of(scope.members));
            let module = instance.unwrap_or(marker.module);
            let mut ids = self.evaluated(|evaluated| evaluated.ids_of_kind(kind, module)).unwrap_or_default();
            let written = instance.map_or(Vec::new(), |module| self.all_of(module, &[DefinitionKind::Block]));
            ids.extend(written.into_iter().filter(|it| it.ty.as_deref() == Some(self.name(kind))).map(|it| it.name));
            let ty = Some(self.name(kind).to_owned());
            return ids
                .iter()
                .map(|id| Description { ty: ty.clone(), ..Description::bare(id, DefinitionKind::Block) })
                .collect();
        }
        let (program, mut imported) = (&self.retained.program, HashSet::default());
        let is_at_top_level = self.index.scopes[marker.site.scope].parent.is_none();
        program.add_imports_of(program.file_around(marker.span), &mut imported);
        let is_imported_let = |word: &&Word| {
            let is_let = word.usage == Usage::Defines && self.index.kind_of(word.span) == Some(DefinitionKind::Let);
            is_let
                && matches!(self.index.scopes[word.site.scope].kind, ScopeKind::File(file) if imported.contains(&file))
        };
        let lets = self.index.words.iter().filter(|_| is_at_top_level).filter(is_imported_let);
        self.described(lets.map(|word| (word.sym, word.span)))
    }

    fn call_at(&self, marker: Span) -> Option<Call<'_>> {
        let file = self.retained.sources.file_of(marker);
        Cursor::at(&file.text, file.local(marker).start).call()
    }

    /// The parameters of the macro, decorator or lambda that is being given an argument.
    fn labels(&self, marker: Span) -> Vec<Description> {
        let callee =
            self.call_at(marker).filter(|call| call.label.is_none()).and_then(|call| self.callee_of(call, marker));
        let callee = callee.map(|(callee, _)| callee).filter(|callee| callee.kind != DefinitionKind::Function);
        let parameters = callee.and_then(|callee| callee.parameters).unwrap_or_default();
        parameters.iter().map(|parameter| Description::bare(label_of(parameter), DefinitionKind::Field)).collect()
    }

    /// What an expression can name, nearest first.
    fn names(&self, site: Site, marker: Span) -> Vec<Description> {
        let bound = self.index.outward(site.scope).map(|scope| (scope.own, Class::Bound));
        let route: Vec<_> = bound.chain(self.route(site.scope, None)).collect();
        let mut names = Vec::new();
        for (&(table, class, name), entries) in &self.index.tables {
            let is_seen = |span: Span| match class {
                Class::Bound => span.start < marker.start,
                _ => site.excluded.is_none_or(|excluded| !excluded.contains(span)),
            };
            if let Some(step) = route.iter().position(|&step| step == (table, class)) {
                names.extend(entries.iter().find(|found| is_seen(found.span)).map(|found| (step, found.span, name)));
            }
        }
        names.sort();
        let program = &self.retained.program;
        let imported =
            [program.file_around(marker), self.first_file(site.scope)].map(|file| program.imported_names(file));
        let imported = imported.into_iter().flatten().filter_map(|(name, definer)| {
            Some((name, self.index.entries(self.index.scopes[definer.index()].own, Class::Let, name).first()?.span))
        });
        let fields = self.index.outward(site.scope).flat_map(|scope| self.schema_fields(scope.members));
        let defaults = fields.filter(|field| field.default.is_some()).map(|field| self.named(field.name));
        let mut found =
            self.described(names.into_iter().map(|(_, span, name)| (name, span)).chain(defaults).chain(imported));
        found.extend(keywords(&[SELF]).filter(|_| program.is_self(SELF, marker)));
        found.extend(self.all_of(program.module_at(marker), &[DefinitionKind::Function]));
        found.extend(builtins::all().map(Description::of_function).chain(keywords(EXPRESSION_WORDS)));
        found
    }

    /// What follows a `.`: fields, or without any the functions, which can be called as methods.
    fn fields(&mut self, access: Access, site: Site) -> Vec<Description> {
        let evaluated = access.probes.and_then(|(owner, _)| self.evaluated(|evaluated| evaluated.fields(owner, site)));
        let mut fields = self.described(self.fields_after(access, None));
        for (name, span) in evaluated.into_iter().flatten() {
            let described =
                self.retained.heap.texts.names.get(&name).zip(span).and_then(|(name, span)| self.describe(name, span));
            fields.push(described.unwrap_or_else(|| Description::bare(&name, DefinitionKind::Attribute)));
        }
        // After a `.`, a hyphen is a minus.
        fields.retain(|field| is_name(&field.name));
        let owners = access.after.map_or(Vec::new(), |after| self.candidates(&self.index.words[after.word]).spans);
        if fields.is_empty() && !access.is_step && owners.iter().all(|&owner| self.module_of_name(owner).is_none()) {
            fields.extend(builtins::all().map(Description::of_function));
        }
        fields
    }
}
