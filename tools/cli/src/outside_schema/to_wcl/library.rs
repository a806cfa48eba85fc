//! The schemas of all the files, and the references between them.
//!
//! The validator's resolver is not used, as it must have every file beforehand and does not look into OpenAPI's sections.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::names::Title;
use crate::failure::{Failure, Outcome};
use crate::outside_schema::catalogue::{Resource, kinds_of, named_schemas};
use crate::outside_schema::dialects::{self, Patterns};
use crate::outside_schema::files::SchemaFile;
use crate::outside_schema::neighbours::id_of;

/// The fields of every Kubernetes object, which a CustomResourceDefinition need not list.
static KUBERNETES_OBJECT: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("object.json")).unwrap_or_default());

/// One of the schemas that a value must fit.
#[derive(Clone, Copy)]
pub struct Part<'f> {
    pub schema: &'f Value,
    scope: usize,
    /// Its `anyOf` and its `oneOf`, if a branch of it has been chosen.
    pub chosen: [bool; 2],
}

/// Tells one schema from an equal one in another place.
pub type Address = *const Value;

/// Whose rules a schema follows.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Plain,
    KubernetesApi,
    CustomResource,
}

/// A file, or a schema in one that has an `$id`: what a reference is relative to.
#[derive(Clone)]
struct Scope<'f> {
    root: &'f Value,
    uri: String,
    /// The file's name in messages.
    name: String,
    /// The given file that led to it.
    file: &'f SchemaFile,
    dialect: Dialect,
}

pub struct Library<'f> {
    /// Those of the given files come first, and then that of [`KUBERNETES_OBJECT`].
    scopes: Vec<Scope<'f>>,
    pub files: &'f [SchemaFile],
    by_uri: HashMap<String, usize>,
    by_root: HashMap<Address, usize>,
    anchors: HashMap<(usize, &'f str), &'f Value>,
    /// Each of Kubernetes' files repeats the definitions that it needs. The first stands for the others.
    originals: HashMap<Address, Part<'f>>,
    pub titles: HashMap<Address, Title>,
    /// The schemas that describe one kind of Kubernetes object.
    pub kinds: HashMap<Address, Resource>,
}

impl<'f> Part<'f> {
    fn new(schema: &'f Value, scope: usize) -> Self {
        Self { schema, scope, chosen: [false; 2] }
    }

    /// A schema that stands inside this one.
    pub fn inner(self, schema: &'f Value) -> Self {
        Self::new(schema, self.scope)
    }

    pub fn under(self, keyword: &str) -> Option<Self> {
        self.schema.get(keyword).map(|schema| self.inner(schema))
    }

    /// The schemas in the list or the map under `keyword`.
    pub fn all_under(self, keyword: &str) -> impl Iterator<Item = Self> + use<'f> {
        let (listed, named) = (self.schema[keyword].as_array(), self.schema[keyword].as_object());
        let named = named.into_iter().flat_map(|named| named.values());
        listed.into_iter().flatten().chain(named).map(move |schema| self.inner(schema))
    }

    pub fn address(self) -> Address {
        self.schema
    }
}

/// The absolute address of `reference`, which has no fragment.
fn resolved(base: &str, reference: &str) -> Option<String> {
    let base = jsonschema::uri::from_str(base).ok()?;
    Some(jsonschema::uri::resolve_against(&base.borrow(), &reference.replace(' ', "%20")).ok()?.to_string())
}

