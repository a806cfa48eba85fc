// The time for `timeoutMs`. A document that is evaluated again sees the times of its first evaluation, so it runs out
// of time at the same step or not at all.

type Clock = () => number;

export const realClock: Clock = () => performance.now();

let current = realClock;

/** What the module calls. */
export function milliseconds(): number {
  return current();
}

/** Runs `work` with the module reading this clock. */
export function withClock<T>(clock: Clock, work: () => T): T {
  const outer = current;
  current = clock;
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** The real clock, which adds each reading to `times`. */
export function recordingClock(times: number[]): Clock {
  return () => {
    const time = realClock();
    times.push(time);
    return time;
  };
}

/** Shows each of `times` in turn, and then stands still. */
export function replayingClock(times: number[]): Clock {
  let readings = 0;
  return () => times[Math.min(readings++, times.length - 1)];
}
