//! Bounds, patterns and choices: which the source has, and which of them `@validate` can say.

use std::collections::HashMap;

use serde_json::Value;
use wcl::__private::bindings::View;
use wcl::ParseOptions;

use super::library::{Dialect, Library, Part};
use super::model::{Form, Gaps, Member, Rules, Type};
use crate::outside_schema::patterns::to_re2;

/// Whether WCL's engine takes each pattern that was met.
#[derive(Default)]
pub struct KnownPatterns(HashMap<String, bool>);

impl KnownPatterns {
    fn is_usable(&mut self, pattern: &str) -> bool {
        *self.0.entry(pattern.to_owned()).or_insert_with(|| {
            let probe = format!("found = regex_match(\"\", {})", View::Str(pattern).to_wcl());
            !wcl::parse(&probe, ParseOptions::default()).has_errors()
        })
    }

    /// The first pattern of `parts` that WCL can match.
    pub fn pattern_of<'f>(&mut self, parts: &[Part<'f>], library: &Library<'f>, gaps: &mut Gaps) -> Option<String> {
        let mut kept = None;
        for &part in parts {
            let Some(written) = part.schema["pattern"].as_str() else { continue };
            let pattern = if library.dialect(part) == Dialect::Plain { to_re2(written) } else { written.to_owned() };
            if !self.is_usable(&pattern) {
                gaps.insert("a `pattern` beyond RE2's syntax or limits".to_owned());
            } else if *kept.get_or_insert_with(|| pattern.clone()) != pattern {
                gaps.insert("a second `pattern`".to_owned());
            }
        }
        kept
    }
}

/// The values that every `enum` and `const` of `parts` allows, if there is one.
pub fn choices_of(parts: &[Part<'_>]) -> Option<Vec<Value>> {
    let listed = parts.iter().filter_map(|part| part.schema["enum"].as_array().cloned());
    let single = parts.iter().filter_map(|part| Some(vec![part.schema.get("const")?.clone()]));
    listed.chain(single).reduce(|all, more| all.into_iter().filter(|choice| more.contains(choice)).collect())
}

fn tightest(bounds: impl Iterator<Item = Value>, is_least: bool) -> Option<Value> {
    let sign = if is_least { 1.0 } else { -1.0 };
    let strictness = |bound: &Value| bound.as_f64().unwrap_or(0.0) * sign;
    bounds.filter(Value::is_number).max_by(|a, b| strictness(a).total_cmp(&strictness(b)))
}

/// The bounds on a length, whose keywords end in `noun`.
pub fn length_rules(parts: &[Part<'_>], noun: &str) -> Rules {
    let bounds = |keyword: String| parts.iter().map(move |part| part.schema[&keyword].clone());
    let min = tightest(bounds(format!("min{noun}")), true).filter(|least| least != 0);
    Rules { min, max: tightest(bounds(format!("max{noun}")), false), ..Rules::default() }
}

pub fn number_rules(parts: &[Part<'_>], is_int: bool, gaps: &mut Gaps) -> Rules {
    let mut bound = |inclusive: &str, exclusive: &str, is_least: bool| {
        let mut bounds = Vec::new();
        for Part { schema, .. } in parts {
            // In draft 4, the second keyword is a flag on the first.
            let excluded = if schema[exclusive] == true { &schema[inclusive] } else { &schema[exclusive] };
            bounds.extend([schema[inclusive].clone(), excluded.clone()]);
            let whole = excluded.as_i64().or_else(|| Some(excluded.as_f64().filter(|it| it.fract() == 0.0)? as i64));
            match whole {
                Some(whole) if is_int => bounds.push(whole.saturating_add(if is_least { 1 } else { -1 }).into()),
                _ if excluded.is_number() && !is_int => drop(gaps.insert(format!("the bound of `{exclusive}` itself"))),
                _ => {}
            }
        }
        tightest(bounds.into_iter(), is_least)
    };
    let min = bound("minimum", "exclusiveMinimum", true);
    Rules { min, max: bound("maximum", "exclusiveMaximum", false), ..Rules::default() }
}

/// The arguments of a field's `@validate` and of its `@each`.
pub fn of_field(ty: &Type, gaps: &mut Gaps) -> [Rules; 2] {
    let elements: Vec<&Type> = ty.0.iter().filter_map(|member| member.form.element()).collect();
    let has_record = ty.0.iter().any(|member| matches!(member.form, Form::Record(_)));
    let (each, unreached) = match elements[..] {
        [only] if !has_record => (shared(only, gaps), only.0.iter().filter_map(|it| it.form.element()).collect()),
        _ => (Rules::default(), elements),
    };
    if unreached.into_iter().any(has_rules) {
        gaps.insert("the rules for the elements of a nested or alternative list or map".to_owned());
    }
    [shared(ty, gaps), each]
}

fn has_rules(ty: &Type) -> bool {
    ty.0.iter().any(|member| member.rules != Rules::default() || member.form.element().is_some_and(has_rules))
}

/// A decorator applies to every member of a union. These are the rules that refuse nothing which a member allows.
fn shared(ty: &Type, gaps: &mut Gaps) -> Rules {
    let members: Vec<&Member> = ty.0.iter().filter(|member| member.form != Form::Null).collect();
    let mut agreed = |rule: fn(&Rules) -> Option<Value>, heeds: fn(&Form) -> bool| {
        let all: Vec<_> = members.iter().filter(|it| heeds(&it.form)).map(|it| rule(&it.rules)).collect();
        let is_agreed = all.windows(2).all(|pair| pair[0] == pair[1]);
        gaps.extend((!is_agreed).then(|| "the rules of one alternative".to_owned()));
        all.into_iter().next().flatten().filter(|_| is_agreed)
    };
    let (min, max) = (agreed(|it| it.min.clone(), is_measured), agreed(|it| it.max.clone(), is_measured));
    // A pattern applies to the elements of a list too.
    let is_matched = |form: &Form| matches!(form, Form::String | Form::List(_) | Form::Set(_));
    let pattern = agreed(|it| it.pattern.clone().map(Value::from), is_matched);
    let choices = |member: &&Member| match member.form {
        Form::Bool if member.rules.one_of.is_none() => Some(vec![true.into(), false.into()]),
        _ => member.rules.one_of.clone(),
    };
    let has_choices = members.iter().any(|member| member.rules.one_of.is_some());
    let one_of = members.iter().map(choices).collect::<Option<Vec<_>>>().filter(|_| has_choices);
    if has_choices && one_of.is_none() {
        gaps.insert("the rules of one alternative".to_owned());
    }
    let pattern = pattern.and_then(|it| it.as_str().map(str::to_owned));
    Rules { min, max, pattern, one_of: one_of.map(|all| all.concat()) }
}

fn is_measured(form: &Form) -> bool {
    *form != Form::Bool
}
