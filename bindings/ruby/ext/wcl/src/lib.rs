//! `Wcl::Native`, on which the gem's Ruby code is built.
//!
//! The `global-allocator` feature of rb-sys tells Ruby's collector how much memory the documents hold.

#![deny(unsafe_code)]

mod compilation;
mod errors;
mod evaluation;
mod from_ruby;
mod gvl;
mod host;
mod interrupts;
mod operations;
mod options;
mod stack;
mod to_ruby;

use std::path::PathBuf;

use magnus::encoding::{Coderange, EncodingCapable};
use magnus::prelude::*;
use magnus::{Error, RArray, RHash, RString, Ruby, TypedData, Value, function, method};
use wcl::__private::bindings::{DeepValue, Entry, Host, VERSION, evaluate};
use wcl::{ParseOptions, Program};
use wcl_operations::Target;

use crate::compilation::Compilation;
use crate::evaluation::Evaluation;
use crate::from_ruby::{Reader, bytes_of};
use crate::host::Functions;
use crate::operations::ask;
use crate::options::read_options;
use crate::to_ruby::to_ruby;

/// Evaluating or compiling.
type Step<T> = fn(Entry, ParseOptions, &mut dyn Host) -> Result<T, wcl::Error>;

fn parse(ruby: &Ruby, source: RString, options: RHash, host: Functions) -> Result<Evaluation, Error> {
    load_text(ruby, source, options, host, evaluate).map(Evaluation)
}

fn parse_file(ruby: &Ruby, path: PathBuf, options: RHash, host: Functions) -> Result<Evaluation, Error> {
    load(ruby, || Entry::File(path.clone()), options, host, evaluate).map(Evaluation)
}

fn compile(ruby: &Ruby, source: RString, options: RHash, host: Functions) -> Result<Compilation, Error> {
    load_text(ruby, source, options, host, Program::new).map(Compilation)
}

fn compile_file(ruby: &Ruby, path: PathBuf, options: RHash, host: Functions) -> Result<Compilation, Error> {
    load(ruby, || Entry::File(path.clone()), options, host, Program::new).map(Compilation)
}

fn load_text<T: Send>(
    ruby: &Ruby,
    source: RString,
    options: RHash,
    host: Functions,
    step: Step<T>,
) -> Result<T, Error> {
    let is_broken_utf8 = source.is_utf8_compatible_encoding() && source.enc_coderange_scan() == Coderange::Broken;
    // Bytes are read as a file's would be, so that a wrong one is a diagnostic with its line.
    if is_broken_utf8 || source.enc_get() == ruby.ascii8bit_encindex() {
        let bytes = bytes_of(source);
        return load(ruby, || Entry::Bytes(bytes.clone()), options, host, step);
    }
    let text = Reader::new(ruby, "the source".to_owned()).string(source)?;
    load(ruby, || Entry::Text(text.clone()), options, host, step)
}

fn load<T: Send>(
    ruby: &Ruby,
    entry: impl Fn() -> Entry + Sync,
    options: RHash,
    host: Functions,
    step: Step<T>,
) -> Result<T, Error> {
    let_collector_run(ruby);
    let options = read_options(ruby, options)?;
    host.serve(ruby, |host| step(entry(), options.clone(), host))
}

/// Ruby counts the memory of earlier documents, but looks at the count only when it calls `malloc` itself.
fn let_collector_run(ruby: &Ruby) {
    const TOO_LONG_FOR_AN_OBJECT_SLOT: usize = 1024;
    ruby.str_buf_new(TOO_LONG_FOR_AN_OBJECT_SLOT);
}

fn format(ruby: &Ruby, source: RString) -> Result<String, Error> {
    let source = Reader::new(ruby, "the source".to_owned()).string(source)?;
    Functions::none(ruby).serve(ruby, |_| wcl::format(&source))
}

/// Runs an operation that is asked of no document.
fn call(ruby: &Ruby, name: String, arguments: RArray) -> Result<Value, Error> {
    ask(ruby, Target::Nothing, &name, arguments, Functions::none(ruby))
}

/// A frozen copy made of hashes, arrays and scalars. `subject` names it in an exception.
fn snapshot(ruby: &Ruby, object: Value, subject: String) -> Result<Value, Error> {
    to_ruby(ruby, (&DeepValue(Reader::new(ruby, subject).read(object)?).0).into())
}

/// Lets every Ractor call the methods that are defined after this.
#[allow(unsafe_code)]
fn declare_ractor_safe(_: &Ruby) {
    // SAFETY: the extension keeps no Ruby object but its classes between calls, and a document is `Sync`.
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
    native.define_singleton_method("compile", function!(compile, 3))?;
    native.define_singleton_method("compile_file", function!(compile_file, 3))?;
    native.define_singleton_method("call", function!(call, 2))?;
    native.define_singleton_method("snapshot", function!(snapshot, 2))?;

    native.define_class("Evaluation", ruby.class_object())?;
    // magnus looks the class up on first use, under a lock for which Ractors must not race.
    let class = Evaluation::class(ruby);
    class.define_method("has_errors?", method!(Evaluation::has_errors, 0))?;
    class.define_method("call", method!(Evaluation::call, 3))?;
    class.define_method("diff", method!(Evaluation::diff, 2))?;

    native.define_class("Compilation", ruby.class_object())?;
    let class = Compilation::class(ruby);
    class.define_method("run", method!(Compilation::run, 2))?;
    class.define_method("call", method!(Compilation::call, 3))
}
