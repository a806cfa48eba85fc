//! Spudlang, from a template's text to the files on disk.

#![cfg(unix)]

mod commands;
mod confinement;
mod files;
mod language;
mod limits;
mod questions;
mod scoping;
mod support;
