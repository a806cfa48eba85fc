//! Schemas, read off their text once.

use foldhash::HashMap;

use super::own::SELF;
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::load::FileId;
use crate::syntax::{
    BuiltInDecorator, Decorator, ExprId, ExprKind, Field, ItemId, Name, Schema, Seq, Tree, Type, TypeKind,
};

/// A schema's field, a decorator's parameter or a table's column.
#[derive(Clone, Debug)]
pub struct FieldRule {
    pub name: Name,
    pub ty: Type,
    pub decorators: Seq<Decorator>,
    /// That of `@default`; or an empty map, for a type written in place that requires nothing.
    pub default: Option<ExprId>,
    /// The default reads other fields through `self`.
    pub is_computed: bool,
    /// The position among a block's ID and arguments that it takes.
    pub inline: Option<usize>,
    pub is_optional: bool,
    /// It is optional, and null is not of its type.
    pub null_is_absent: bool,
    /// Its type has a `ref("schema")` in it.
    pub has_ref: bool,
    pub has_float: bool,
    pub is_text: bool,
    pub is_sensitive: bool,
    pub is_deprecated: bool,
    pub has_symbol_set: bool,
}

impl FieldRule {
    pub fn new(tree: &Tree, texts: &Texts, field: &Field) -> Self {
        let find = |wanted| tree.uses_of(field.decorators, wanted).next();
        let argument = |wanted| tree[find(wanted)?.args].first().map(|argument| argument.value);
        let inline = argument(BuiltInDecorator::Inline).and_then(|position| match tree[position].kind {
            ExprKind::Int(position) => u32::try_from(position).ok().map(|position| position as usize),
            _ => None,
        });
        let is_optional = find(BuiltInDecorator::Optional).is_some() && find(BuiltInDecorator::Required).is_none();
        let written = argument(BuiltInDecorator::Default);

        let takes_implied = !is_optional && find(BuiltInDecorator::Required).is_none();
        Self {
            name: field.name,
            ty: field.ty.clone(),
            decorators: field.decorators,
            default: written.or_else(|| implied_default(tree, &field.ty).filter(|_| takes_implied)),
            is_computed: written.is_some_and(|default| reads_self(tree, texts, default)),
            inline,
            is_optional,
            null_is_absent: is_optional && !field.ty.admits(|kind| matches!(kind, TypeKind::Null)),
            has_ref: field.ty.has_ref(),
            has_float: field.ty.has_float(),
            is_text: find(BuiltInDecorator::Text).is_some(),
            is_sensitive: tree.has_mark(field.decorators),
            is_deprecated: find(BuiltInDecorator::Deprecated).is_some(),
            has_symbol_set: find(BuiltInDecorator::SymbolSet).is_some(),
        }
    }

    /// Whether it has a `@default`, as opposed to one that its type implies.
    pub fn has_written_default(&self) -> bool {
        self.default.is_some_and(|default| !matches!(self.ty.kind, TypeKind::Record(record) if record.empty == default))
    }

    /// `name: type`
    pub fn span(&self) -> Span {
        self.name.span.to(self.ty.span)
    }

    pub fn is_required(&self) -> bool {
        !self.is_optional && self.default.is_none()
    }
}

pub fn reads_self(tree: &Tree, texts: &Texts, default: ExprId) -> bool {
    tree.exprs_in(default).any(|expr| matches!(expr.kind, ExprKind::Name(name) if &texts[name] == SELF))
}

/// What stands for a value of this type that is left out: an empty map, if the type is written in place and requires
/// none of its fields.
pub fn implied_default(tree: &Tree, ty: &Type) -> Option<ExprId> {
    let TypeKind::Record(record) = ty.kind else { return None };
    let may_be_left_out = |field: &Field| {
        let has = |wanted| tree.has_decorator(field.decorators, wanted);
        has(BuiltInDecorator::Default)
            || (!has(BuiltInDecorator::Required)
                && (has(BuiltInDecorator::Optional) || implied_default(tree, &field.ty).is_some()))
    };
    tree.fields_of(record).iter().all(may_be_left_out).then_some(record.empty)
}

#[derive(Clone, Debug)]
pub struct VariantRule {
    pub name: Name,
    pub fields: Vec<FieldRule>,
    pub decorators: Seq<Decorator>,
}

/// The types of plain data that stands where a schema's blocks would, one for each shape that they are output in.
#[derive(Clone, Debug)]
pub struct DataTypes {
    pub one: Type,
    pub list: Type,
    pub by_id: Type,
}

impl DataTypes {
    fn new(schema: Name) -> Self {
        let of = |kind| Type { kind, span: schema.span };
        let one = || of(TypeKind::Ref(schema));
        let (list, by_id) = (Box::new(one()), Box::new((of(TypeKind::String), one())));
        Self { one: one(), list: of(TypeKind::List(Some(list))), by_id: of(TypeKind::Map(Some(by_id))) }
    }
}

/// A schema, a decorator schema, or a table's own columns.
#[derive(Clone, Debug)]
pub struct SchemaRule {
    pub name: Name,
    pub item: ItemId,
    /// Its expressions are evaluated at the top level of this file.
    pub file: FileId,
    pub fields: Vec<FieldRule>,
    pub variants: Vec<VariantRule>,
    /// Its own, and then those that it inherits.
    pub decorators: Seq<Decorator>,
    /// The schema that it extends, the one that this extends, and so on.
    pub bases: Vec<u32>,
    /// It is a type written in place.
    pub is_record: bool,
    /// The field that chooses the variant.
    pub tag: Option<Sym>,
    pub is_open: bool,
    /// It, or one of its variants, has a decorator that may check a block as a whole.
    pub may_have_block_rules: bool,
    pub has_defaults: bool,
    pub has_inline_fields: bool,
    pub has_symbol_sets: bool,
    /// The steps that going through its fields and variants once counts as.
    pub weight: usize,
    pub as_data: DataTypes,
    /// For each name, the variant (from 1; 0 for none) and position of its first field.
    positions: HashMap<Sym, (usize, usize)>,
}

