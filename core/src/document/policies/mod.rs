//! Policies: files that check a document's result.
//!
//! Each is evaluated as a document of its own, whose only variable is a copy of that result. So nothing that the
//! document declares can reach it.

mod placing;
mod run;
mod secrecy;

use std::sync::Arc;

use self::run::{Objection, Runner, Subject};
use crate::base::deny::deny_warnings;
use crate::base::host::Host;
use crate::base::options::ParseOptions;
use crate::document::{Document, Retained};
use crate::load::Files;
use crate::trace::Tracer;

/// Adds what the policies find to a document's diagnostics. One that has errors has no result to check.
pub(super) fn apply_policies(
    document: &mut Document,
    files: Files,
    options: &ParseOptions,
    host: &mut dyn Host,
) -> Files {
    if options.policies.is_empty() || options.__tools.skips_policies || host.only_reads_files() || document.has_errors()
    {
        return files;
    }
    run_policies(document, files, options, host)
}

#[inline(never)]
fn run_policies(document: &mut Document, mut files: Files, options: &ParseOptions, host: &mut dyn Host) -> Files {
    let (heap, result) = (document.partial_values.heap.clone(), document.result());
    let (mut runner, mut places, mut found) = (Runner::new(options, host), Vec::new(), Vec::new());
    let mut masked = None;
    let mut retained = document.retained.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    for path in &options.policies {
        let policy = match files.read_named(path, runner.host) {
            Ok(policy) if places.contains(&policy.place.as_ref().map(|place| place.path.clone())) => continue,
            Ok(policy) => policy,
            Err(refusal) => {
                found.push(Objection::plain(refusal.of_option("policies").locate(&retained.sources)));
                continue;
            }
        };
        places.push(policy.place.as_ref().map(|place| place.path.clone()));
        let (mut objections, evaluated);
        (objections, evaluated, files) = runner.run(policy.clone(), files, Subject::Real(&heap, result));
        if objections.is_empty() {
            continue;
        }
        if retained.program.has_secrets {
            let masked = masked.get_or_insert_with(|| secrecy::Masked::of(&mut retained, result));
            let harmless;
            (harmless, _, files) = runner.run(policy, files, Subject::Masked(&masked.heap, masked.result));
            masked.withhold(&mut objections, &harmless);
        }
        found.extend(objections);
        evaluated.with_retained(|policy| keep_texts(policy, &mut retained));
    }
    if found.is_empty() {
        return files;
    }
    let mut diagnostics = match retained.machine() {
        Ok(mut machine) => {
            machine.watch(files.watchdog.clone());
            placing::place(&mut Tracer::for_showing(&mut machine, result), result, found)
        }
        Err(_) => found.into_iter().map(|objection| objection.diagnostic).collect(),
    };
    drop(retained);
    deny_warnings(&mut diagnostics, options);
    document.diagnostics.extend(diagnostics);
    document.values = document.partial_values.unless_errors(&document.diagnostics);
    files
}

/// An editor needs the text of each file that a diagnostic names.
fn keep_texts(policy: &Retained, document: &mut Retained) {
    for file in policy.sources.files() {
        let is_known = document.sources.files().iter().any(|known| known.name == file.name);
        if !is_known && document.sources.has_room_for(file.text.len()) {
            Arc::make_mut(&mut document.sources).add(file.name.clone(), file.text.clone());
        }
    }
}
