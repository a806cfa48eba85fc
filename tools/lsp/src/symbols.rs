//! The outline of a file, and the search for symbols in all files.

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, Uri,
    WorkspaceSymbolParams,
};
use wcl::__private::tools::normalize;
use wcl_ide::{Symbol, current_text, outline};

use crate::assist::kinds;
use crate::handshake::Abilities;
use crate::text::Lines;
use crate::workspace::Workspace;

/// The client asks again as the query grows.
const MOST_FOUND: usize = 1000;

pub fn of_file(
    workspace: &Workspace,
    params: DocumentSymbolParams,
    abilities: Abilities,
) -> Option<DocumentSymbolResponse> {
    let (path, lines) = workspace.lines_of(&params.text_document.uri)?;
    let found = outline(workspace.source_of(&path)?);
    Some(match abilities.nested_symbols {
        true => DocumentSymbolResponse::Nested(nested(found, &lines)),
        false => DocumentSymbolResponse::Flat(flat(&found, None, &params.text_document.uri, &lines)),
    })
}

/// The symbols whose names match the query, the best first. Nothing is evaluated.
pub fn search(workspace: &Workspace, params: WorkspaceSymbolParams) -> Vec<SymbolInformation> {
    let (query, options) = (params.query.trim().to_lowercase(), workspace.options_with_buffers());
    let mut found = Vec::new();
    for path in workspace.wcl_files().into_iter().take_while(|_| !workspace.cancel.is_cancelled()) {
        let Some((text, uri)) = current_text(&path, &options).zip(workspace.uri_of(&path)) else { continue };
        let lines = Lines::of_buffer(&text, workspace.unit);
        let symbols = flat(&outline(normalize(text)), None, &uri, &lines).into_iter();
        found.extend(symbols.filter_map(|symbol| Some((closeness(&symbol.name.to_lowercase(), &query)?, symbol))));
        found.sort_by_key(|&(closeness, _)| closeness);
        found.truncate(MOST_FOUND);
    }
    found.into_iter().map(|(_, symbol)| symbol).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Closeness {
    /// As `web` is in `service web`.
    Word,
    Part,
    /// The query's letters are in the name in their order, which is what the protocol suggests.
    Letters,
}

fn closeness(name: &str, query: &str) -> Option<Closeness> {
    let mut letters = name.chars();
    if name.split([' ', '"']).any(|word| word == query && !word.is_empty()) {
        Some(Closeness::Word)
    } else if name.contains(query) {
        Some(Closeness::Part)
    } else {
        query.chars().all(|wanted| letters.any(|letter| letter == wanted)).then_some(Closeness::Letters)
    }
}

#[expect(deprecated, reason = "the type has no other way to be built")]
fn nested(symbols: Vec<Symbol>, lines: &Lines) -> Vec<DocumentSymbol> {
    let convert = |symbol: Symbol| DocumentSymbol {
        name: symbol.name,
        detail: None,
        kind: kinds(symbol.kind).1,
        tags: None,
        deprecated: None,
        range: lines.range(&symbol.range),
        selection_range: lines.range(&symbol.name_range),
        children: Some(nested(symbol.children, lines)),
    };
    symbols.into_iter().map(convert).collect()
}

#[expect(deprecated, reason = "the type has no other way to be built")]
fn flat(symbols: &[Symbol], container: Option<&str>, uri: &Uri, lines: &Lines) -> Vec<SymbolInformation> {
    let mut found = Vec::new();
    for symbol in symbols {
        found.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: kinds(symbol.kind).1,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), lines.range(&symbol.range)),
            container_name: container.map(str::to_owned),
        });
        found.extend(flat(&symbol.children, Some(&symbol.name), uri, lines));
    }
    found
}
