//! Says what the validator found in the words of WCL's own diagnostics, and without quoting the result.

use jsonschema::ValidationError;
use jsonschema::error::{TypeKind, ValidationErrorKind as Kind};
use serde_json::Value;
use wcl::__private::tools::{PathStep, abbreviate};
use wcl_tooling::{Blame, Violation};

/// How many choices or alternatives a message lists.
const LISTED: usize = 8;

/// The violations that one error stands for. `instance` is what was checked, and lies at `prefix` in the result.
pub fn violations(error: &ValidationError<'_>, instance: &Value, prefix: &[PathStep], schema: &str) -> Vec<Violation> {
    let path = [prefix, &steps(error.instance_path().as_str(), instance)].concat();
    let help = Some(format!("the rule is at {}", rule(error, schema)));
    let under = |key: &str, fault: String| {
        let path = [&path[..], &[PathStep::Name(key.to_owned())]].concat();
        Violation { path, fault, blame: Blame::Key, help: help.clone() }
    };
    let (fault, blame) = match error.kind() {
        Kind::AdditionalProperties { unexpected } | Kind::UnevaluatedProperties { unexpected } => {
            return unexpected.iter().map(|key| under(key, "is not allowed here".to_owned())).collect();
        }
        Kind::PropertyNames { error } => {
            return vec![under(error.instance().as_str().unwrap_or(""), format!("has a name that {}", fault(error).0))];
        }
        Kind::AnyOf { context } | Kind::OneOfNotValid { context } => match likeliest(context, error) {
            Some(errors) => {
                return errors.iter().flat_map(|inner| violations(inner, instance, prefix, schema)).collect();
            }
            None => none_of(context, error),
        },
        _ => fault(error),
    };
    vec![Violation { path, fault, blame, help }]
}

/// The key that one step of a JSON Pointer stands for.
fn unescaped(token: &str) -> String {
    token.replace("~1", "/").replace("~0", "~")
}

/// A JSON Pointer does not tell an index from a key; the value does.
fn steps(pointer: &str, mut value: &Value) -> Vec<PathStep> {
    let step = |token: &str| {
        let key = unescaped(token);
        let index = key.parse::<usize>().ok().filter(|_| value.is_array());
        value = index.map_or(&value[&key], |index| &value[index]);
        index.map_or(PathStep::Name(key), PathStep::Index)
    };
    pointer.split('/').skip(1).map(step).collect()
}

/// Where the broken keyword stands, as in `schema.json#/properties/port/type`.
fn rule(error: &ValidationError<'_>, schema: &str) -> String {
    let file = error.absolute_keyword_location().and_then(|uri| uri.path().as_str().rsplit('/').next());
    let file = file.map(|name| percent_encoding::percent_decode_str(name).decode_utf8_lossy());
    let file = file.as_deref().filter(|name| !name.is_empty() && !schema.ends_with(name)).unwrap_or(schema);
    format!("{file}#{}", error.schema_path())
}

/// The errors of the one alternative that the value was evidently meant for: the others are for another type, or are
/// ruled out by a constant such as `kind`.
fn likeliest<'e>(
    alternatives: &'e [Vec<ValidationError<'static>>],
    whole: &ValidationError<'_>,
) -> Option<&'e [ValidationError<'static>]> {
    let below = |error: &ValidationError<'_>| depth(error).saturating_sub(depth(whole));
    let is_other_type = |error: &ValidationError<'_>| below(error) == 0 && matches!(error.kind(), Kind::Type { .. });
    let has_other_tag = |error: &ValidationError<'_>| {
        below(error) <= 1 && matches!(error.kind(), Kind::Constant { .. } | Kind::Enum { .. })
    };
    let mut left: Vec<_> = alternatives.iter().filter(|errors| !errors.iter().any(is_other_type)).collect();
    if left.len() > 1 {
        left.retain(|errors| !errors.iter().any(has_other_tag));
    }
    let deepest = left.iter().flat_map(|errors| errors.iter().map(below).min()).max().filter(|&deepest| deepest > 0);
    left.retain(|errors| deepest.is_none_or(|deepest| errors.iter().map(below).min() == Some(deepest)));
    if let [only] = left[..] { Some(only) } else { None }
}

fn depth(error: &ValidationError<'_>) -> usize {
    error.instance_path().as_str().matches('/').count()
}

