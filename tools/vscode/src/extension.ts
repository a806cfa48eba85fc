// Starts `wcl lsp`, starts it again when its settings change, and shows its pages about diagnostics.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { findCommand } from "./command";
import { thisSystem } from "./system";

/** A diagnostic's code links to `wcl-help:/E070.md`. The manifest has such a page opened as a Markdown preview. */
const HELP_SCHEME = "wcl-help";

let client: LanguageClient | undefined;
// Restarts take turns, so that two servers never run at once.
let turn: Promise<void> = Promise.resolve();

function newClient(extensionFolder: string): LanguageClient {
  const { isTrusted, workspaceFolders: folders = [] } = vscode.workspace;
  const settings = vscode.workspace.getConfiguration("wcl");
  const setting = settings.get<string>("command") || "";
  const workspaceFolders = folders.filter(({ uri }) => uri.scheme === "file").map(({ uri }) => uri.fsPath);
  const command = findCommand({ setting, extensionFolder, workspaceFolders, isTrusted }, thisSystem());
  // By default the server starts in the workspace, where Windows looks for DLLs and version managers for their settings.
  const options = isTrusted ? {} : { cwd: extensionFolder };
  return new LanguageClient(
    "wcl",
    "WCL",
    { command, args: ["lsp"], options },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "wcl" })),
      // The options have a key of their own, as wcl 0.1 would refuse them all if `codeLink` stood among them.
      initializationOptions: { codeLink: `${HELP_SCHEME}:/{code}.md`, wcl: settings.get<object>("options") ?? {} },
    },
  );
}

async function start(extensionFolder: string): Promise<void> {
  try {
    const next = newClient(extensionFolder);
    await next.start();
    client = next;
  } catch (error) {
    const reason = error instanceof Error ? error.message : error;
    void vscode.window.showErrorMessage(`Cannot run \`wcl lsp\`: ${reason}. Install wcl, or set "wcl.command".`);
  }
}

async function stop(): Promise<void> {
  const running = client;
  client = undefined;
  // A server that does not stop in time is ended by the client, which then rejects.
  await running?.dispose().catch(() => {});
}

async function helpPage(uri: vscode.Uri): Promise<string> {
  await turn;
  if (!client) return "The WCL language server is not running.";
  const code = uri.path.replace(/^\/|\.md$/g, "");
  return (await client.sendRequest<string | null>("wcl/help", { code })) ?? "WCL has no diagnostic with this code.";
}

export function activate(context: vscode.ExtensionContext): Promise<void> {
  const restart = () => {
    turn = turn.then(stop).then(() => start(context.extensionPath));
    return turn;
  };
  context.subscriptions.push(
    vscode.commands.registerCommand("wcl.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("wcl") && restart()),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.registerTextDocumentContentProvider(HELP_SCHEME, { provideTextDocumentContent: helpPage }),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return turn.then(stop);
}