fn last_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl<'f> Library<'f> {
    /// There must be a file.
    pub fn of(files: &'f [SchemaFile]) -> Self {
        let mut library = Self {
            scopes: Vec::new(),
            files,
            by_uri: HashMap::new(),
            by_root: HashMap::new(),
            anchors: HashMap::new(),
            originals: HashMap::new(),
            titles: HashMap::new(),
            kinds: HashMap::new(),
        };
        for file in files {
            let dialect = match file.resources.first() {
                None => Dialect::Plain,
                Some(resource) if resource.is_custom() => Dialect::CustomResource,
                Some(_) => Dialect::KubernetesApi,
            };
            let (uri, name) = (file.neighbours.own_uri(), file.name.clone());
            library.scopes.push(Scope { root: &file.contents, uri, name, file, dialect });
        }
        let (root, uri) = (&*KUBERNETES_OBJECT, "urn:wcl:kubernetes".to_owned());
        library.scopes.push(Scope { root, uri, name: String::new(), file: &files[0], dialect: Dialect::KubernetesApi });
        (0..=files.len()).for_each(|scope| library.index(scope));
        library.titles.remove(&Address::from(root));
        library.index_kinds();
        library
    }

    /// Notes the names and addresses in a file.
    fn index(&mut self, file: usize) {
        let Scope { root, name, .. } = self.scopes[file].clone();
        let stem = last_name(&name).split('.').find(|part| !part.is_empty()).unwrap_or("");
        self.titles.insert(root, Title::of_file(root["title"].as_str(), stem));
        let mut pending = vec![(root, file)];
        while let Some((value, mut scope)) = pending.pop() {
            let id = id_of(value).filter(|id| !id.starts_with('#') && (value.get("$id").is_some() || value == root));
            if let Some(uri) = id.and_then(|id| resolved(&self.scopes[scope].uri, id.split('#').next()?)) {
                if !std::ptr::eq(value, root) {
                    self.scopes.push(Scope { root: value, ..self.scopes[scope].clone() });
                    scope = self.scopes.len() - 1;
                }
                self.by_uri.entry(uri.clone()).or_insert(scope);
                self.by_root.insert(value, scope);
                self.scopes[scope].uri = uri;
            }
            let anchor = value["$anchor"].as_str().or_else(|| id_of(value)?.strip_prefix('#'));
            self.anchors.extend(anchor.map(|anchor| ((scope, anchor), value)));
            let sections = [&value["definitions"], &value["$defs"], &value["components"]["schemas"]];
            for (key, schema) in sections.into_iter().filter_map(Value::as_object).flatten() {
                self.titles.insert(schema, Title::of_definition(key, stem));
            }
            let fields = value.as_object().into_iter().flat_map(|fields| fields.values());
            pending.extend(fields.chain(value.as_array().into_iter().flatten()).map(|inner| (inner, scope)));
        }
    }

    fn index_kinds(&mut self) {
        let mut first: HashMap<String, Part<'f>> = HashMap::new();
        for (scope, file) in self.files.iter().enumerate() {
            let custom = file.resources.iter().filter(|resource| resource.is_custom());
            let mut described: Vec<(String, &Value, Option<Resource>)> = Vec::new();
            for resource in custom {
                let key = format!("{} {}", resource.api_version, resource.kind);
                described.extend(file.contents.pointer(&resource.pointer).map(|it| (key, it, Some(resource.clone()))));
            }
            for (pointer, schema) in named_schemas(&file.contents).filter(|_| !file.resources.is_empty()) {
                // `DeleteOptions` is a kind of every group.
                let only_kind =
                    Some(kinds_of(schema, "")).and_then(|mut all| all.next().filter(|_| all.next().is_none()));
                described.push((last_name(&pointer).to_owned(), schema, only_kind));
            }
            for (key, schema, resource) in described {
                let original = *first.entry(key).or_insert(Part::new(schema, scope));
                if original.address() != Address::from(schema) {
                    self.originals.insert(schema, original);
                } else if let Some(resource) = resource {
                    self.titles.insert(schema, Title::of_kind(&resource.api_version, &resource.kind));
                    self.kinds.insert(schema, resource);
                }
            }
        }
    }

    /// The schemas that a given file offers: the one that its argument points to, or else all.
    pub fn offered(&mut self, index: usize) -> Outcome<Vec<Part<'f>>> {
        let file = &self.files[index];
        let whole = Part::new(&file.contents, index);
        if !file.pointer.is_empty() {
            let schema = file.contents.pointer(&file.pointer).ok_or_else(|| file.refusal())?;
            self.titles.entry(schema).or_insert_with(|| Title::of_file(None, last_name(&file.pointer)));
            return Ok(vec![whole.inner(schema)]);
        }
        let custom = file.resources.iter().filter(|resource| resource.is_custom());
        let custom = custom.filter_map(|resource| file.contents.pointer(&resource.pointer));
        let inner = custom.chain(named_schemas(&file.contents).map(|(_, schema)| schema));
        Ok([whole].into_iter().chain(inner.map(|schema| whole.inner(schema))).collect())
    }

    pub fn dialect(&self, part: Part<'f>) -> Dialect {
        self.scopes[part.scope].dialect
    }

    /// These schemas, each followed by those that its `$ref` and its `allOf` add.
    pub fn flatten(&mut self, schemas: impl IntoIterator<Item = Part<'f>>) -> Outcome<Vec<Part<'f>>> {
        let (mut parts, mut seen) = (Vec::new(), HashSet::new());
        let mut pending: Vec<Part<'f>> = schemas.into_iter().collect();
        pending.reverse();
        // A reference may reach one of them before its own turn.
        let chosen: HashMap<Address, [bool; 2]> = pending.iter().map(|part| (part.address(), part.chosen)).collect();
        while let Some(part) = pending.pop() {
            let mut part = self.originals.get(&part.address()).copied().unwrap_or(part);
            if !seen.insert(part.address()) {
                continue;
            }
            part.chosen = chosen.get(&part.address()).copied().unwrap_or_default();
            part.scope = self.by_root.get(&part.address()).copied().unwrap_or(part.scope);
            let is_custom = self.kinds.get(&part.address()).is_some_and(Resource::is_custom);
            let is_embedded = part.schema["x-kubernetes-embedded-resource"] == true;
            let mut added: Vec<Part<'f>> = part.all_under("allOf").collect();
            if let Some(reference) = part.schema["$ref"].as_str() {
                added.insert(0, self.follow(reference, part.scope)?);
            }
            added.extend((is_custom || is_embedded).then(|| Part::new(&KUBERNETES_OBJECT, self.files.len())));
            pending.extend(added.into_iter().rev());
            parts.push(part);
        }
        Ok(parts)
    }

    fn follow(&mut self, reference: &str, from: usize) -> Outcome<Part<'f>> {
        let (path, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        let scope = if path.is_empty() { Some(from) } else { self.scope_at(path, from)? };
        let target = scope.and_then(|scope| {
            let anchored = || self.anchors.get(&(scope, &*fragment)).copied();
            Some(Part::new(self.scopes[scope].root.pointer(&fragment).or_else(anchored)?, scope))
        });
        let name = &self.scopes[from].name;
        target.ok_or_else(|| Failure::Usage(format!("{name} refers to `{reference}`, where there is no schema")))
    }

    /// Nothing, if `path` is no address.
    fn scope_at(&mut self, path: &str, from: usize) -> Outcome<Option<usize>> {
        let Scope { uri: base, name, file, .. } = self.scopes[from].clone();
        let Some(uri) = resolved(&base, path) else { return Ok(None) };
        if let Some(&scope) = self.by_uri.get(&uri) {
            return Ok(Some(scope));
        }
        let Some(mut contents) = file.neighbours.find(&uri)? else {
            let help = "only local files are read, so download it into that folder";
            return Err(Failure::Usage(format!("{name} refers to {uri}; {help}")));
        };
        dialects::to_plain(&mut contents, false, Patterns::AsWritten);
        let scope = self.files.iter().position(|given| *given.contents == contents).unwrap_or_else(|| {
            // The command ends soon, and needs the file until then.
            let root = &*Box::leak(Box::new(contents));
            let name = percent_decode_str(last_name(&uri)).decode_utf8_lossy().into_owned();
            self.scopes.push(Scope { root, uri: uri.clone(), name, file, dialect: Dialect::Plain });
            let scope = self.scopes.len() - 1;
            self.index(scope);
            scope
        });
        self.by_uri.insert(uri, scope);
        Ok(Some(scope))
    }
}
