//! The few ways in which a value is put together, whatever the syntax for them.

use foldhash::HashMap;

use super::{Source, TermId, Tracer};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};

/// One step into a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Name(Sym),
    Index(u32),
    /// An element that this list lacks, and the list that it is compared with has.
    Gap,
}

/// A part of a term's value, which need not exist.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct At {
    pub term: TermId,
    pub path: Vec<Key>,
}

impl At {
    pub fn new(term: TermId, path: &[Key]) -> Self {
        Self { term, path: path.to_vec() }
    }

    pub fn whole(term: TermId) -> Self {
        Self { term, path: Vec::new() }
    }

    pub fn under(term: TermId, key: Key, rest: &[Key]) -> Self {
        Self { term, path: [&[key], rest].concat() }
    }
}

/// A `label` stands for a term's own text, without that of its inputs. Equal labels mean the same in any document.
#[derive(Debug)]
pub enum Form {
    /// A literal, or something else that is not followed further.
    Written,
    /// An external variable.
    Variable(Sym),
    /// What a file holds; the terms are the call's arguments, of which the first is the path.
    File(Vec<TermId>),
    Block(BlockId),
    /// The value of another term: in brackets, or after some lets.
    Same(TermId),
    /// The value of what a name means.
    Named {
        label: u64,
        target: TermId,
    },
    /// One of several. `outcome` tells which; it is the position of the deciding condition where there are several.
    Choice {
        conditions: Vec<TermId>,
        outcome: u64,
        chosen: Option<TermId>,
    },
    /// A part of another term; `by` computes the key.
    Pick {
        from: TermId,
        key: Key,
        by: Option<TermId>,
    },
    Join(Join),
    Operation(Operation),
}

/// A value that may depend on all of its inputs.
#[derive(Debug, Default)]
pub struct Operation {
    pub label: u64,
    pub inputs: Vec<TermId>,
    /// The parts of the result are parts of what it reads, as for `sort`.
    pub only_moves: bool,
    /// It looks at which parts its first input has, and not into them, as `len` does.
    pub only_counts: bool,
    pub is_query: bool,
    /// Each element of the result says where in the input its value is.
    pub is_walk: bool,
}

/// A list or map, made of members in order.
#[derive(Debug)]
pub struct Join {
    pub members: Vec<Member>,
    /// The list or map for whose parts the members are made, one for each.
    pub over: Option<TermId>,
    /// Maps under one key are merged.
    pub is_deep: bool,
    pub has_only_elements: bool,
    layout: Layout,
}

#[derive(Debug)]
enum Layout {
    /// The index after each member's last element.
    List(Vec<u32>),
    /// The member that gives each key.
    Map(HashMap<Sym, u32>),
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub term: TermId,
    pub share: Share,
    /// All its text, with the key.
    pub span: Option<Span>,
    /// The fragment of a partial table or `partial let` that it is written in.
    pub fragment: Option<NodeId>,
}

/// What a member gives to its list or map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    Element,
    /// With the term that computes the key, if one does.
    Entry(Sym, Option<TermId>),
    /// All its own elements or entries.
    Many,
}

impl Join {
    pub fn is_list(&self) -> bool {
        matches!(self.layout, Layout::List(_))
    }
}

impl Tracer<'_, '_> {
    pub(super) fn member(&self, term: TermId, share: Share) -> Member {
        Member { term, share, span: self.span(term), fragment: None }
    }

