//! `Wcl::Native`, on which the gem's Ruby code is built.
//!
//! The `global-allocator` feature of rb-sys tells Ruby's collector how much memory the documents hold.

#![deny(unsafe_code)]

mod errors;
mod evaluation;
mod from_ruby;
mod gvl;
mod host;
mod options;
mod to_ruby;

use std::path::PathBuf;

use magnus::encoding::{Coderange, EncodingCapable};
use magnus::prelude::*;
use magnus::{Error, RHash, RString, Ruby, function, method};
use wcl::__private::bindings::{Entry, VERSION};

use crate::errors::run_core;
use crate::evaluation::Evaluation;
use crate::from_ruby::{Reader, bytes_of};

fn parse(ruby: &Ruby, source: RString, options: RHash, functions: RHash) -> Result<Evaluation, Error> {
    let is_broken_utf8 = source.is_utf8_compatible_encoding() && source.enc_coderange_scan() == Coderange::Broken;
    // Bytes are read as a file's would be, so that a wrong one is a diagnostic with its line.
    let entry = match is_broken_utf8 || source.enc_get() == ruby.ascii8bit_encindex() {
        true => Entry::Bytes(bytes_of(source)),
        false => Entry::Text(Reader::new(ruby, "the source".to_owned()).string(source)?),
    };
    Evaluation::run(ruby, entry, options, functions)
}

fn parse_file(ruby: &Ruby, path: PathBuf, options: RHash, functions: RHash) -> Result<Evaluation, Error> {
    Evaluation::run(ruby, Entry::File(path), options, functions)
}

fn format(ruby: &Ruby, source: RString) -> Result<String, Error> {
    let source = Reader::new(ruby, "the source".to_owned()).string(source)?;
    run_core(ruby, || wcl::format(&source))
}

#[magnus::init(name = "native")]
fn init(ruby: &Ruby) -> Result<(), Error> {
    let native = ruby.define_module("Wcl")?.define_module("Native")?;
    native.const_set("VERSION", VERSION)?;
    native.define_singleton_method("parse", function!(parse, 3))?;
    native.define_singleton_method("parse_file", function!(parse_file, 3))?;
    native.define_singleton_method("format", function!(format, 1))?;

    let class = native.define_class("Evaluation", ruby.class_object())?;
    class.undef_default_alloc_func();
    class.define_method("values", method!(Evaluation::values, 0))?;
    class.define_method("has_errors?", method!(Evaluation::has_errors, 0))?;
    class.define_method("diagnostics", method!(Evaluation::diagnostics, 0))?;
    class.define_method("blocks", method!(Evaluation::blocks, 0))?;
    class.define_method("blocks_of_type", method!(Evaluation::blocks_of_type, 1))?;
    class.define_method("query", method!(Evaluation::query, 1))?;
    class.define_method("explain", method!(Evaluation::explain, 1))?;
    class.define_method("json", method!(Evaluation::json, 0))
}
