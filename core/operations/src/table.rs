//! The evaluator's operations. Each has a sample in `core/tests`, which every binding's tests run.

use wcl::__private::bindings::{Question, block_value, diagnostic_value, explanation_value, values_view};
use wcl::{Diagnostic, Error, Value};

use crate::Parameter::{Data, Text};
use crate::Work::{self, Evaluation, Lookup, Writing};
use crate::{Answer, Call, Operation, row};

pub static OPERATIONS: &[Operation] = &[
    row("values", &[], Lookup, |call| Ok(Answer::View(values_view(call.document()?.checked()?)))),
    row("partial_values", &[], Lookup, |call| Ok(Answer::View(values_view(call.document()?)))),
    row("diagnostics", &[], Lookup, |call| Ok(diagnostics(call, &call.document()?.diagnostics))),
    row("errors", &[], Lookup, |call| Ok(diagnostics(call, call.document()?.errors()))),
    row("files", &[], Lookup, |call| Ok(Answer::Paths(call.document()?.files()))),
    row("blocks", &[], Evaluation, |call| blocks(call, None)),
    row("blocks_of_type", &[Text("the kind")], Evaluation, |call| blocks(call, Some(call.text(0)?))),
    row("query", &[Text("the query")], Evaluation, |call| Ok(call.cancellable()?.query(call.text(0)?)?.into())),
    row("evaluate", &[Text("the expression")], Evaluation, |call| {
        Ok(call.cancellable()?.evaluate(call.text(0)?)?.into())
    }),
    row("explain", &[Text("the path")], Evaluation, |call| {
        Ok(explanation_value(&call.cancellable()?.explain(call.text(0)?)?).into())
    }),
    row("to_json", &[], Writing, |call| call.cancellable()?.to_json().map(Answer::Text)),
    row("to_yaml", &[], Writing, |call| call.cancellable()?.to_yaml().map(Answer::Text)),
    // It goes back to the evaluation for the place of a null.
    row("to_toml", &[], Evaluation, |call| call.cancellable()?.to_toml().map(Answer::Text)),
    row("call", &[Text("the function's name"), Data("the arguments")], Work::Call, |call| {
        lend(call, Question::Call(call.text(0)?, call.list(1)?))
    }),
    row("evaluate_with", &[Text("the expression"), Data("the variables")], Work::Call, |call| {
        lend(call, Question::Expression(call.text(0)?, call.map(1)?))
    }),
];

fn diagnostics<'a>(call: &Call<'a, '_>, chosen: impl IntoIterator<Item = &'a Diagnostic>) -> Answer<'a> {
    Value::List(chosen.into_iter().map(|found| diagnostic_value(found, call.spelling)).collect()).into()
}

fn blocks<'a>(call: &Call<'a, '_>, kind: Option<&str>) -> Result<Answer<'a>, Error> {
    Ok(Value::List(call.cancellable()?.blocks(kind)?.into_iter().map(block_value).collect()).into())
}

fn lend<'a>(call: &mut Call<'a, '_>, question: Question<'_>) -> Result<Answer<'a>, Error> {
    call.cancellable()?.lend(question, call.host.take().map(|host| host as _)).map(Answer::Lent)
}
