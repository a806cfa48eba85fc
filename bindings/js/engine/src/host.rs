//! Host functions and the import resolver; `callbacks.ts` is the other end.

use wcl::__private::bindings::{Host, check_value};
use wcl::Value;

use crate::held::Inherited;
use crate::{Ask, fields};

/// The callbacks of one request.
pub struct Callbacks<'a> {
    inherited: &'a Inherited,
    ask: Ask<'a>,
    /// The number by which JavaScript knows the latest exception.
    failure: Option<u32>,
}

impl<'a> Callbacks<'a> {
    pub fn new<'b: 'a>(inherited: &'a Inherited, ask: Ask<'b>) -> Self {
        Self { inherited, ask, failure: None }
    }

    fn ask(&mut self, question: Vec<Value>) -> Result<Value, String> {
        self.failure = None;
        match fields((self.ask)(Value::List(question).into())?.into_value()) {
            [Value::String(message), number] => {
                self.failure = number.as_int().map(|number| number as u32);
                Err(message)
            }
            [_, answer] => Ok(answer),
        }
    }
}

impl Host for Callbacks<'_> {
    fn function_names(&self) -> Vec<String> {
        self.inherited.function_names.clone()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let result = self.ask(vec![name.into(), arguments.into()])?;
        check_value(&result).map_err(|why| format!("its result {why}"))?;
        Ok(result)
    }

    fn take_failure(&mut self) -> Option<u32> {
        self.failure.take()
    }

    fn resolves_imports(&self) -> bool {
        self.inherited.resolves_imports
    }

    fn resolve_import(&mut self, path: &str) -> Result<Option<String>, String> {
        if !self.inherited.resolves_imports {
            return Ok(None);
        }
        match self.ask(vec![path.into()])? {
            Value::String(text) => Ok(Some(text)),
            Value::Null => Ok(None),
            _ => Err("`importResolver` must return a string, null or undefined".to_owned()),
        }
    }
}
