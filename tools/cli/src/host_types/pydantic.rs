//! Models for pydantic 2.

use wcl::__private::tools::is_name;
use wcl_tooling::{Field, Record, Type};

use super::python::{RESERVED_FIELDS, annotation, class_body, comment};
use super::text::{Namer, comment_lines, quoted, snake_case, type_names};
use super::{HEADER, all_fields, field_comment};

const RESERVED_TYPES: &str =
    "Any BaseModel ConfigDict False Field Literal None SecretStr SerializerFunctionWrapHandler True Union";

/// The methods of `BaseModel` whose names do not start with `model_`.
const METHODS: &str =
    "construct copy from_orm json parse_file parse_obj parse_raw schema schema_json update_forward_refs validate";

const MODEL: &str = "

class _Model(BaseModel):
    model_config = ConfigDict(hide_input_in_errors=True)
";

const INPUT: &str = r#"

class _Input(_Model):
    model_config = ConfigDict(extra="forbid")

    @model_serializer(mode="wrap")
    def _leave_out_unset(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """The document has the defaults, which a None would replace."""
        unset = type(self).model_fields.keys() - self.model_fields_set
        keys = {*unset, *(type(self).model_fields[name].alias for name in unset)}
        return {key: value for key, value in dump(self).items() if key not in keys}
"#;

pub fn generate(records: &[Record]) -> String {
    let names = type_names(records, RESERVED_TYPES);
    let input = if records.iter().any(|record| record.is_input) { INPUT } else { "" };
    let models: String = records.iter().zip(&names).map(|(record, name)| model(record, name, &names)).collect();
    let code = format!("{MODEL}{input}{models}");
    let import = |module: &str, names: &str, gap: &str| {
        let used: Vec<_> = names.split(' ').filter(|name| code.contains(name)).collect();
        if used.is_empty() { String::new() } else { format!("from {module} import {}\n{gap}", used.join(", ")) }
    };
    let typing = import("typing", "Any Literal Union", "\n");
    let own = "BaseModel ConfigDict Field SecretStr SerializerFunctionWrapHandler model_serializer";
    format!("# {HEADER}\n\n{typing}{}{code}", import("pydantic", own, ""))
}

fn model(record: &Record, name: &str, names: &[String]) -> String {
    let (fields, mut namer) = (all_fields(record), Namer::new(&format!("{RESERVED_FIELDS} {METHODS}")));
    let is_plain = |key: &str| is_name(key) && key.starts_with(char::is_lowercase) && !key.starts_with("model_");
    // Keys that can be names come first, so that no other takes theirs.
    let plain: Vec<_> = fields.iter().map(|field| is_plain(&field.name).then(|| namer.claim(&field.name))).collect();
    let entry = |(field, plain): (&Field, Option<String>)| {
        let name = plain.unwrap_or_else(|| {
            let snake = snake_case(&field.name);
            namer.claim(&if is_plain(&format!("{snake}_")) { snake } else { format!("x_{snake}") })
        });
        format!("{}    {name}: {}\n", comment(&field_comment(field), "    "), declaration(field, &name, names))
    };
    let entries: String = fields.iter().zip(plain).map(entry).collect();
    let base = if record.is_input { "_Input" } else { "_Model" };
    format!("\n\nclass {name}({base}):\n{}", class_body(&comment_lines(record.doc.as_deref()), entries))
}

/// What follows a field's name.
fn declaration(field: &Field, name: &str, names: &[String]) -> String {
    let ty = annotation(field, names, if field.is_sensitive { "SecretStr" } else { "str" });
    let takes_none = field.ty == Type::Any || field.ty.members().contains(&Type::Null);
    let ty = match field.ty {
        _ if field.is_required || takes_none => ty,
        // `|` does not take a name in quotes.
        Type::Record(_) => format!("Union[{ty}, None]"),
        _ => format!("{ty} | None"),
    };
    let settings = [
        (name != field.name).then(|| format!("alias={}", quoted(&field.name))),
        // Only a string has a type that hides it.
        (field.is_sensitive && field.ty != Type::String).then(|| "repr=False".to_owned()),
    ];
    let settings = settings.into_iter().flatten().collect::<Vec<_>>().join(", ");
    match (field.is_required, settings.is_empty()) {
        (true, true) => ty,
        (false, true) => format!("{ty} = None"),
        (true, false) => format!("{ty} = Field({settings})"),
        (false, false) => format!("{ty} = Field(default=None, {settings})"),
    }
}
