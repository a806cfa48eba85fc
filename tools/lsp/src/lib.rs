//! The WCL language server. It speaks the protocol and keeps track of files; the core answers the questions.

#![forbid(unsafe_code)]

mod annotate;
mod assist;
mod buffers;
mod client_paths;
mod diagnostics;
mod discovery;
mod evaluations;
mod fit;
mod fixes;
mod handshake;
mod help;
mod hover;
mod importers;
mod inbox;
mod navigate;
mod raw_uris;
mod server;
mod session;
mod settings;
mod symbols;
mod text;
mod transport;
mod uri;
mod watch;
mod workspace;

use std::io::{self, Read, Write};

pub use help::CodeHelp;

/// Serves one client. It fails if the client leaves without a `shutdown`, or cannot be written to.
pub fn serve(input: impl Read + Send + 'static, output: impl Write) -> io::Result<()> {
    server::Server::new(output).run(&inbox::Inbox::start(input)?)
}
