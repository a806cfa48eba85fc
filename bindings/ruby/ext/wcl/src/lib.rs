//! `Wcl::Native`, on which the gem's Ruby code is built.
//!
//! The `global-allocator` feature of rb-sys tells Ruby's collector how much memory the documents hold.

#![deny(unsafe_code)]

mod errors;
mod evaluation;
mod from_ruby;
mod gvl;
mod host;
mod interrupts;
mod options;
mod stack;
mod to_ruby;

use std::path::PathBuf;

use magnus::encoding::{Coderange, EncodingCapable};
use magnus::prelude::*;
use magnus::{Error, RHash, RString, Ruby, TypedData, function, method};
use wcl::__private::bindings::{Entry, VERSION};

use crate::errors::run_core;
use crate::evaluation::Evaluation;
use crate::from_ruby::{Reader, bytes_of};

fn parse(ruby: &Ruby, source: RString, options: RHash, functions: RHash) -> Result<Evaluation, Error> {
    let is_broken_utf8 = source.is_utf8_compatible_encoding() && source.enc_coderange_scan() == Coderange::Broken;
    // Bytes are read as a file's would be, so that a wrong one is a diagnostic with its line.
    if is_broken_utf8 || source.enc_get() == ruby.ascii8bit_encindex() {
        let bytes = bytes_of(source);
        return Evaluation::run(ruby, || Entry::Bytes(bytes.clone()), options, functions);
    }
    let text = Reader::new(ruby, "the source".to_owned()).string(source)?;
    Evaluation::run(ruby, || Entry::Text(text.clone()), options, functions)
}

fn parse_file(ruby: &Ruby, path: PathBuf, options: RHash, functions: RHash) -> Result<Evaluation, Error> {
    Evaluation::run(ruby, || Entry::File(path.clone()), options, functions)
}

fn format(ruby: &Ruby, source: RString) -> Result<String, Error> {
    let source = Reader::new(ruby, "the source".to_owned()).string(source)?;
    run_core(ruby, || wcl::format(&source))
}

/// Lets every Ractor call the methods that are defined after this.
#[allow(unsafe_code)]
fn declare_ractor_safe(_: &Ruby) {
    // SAFETY: the extension keeps no Ruby object but its class between calls, and a document is `Sync`.
    unsafe { rb_sys::rb_ext_ractor_safe(true) };
}

#[magnus::init(name = "native")]
fn init(ruby: &Ruby) -> Result<(), Error> {
    declare_ractor_safe(ruby);
    let native = ruby.define_module("Wcl")?.define_module("Native")?;
    native.const_set("VERSION", VERSION)?;
    native.define_singleton_method("parse", function!(parse, 3))?;
    native.define_singleton_method("parse_file", function!(parse_file, 3))?;
    native.define_singleton_method("format", function!(format, 1))?;

    native.define_class("Evaluation", ruby.class_object())?;
    // magnus looks the class up on first use, under a lock for which Ractors must not race.
    let class = Evaluation::class(ruby);
    class.define_method("has_errors?", method!(Evaluation::has_errors, 0))?;
    class.define_method("call", method!(Evaluation::call, 2))
}
