import { operate, requireString, withLoaded } from "./engine.js";
import { loadRequest, refuseOthers, requireOptions } from "./request.js";
import { Tape } from "./tape.js";
import type { Input, NewBlock, ParseOptions, Path } from "./types.js";

/** Changes to a text. Each method notes one, and gives this object back. Values are written as data, never as code. */
export class Edit {
  readonly #source: string;
  readonly #options: ParseOptions | undefined;
  readonly #changes: Tape[] = [];
  #text: string | undefined;

  constructor(source: string, options: ParseOptions | undefined) {
    this.#source = requireString(source, "source");
    this.#options = options;
  }

  /** Gives an attribute, `let`, key or element this value. */
  set(path: string | Path, value: Input): this {
    return this.#note({ set: path, value });
  }

  /** Adds a block of this kind. */
  add(kind: string, block?: NewBlock): this {
    const { id = null, in: parent = null, values = null, ...others } = requireOptions(block);
    refuseOthers(others, "`{ id, in, values }`");
    return this.#note({ add: kind, id, in: parent, values });
  }

  /** Adds a row to a table, with its values by column. */
  addRow(table: string | Path, values: object): this {
    return this.#note({ add_row: table, values });
  }

  /** Removes what is at this path. */
  remove(path: string | Path): this {
    return this.#note({ remove: path });
  }

  /** The text after all changes. If that has errors it throws a `WclError`, and for a bad path a `TypeError`. */
  get text(): string {
    this.#text ??= withLoaded(...loadRequest("compile", this.#source, this.#options), (program, callbacks) => {
      const changes = new Tape().list(this.#changes.length);
      for (const change of this.#changes) changes.write(change, "");
      return operate<string>("edit", [program], [this.#source, changes], callbacks.forNewCall());
    });
    return this.#text;
  }

  #note(change: object): this {
    this.#changes.push(new Tape().write(change, "the change"));
    this.#text = undefined;
    return this;
  }
}
