//! An evaluated document. Each part becomes Ruby objects only when it is asked for.

use magnus::{Error, RArray, RHash, Ruby};
use wcl::__private::bindings::{
    DeepValue, Entry, NoHost, block_value, evaluate, explanation_value, values_view, with_stack,
};
use wcl::{Block, Document, Value};

use crate::errors::{raise_failure, run_core};
use crate::host::Functions;
use crate::interrupts::{is_interrupted, locked};
use crate::options::read_options;
use crate::stack::off_fiber;
use crate::to_ruby::{diagnostics_to_ruby, paths_to_ruby, to_ruby};

type Answer = Result<magnus::Value, Error>;

/// What a `Wcl::Document` wraps.
#[magnus::wrap(class = "Wcl::Native::Evaluation", free_immediately, frozen_shareable)]
pub struct Evaluation(Document);

impl Evaluation {
    /// Evaluates what `entry` gives. Ruby's lock is kept only if there are `functions`, which need it.
    pub fn run(ruby: &Ruby, entry: impl Fn() -> Entry + Sync, options: RHash, functions: RHash) -> Result<Self, Error> {
        let_collector_run(ruby);
        let mut options = read_options(ruby, options)?;
        options.__tools.is_interrupted = Some(is_interrupted);
        if functions.is_empty() {
            return run_core(ruby, || evaluate(entry(), options.clone(), &mut NoHost)).map(Self);
        }
        let mut host = Functions::new(ruby, functions)?;
        let outcome = locked(ruby, || off_fiber(&mut host, |host| evaluate(entry(), options, host)))?;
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

    pub fn files(ruby: &Ruby, this: &Self) -> Result<RArray, Error> {
        paths_to_ruby(ruby, this.0.files())
    }

    pub fn blocks(ruby: &Ruby, this: &Self) -> Answer {
        answer(ruby, || Ok(with_stack(|| block_list(this.0.blocks()))))
    }

    pub fn blocks_of_type(ruby: &Ruby, this: &Self, kind: String) -> Answer {
        answer(ruby, || Ok(with_stack(|| block_list(this.0.blocks_of_type(&kind)))))
    }

    pub fn query(ruby: &Ruby, this: &Self, pipeline: String) -> Answer {
        answer(ruby, || this.0.query(&pipeline))
    }

    pub fn evaluate(ruby: &Ruby, this: &Self, expression: String) -> Answer {
        answer(ruby, || this.0.evaluate(&expression))
    }

    pub fn explain(ruby: &Ruby, this: &Self, path: String) -> Answer {
        answer(ruby, || {
            let explanation = this.0.explain(&path)?;
            Ok(with_stack(move || explanation_value(&explanation)))
        })
    }

    pub fn json(ruby: &Ruby, this: &Self) -> Result<String, Error> {
        run_core(ruby, || Ok(this.0.to_json()))
    }

    pub fn yaml(ruby: &Ruby, this: &Self) -> Result<String, Error> {
        run_core(ruby, || Ok(this.0.to_yaml()))
    }

    pub fn toml(ruby: &Ruby, this: &Self) -> Result<String, Error> {
        run_core(ruby, || this.0.to_toml())
    }
}

/// Ruby counts the memory of earlier documents, but looks at the count only when it calls `malloc` itself.
fn let_collector_run(ruby: &Ruby) {
    const TOO_LONG_FOR_AN_OBJECT_SLOT: usize = 1024;
    ruby.str_buf_new(TOO_LONG_FOR_AN_OBJECT_SLOT);
}

fn answer(ruby: &Ruby, work: impl Fn() -> Result<Value, wcl::Error> + Sync) -> Answer {
    to_ruby(ruby, (&run_core(ruby, || work().map(DeepValue))?.0).into())
}

fn block_list(blocks: Vec<Block>) -> Value {
    Value::List(blocks.into_iter().map(block_value).collect())
}