impl SchemaRule {
    pub fn of_columns(name: Name, item: ItemId, fields: Vec<FieldRule>, file: FileId) -> Self {
        Self::new(name, item, file, fields, Vec::new())
    }

    pub fn of_schema(tree: &Tree, texts: &Texts, item: ItemId, schema: &Schema, file: FileId) -> Self {
        let rules = |fields: &[Field]| fields.iter().map(|field| FieldRule::new(tree, texts, field)).collect();
        let variants = schema.variants.iter().map(|variant| VariantRule {
            name: variant.name,
            fields: rules(&variant.fields),
            decorators: variant.decorators,
        });
        let rule = Self::new(schema.name, item, file, rules(&schema.fields), variants.collect());
        rule.with_decorators(tree[item].decorators, tree, texts)
    }

    pub(super) fn with_decorators(self, decorators: Seq<Decorator>, tree: &Tree, texts: &Texts) -> Self {
        let find = |wanted| tree.uses_of(decorators, wanted).next();
        let tag = find(BuiltInDecorator::Tagged).and_then(|tagged| match tree[tree[tagged.args].first()?.value].kind {
            ExprKind::Str(text) => texts.names.get(&texts[text]),
            _ => None,
        });
        let all = || tree[decorators].iter().chain(self.variants.iter().flat_map(|variant| &tree[variant.decorators]));
        let checks_nothing = |decorator: &Decorator| {
            use BuiltInDecorator::*;
            matches!(decorator.built_in, Some(Open | Hidden | List | Extends))
        };
        // A `_root` schema without fields is there for `@children` alone, unless it says otherwise.
        let is_for_children = &texts[self.name.sym] == "_root" && self.fields.is_empty();
        Self {
            tag,
            decorators,
            is_open: find(BuiltInDecorator::Open).is_some()
                || (is_for_children && find(BuiltInDecorator::Closed).is_none()),
            may_have_block_rules: !all().all(checks_nothing),
            weight: self.weight + all().count() * 4,
            ..self
        }
    }

    pub(super) fn new(
        name: Name,
        item: ItemId,
        file: FileId,
        fields: Vec<FieldRule>,
        variants: Vec<VariantRule>,
    ) -> Self {
        let mut positions = HashMap::default();
        let lists = || [&fields].into_iter().chain(variants.iter().map(|variant| &variant.fields));
        for (variant, list) in lists().enumerate() {
            for (position, field) in list.iter().enumerate() {
                positions.entry(field.name.sym).or_insert((variant, position));
            }
        }
        let has_defaults = lists().flatten().any(|field| field.default.is_some());
        let has_symbol_sets = lists().flatten().any(|field| field.has_symbol_set);
        let has_inline_fields = fields.iter().any(|field| field.inline.is_some());
        // The fields of a variant are compared with the others, to find those that it declares again.
        let widest = variants.iter().map(|variant| variant.fields.len()).max().unwrap_or(0);
        let weight = lists().flatten().map(|field| 1 + field.decorators.len()).sum::<usize>() + variants.len();
        let weight = weight.saturating_add(fields.len().saturating_mul(widest) / 4);
        Self {
            weight,
            as_data: DataTypes::new(name),
            name,
            item,
            file,
            fields,
            variants,
            tag: None,
            decorators: Seq::EMPTY,
            bases: Vec::new(),
            is_record: false,
            is_open: false,
            may_have_block_rules: false,
            has_defaults,
            has_inline_fields,
            has_symbol_sets,
            positions,
        }
    }

    /// A field that is in no variant.
    pub fn field(&self, name: Sym) -> Option<&FieldRule> {
        self.positions.get(&name).filter(|(variant, _)| *variant == 0).map(|&(_, position)| &self.fields[position])
    }

    /// A field of the schema or of any variant.
    pub fn any_field(&self, name: Sym) -> Option<&FieldRule> {
        let &(variant, position) = self.positions.get(&name)?;
        Some(if variant == 0 { &self.fields[position] } else { &self.variants[variant - 1].fields[position] })
    }

    /// As [`Self::any_field`], but the field of this variant comes first.
    pub fn field_with(&self, variant: Option<usize>, name: Sym) -> Option<&FieldRule> {
        let own = variant.map_or(&[][..], |variant| &self.variants[variant].fields);
        own.iter().find(|field| field.name.sym == name).or_else(|| self.any_field(name))
    }

    pub fn all_fields(&self) -> impl Iterator<Item = &FieldRule> {
        self.fields.iter().chain(self.variants.iter().flat_map(|variant| &variant.fields))
    }

    /// The fields that apply with this variant. One that it declares again gives way to it.
    pub fn fields_with(&self, variant: Option<usize>) -> impl Iterator<Item = &FieldRule> {
        let own = variant.map_or(&[][..], |variant| &self.variants[variant].fields);
        self.fields.iter().filter(move |field| own.iter().all(|other| other.name.sym != field.name.sym)).chain(own)
    }
}
