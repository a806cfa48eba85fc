// The manual as the repository has it, turned into the one flat folder of pages that mdBook is given.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { playgroundStates, type Variables } from "./examples.js";
import { figures } from "./figures.js";
import { listing } from "./listing.js";
import { type Fence, type Reference, type Replacement, readPage, replaced } from "./markdown.js";
import { listingName } from "./names.js";
import { INSTALL_PAGE, type Release, withRelease } from "./release.js";

const SUMMARY = "docs/SUMMARY.md";

/** A link to a heading, which can be checked only once mdBook has given the headings their IDs. */
export interface AnchorLink {
  /** Where the link stands, as `path:line`. */
  place: string;
  /** The name of the built page that it leads to. */
  page: string;
  anchor: string;
}

/** Paths are relative to the repository's root, with `/` between their parts. */
export class Manual {
  /** The files for mdBook, by name. */
  readonly files = new Map<string, string | Buffer>();
  readonly anchorLinks: AnchorLink[] = [];
  readonly faults: string[] = [];
  /** The paths that are linked to and are no chapters. */
  readonly listed = new Set<string>();
  readonly #root: string;
  readonly #chapters = new Set<string>();

  constructor(root: string, variables: Record<string, Variables>, release?: Release) {
    this.#root = root;
    const summary = this.#readSummary();
    for (const path of this.#chapters) {
      const text = this.#read(path);
      this.#addChapter(
        path,
        release && path === INSTALL_PAGE ? withRelease(text, release) : text,
        variables[path] ?? {},
      );
    }
    this.#addListings(summary);
  }

  #read(path: string): string {
    return readFileSync(join(this.#root, path), "utf8");
  }

  /** Finds the chapters, and gives the summary with their names in the flat folder. */
  #readSummary(): string {
    const summary = this.#read(SUMMARY);
    const names = new Set<string>();
    const links = readPage(summary).references.map((link) => {
      const [path, name] = [posix.join("docs", link.url), posix.basename(link.url)];
      const place = `${SUMMARY}:${link.line}`;
      if (!name.endsWith(".md") || !existsSync(join(this.#root, path)))
        this.faults.push(`${place}: there is no page ${path}`);
      else if (names.has(name)) this.faults.push(`${place}: a page named ${name} is listed already`);
      else this.#chapters.add(path);
      names.add(name);
      return { ...link, text: name };
    });
    for (const name of readdirSync(join(this.#root, "docs"), { recursive: true, encoding: "utf8" })) {
      const path = `docs/${name}`;
      if (name.endsWith(".md") && path !== SUMMARY && !this.#chapters.has(path)) {
        this.faults.push(`${SUMMARY}: ${path} is not listed`);
      }
    }
    return replaced(summary, links);
  }

  #addChapter(path: string, text: string, variables: Variables): void {
    const { fences, references } = readPage(text);
    this.#checkVariables(path, fences, variables);
    const links = references.flatMap((reference) => this.#follow(path, reference) ?? []);
    const replacements = [...links, ...figures(fences, playgroundStates(fences, variables))];
    this.files.set(posix.basename(path), replaced(text, replacements));
  }

  #checkVariables(path: string, fences: Fence[], variables: Variables): void {
    for (const name of Object.keys(variables).filter((name) => !fences.some(({ file }) => file === name))) {
      this.faults.push(`${path}: it has no file ${name}, for which tools/site/variables.wcl has variables`);
    }
  }

  /** Checks a link of the page `from`, and gives its address on the site if that is another. */
  #follow(from: string, reference: Reference): Replacement | undefined {
    const place = `${from}:${reference.line}`;
    if (/^(?:[a-z][\w+.-]*:|\/\/)/i.test(reference.url)) {
      if (reference.isImage) this.faults.push(`${place}: the image ${reference.url} would be loaded from the network`);
      return undefined;
    }
    const [file, anchor] = reference.url.split("#");
    const path = file ? posix.join(posix.dirname(from), unescapeUrl(file)).replace(/\/$/, "") : from;
    if (file.startsWith("/") || path.split("/")[0] === ".." || !existsSync(join(this.#root, path))) {
      this.faults.push(`${place}: the repository has no ${file}`);
      return undefined;
    }
    const page = this.#nameOnSite(path);
    if (anchor) this.anchorLinks.push({ place, page, anchor: unescapeUrl(anchor) });
    return { ...reference, text: anchor ? `${page}#${anchor}` : page };
  }

  #nameOnSite(path: string): string {
    if (path === SUMMARY) return "index.html";
    if (this.#chapters.has(path)) return `${posix.basename(path, ".md")}.html`;
    if (/\.(?:png|jpe?g|gif|svg|webp)$/.test(path)) {
      const name = listingName(path);
      this.files.set(name, readFileSync(join(this.#root, path)));
      return name;
    }
    this.listed.add(path);
    return `${listingName(path)}.html`;
  }

  /** mdBook builds only what the summary names, so these pages end it, in a folded section. */
  #addListings(summary: string): void {
    const links = [...this.listed].sort().map((path) => {
      this.files.set(`${listingName(path)}.md`, listing(this.#root, path));
      return `- [${path.replace(/[^\w./ -]|_/g, "\\$&")}](${listingName(path)}.md)\n`;
    });
    this.files.set(
      "files.md",
      `# Linked files\n\nThe manual links to these parts of the repository.\n\n${links.join("")}`,
    );
    const section = ["- [Linked files](files.md)\n", ...links.map((link) => `  ${link}`)];
    this.files.set("SUMMARY.md", `${summary.trimEnd()}\n${section.join("")}`);
  }
}
