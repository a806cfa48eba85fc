//! Inputs from a process's surroundings: its environment (`env_prefix`) and its mounted files (`secrets_dir`).

use std::env::{self, VarError};
use std::io::ErrorKind;
use std::path::Path;

use crate::base::diagnostic::{Code, Problem};
use crate::base::options::ParseOptions;
use crate::base::source::Span;
use crate::base::text::{Texts, is_name};
use crate::base::tool_options::VariableText;
use crate::load::encoding::decode;
use crate::load::{Files, ModuleId, Program, read_bounded};
use crate::syntax::{Body, ExprKind, ItemKind, LetForm, Name, Tree};

/// The browser has neither, and no room for the code.
const HAS_SURROUNDINGS: bool = !cfg!(target_arch = "wasm32");

/// Adds a variable for each input that has none yet, and that the environment or else a secret's file gives.
pub(super) fn add_variables(
    options: &mut ParseOptions,
    program: &Program,
    texts: &Texts,
    files: &mut Files,
    problems: &mut Vec<Problem>,
) {
    if options.env_prefix.is_none() && options.secrets_dir.is_none() {
        return;
    }
    if let Some(folder) = &options.secrets_dir {
        files.note(folder);
        if !(HAS_SURROUNDINGS && folder.is_dir()) {
            let message = format!("the option `secrets_dir` is `{}`, which is no folder", folder.display());
            let help = "mount the secrets there, or leave the option out";
            return problems.push(Problem::new(Code::E010, Span::default(), message).help(help));
        }
    }
    let mut inputs = Vec::new();
    // A module sees no external variables.
    program[ModuleId::ENTRY].files.iter().for_each(|&file| add_inputs(&program.tree, program[file].body, &mut inputs));
    for input in inputs {
        let name = &texts[input.sym];
        if options.variables.contains_key(name) || !is_name(name) {
            continue;
        }
        let found = from_environment(options, name).and_then(|found| match (found, &options.secrets_dir) {
            (None, Some(folder)) if HAS_SURROUNDINGS => from_folder(folder, name, files),
            (found, _) => Ok(found),
        });
        match found {
            Ok(None) => {}
            Ok(Some(given)) => {
                options.variables.insert(name.to_owned(), given.text.as_str().into());
                options.__tools.variable_texts.insert(name.to_owned(), given);
            }
            Err(problem) => problems.push(Problem { span: input.span, ..*problem }),
        }
    }
}

/// The top-level lets, also those under a condition. No text can give a function.
fn add_inputs(tree: &Tree, body: Body, inputs: &mut Vec<Name>) {
    for item in &tree[body.items] {
        match &item.kind {
            ItemKind::Let { form: LetForm::Partial, .. } => {}
            ItemKind::Let { name, value, .. } if !matches!(tree[*value].kind, ExprKind::Lambda(..)) => {
                inputs.push(*name)
            }
            ItemKind::If(choice) => choice.bodies().for_each(|&branch| add_inputs(tree, branch, inputs)),
            _ => {}
        }
    }
}

type Found = Result<Option<VariableText>, Box<Problem>>;

fn fault(code: Code, message: String) -> Found {
    Err(Box::new(Problem::new(code, Span::default(), message)))
}

fn from_environment(options: &ParseOptions, name: &str) -> Found {
    let Some(prefix) = &options.env_prefix else { return Ok(None) };
    let variable = format!("{prefix}{}", name.to_ascii_uppercase());
    let text = match &options.__tools.environment {
        Some(given) => given.get(&variable).cloned(),
        None if !HAS_SURROUNDINGS => None,
        None => match env::var(&variable) {
            Err(VarError::NotUnicode(_)) => {
                return fault(Code::E004, format!("the environment variable `{variable}` is not Unicode"));
            }
            found => found.ok(),
        },
    };
    Ok(text.map(|text| VariableText { text, is_from_environment: true, is_secret: false }))
}

/// The file is named as the input is, or in upper case.
fn from_folder(folder: &Path, name: &str, files: &mut Files) -> Found {
    for path in [folder.join(name), folder.join(name.to_ascii_uppercase())] {
        files.note(&path);
        let refuse = |code: Code, why: &str| fault(code, format!("the secret `{}` {why}", path.display()));
        let mut text = match read_bounded(&path, files.max_bytes).map(|bytes| bytes.map(decode)) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::IsADirectory) => continue,
            Err(error) => return refuse(Code::E010, &format!("cannot be read: {error}")),
            Ok(None) => return refuse(Code::E110, "is larger than `max_source_bytes`"),
            Ok(Some(Err(_))) => return refuse(Code::E004, "is not text in UTF-8 or UTF-16"),
            Ok(Some(Ok((text, _)))) => text,
        };
        // Editors and `echo` end the last line.
        let line = text.strip_suffix('\n').map_or(&text[..], |line| line.strip_suffix('\r').unwrap_or(line));
        text.truncate(line.len());
        return Ok(Some(VariableText { text, is_from_environment: true, is_secret: true }));
    }
    Ok(None)
}
