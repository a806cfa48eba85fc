// Where the project and its release are. The Markdown cannot know, so its install commands have placeholders.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Fence, type Replacement, readPage, replaced } from "./markdown.js";

export const INSTALL_PAGE = "docs/install.md";

const NAMED_FILE = /"\$RELEASE\/([\w.-]+)"/g;

export interface Release {
  /** The repository, as in `github.com/OWNER/NAME`. */
  address: string;
  version: string;
  /** The URL of the folder that holds the release's files. */
  downloads: string;
  /** The URL of a page that lists them. */
  page: string;
}

export function versionOf(root: string): string {
  return /^version = "(.*)"/m.exec(readFileSync(join(root, "Cargo.toml"), "utf8"))?.[1] ?? "";
}

/** Takes the address that `ci/release` does. It goes into shell commands, so it may hold nothing that a shell acts on. */
export function releaseAt(repository: string, version: string): Release {
  const address = repository.replace(/^https:\/\/|(\.git)?\/?$/g, "");
  if (!/^[a-z0-9-]+(\.[a-z0-9-]+)+(\/\w[\w.-]*)+$/.test(address)) {
    throw new Error(`\`${repository}\` is not of the form github.com/OWNER/NAME`);
  }
  const releases = `https://${address}/releases`;
  return { address, version, downloads: `${releases}/download/v${version}`, page: `${releases}/tag/v${version}` };
}

/** What brings a command's files into the working directory. One that is given the whole folder names no file. */
function download(page: string, { start, text }: Fence, release: Release): Replacement {
  if (text.includes('"$RELEASE"')) {
    const sentence = `Download the package from [the release](${release.page}) into the working directory. Then:`;
    return { start, end: start, text: `${sentence}\n\n` };
  }
  const commands = [...text.matchAll(NAMED_FILE)].map(([, name]) => `curl -fLO ${release.downloads}/${name}\n`);
  const firstLine = page.indexOf("\n", start) + 1;
  return { start: firstLine, end: firstLine, text: commands.join("") };
}

/** The install page with its placeholders filled in. A folder that the reader has built is theirs to name. */
export function withRelease(page: string, release: Release): string {
  const downloads = readPage(page).fences.map((fence) => download(page, fence, release));
  const pointer = `**Download:** the files of release ${release.version} are at <${release.page}>.`;
  return replaced(page, downloads)
    .replace(/^# .*\n/, (title) => `${title}\n${pointer}\n`)
    .replace(/^\| `\$ADDRESS` \|.*\n/m, "")
    .replace(/\$?\bADDRESS\b/g, release.address)
    .replaceAll("file://$RELEASE", "file:///path/to/dist")
    .replaceAll("$RELEASE", () => "$PWD");
}
