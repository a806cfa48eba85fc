// Starts `wcl lsp`, and starts it again when its settings change.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
// Restarts take turns, so that two servers never run at once.
let turn: Promise<void> = Promise.resolve();

async function start(): Promise<void> {
  const settings = vscode.workspace.getConfiguration("wcl");
  const command = settings.get<string>("command") || "wcl";
  const next = new LanguageClient(
    "wcl",
    "WCL",
    { command, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "wcl" })),
      initializationOptions: settings.get<object>("options"),
    },
  );
  try {
    await next.start();
    client = next;
  } catch (error) {
    void vscode.window.showErrorMessage(`Cannot run \`${command} lsp\`. Install it, or set "wcl.command". ${error}`);
  }
}

async function stop(): Promise<void> {
  const running = client;
  client = undefined;
  // A server that does not stop in time is ended by the client, which then rejects.
  await running?.dispose().catch(() => {});
}

function restart(): Promise<void> {
  turn = turn.then(stop).then(start);
  return turn;
}

export function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("wcl.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("wcl") && restart()),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return turn.then(stop);
}
