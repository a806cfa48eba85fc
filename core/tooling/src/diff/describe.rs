//! Turns differences into changes that can be shown: with paths, causes and no secrets.

use crate::diff::compare::Naming;
use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::causes::{MAX_CAUSES, Question, Root, Spot};
use super::compare::Difference;
use super::report::{Cause, Change, Diff, Kind, Site};
use super::{Differ, both};
use crate::base::source::{Span, Unit};
use crate::base::text::is_id_byte;
use crate::base::value::{Map, Value};
use crate::check::SENSITIVE;
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::data::json::to_json;
use crate::trace::{At, Form, Key, TermId};

/// The bytes of a source line that are shown, before and after the start of the cause.
const BEFORE: usize = 60;
const AFTER: usize = 120;

/// Adds a step to a path, as `explain` and `set` read it.
fn push_step(path: &mut String, mark: char, word: &str) {
    let is_bare = !word.is_empty() && word.bytes().all(is_id_byte);
    *path += &match mark {
        '.' if !is_bare => format!("[{}]", to_json(View::Str(word))),
        '#' if !is_bare => format!("#{}", to_json(View::Str(word))),
        '.' if path.is_empty() => word.to_owned(),
        _ => format!("{mark}{word}"),
    };
}

impl Differ<'_, '_> {
    /// `results` has each side's term and its value as it is output.
    pub(super) fn describe(&mut self, differences: &[Difference], results: [(TermId, HeapValue); 2]) -> Diff {
        // Secrets first: past a limit everything counts as one, whereas causes are only left out.
        let mut changes: Vec<Change> = differences.iter().map(|difference| self.change(difference, results)).collect();
        let mut roots = Vec::with_capacity(changes.len());
        for (change, difference) in changes.iter_mut().zip(differences) {
            let question = difference.question(results.map(|(term, _)| term));
            let found = self.roots(question.clone());
            let mut found = self.with_imports(found);
            change.has_more_causes = found.len() > MAX_CAUSES || !self.may_work();
            if found.is_empty() && !change.has_more_causes {
                found = [self.last_resort(question)].into();
            }
            roots.push(found);
        }
        // A value may be marked on one side only, or share its line with one that is not.
        let mut withheld = HashSet::default();
        for (_, found) in
            changes.iter().zip(&roots).filter(|(change, _)| change.kind == Kind::Changed && change.is_masked)
        {
            for (side, spot) in found.iter().flat_map(|root| root.iter().enumerate()) {
                withheld.extend(spot.as_ref().map(|spot| (side, self.site(side, spot, false))));
            }
        }
        let (mut causes, mut known) = (IndexSet::<Cause>::new(), HashMap::<&Root, usize>::default());
        for (change, found) in changes.iter_mut().zip(&roots) {
            for root in found.iter().filter(|root| **root != [None, None]).take(MAX_CAUSES) {
                let position = *known.entry(root).or_insert_with(|| {
                    let site = |side: usize| {
                        let (spot, place) = root[side].as_ref().map(|spot| (spot, self.site(side, spot, false)))?;
                        Some(if withheld.contains(&(side, place.clone())) {
                            place
                        } else {
                            self.site(side, spot, true)
                        })
                    };
                    causes.insert_full(both(site)).0
                });
                if !change.causes.contains(&position) {
                    change.causes.push(position);
                }
            }
        }
        Diff { changes, causes: causes.into_iter().collect() }
    }

    /// Where nothing on the way differs, a decorator or schema has changed how the value is output.
    fn last_resort(&mut self, question: Question) -> Root {
        both(|side| {
            let own = &mut self.sides[side];
            own.value_at(&question[side]).and_then(|_| own.key_place(question[side].clone())).map(Spot::Text)
        })
    }

