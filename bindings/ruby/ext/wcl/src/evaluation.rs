//! An evaluated document. Each part becomes Ruby objects only when it is asked for.

use magnus::{Error, RArray, Ruby, Symbol, Value};
use wcl::Document;
use wcl_operations::Target;

use crate::host::Functions;
use crate::operations::ask;

/// What a `Wcl::Document` wraps.
#[magnus::wrap(class = "Wcl::Native::Evaluation", free_immediately, frozen_shareable)]
pub struct Evaluation(pub Document);

impl Evaluation {
    pub fn has_errors(&self) -> bool {
        self.0.has_errors()
    }

    /// Runs the operation of this name.
    pub fn call(ruby: &Ruby, this: &Self, name: Symbol, arguments: RArray, host: Functions) -> Result<Value, Error> {
        ask(ruby, Target::Document(&this.0), &name.name()?, arguments, host)
    }

    /// What differs in `new`.
    pub fn diff(ruby: &Ruby, this: &Self, new: &Self, host: Functions) -> Result<Value, Error> {
        ask(ruby, Target::Documents(&this.0, &new.0), "diff", ruby.ary_new(), host)
    }
}
