//! The operations. Each has a sample in `core/tests/operations.json`, which every binding's tests run.

use wcl::__private::bindings::{block_value, diagnostic_value, explanation_value, values_view};
use wcl::{Diagnostic, Error, Value};

use crate::Parameter::Text;
use crate::Work::{Evaluation, Lookup, Writing};
use crate::{Answer, Call, Operation, Parameter, Work};

const fn row(
    name: &'static str,
    parameters: &'static [Parameter],
    work: Work,
    run: for<'a> fn(&Call<'a, '_>) -> Result<Answer<'a>, Error>,
) -> Operation {
    Operation { name, parameters, work, run }
}

/// Every operation.
pub static OPERATIONS: &[Operation] = &[
    row("values", &[], Lookup, |call| Ok(Answer::View(values_view(call.document().checked()?)))),
    row("partial_values", &[], Lookup, |call| Ok(Answer::View(values_view(call.document())))),
    row("diagnostics", &[], Lookup, |call| Ok(diagnostics(call, &call.document().diagnostics))),
    row("errors", &[], Lookup, |call| Ok(diagnostics(call, call.document().errors()))),
    row("files", &[], Lookup, |call| Ok(Answer::Paths(call.document().files()))),
    row("blocks", &[], Evaluation, |call| blocks(call, None)),
    row("blocks_of_type", &[Text("the kind")], Evaluation, |call| blocks(call, Some(call.text(0)?))),
    row("query", &[Text("the query")], Evaluation, |call| Ok(call.target.query(call.text(0)?)?.into())),
    row("evaluate", &[Text("the expression")], Evaluation, |call| Ok(call.target.evaluate(call.text(0)?)?.into())),
    row("explain", &[Text("the path")], Evaluation, |call| {
        Ok(explanation_value(&call.target.explain(call.text(0)?)?).into())
    }),
    row("to_json", &[], Writing, |call| call.target.to_json().map(Answer::Text)),
    row("to_yaml", &[], Writing, |call| call.target.to_yaml().map(Answer::Text)),
    // It goes back to the evaluation for the place of a null.
    row("to_toml", &[], Evaluation, |call| call.target.to_toml().map(Answer::Text)),
    #[cfg(not(target_arch = "wasm32"))]
    row("locate", &[Parameter::Data("the path")], Evaluation, |call| Ok(crate::location::location(call)?.into())),
];

fn diagnostics<'a>(call: &Call<'a, '_>, chosen: impl IntoIterator<Item = &'a Diagnostic>) -> Answer<'a> {
    Value::List(chosen.into_iter().map(|found| diagnostic_value(found, call.spelling)).collect()).into()
}

fn blocks<'a>(call: &Call<'a, '_>, kind: Option<&str>) -> Result<Answer<'a>, Error> {
    Ok(Value::List(call.target.blocks(kind)?.into_iter().map(block_value).collect()).into())
}