    fn change(&mut self, difference: &Difference, results: [(TermId, HeapValue); 2]) -> Change {
        let kind = match difference.values {
            _ if difference.reordered.is_some() => Kind::Reordered,
            [None, _] => Kind::Added,
            [_, None] => Kind::Removed,
            _ => Kind::Changed,
        };
        let places = both(|side| At::new(results[side].0, &difference.paths[side]));
        let mut is_masked = both(|_| false);
        let mut values = both(|side| {
            let value = difference.values[side]?;
            Some(match kind {
                Kind::Reordered => self.ids(side, &places[side]),
                _ => self.without_secrets(side, &mut places[side].clone(), value, &mut is_masked[side]),
            })
        });
        if kind == Kind::Changed && is_masked.contains(&true) {
            values = both(|_| Some(SENSITIVE.into()));
        }
        let (path, element) = self.path(difference, results);
        let is_masked = is_masked.contains(&true);
        Change { kind, path, element, values, is_masked, causes: Vec::new(), has_more_causes: false }
    }

    fn scrubbed(&self, text: &str) -> String {
        self.sides[1].secrets.scrub(&self.sides[0].secrets.scrub(text))
    }

    fn ids(&mut self, side: usize, list: &At) -> Value {
        let Some(HeapValue::List(list)) = self.sides[side].value_at(list) else { return Value::Null };
        let own = &self.sides[side];
        let id = |&element: &HeapValue| own.block_id(element).map_or(Value::Null, |id| self.scrubbed(id).into());
        Value::List(own.machine.heap()[list].iter().map(id).collect())
    }

    fn without_secrets(&mut self, side: usize, at: &mut At, value: HeapValue, is_masked: &mut bool) -> Value {
        let keys = self.sides[side].keys_of(value);
        let has_secrets = self.sides.iter().any(|side| side.machine.program.has_secrets);
        if !has_secrets {
            return View::in_heap(self.sides[side].machine.heap(), value).to_value();
        } else if keys.is_empty() {
            let is_secret = self.sides[side].is_secret(at);
            let view = View::in_heap(self.sides[side].machine.heap(), value);
            let is_secret = is_secret || self.sides.iter().any(|side| side.secrets.is_in_value(view));
            *is_masked |= is_secret;
            return if is_secret { SENSITIVE.into() } else { view.to_value() };
        } else if self.sides[side].has_secret_keys(at) {
            *is_masked = true;
            return SENSITIVE.into();
        }
        let mut parts = Vec::with_capacity(keys.len());
        for key in keys {
            at.path.push(key);
            let part = self.sides[side].step(value, key).unwrap_or(HeapValue::Null(None));
            let name = if let Key::Name(name) = key {
                self.scrubbed(&self.sides[side].machine.heap()[name])
            } else {
                String::new()
            };
            *is_masked |= matches!(key, Key::Name(written) if self.sides[side].machine.heap()[written] != name);
            parts.push((name, self.without_secrets(side, at, part, is_masked)));
            at.path.pop();
        }
        match value {
            HeapValue::Map(_) => Value::Map(with_distinct_keys(parts)),
            _ => Value::List(parts.into_iter().map(|(_, part)| part).collect()),
        }
    }

    /// The path of a difference, with the indices of the new side; and the name of the first element that it enters.
    fn path(&mut self, difference: &Difference, results: [(TermId, HeapValue); 2]) -> (String, Option<String>) {
        let (mut path, mut element) = (String::new(), None);
        let mut held = both(|side| Some(self.sides[side].value(results[side].0)));
        let mut plain = results.map(|(_, value)| Some(value));
        for taken in 0..difference.paths[0].len() {
            let keys = both(|side| difference.paths[side][taken]);
            let is_in_block = held.iter().any(|whole| matches!(whole, Some(HeapValue::Block(_))));
            held = both(|side| self.sides[side].step(held[side]?, keys[side]));
            plain = both(|side| self.sides[side].step(plain[side]?, keys[side]));
            let side = usize::from(plain[1].is_some());
            let own = &self.sides[side];
            let id = held[side].and_then(|held| own.block_id(held)).filter(|_| !is_in_block);
            match (keys[side], id) {
                (Key::Name(name), _) if id != Some(&own.machine.heap()[name]) => {
                    push_step(&mut path, '.', &own.machine.heap()[name])
                }
                (_, Some(id)) => push_step(&mut path, '#', id),
                (Key::Index(index), None) => {
                    path += &format!("[{index}]");
                    let at = At::new(results[side].0, &difference.paths[side][..=taken]);
                    element = element.or_else(|| self.element_name(side, &at, plain[side]?));
                }
                _ => {}
            }
        }
        (self.scrubbed(&path), element)
    }

