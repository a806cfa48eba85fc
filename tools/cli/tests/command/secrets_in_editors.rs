//! No answer of the language server shows a secret.
//!
//! The requests are read from the server's capabilities, so a new one fails here until it has a row in `requests`.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::canary::{CANARY, FAULTS, SOURCES, has_canary};
use crate::support::Sandbox;

struct Editor {
    server: Child,
    answers: BufReader<ChildStdout>,
    /// All that the server has sent unasked.
    notices: Vec<Value>,
}

impl Editor {
    fn start(sandbox: &Sandbox) -> Self {
        let mut server = sandbox.command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { answers: BufReader::new(server.stdout.take().unwrap()), server, notices: Vec::new() }
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{text}", text.len());
        self.server.stdin.as_mut().unwrap().write_all(framed.as_bytes()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let headers = (&mut self.answers).lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        let length = headers.filter_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok()).last();
        let mut body = vec![0; length.expect("the server has ended")];
        self.answers.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    /// The result, or the error.
    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": params }));
        loop {
            match self.receive() {
                notice if notice.get("method").is_some() => self.notices.push(notice),
                answer => return answer.get("error").unwrap_or(&answer["result"]).clone(),
            }
        }
    }

    /// Gives the file's diagnostics.
    fn open(&mut self, uri: &str, text: &str) -> Value {
        let document = json!({ "uri": uri, "languageId": "wcl", "version": 1, "text": text });
        self.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
        loop {
            let notice = self.receive();
            self.notices.push(notice.clone());
            if notice["params"]["uri"].as_str().is_some_and(|sent| sent.ends_with("faulty.wcl")) {
                return notice["params"]["diagnostics"].clone();
            }
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}

/// Where a request is sent.
#[derive(Clone, Copy)]
enum At {
    File,
    EachWord,
    /// After each of these texts.
    After(&'static [&'static str]),
}

/// The methods of a capability, and a text that one of the answers must hold.
fn requests(capability: &str) -> &'static [(&'static str, At, &'static str)] {
    const NAMES: At = At::After(&["let lou", "url = \"db://${base64_encode(", "role = por", "keys(use"]);
    match capability {
        "hoverProvider" => &[("textDocument/hover", At::EachWord, "<sensitive>")],
        "completionProvider" => {
            const PLACES: At =
                At::After(&["= keyed.", "= user.", "= named.", "= spread.", "= hook.more.", "@override user "]);
            &[("textDocument/completion", PLACES, "\"other\"")]
        }
        "signatureHelpProvider" => &[("textDocument/signatureHelp", NAMES, "base64_encode")],
        "definitionProvider" => &[("textDocument/definition", NAMES, "range")],
        "referencesProvider" => &[("textDocument/references", NAMES, "range")],
        "documentHighlightProvider" => &[("textDocument/documentHighlight", NAMES, "range")],
        "renameProvider" => {
            &[("textDocument/prepareRename", NAMES, "start"), ("textDocument/rename", NAMES, "renamed")]
        }
        "codeActionProvider" => &[("textDocument/codeAction", At::File, "quickfix")],
        "inlayHintProvider" => &[("textDocument/inlayHint", At::File, "= 8080")],
        "documentLinkProvider" => &[("textDocument/documentLink", At::File, "[")],
        "foldingRangeProvider" => &[("textDocument/foldingRange", At::File, "startLine")],
        "documentSymbolProvider" => &[("textDocument/documentSymbol", At::File, "keyed")],
        "workspaceSymbolProvider" => &[("workspace/symbol", At::File, "keyed")],
        "semanticTokensProvider" => &[
            ("textDocument/semanticTokens/full", At::File, "data"),
            ("textDocument/semanticTokens/range", At::File, "data"),
        ],
        // Its answer is the file's own text.
        "documentFormattingProvider" => &[],
        _ => panic!("`{capability}` needs a row here"),
    }
}

/// Places to complete at.
const TYPING: &str =
    "c1 = keyed.other\nc2 = user.z\nc3 = named.z\nc4 = spread.z\nc5 = hook.more.z\n@override user z {}\n";

fn offsets(text: &str, at: At) -> Vec<usize> {
    match at {
        At::File => vec![0],
        At::After(starts) => starts.iter().map(|start| text.find(start).unwrap() + start.len()).collect(),
        // To hover over a secret that is written is to see it.
        At::EachWord => {
            let words = text.split(|next: char| !next.is_alphanumeric() && next != '_');
            let words = words.filter(|word| !word.is_empty() && !has_canary(word));
            words.map(|word| word.as_ptr() as usize - text.as_ptr() as usize).collect()
        }
    }
}

fn position(text: &str, offset: usize) -> Value {
    let lines: Vec<&str> = text[..offset].split('\n').collect();
    json!({ "line": lines.len() - 1, "character": lines[lines.len() - 1].len() })
}

fn uri_of(sandbox: &Sandbox, name: &str) -> String {
    let path = sandbox.path(name).display().to_string().replace('\\', "/");
    format!("file:///{}", path.trim_start_matches('/'))
}

#[test]
fn no_answer_shows_a_secret() {
    let mut faults = Vec::new();
    for source in &SOURCES {
        let sandbox = Sandbox::with(&[]);
        source.write(&sandbox, CANARY, 8080);
        let variables = sandbox.run(&["convert", "vars.yaml", "--from", "yaml"]).success();
        let variables: Value = serde_json::from_str(&sandbox.pipe(&["eval", "-"], variables).success()).unwrap();
        let (uri, text) = (uri_of(&sandbox, "faulty.wcl"), sandbox.read("faulty.wcl") + TYPING);
        // Without its syntax, a file does not tell what is secret in it.
        std::fs::remove_file(sandbox.path("broken.wcl")).unwrap();

        let mut editor = Editor::start(&sandbox);
        let options = json!({ "variables": variables });
        let start = json!({ "rootUri": uri_of(&sandbox, ""), "capabilities": {}, "initializationOptions": options });
        let capabilities = editor.ask("initialize", start)["capabilities"].take();
        editor.send(json!({ "method": "initialized", "params": {} }));
        let diagnostics = editor.open(&uri, &text);
        assert!(
            FAULTS.iter().all(|(code, _)| diagnostics.to_string().contains(code)),
            "{}: {diagnostics}",
            source.name
        );

        let providers = capabilities.as_object().unwrap().keys().filter(|name| name.ends_with("Provider"));
        for &(method, at, wanted) in providers.flat_map(|name| requests(name)) {
            let mut has_answered = false;
            for offset in offsets(&text, at) {
                // Each request takes the parameters that it knows.
                let params = json!({
                    "textDocument": { "uri": uri },
                    "position": position(&text, offset),
                    "range": { "start": position(&text, 0), "end": position(&text, text.len()) },
                    "context": { "diagnostics": diagnostics, "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
                    "newName": "renamed",
                    "query": "",
                });
                let answer = editor.ask(method, params).to_string();
                has_answered |= answer.contains(wanted);
                let report =
                    || format!("{}: {method} at {} shows the secret: {answer}", source.name, position(&text, offset));
                faults.extend(has_canary(&answer).then(report));
            }
            faults.extend((!has_answered).then(|| format!("{}: {method} never gave {wanted}", source.name)));
        }
        let notices = editor.notices.iter().map(Value::to_string).filter(|notice| has_canary(notice));
        faults.extend(notices.map(|notice| format!("{}: a notice shows the secret: {notice}", source.name)));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n=====\n"));
}