fn none_of(alternatives: &[Vec<ValidationError<'static>>], whole: &ValidationError<'_>) -> (String, Blame) {
    let mut reasons: Vec<String> = Vec::new();
    for first in alternatives.iter().filter_map(|errors| errors.first()) {
        let inside = first.instance_path().as_str().strip_prefix(whole.instance_path().as_str()).unwrap_or("");
        let keys: Vec<String> = inside.split('/').skip(1).map(unescaped).collect();
        let subject = if keys.is_empty() { "it".to_owned() } else { format!("`{}`", keys.join(".")) };
        let reason = format!("{subject} {}", fault(first).0);
        if !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    let blame =
        if whole.instance().is_object() || whole.instance().is_array() { Blame::Contents } else { Blame::Value };
    (format!("must fit one of the alternatives ({})", listed(reasons, "; or ")), blame)
}

fn listed(mut items: Vec<String>, separator: &str) -> String {
    if items.len() > LISTED {
        items.splice(LISTED.., ["…".to_owned()]);
    }
    items.join(separator)
}

fn fault(error: &ValidationError<'_>) -> (String, Blame) {
    let shown = |value: &Value| abbreviate(&value.to_string());
    let counted =
        |bound: &str, limit: &u64, noun: &str| (format!("must have at {bound} {limit} {noun}"), Blame::Contents);
    let must = |text: String| (format!("must {text}"), Blame::Value);
    match error.kind() {
        Kind::Type { kind: TypeKind::Single(wanted) } => must(format!("be of type {wanted}")),
        Kind::Type { kind: TypeKind::Multiple(wanted) } => {
            must(format!("be of type {}", listed(wanted.iter().map(|one| one.to_string()).collect(), " or ")))
        }
        Kind::Constant { expected_value } => must(format!("be {}", shown(expected_value))),
        Kind::Enum { options } => {
            must(format!("be one of {}", listed(options.as_array().into_iter().flatten().map(shown).collect(), ", ")))
        }
        Kind::Minimum { limit } => must(format!("be at least {limit}")),
        Kind::Maximum { limit } => must(format!("be at most {limit}")),
        Kind::ExclusiveMinimum { limit } => must(format!("be above {limit}")),
        Kind::ExclusiveMaximum { limit } => must(format!("be below {limit}")),
        Kind::MultipleOf { multiple_of } => must(format!("be a multiple of {multiple_of}")),
        Kind::MinLength { limit } => must(format!("have a length of at least {limit}")),
        Kind::MaxLength { limit } => must(format!("have a length of at most {limit}")),
        Kind::Pattern { pattern } => must(format!("match `{}`", abbreviate(pattern))),
        Kind::Format { format } => must(format!("have the format `{format}`")),
        Kind::MinItems { limit } => counted("least", limit, "elements"),
        Kind::MaxItems { limit } => counted("most", limit, "elements"),
        Kind::AdditionalItems { limit } => counted("most", &(*limit as u64), "elements"),
        Kind::MinProperties { limit } => counted("least", limit, "keys"),
        Kind::MaxProperties { limit } => counted("most", limit, "keys"),
        Kind::Required { property } => {
            (format!("lacks the required key `{}`", abbreviate(property.as_str().unwrap_or(""))), Blame::Contents)
        }
        Kind::UniqueItems => ("must not repeat an element".to_owned(), Blame::Contents),
        Kind::UnevaluatedItems { .. } => ("has elements that are not allowed".to_owned(), Blame::Contents),
        Kind::AdditionalProperties { unexpected } | Kind::UnevaluatedProperties { unexpected } => (
            format!("must not have {}", listed(unexpected.iter().map(|key| format!("`{key}`")).collect(), ", ")),
            Blame::Contents,
        ),
        Kind::FalseSchema => ("is not allowed here".to_owned(), Blame::Key),
        Kind::Not { schema } => (format!("must not fit {}", shown(schema)), Blame::Contents),
        Kind::OneOfMultipleValid { .. } => {
            ("fits several alternatives, but must fit only one".to_owned(), Blame::Contents)
        }
        Kind::AnyOf { .. } | Kind::OneOfNotValid { .. } => {
            ("must fit one of several alternatives".to_owned(), Blame::Contents)
        }
        _ => (format!("breaks the rule `{}`: {}", error.kind().keyword(), error.masked_with("it")), Blame::Contents),
    }
}
