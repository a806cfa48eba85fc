// The extension's own code against the real server. VS Code and its client library are stood in for.

const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const path = require("node:path");
const { test } = require("node:test");
const protocol = require("vscode-languageserver-protocol/node");
const manifest = require("../package.json");
const { loadSource } = require("./load.js");

const root = path.join(__dirname, "..");

/** Loads the extension with these settings, and gives what it does to the editor. */
function load(settings, isTrusted = true) {
  const seen = { errors: [], clients: [], commands: {} };
  class LanguageClient {
    constructor(_id, _name, server, options) {
      Object.assign(this, { server, options });
      seen.clients.push(this);
    }

    async start() {
      this.child = spawn(this.server.command, this.server.args);
      await once(this.child, "spawn");
      this.connection = protocol.createProtocolConnection(this.child.stdout, this.child.stdin);
      this.connection.listen();
      const { initializationOptions } = this.options;
      await this.connection.sendRequest("initialize", { capabilities: {}, initializationOptions });
    }

    async dispose() {
      await this.connection.sendRequest("shutdown");
      await Promise.all([once(this.child, "exit"), this.connection.sendNotification("exit")]);
    }
  }
  const vscode = {
    commands: { registerCommand: (name, run) => Object.assign(seen.commands, { [name]: run }) },
    window: { showErrorMessage: (message) => seen.errors.push(message) },
    workspace: {
      isTrusted,
      getConfiguration: () => new Map(Object.entries(settings)),
      onDidChangeConfiguration() {},
      onDidGrantWorkspaceTrust() {},
      registerTextDocumentContentProvider() {},
    },
  };
  return { extension: loadSource("extension.ts", { vscode, "vscode-languageclient/node": { LanguageClient } }), seen };
}

test("it starts the server with the options, restarts it and stops it", async () => {
  const { extension, seen } = load({ command: process.env.WCL, options: { variables: { env: "prod" } } });
  await extension.activate({ subscriptions: [], extensionPath: root });
  await seen.commands[manifest.contributes.commands[0].command]();
  const [first, second] = seen.clients;
  const textDocument = { uri: "untitled:1", languageId: "wcl", version: 1, text: "a = env" };
  await second.connection.sendNotification("textDocument/didOpen", { textDocument });
  const position = { line: 0, character: 0 };
  const hover = await second.connection.sendRequest("textDocument/hover", { textDocument, position });
  await extension.deactivate();
  assert.equal(hover.contents.value, 'a: string = "prod"');
  assert.deepEqual([first.child.exitCode, second.child.exitCode, seen.errors], [0, 0, []]);
});

test("a missing command is explained", async () => {
  const { extension, seen } = load({ command: path.join(root, "no-such-command") });
  await extension.activate({ subscriptions: [], extensionPath: root });
  assert.match(seen.errors[0], /no-such-command is not a program.*wcl\.command/);
});

test("a workspace that is not trusted gives neither settings nor the working directory", async () => {
  const { restrictedConfigurations } = manifest.capabilities.untrustedWorkspaces;
  assert.deepEqual(restrictedConfigurations, Object.keys(manifest.contributes.configuration.properties));
  const { extension, seen } = load({ command: process.env.WCL }, false);
  await extension.activate({ subscriptions: [], extensionPath: root });
  await extension.deactivate();
  assert.deepEqual(seen.clients[0].server.options, { cwd: root });
});
