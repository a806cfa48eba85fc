// The packaged extension, with the server inside, on the manual's example in real VS Code.
// With WCL_UPDATE_DOCS=1 it also takes the manual's picture.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");
const { openInVsCode, repeatUntilShown } = require("./code-server.js");

const DOCS = path.join(__dirname, "../../../docs");

const SETTINGS = {
  // The folder opens in Restricted Mode, without a question.
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "chat.disableAIFeatures": true,
  "editor.links": false,
  "editor.minimap.enabled": false,
  "workbench.colorTheme": "Light Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

const home = fs.mkdtempSync(path.join(os.tmpdir(), "wcl-vscode-"));
after(() => fs.rmSync(home, { recursive: true, maxRetries: 5 }));

/** A folder with the example, and with settings that name a program which leaves a mark if it is run. */
function writeWorkspace(folder, mark) {
  const [, example] = fs.readFileSync(path.join(DOCS, "editors.md"), "utf8").match(/^```wcl.*\n([^`]*)```/m);
  const program = path.join(folder, ".vscode/wcl");
  fs.mkdirSync(path.join(folder, ".vscode"), { recursive: true });
  fs.writeFileSync(path.join(folder, "main.wcl"), example);
  fs.writeFileSync(path.join(folder, ".vscode/settings.json"), JSON.stringify({ "wcl.command": program }));
  fs.writeFileSync(program, `#!/bin/sh\ntouch "${mark}"\n`, { mode: 0o755 });
}

test("in VS Code, a mistake is shown, explained and fixed, and a value is shown", async (context) => {
  const [folder, mark, vsix] = ["shop", "mark", "wcl.vsix"].map((name) => path.join(home, name));
  writeWorkspace(folder, mark);
  const script = path.join(__dirname, "../scripts/package.js");
  execFileSync(process.execPath, [script, "--server", process.env.WCL, "--out", vsix]);
  const viewport = { width: 1000, height: 500 };
  const page = await openInVsCode(context, { home, vsix, settings: SETTINGS, folder, file: "main.wcl", viewport });

  const shown = (selector, hasText) => page.locator(selector, { hasText }).filter({ visible: true });
  const pressAt =
    (word, ...keys) =>
    async () => {
      await page.keyboard.press("Escape");
      // The colours part a line into words, so finding one shows that the grammar works.
      await page.locator(".view-line span span").getByText(word, { exact: true }).click();
      for (const key of keys) await page.keyboard.press(key);
    };

  await page.locator(".squiggly-error").waitFor();
  await shown(".statusbar-item", "Restricted Mode").waitFor();
  await shown(".view-line", /port\s\+\s1\s*=\s8081/).waitFor();
  await page.locator('[id="status.problems"]').click();
  const problem = shown(".markers-panel .monaco-list-row", "undefined name `prot`");

  await problem.getByText("E040").click();
  const help = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  await help.getByRole("heading", { name: /^E040: / }).waitFor();
  await shown(".tab", "main.wcl").click();

  await repeatUntilShown(shown(".action-widget .monaco-list-row", "Change to"), pressAt("prot", "Control+."));
  if (process.env.WCL_UPDATE_DOCS) await page.screenshot({ path: path.join(DOCS, "editors.png") });
  await page.keyboard.press("Enter");
  await page.locator(".squiggly-error").waitFor({ state: "detached" });

  const value = shown(".monaco-hover", 'url: string = "http://localhost:8080"');
  await repeatUntilShown(value, pressAt("url", "Control+k", "Control+i"));
  assert.ok(!fs.existsSync(mark), "the workspace's program was run");
});
