//! Paths such as `service#api.tls.port` or `ports[0].name`, and what they lead to.

use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::text::{abbreviate, did_you_mean, is_id_byte};
use crate::check::Secrets;
pub use crate::data::PathStep;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::data::json::read_json;
use crate::engine::Machine;
use crate::engine::graph::{EnvId, Role};

pub fn parse_path(path: &str) -> Result<Vec<PathStep>, Error> {
    let invalid = || {
        Error::Invalid(format!(
            "`{}` is not a path; write one such as `service#api.tls.port` or `ports[0]`",
            abbreviate(path)
        ))
    };
    let (mut steps, mut rest) = (Vec::new(), path.trim());
    while !rest.is_empty() || steps.is_empty() {
        let (step, after) = match rest.split_at_checked(1) {
            Some(("[", inner)) => {
                let (word, after) = take_word(inner).ok_or_else(invalid)?;
                let step = if inner.starts_with('"') {
                    PathStep::Name(word)
                } else {
                    PathStep::Index(word.parse().map_err(|_| invalid())?)
                };
                (step, after.strip_prefix(']').ok_or_else(invalid)?)
            }
            Some(("#", id)) if !steps.is_empty() => {
                take_word(id).map(|(id, after)| (PathStep::Id(id), after)).ok_or_else(invalid)?
            }
            _ => {
                let name = rest.strip_prefix('.').or(steps.is_empty().then_some(rest));
                name.and_then(take_word).map(|(name, after)| (PathStep::Name(name), after)).ok_or_else(invalid)?
            }
        };
        steps.push(step);
        rest = after;
    }
    Ok(steps)
}

/// A bare or quoted word, and the text after it.
fn take_word(text: &str) -> Option<(String, &str)> {
    if !text.starts_with('"') {
        let (word, rest) = text.split_at(text.bytes().take_while(|&byte| is_id_byte(byte)).count());
        return (!word.is_empty()).then(|| (word.to_owned(), rest));
    }
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    let (quoted, rest) = text.split_at(text.bytes().skip(1).position(closes)? + 2);
    Some((read_json(quoted).ok()?.as_str()?.to_owned(), rest))
}

/// How far a path leads through the blocks of a document.
#[derive(Clone, Debug)]
pub struct PathEnd<'p> {
    /// The last block on the way.
    pub block: BlockId,
    /// Its attribute, table, `let` or child kind that the path goes on to, if it has that.
    pub node: Option<NodeId>,
    /// The steps that are left: into that node's value, or from the one that was not found.
    pub rest: &'p [PathStep],
}

/// Follows a path through the complete document, as far as blocks and their members go.
pub fn follow_path<'p>(machine: &mut Machine<'_>, mut rest: &'p [PathStep]) -> PathEnd<'p> {
    let mut block = BlockId::ROOT;
    while let [PathStep::Name(name), after @ ..] = rest {
        let (name, after) = match after {
            [PathStep::Id(id), after @ ..] if name == "table" => (id, after),
            _ => (name, after),
        };
        let Some(node) = member_or_let(machine, block, name) else { break };
        if machine.graph()[node].role != Role::Kind {
            return PathEnd { block, node: Some(node), rest: after };
        }
        let group = machine.graph().group_of(node);
        // Positions count the blocks that are output, unless none is.
        let shown = Some(machine.exporter_ref().output_group(node).blocks).filter(|shown| !shown.is_empty());
        let shown = shown.as_ref().unwrap_or(&group.blocks);
        let with_id = |id: &str| {
            group
                .blocks
                .iter()
                .copied()
                .find(|&child| machine.graph()[child].id.is_some_and(|own| &machine.heap()[own] == id))
        };
        let numbered = |key: &str| {
            let position = key.strip_prefix('#')?.parse().ok()?;
            shown.iter().copied().filter(|&child| machine.graph()[child].id.is_none()).nth(position)
        };
        let picked = match (after, &shown[..]) {
            ([PathStep::Index(position), after @ ..], blocks) => blocks.get(*position).map(|&child| (child, after)),
            ([] | [PathStep::Name(_), ..], &[only]) if machine.graph()[only].id.is_none() => Some((only, after)),
            ([PathStep::Id(id) | PathStep::Name(id), after @ ..], _) => {
                with_id(id).or_else(|| numbered(id)).map(|child| (child, after))
            }
            ([], _) => None,
        };
        let Some(picked) = picked else { return PathEnd { block, node: Some(node), rest: after } };
        (block, rest) = picked;
    }
    PathEnd { block, node: None, rest }
}

