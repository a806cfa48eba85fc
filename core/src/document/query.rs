//! A host's query on an evaluated document.

use super::Retained;
use crate::base::error::Error;
use crate::base::source::normalize;
use crate::base::value::Value;
use crate::check::take_diagnostics;
use crate::data::View;
use crate::data::heap::NodeId;
use crate::engine::graph::EnvId;
use crate::syntax::Sink;

impl Retained {
    pub fn query(&mut self, pipeline: &str) -> Result<Value, Error> {
        if !self.sources.has_room_for(pipeline.len()) {
            return Err(Error::Invalid("the query is too long".to_owned()));
        }
        let (mut scratch, mut problems) = (self.take_scratch()?, Vec::new());
        let file = self.sources.add("<query>".to_owned(), normalize(pipeline.to_owned()));
        let query = Sink { tree: &mut self.program.tree, texts: &mut scratch.heap.texts, problems: &mut problems }
            .pipeline(file);
        self.work_in(scratch, |machine| {
            let invalid = |rendered: Vec<String>| Error::Invalid(rendered.join("\n\n"));
            let Some(query) = query.filter(|_| problems.is_empty()) else {
                return Err(invalid(
                    problems.into_iter().map(|problem| problem.locate(machine.sources).to_string()).collect(),
                ));
            };
            let node = machine.part(query, EnvId::ENTRY, NodeId::NONE);
            let result = machine.complete(machine.tree[query].span, EnvId::ENTRY, |machine| {
                let exported = machine.value(node).and_then(|value| machine.export(value))?;
                machine.check_room(exported.bytes.saturating_add(exported.copy_bytes)).map(|()| exported.value)
            });
            machine.inspect_guarded_names();
            match (result, take_diagnostics(machine)) {
                (_, diagnostics) if !diagnostics.is_empty() => {
                    Err(invalid(diagnostics.iter().take(100).map(ToString::to_string).collect()))
                }
                (Some(value), _) => Ok(View::in_heap(&machine.heap, value).to_value()),
                (None, _) => Err(Error::Invalid("the query needs a part of the document that has errors".to_owned())),
            }
        })
    }
}
