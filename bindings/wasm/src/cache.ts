// Frees documents without help from the caller or the garbage collector.
//
// A `FinalizationRegistry` reports only between tasks, so a loop that parses would fill the module's memory, which
// never shrinks. Instead the module holds only the documents in recent use, and evaluates any other again when it is
// next read. With no disk, a document follows from its request, its callbacks' answers and what the clock showed, and
// those are kept.

import type { Ask, Evaluation, Summary } from "../../js/src/engine.js";
import { Tape } from "../../js/src/tape.js";
import { realClock, recordingClock, replayingClock, withClock } from "./clock.js";
import { send, stops } from "./instance.js";

/** What the documents may take before an evaluation; the latest one stays whatever its size. */
const BUDGET_BYTES = 16 << 20;

/** The bytes of each document in the module, by ID, with the least recently used first. */
const held = new Map<number, number>();
let heldBytes = 0;
/** The value of `stops` for which `held` is true. */
let heldSince = 0;

/** Carries out a request to parse or compile, or to run `program`. */
export function keep(request: Tape, ask?: Ask, program?: Evaluation): Evaluation {
  const answers: Tape[] = [];
  const times: number[] = [];
  // The program too may have been freed, and then has a new ID.
  const current = () => (program ? request.forProgram(program.id()) : request);
  const summary = withClock(recordingClock(times), () => evaluate(current(), ask && recorded(ask, answers)));
  return replayable(current, answers, times, summary);
}

function recorded(ask: Ask, answers: Tape[]): Ask {
  return (cells, texts) => {
    // The callback may read other documents, whose times are no part of this one.
    const answer = withClock(realClock, () => ask(cells, texts));
    answers.push(answer);
    return answer;
  };
}

function replayable(request: () => Tape, answers: Tape[], times: number[], summary: Summary): Evaluation {
  let [id, hasErrors, , hasDiagnostics] = summary;
  let since = stops;
  return {
    hasErrors,
    hasDiagnostics,
    id() {
      if (since === stops && markUsed(id)) return id;
      let asked = 0;
      [id] = withClock(replayingClock(times), () => evaluate(request(), () => answers[asked++]));
      since = stops;
      return id;
    },
  };
}

function evaluate(request: Tape, ask: Ask | undefined): Summary {
  makeRoom();
  const summary = send(request, ask) as Summary;
  const [id, , bytes] = summary;
  held.set(id, bytes);
  heldBytes += bytes;
  return summary;
}

function makeRoom(): void {
  if (heldSince !== stops) {
    held.clear();
    heldBytes = 0;
    heldSince = stops;
  }
  if (heldBytes <= BUDGET_BYTES) return;
  for (const [id, bytes] of held) {
    if (heldBytes <= BUDGET_BYTES || held.size === 1) return;
    held.delete(id);
    heldBytes -= bytes;
    send(Tape.of("release", id));
  }
}

/** Moves a document to the end of the queue, if it is still there. */
function markUsed(id: number): boolean {
  const bytes = held.get(id);
  if (bytes === undefined) return false;
  held.delete(id);
  held.set(id, bytes);
  return true;
}
