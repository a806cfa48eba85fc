//! An evaluated document. Each part becomes Ruby objects only when it is asked for.

use std::panic::{AssertUnwindSafe, catch_unwind};

use magnus::{Error, RArray, RHash, Ruby};
use wcl::__private::bindings::{Entry, NoHost, block_value, evaluate, explanation_value, values_view};
use wcl::{Block, Document, Value};

use crate::errors::{raise_failure, run_core};
use crate::host::Functions;
use crate::options::read_options;
use crate::to_ruby::{diagnostics_to_ruby, to_ruby};

type Answer = Result<magnus::Value, Error>;

/// What a `Wcl::Document` wraps. The box keeps copies of a large struct off the stack.
#[magnus::wrap(class = "Wcl::Native::Evaluation", free_immediately)]
pub struct Evaluation(Box<Document>);

impl Evaluation {
    /// Evaluates `entry`. Ruby's lock is kept only if there are `functions`, which need it.
    pub fn run(ruby: &Ruby, entry: Entry, options: RHash, functions: RHash) -> Result<Self, Error> {
        let options = read_options(ruby, options)?;
        if functions.is_empty() {
            return run_core(ruby, || evaluate(entry, options, &mut NoHost).map(Box::new)).map(Self);
        }
        let mut host = Functions::new(ruby, functions)?;
        let outcome = catch_unwind(AssertUnwindSafe(|| evaluate(entry, options, &mut host).map(Box::new)));
        host.finish()?;
        raise_failure(ruby, outcome).map(Self)
    }

    pub fn values(ruby: &Ruby, this: &Self) -> Answer {
        to_ruby(ruby, values_view(&this.0))
    }

    pub fn has_errors(&self) -> bool {
        self.0.has_errors()
    }

    pub fn diagnostics(ruby: &Ruby, this: &Self) -> Result<RArray, Error> {
        diagnostics_to_ruby(ruby, &this.0.diagnostics)
    }

    pub fn blocks(ruby: &Ruby, this: &Self) -> Answer {
        answer(ruby, || Ok(block_list(this.0.blocks())))
    }

    pub fn blocks_of_type(ruby: &Ruby, this: &Self, kind: String) -> Answer {
        answer(ruby, || Ok(block_list(this.0.blocks_of_type(&kind))))
    }

    pub fn query(ruby: &Ruby, this: &Self, pipeline: String) -> Answer {
        answer(ruby, || this.0.query(&pipeline))
    }

    pub fn explain(ruby: &Ruby, this: &Self, path: String) -> Answer {
        answer(ruby, || Ok(explanation_value(&this.0.explain(&path)?)))
    }

    pub fn json(ruby: &Ruby, this: &Self) -> Result<String, Error> {
        run_core(ruby, || Ok(this.0.to_json()))
    }
}

fn answer(ruby: &Ruby, work: impl FnOnce() -> Result<Value, wcl::Error> + Send) -> Answer {
    to_ruby(ruby, (&run_core(ruby, work)?).into())
}

fn block_list(blocks: Vec<Block>) -> Value {
    Value::List(blocks.into_iter().map(block_value).collect())
}
