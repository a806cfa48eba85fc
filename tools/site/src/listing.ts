// The page for a file or folder of the repository that the manual links to, since the site has no other way to show it.

import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { extname, join } from "node:path";
import { codeElement } from "./highlight.js";
import { escaped } from "./markdown.js";

const MAX_BYTES = 100_000;
/** mdBook's highlighter knows these by their extensions. */
const HIGHLIGHTED = new Set("c cs go h java js json lua py rb rs sh toml ts wcl xml yaml yml zig".split(" "));

function contents(path: string): string {
  const bytes = statSync(path).size <= MAX_BYTES ? readFileSync(path) : undefined;
  if (!bytes || bytes.includes(0)) return "This file is too long to show here, or is not text.";
  const extension = extname(path).slice(1);
  const code = codeElement(HIGHLIGHTED.has(extension) ? extension : "text", bytes.toString());
  return `<figure><pre>${code}</pre></figure>`;
}

/** Leaves out what Git ignores, such as the results of a build. */
function filesUnder(folder: string): string[] {
  const command = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  return execFileSync("git", command, { cwd: folder, encoding: "utf8" }).split("\0").filter(Boolean).sort();
}

export function listing(root: string, path: string): string {
  const target = join(root, path);
  const title = `<h1>${escaped(path)}</h1>`;
  if (!statSync(target).isDirectory()) return `${title}\n\nA file of the repository.\n\n${contents(target)}\n`;
  const files = filesUnder(target).map((file) => `## \`${file}\`\n\n${contents(join(target, file))}\n`);
  return [`${title}\n\nA folder of the repository.\n`, ...files].join("\n");
}
