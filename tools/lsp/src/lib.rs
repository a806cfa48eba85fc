//! The WCL language server. It speaks the protocol and keeps track of files; the core answers the questions.

#![forbid(unsafe_code)]

mod assist;
mod diagnostics;
mod discovery;
mod fixes;
mod handshake;
mod navigate;
mod server;
mod settings;
mod text;
mod transport;
mod uri;
mod watch;
mod workspace;

use std::io::{self, BufReader, Read, Write};
use std::sync::mpsc;
use std::thread;

/// Serves one client. It fails if the client leaves without a `shutdown`, or cannot be written to.
pub fn serve(input: impl Read + Send + 'static, output: impl Write) -> io::Result<()> {
    // Reading ahead shows when more edits are waiting, so that only the last of them is evaluated.
    let (sender, inbox) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(incoming) = transport::read(&mut input) {
            if sender.send(incoming).is_err() {
                break;
            }
        }
    })?;
    server::Server::new(output).run(&inbox)
}