    pub(super) fn join(&mut self, members: Vec<Member>, is_list: bool) -> Join {
        let layout = if is_list {
            let mut end = 0u32;
            let ends = members.iter().map(|member| {
                end += if member.share == Share::Many { self.keys(member.term).len() as u32 } else { 1 };
                end
            });
            Layout::List(ends.collect())
        } else {
            let mut givers = HashMap::default();
            for (member, position) in members.iter().zip(0..) {
                let keys = match member.share {
                    Share::Entry(name, _) => vec![Key::Name(name)],
                    _ => self.keys(member.term),
                };
                let name = |key| if let Key::Name(name) = key { Some(name) } else { None };
                givers.extend(keys.into_iter().filter_map(name).map(|name| (name, position)));
            }
            Layout::Map(givers)
        };
        let has_only_elements = members.iter().all(|member| member.share == Share::Element);
        Join { members, over: None, is_deep: false, has_only_elements, layout }
    }

    /// The keys or indices of a term. They are in order, unless it has no value of its own.
    pub fn keys(&mut self, term: TermId) -> Vec<Key> {
        let value = self.value(term);
        if !value.is_error() || !matches!(self.source(term), Source::Implied) {
            return self.keys_of(value);
        }
        match &*self.form(term) {
            Form::Choice { chosen: Some(chosen), .. } | Form::Same(chosen) => self.keys(*chosen),
            Form::Join(Join { layout: Layout::List(ends), .. }) => {
                (0..ends.last().copied().unwrap_or(0)).map(Key::Index).collect()
            }
            Form::Join(Join { layout: Layout::Map(givers), .. }) => givers.keys().copied().map(Key::Name).collect(),
            _ => Vec::new(),
        }
    }

    /// The position of the member that gives the start of `path`, and where the path leads in that member.
    pub fn giver(&mut self, join: &Join, path: &[Key]) -> Option<(usize, At)> {
        let (&key, rest) = path.split_first()?;
        let (position, key) = match (&join.layout, key) {
            (Layout::List(ends), Key::Index(index)) => {
                let position = ends.partition_point(|&end| end <= index);
                (position, Key::Index(index - position.checked_sub(1).map_or(0, |before| ends[before])))
            }
            (Layout::Map(_), _) if join.is_deep => {
                let has_path = |member: &Member| self.value_at(&At::new(member.term, path)).is_some();
                (join.members.iter().rposition(has_path)?, key)
            }
            (Layout::Map(givers), Key::Name(name)) => (*givers.get(&name)? as usize, key),
            _ => return None,
        };
        let member = join.members.get(position)?;
        let at =
            if member.share == Share::Many { At::under(member.term, key, rest) } else { At::new(member.term, rest) };
        Some((position, at))
    }

    /// A choice that takes the first of `arms` whose condition holds, and else the one after the last.
    pub(super) fn choice(
        &mut self,
        conditions: Vec<TermId>,
        arm: impl FnOnce(&mut Self, usize) -> Option<TermId>,
    ) -> Form {
        let holds = |&condition: &TermId| matches!(self.value(condition), HeapValue::Bool(true));
        let position = conditions.iter().position(holds).unwrap_or(conditions.len());
        Form::Choice { conditions, outcome: position as u64, chosen: arm(self, position) }
    }

    /// The first of some terms that is not null, or else the last.
    pub(super) fn first_not_null(&mut self, mut terms: Vec<TermId>) -> Form {
        let last = terms.pop();
        let position = terms.iter().position(|&term| !matches!(self.value(term), HeapValue::Null(_)));
        let chosen = position.map(|position| terms[position]).or(last);
        Form::Choice { outcome: position.unwrap_or(terms.len()) as u64, conditions: terms, chosen }
    }

    /// A list or map with one member for each part of `over`.
    pub(super) fn each(
        &mut self,
        over: TermId,
        is_list: bool,
        mut turn: impl FnMut(&mut Self, Key, TermId) -> (TermId, Share),
    ) -> Form {
        let mut members = Vec::new();
        for key in self.keys(over) {
            if !self.may_work(20) {
                return Form::Written;
            }
            let part = self.part(over, key);
            let (term, share) = turn(self, key, part);
            members.push(Member { term, share, span: None, fragment: None });
        }
        Form::Join(Join { over: Some(over), ..self.join(members, is_list) })
    }
}
