import type { Decorator, Value, Values } from "./types.js";

/** A block as the core gives it. */
export interface BlockData {
  kind: string;
  id: string | null;
  attributes: Values;
  children: BlockData[];
  decorators: Decorator[];
}

/** Has `console.log` show only the names in one of the record's maps, as its values may be secrets. */
function printOnlyNames<Key extends string, Holder extends Record<Key, Values>>(record: Holder, map: Key): Holder {
  const value = () => ({ ...record, [map]: Object.keys(record[map]) });
  return Object.defineProperty(record, Symbol.for("nodejs.util.inspect.custom"), { value });
}

/** An evaluated block. Outside browsers, printing it shows its attributes' names but not their values. */
export class Block {
  /** `server` in `server web { … }`. */
  readonly kind: string;
  /** `web` in `server web { … }`. */
  readonly id: string | null;
  /** Its attributes and tables, as they are output. */
  readonly attributes: Values;
  /** The blocks inside it, in document order. */
  readonly children: Block[];
  /** Its decorators, in source order. */
  readonly decorators: Decorator[];

  constructor(data: BlockData) {
    this.kind = data.kind;
    this.id = data.id;
    this.attributes = data.attributes;
    this.children = data.children.map((child) => new Block(child));
    this.decorators = data.decorators.map((decorator) => printOnlyNames(decorator, "args"));
    printOnlyNames(this, "attributes");
  }

  /** The attribute of this name. */
  get(name: string): Value | undefined {
    return Object.hasOwn(this.attributes, name) ? this.attributes[name] : undefined;
  }

  /** Whether it has a decorator of this name, given without the `@`. */
  hasDecorator(name: string): boolean {
    return this.decorators.some((decorator) => decorator.name === name);
  }
}
