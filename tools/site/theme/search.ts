// Finds and ranks the sections for mdBook's search box. Its own index is made for prose: it drops `let`, `for` and `if`
// as common words, and all punctuation, so that it cannot find `??` or tell `@optional` from "optional".

interface Section {
  title: string;
  /** The titles of the page and of the section. */
  breadcrumbs: string;
  body: string;
}

/** The part of mdBook's search library that its script calls. */
declare const elasticlunr: {
  stemmer(word: string): string;
  Index: { load(index: { documentStore: { docs: Record<string, Section> } }): { search(query: string): object[] } };
};

/** A word, which may be a decorator, or an operator of several characters. */
const TERM = /@?[\p{L}\p{N}_]+|\?\?|\.\.\.|=[~>=]|[!<>]=|&&|\|\||<<-?|\$\{/gu;
const DIAGNOSTIC_CODE = /\b[EW]\d{3}\b/i;

/** How much a term in a title, and the query's exact text, count beside a term in the body. */
const TITLE_WEIGHT = 2;
const PHRASE_WEIGHT = 2;
/** How much it counts, for a query of signs alone, that a section is about operators. Shell commands have `&&` too. */
const OPERATOR_WEIGHT = 2;
/** How much the body of a diagnostic code's section counts. They are many and short, and would crowd the reference out. */
const CODE_BODY_WEIGHT = 0.4;
/** How much a term counts that only starts with what was typed. */
const PREFIX_WEIGHT = 0.2;

const spaced = (text: string) => text.toLowerCase().replace(/[\s`]+/g, " ");
const termsOf = (text: string) => (text.toLowerCase().match(TERM) ?? []).map((term) => elasticlunr.stemmer(term));

/** From 0 to 1: more matches count for more, but by less and less. A word also finds the decorator of its name. */
function relevance(wanted: string, terms: string[]): number {
  let count = 0;
  for (const term of terms) {
    const start = term[0] === "@" && wanted[0] !== "@" ? 1 : 0;
    if (term.startsWith(wanted, start)) count += term.length === start + wanted.length ? 1 : PREFIX_WEIGHT;
  }
  return count / (count + 1 + terms.length / 300);
}

class Entry {
  readonly #section: Section;
  readonly #title: string[];
  readonly #body: string[];

  constructor(section: Section) {
    this.#section = section;
    this.#title = termsOf(section.title);
    this.#body = termsOf(`${section.breadcrumbs} ${section.body}`);
  }

  /** Zero unless the section has every term. A query without terms, such as `%`, is sought as it is. */
  score(wanted: string[], phrase: string): number {
    const bodyWeight = DIAGNOSTIC_CODE.test(this.#section.title) ? CODE_BODY_WEIGHT : 1;
    const scores = wanted.map(
      (term) => TITLE_WEIGHT * relevance(term, this.#title) + bodyWeight * relevance(term, this.#body),
    );
    if (scores.includes(0)) return 0;
    const hasPhrase = wanted.length !== 1 && spaced(this.#section.body).includes(phrase);
    const total = scores.reduce((sum, score) => sum + score, hasPhrase ? PHRASE_WEIGHT : 0);
    const definesSigns = !/[\p{L}\p{N}]/u.test(phrase) && /operators/i.test(this.#section.title);
    return definesSigns ? total * OPERATOR_WEIGHT : total;
  }
}

elasticlunr.Index.load = ({ documentStore: { docs } }) => {
  const entries = Object.entries(docs).map(([ref, doc]) => ({ ref, doc, entry: new Entry(doc) }));
  return {
    search(query) {
      // The rest of a pasted diagnostic is about the reader's own document.
      const sought = DIAGNOSTIC_CODE.exec(query)?.[0] ?? query;
      const [wanted, phrase] = [termsOf(sought), spaced(sought)];
      return entries
        .map(({ ref, doc, entry }) => ({ ref, doc, score: entry.score(wanted, phrase) }))
        .filter(({ score }) => score > 0)
        .sort((a, b) => b.score - a.score);
    },
  };
};
