// What a built page says that its examples give.

/** Runs in the browser: the figures of a page, as plain data. */
export function readFigures(html) {
  const page = new DOMParser().parseFromString(html, "text/html");
  return [...page.querySelectorAll("figure[data-language]")].map((figure) => ({
    language: figure.dataset.language,
    name: figure.querySelector(".name")?.textContent,
    gives: figure.querySelector(".gives")?.textContent,
    link: figure.querySelector("a.open")?.getAttribute("href"),
    text: figure.querySelector("code").textContent,
  }));
}

/** A command that prints a file's whole result or its diagnostics: the verb, the file, and its flags. */
const WHOLE_RESULT = /^(?:\w+=\S+ )*wcl (eval|validate) (\S+)((?: --compact| --format yaml| --var(?:-env)? \S+)*)$/;
/** A program that is given the file, and prints its diagnostics if it has any. */
const PROGRAM = /^(python) \S+ (\S+)/;

/** The commands that follow the file at `position` until it is changed, each with what it prints. */
function commandsAfter(figures, position) {
  const commands = [];
  for (const { language, name, text } of figures.slice(position + 1)) {
    if (name === figures[position].name) break;
    for (const example of language === "console" ? `\n${text}`.split("\n$ ").slice(1) : []) {
      const [line, ...printed] = example.split("\n");
      if (/wcl (set|add|remove) /.test(line)) return commands;
      commands.push({ line, printed: printed.join("\n") });
    }
  }
  return commands;
}

/** The `output`, and the `diagnostic` such as "error E040", where the page shows them for this example. */
export function shownFor(figures, position, hasVariables) {
  const [{ name, gives }, next] = figures.slice(position);
  if (next?.name === "Output") return { output: next.text, diagnostic: gives };
  for (const { line, printed } of commandsAfter(figures, position)) {
    const [, verb, file, flags = ""] = WHOLE_RESULT.exec(line) ?? PROGRAM.exec(line) ?? [];
    if (file !== name || flags.includes("--var") !== hasVariables) continue;
    const [, severity, code] = /^(error|warning)\[(\w+)\]/.exec(printed) ?? [];
    if (code) return { diagnostic: `${severity} ${code}` };
    if (verb === "eval") return { output: printed };
  }
  return { diagnostic: gives };
}
