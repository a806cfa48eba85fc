//! Reads `wcl.toml` and `wcl.lock`, keeping the place of each value for messages.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::base::diagnostic::{Code, Diagnostic, Problem};
use crate::base::source::{Sources, Span, normalize};
use crate::base::text::{abbreviate, nearest};
use crate::data::check_toml_nesting;
use crate::load::encoding::decode;
use crate::load::files::{Refusal, read_bounded};
use crate::load::paths::familiar;

/// These files are read before the limits of an evaluation apply.
const MAX_BYTES: u64 = 1 << 20;

pub(super) type Node<'a> = Spanned<DeValue<'a>>;
pub(super) type Checked<T> = Result<T, Box<ProjectFault>>;

/// What is wrong in a `wcl.toml` or `wcl.lock`, and where.
#[derive(Debug)]
pub struct ProjectFault {
    file: TomlFile,
    range: Range<usize>,
    message: String,
}

impl ProjectFault {
    /// The diagnostic E017. It adds the file to `sources`, to have a place to point at.
    pub fn problem(self, name: String, sources: &mut Sources) -> Problem {
        let base = sources.add(name, self.file.text).base as usize;
        Problem::new(Code::E017, Span::new(base + self.range.start, base + self.range.end), self.message)
    }

    /// For the command, which names the file from the working directory if it lies under that.
    pub fn diagnostic(self) -> Diagnostic {
        let (mut sources, here) = (Sources::default(), crate::load::real_path(Path::new(".")));
        let name = self.file.path.strip_prefix(here).unwrap_or(familiar(&self.file.path)).display().to_string();
        self.problem(name, &mut sources).locate(&sources)
    }

    /// For the import that needed the file.
    pub(super) fn refusal(&self) -> Refusal {
        let line = self.file.text.bytes().take(self.range.start).filter(|&byte| byte == b'\n').count() + 1;
        Refusal::new(Code::E017, format!("{}:{line}: {}", familiar(&self.file.path).display(), self.message))
    }

    pub(super) fn path(&self) -> &Path {
        &self.file.path
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct TomlFile {
    pub path: PathBuf,
    pub text: String,
}

impl TomlFile {
    /// A missing file has no text.
    pub fn read(path: PathBuf) -> Checked<Self> {
        let empty = Self { path, text: String::new() };
        let fault = |why: String| empty.fault(0..0, format!("the file cannot be read: {why}"));
        let bytes = match empty.path.symlink_metadata() {
            Err(_) => return Ok(empty),
            // A message quotes the file, which a link could make any file at all.
            Ok(found) if found.is_symlink() && !leads_to_own_name(&empty.path) => {
                return Err(fault("it is a link to a file of another name".to_owned()));
            }
            Ok(_) => read_bounded(&empty.path, MAX_BYTES).map_err(|error| fault(error.to_string()))?,
        };
        let bytes = bytes.ok_or_else(|| fault(format!("it is larger than the fixed limit of {MAX_BYTES} bytes")))?;
        let (text, _) = decode(bytes).map_err(|_| fault("it is not UTF-8 text".to_owned()))?;
        Ok(Self { text: normalize(text), ..empty })
    }

    pub fn fault(&self, range: Range<usize>, message: impl Into<String>) -> Box<ProjectFault> {
        Box::new(ProjectFault { file: self.clone(), range, message: message.into() })
    }

    pub fn parse(&self) -> Checked<DeTable<'_>> {
        if let Some(at) = self.text.find("\n<<<<<<< ") {
            return Err(
                self.fault(at + 1..at + 8, "a merge has left a conflict here; resolve it, then run `wcl pkg sync`")
            );
        }
        check_toml_nesting(&self.text).map_err(|fault| self.fault(fault.offset..fault.offset, fault.message))?;
        let parsed = DeTable::parse(&self.text).map(Spanned::into_inner);
        parsed
            .map_err(|error| self.fault(error.span().unwrap_or(0..0), format!("this is not TOML: {}", error.message())))
    }

    /// The values of these keys. Any other key is a fault, so that a misspelt `policies` cannot switch them off.
    pub fn fields<'t, 'a, const N: usize>(
        &self,
        table: &'t DeTable<'a>,
        keys: [&str; N],
    ) -> Checked<[Option<&'t Node<'a>>; N]> {
        let mut found = [None; N];
        for (key, value) in table {
            let Some(index) = keys.iter().position(|known| known == key.get_ref()) else {
                let hint = match nearest(key.get_ref(), keys) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!("the keys here are `{}`", keys.join("`, `")),
                };
                return Err(self.fault(key.span(), format!("unknown key `{}`; {hint}", abbreviate(key.get_ref()))));
            };
            found[index] = Some(value);
        }
        Ok(found)
    }

    pub fn table<'t, 'a>(&self, node: &'t Node<'a>) -> Checked<&'t DeTable<'a>> {
        node.get_ref().as_table().ok_or_else(|| self.fault(node.span(), "this must be a table"))
    }

    /// A missing list is empty.
    pub fn list<'t, 'a>(&self, node: Option<&'t Node<'a>>) -> Checked<&'t [Node<'a>]> {
        let Some(node) = node else { return Ok(&[]) };
        node.get_ref().as_array().map(|list| &list[..]).ok_or_else(|| self.fault(node.span(), "this must be a list"))
    }

    pub fn string<'t>(&self, node: &'t Node<'_>) -> Checked<&'t str> {
        node.get_ref().as_str().ok_or_else(|| self.fault(node.span(), "this must be a string"))
    }
}

/// As the links of a Kubernetes ConfigMap do.
fn leads_to_own_name(link: &Path) -> bool {
    crate::load::real_path(link).file_name() == link.file_name()
}
