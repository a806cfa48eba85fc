//! The steps of an evaluation that the pipeline starts, besides expansion.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::base::value::{InvalidValue, Map, check_value};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{Node, Progress, Role};

impl Machine<'_> {
    pub fn add_variables(&mut self, variables: Map) -> Vec<Sym> {
        let mut names = Vec::with_capacity(variables.len());
        for (name, value) in variables {
            let value = match check_value(&value) {
                Ok(()) => self.heap.import(&value),
                Err(why) => {
                    value.dismantle();
                    let code = if why == InvalidValue::TooDeep { Code::E110 } else { Code::E050 };
                    let problem = Problem::new(code, Span::default(), format!("the external variable `{name}` {why}"));
                    self.add_finding(problem);
                    HeapValue::Error
                }
            };
            let name = self.heap.texts.names.intern(&name);
            let node = self.graph.add_node(Node::external(name, value));
            self.graph.externals.insert(name, node);
            names.push(name);
        }
        self.heap.pin();
        names
    }

    /// Lets and arguments that nothing has needed are evaluated too, so that their errors are found.
    pub fn evaluate_unused(&mut self) {
        for id in (0..self.graph.nodes.len() as u32).map(NodeId) {
            let node = &self.graph[id];
            if node.progress == Progress::Done || !matches!(node.role, Role::Let | Role::Parameter | Role::PartialLet) {
                continue;
            }
            let scope = self.graph[node.env].scope;
            let is_later_fragment =
                node.role == Role::PartialLet && self.graph.member(scope, node.name(), true) != Some(id);
            if !self.graph[scope].is_snapshot && !is_later_fragment {
                self.force(id);
            }
        }
    }
}
