//! Host functions and the import resolver; `callbacks.ts` is the other end.

use wcl::__private::bindings::{Host, check_value};
use wcl::Value;

use crate::{Ask, fields};

/// The callbacks of one evaluation.
pub struct Callbacks<'a> {
    pub function_names: Vec<String>,
    pub resolves_imports: bool,
    pub ask: Ask<'a>,
}

impl Callbacks<'_> {
    fn ask(&mut self, question: Vec<Value>) -> Result<Value, String> {
        match fields((self.ask)(Value::List(question).into())?.into_value()) {
            [Value::String(failure), _] => Err(failure),
            [_, answer] => Ok(answer),
        }
    }
}

impl Host for Callbacks<'_> {
    fn function_names(&self) -> Vec<String> {
        self.function_names.clone()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let result = self.ask(vec![name.into(), arguments.into()])?;
        check_value(&result).map_err(|why| format!("its result {why}"))?;
        Ok(result)
    }

    fn resolves_imports(&self) -> bool {
        self.resolves_imports
    }

    fn resolve_import(&mut self, path: &str) -> Result<Option<String>, String> {
        if !self.resolves_imports {
            return Ok(None);
        }
        match self.ask(vec![path.into()])? {
            Value::String(text) => Ok(Some(text)),
            Value::Null => Ok(None),
            _ => Err("`importResolver` must return a string, null or undefined".to_owned()),
        }
    }
}