/// What a block outputs under a name; failing that, its input, export or `let`.
fn member_or_let(machine: &mut Machine<'_>, block: BlockId, name: &str) -> Option<NodeId> {
    let name = machine.heap().texts.names.get(name)?;
    let member = machine.graph().member(block, name, false).or_else(|| {
        machine.graph()[block].is_instance().then_some(())?;
        machine.complete(Span::default(), EnvId::ENTRY, |machine| machine.resolver().unseen_field(block, name))?
    });
    member.or_else(|| machine.graph().member(block, name, true)).or_else(|| {
        let env = machine.graph()[block].env;
        match (block == BlockId::ROOT).then(|| machine.resolver().meaning_in(env, name))?? {
            crate::engine::scope::Meaning::Node(node) => Some(node),
            crate::engine::scope::Meaning::Value(_) => None,
        }
    })
}

/// Why a path does not lead past `target`, if that is so.
pub fn dead_end(machine: &Machine<'_>, target: &PathEnd<'_>) -> Option<Error> {
    let label = machine.block_label(target.block);
    let (message, wanted, known): (_, &str, Vec<_>) =
        match (target.node.map(|node| machine.graph()[node]), target.rest.first()?) {
            (Some(kind), step) if kind.role == Role::Kind => {
                let ids =
                    machine.graph().groups()[kind.group()].blocks.iter().filter_map(|&block| machine.graph()[block].id);
                (format!("{label} has no `{}` block {step}", &machine.heap()[kind.name()]), step.text(), ids.collect())
            }
            (None, step) => {
                let (members, block) = (machine.graph().outputs_of(target.block), &machine.graph()[target.block]);
                let inputs = block.is_instance().then(|| machine.program[block.module].inputs.keys().copied());
                (
                    format!("{label} has nothing at {step}"),
                    step.text(),
                    members.iter().map(|member| member.name).chain(inputs.into_iter().flatten()).collect(),
                )
            }
            (Some(_), _) => return None,
        };
    let (known, secrets) = (known.into_iter().take(5000).map(|name| &machine.heap()[name]), Secrets::of(machine));
    let hint = did_you_mean(wanted, known.filter(|name| secrets.scrub(name) == *name));
    Some(Error::Invalid(hint.map_or(message.clone(), |hint| format!("{message}; {hint}"))))
}

/// The part of a plain value that these steps lead to.
pub fn value_at(machine: &Machine<'_>, value: HeapValue, steps: &[PathStep]) -> Result<HeapValue, Error> {
    steps.iter().try_fold(value, |value, step| {
        let found = match (value, step) {
            (HeapValue::List(list), &PathStep::Index(position)) => machine.heap()[list].get(position).copied(),
            (HeapValue::Map(map), PathStep::Name(key) | PathStep::Id(key)) => {
                machine.heap().texts.names.get(key).and_then(|key| machine.heap().get(map, key))
            }
            _ => None,
        };
        found.ok_or_else(|| Error::Invalid(format!("the path reaches {}, which has nothing at {step}", value.a_type())))
    })
}

impl PathStep {
    fn text(&self) -> &str {
        if let PathStep::Name(text) | PathStep::Id(text) = self { text } else { "" }
    }
}

impl std::fmt::Display for PathStep {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            PathStep::Name(name) => write!(out, "`{}`", abbreviate(name)),
            PathStep::Id(id) => write!(out, "`#{}`", abbreviate(id)),
            PathStep::Index(position) => write!(out, "`[{position}]`"),
        }
    }
}
