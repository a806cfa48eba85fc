//! The schemas inside a file that is not one itself: an OpenAPI document, or Kubernetes' CustomResourceDefinitions.

use serde_json::Value;

/// Where files keep their named schemas.
const SECTIONS: [&str; 3] = ["/components/schemas", "/definitions", "/$defs"];

/// The schema of one kind of Kubernetes object.
#[derive(Clone)]
pub struct Resource {
    pub api_version: String,
    pub kind: String,
    /// Where it is in the file.
    pub pointer: String,
}

impl Resource {
    /// Whether it is from a CustomResourceDefinition.
    pub fn is_custom(&self) -> bool {
        self.pointer.ends_with("/schema/openAPIV3Schema")
    }
}

/// Each named schema, with the JSON Pointer to it.
pub fn named_schemas(file: &Value) -> impl Iterator<Item = (String, &Value)> {
    SECTIONS.into_iter().flat_map(|section| {
        let named = file.pointer(section).and_then(Value::as_object).into_iter().flatten();
        named.map(move |(name, schema)| (format!("{section}/{}", name.replace('~', "~0").replace('/', "~1")), schema))
    })
}

/// The kinds of object that a file describes.
pub fn resources(file: &Value) -> Vec<Resource> {
    let mut found = Vec::new();
    add_custom_resources(file, "", &mut found);
    for (pointer, schema) in named_schemas(file) {
        found.extend(kinds_of(schema, &pointer));
    }
    found
}

/// The kinds of object that the schema at `pointer` says that it describes.
pub fn kinds_of<'s>(schema: &'s Value, pointer: &'s str) -> impl Iterator<Item = Resource> + 's {
    elements(&schema["x-kubernetes-group-version-kind"])
        .filter_map(|named| resource(&named["group"], &named["version"], &named["kind"], pointer.to_owned()))
}

/// A file may hold one definition, a YAML stream of them, or the `List` that `kubectl get` prints.
fn add_custom_resources(object: &Value, at: &str, found: &mut Vec<Resource>) {
    if object["kind"] == "CustomResourceDefinition" {
        let spec = &object["spec"];
        for (index, version) in elements(&spec["versions"]).enumerate() {
            if version["schema"]["openAPIV3Schema"].is_object() && version["served"] != false {
                let pointer = format!("{at}/spec/versions/{index}/schema/openAPIV3Schema");
                found.extend(resource(&spec["group"], &version["name"], &spec["names"]["kind"], pointer));
            }
        }
        return;
    }
    let (list, at) =
        if object.is_array() { (object, at.to_owned()) } else { (&object["items"], format!("{at}/items")) };
    for (index, element) in elements(list).enumerate() {
        add_custom_resources(element, &format!("{at}/{index}"), found);
    }
}

fn resource(group: &Value, version: &Value, kind: &Value, pointer: String) -> Option<Resource> {
    let api_version = match (group.as_str()?, version.as_str()?) {
        ("", version) => version.to_owned(),
        (group, version) => format!("{group}/{version}"),
    };
    Some(Resource { api_version, kind: kind.as_str()?.to_owned(), pointer })
}

fn elements(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
