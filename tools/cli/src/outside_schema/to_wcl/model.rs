//! Types in the terms that WCL has, before they are spelt.

use std::collections::BTreeSet;

use serde_json::Value;

use super::names::Title;

/// The rules of the source that are not kept, each as a phrase such as "`multipleOf`".
pub type Gaps = BTreeSet<String>;

/// A union. Without members it accepts nothing.
#[derive(Clone, Default, PartialEq)]
pub struct Type(pub Vec<Member>);

#[derive(Clone, PartialEq)]
pub struct Member {
    pub form: Form,
    pub rules: Rules,
}

#[derive(Clone, PartialEq)]
pub enum Form {
    Any,
    Null,
    Bool,
    /// With WCL's name for its size.
    Int(&'static str),
    /// An int or a float.
    Number,
    String,
    List(Type),
    Set(Type),
    Map(Type),
    /// An index into the list of records.
    Record(usize),
}

/// The arguments of `@validate`.
#[derive(Clone, Default, PartialEq)]
pub struct Rules {
    pub min: Option<Value>,
    pub max: Option<Value>,
    pub pattern: Option<String>,
    pub one_of: Option<Vec<Value>>,
}

/// An object with fields.
#[derive(Default)]
pub struct Record {
    pub title: Title,
    pub doc: Option<String>,
    pub fields: Vec<Field>,
    pub is_open: bool,
    pub gaps: Gaps,
}

pub struct Field {
    pub name: String,
    pub ty: Type,
    pub doc: Option<String>,
    pub default: Option<Value>,
    pub is_required: bool,
    pub is_deprecated: bool,
    pub gaps: Gaps,
}

impl From<Form> for Type {
    fn from(form: Form) -> Self {
        Self(vec![Member { form, rules: Rules::default() }])
    }
}

impl Type {
    pub fn is_any(&self) -> bool {
        self.0.iter().any(|member| member.form == Form::Any)
    }

    /// Makes it accept what `other` does too.
    pub fn widen(&mut self, other: Type) {
        if self.is_any() || other.is_any() {
            *self = Form::Any.into();
            return;
        }
        for member in other.0 {
            let is_choice = |rules: &Rules| rules.one_of.is_some();
            let joins = |known: &&mut Member| {
                known.form == member.form
                    && (known.rules == member.rules
                        || [&known.rules, &member.rules].contains(&&Rules::default())
                        || (is_choice(&known.rules) && is_choice(&member.rules)))
            };
            match self.0.iter_mut().find(joins) {
                None => self.0.push(member),
                Some(known) if known.rules == member.rules => {}
                Some(known) => {
                    let one_of = known.rules.one_of.take().zip(member.rules.one_of).map(|(mut all, mut more)| {
                        more.retain(|choice| !all.contains(choice));
                        all.append(&mut more);
                        all
                    });
                    known.rules = Rules { one_of, ..Rules::default() };
                }
            }
        }
    }

    /// Each mention of a record in it, at any depth.
    pub fn records(&self) -> Vec<usize> {
        let of = |member: &Member| match member.form {
            Form::Record(index) => vec![index],
            _ => member.form.element().map_or(Vec::new(), Type::records),
        };
        self.0.iter().flat_map(of).collect()
    }
}

impl Form {
    /// The type of a list's elements or a map's values.
    pub fn element(&self) -> Option<&Type> {
        if let Form::List(element) | Form::Set(element) | Form::Map(element) = self { Some(element) } else { None }
    }
}
