//! Reads and writes messages. `lsp_server`'s own reader ends at the first bad one, and allocates whatever length it is told.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use crate::raw_uris;

/// A longer header line is junk, and is read in pieces.
const LONGEST_HEADER: u64 = 1 << 20;
const LONGEST_MESSAGE: u64 = 1 << 30;

/// What came where a message should have.
#[derive(Debug)]
pub struct Malformed {
    /// Null where it has none that can be read.
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Malformed {
    fn unparsable(reason: impl ToString) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, reason: reason.to_string() }
    }

    /// Sends the error that JSON-RPC prescribes. A [`Message`] cannot have a null ID.
    pub fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

pub fn write(mut message: Message, output: &mut impl Write) -> io::Result<()> {
    match &mut message {
        Message::Request(request) => raw_uris::unwrap_all(&mut request.params),
        Message::Notification(notification) => raw_uris::unwrap_all(&mut notification.params),
        Message::Response(response) => response.response_result.iter_mut().for_each(raw_uris::unwrap_all),
    }
    message.write(output)
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a message with a wrong length runs into the next header.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok().filter(|&length| length <= LONGEST_MESSAGE);
        } else if line.trim().is_empty() {
            break;
        }
    }
    let Some(length) = length else {
        return Some(Err(Malformed::unparsable("the header has no usable Content-Length")));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    Some(parse(&body))
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let mut value: Value = serde_json::from_slice(body).map_err(Malformed::unparsable)?;
    value.get_mut("params").into_iter().for_each(raw_uris::wrap_all);
    let id = value.get("id").cloned();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if id.is_some() => Err("the ID must be a string or a 32-bit integer"),
        Ok(message) => Ok(message),
        Err(_) => Err("this is no request, response or notification"),
    }
    .map_err(|reason| Malformed {
        id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        reason: reason.to_owned(),
    })
}