    fn element_name(&mut self, side: usize, at: &At, element: HeapValue) -> Option<String> {
        let own = &mut self.sides[side];
        let mut names = own.names_of(element);
        names.retain(|(path, _)| !own.is_secret(&At { term: at.term, path: [&at.path[..], path].concat() }));
        let words: Vec<&str> = names.iter().filter_map(|&(_, name)| own.machine.text_of(name)).collect();
        let name = words.join(" ");
        (!name.is_empty()).then(|| self.scrubbed(&crate::base::text::abbreviate(&name)))
    }

    fn site(&mut self, side: usize, spot: &Spot, has_text: bool) -> Site {
        match spot {
            &Spot::Text(span) => {
                let file = self.sides[side].machine.sources().file_of(span);
                let line = file.position(file.local(span).start, Unit::Char).line;
                Site::Line {
                    file: file.name.clone(),
                    line: line + 1,
                    text: has_text.then(|| self.line(side, span, line)),
                }
            }
            Spot::Variable(at) => {
                let own = &mut self.sides[side];
                let Form::Variable(name) = *own.form(at.term) else { unreachable!("the spot is a variable") };
                let (mut name, is_secret) = (own.machine.heap()[name].to_owned(), own.is_secret(at));
                for key in &at.path {
                    match *key {
                        Key::Name(key) => push_step(&mut name, '.', &own.machine.heap()[key]),
                        Key::Index(index) => name += &format!("[{index}]"),
                        Key::Gap => {}
                    }
                }
                let value = own.value_at(at).filter(|_| has_text && !is_secret);
                let value = value.filter(|&value| !own.secrets.hides(own.machine, NodeId::NONE, value));
                let text = value.map(|value| clipped(View::in_heap(own.machine.heap(), value).to_wcl()));
                Site::Variable { name: self.scrubbed(&name), text: text.map(|text| self.scrubbed(&text)) }
            }
        }
    }

    /// The line on which a span starts, with its secrets masked.
    fn line(&self, side: usize, span: Span, number: usize) -> String {
        let own = &self.sides[side];
        let file = own.machine.sources().file_of(span);
        let (whole, start) = (file.line_range(number), file.local(span).start);
        let boundary = |at: usize| (0..=at).rfind(|&at| file.text.is_char_boundary(at)).unwrap_or(0);
        let shown = boundary(start.saturating_sub(BEFORE).max(whole.start))..boundary((start + AFTER).min(whole.end));
        let ellipsis = |is_clipped: bool| if is_clipped { "…" } else { "" };
        let text = self.sides[1 - side].secrets.scrub_prose(own.secrets.source(file, shown.clone()).trim());
        format!("{}{text}{}", ellipsis(shown.start > whole.start), ellipsis(shown.end < whole.end))
    }
}

/// Masked keys are all alike, so those after the first get a number.
fn with_distinct_keys(entries: Vec<(String, Value)>) -> Map {
    let mut map = Map::with_capacity(entries.len());
    for (key, value) in entries {
        let key = if map.contains_key(&key) { format!("{key} {}", map.len() + 1) } else { key };
        map.insert(key, value);
    }
    map
}

fn clipped(text: String) -> String {
    text.char_indices().nth(AFTER).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}
