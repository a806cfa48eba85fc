// Real VS Code for a test: code-server on 127.0.0.1, shown in headless Chromium.

const assert = require("node:assert/strict");
const { execFile, spawn } = require("node:child_process");
const { randomUUID } = require("node:crypto");
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const path = require("node:path");
const readline = require("node:readline");
const { promisify } = require("node:util");

const PATIENCE_MS = 180_000;

/** The only ones of VS Code's own extensions to load. The others are slow to start, and some use the network. */
const BUILT_IN = ["markdown-basics", "markdown-language-features", "theme-defaults"];

/** The flag `--disable-telemetry` does not reach the built-in extensions. */
const OFFLINE = { "telemetry.telemetryLevel": "off", "extensions.autoCheckUpdates": false };

/** A proxy that refuses all, so that no request leaves the machine. Gives the variables that choose it. */
async function refuseRequests(context) {
  const proxy = net.createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  context.after(() => proxy.close());
  const address = `http://127.0.0.1:${proxy.address().port}`;
  return { http_proxy: address, https_proxy: address };
}

/** Starts the server with the extension installed, until the test ends. All that it writes is under `home`. */
async function startServer(context, { home, vsix, settings }, password) {
  const prefix = process.env.CODE_SERVER_PREFIX;
  assert.ok(prefix, "CODE_SERVER_PREFIX must name the folder that conda-forge's code-server is installed in");
  const node = path.join(prefix, "bin/node");
  const entry = path.join(prefix, "share/code-server/out/node/entry.js");
  for (const name of BUILT_IN) {
    const source = path.join(prefix, "share/code-server/lib/vscode/extensions", name);
    fs.cpSync(source, path.join(home, "builtin-extensions", name), { recursive: true });
  }
  const folders = ["user-data", "extensions", "builtin-extensions"].map((name) => `--${name}-dir=${home}/${name}`);
  const env = { HOME: home, TMPDIR: home, PATH: "/usr/bin:/bin", EXTENSIONS_GALLERY: "{}", PASSWORD: password };
  Object.assign(env, await refuseRequests(context));
  fs.mkdirSync(path.join(home, "user-data/User"), { recursive: true });
  fs.writeFileSync(path.join(home, "user-data/User/settings.json"), JSON.stringify({ ...settings, ...OFFLINE }));
  await promisify(execFile)(node, [entry, ...folders, "--disable-telemetry", "--install-extension", vsix], { env });

  const flags = ["--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check", "--disable-proxy"];
  // In a process group of its own, so that its children end with it.
  const server = spawn(node, [entry, ...folders, ...flags], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(server, "exit");
  const kill = () => server.exitCode ?? server.signalCode ?? process.kill(-server.pid, "SIGKILL");
  process.once("exit", kill).once("SIGINT", process.exit).once("SIGTERM", process.exit);
  context.after(() => Promise.all([kill(), exited]));

  for await (const line of readline.createInterface(server.stdout)) {
    const [address] = line.match(/http:\/\/127\.0\.0\.1:\d+/) ?? [];
    if (!address) continue;
    server.stdout.resume();
    return address;
  }
  assert.fail("code-server ended before it listened");
}

/** Opens a file of a folder in VS Code, and gives the browser's page. */
exports.openInVsCode = async (context, { folder, file, viewport, ...installation }) => {
  const password = randomUUID();
  const address = await startServer(context, installation, password);
  const { launchChromium } = await import("../../../bindings/js/test/chromium.js");
  const browser = await launchChromium();
  context.after(() => browser.close());
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(PATIENCE_MS);
  const isElsewhere = (url) => url.hostname !== "127.0.0.1";
  await page.context().route(isElsewhere, (route) => route.abort());
  await page.request.post(`${address}/login`, { form: { password }, timeout: PATIENCE_MS });
  const payload = JSON.stringify([["openFile", `vscode-remote://${new URL(address).host}${path.join(folder, file)}`]]);
  await page.goto(`${address}/?${new URLSearchParams({ folder, payload })}`);
  return page;
};

/** Does `action` until the element shows. VS Code drops a hover or a menu that it is preparing if anything changes. */
exports.repeatUntilShown = async (element, action) => {
  for (let timeout = 5000; ; timeout *= 2) {
    await action();
    try {
      return await element.waitFor({ timeout });
    } catch (error) {
      if (error.name !== "TimeoutError" || timeout > PATIENCE_MS / 3) throw error;
    }
  }
};
