// Work that only stopping it can end, so a test of stopping needs no stopwatch.

/** Makes 2⁶⁰ calls, in little memory. */
export const ENDLESS_EXPRESSION = "(f => f(f, 60))((f, n) => n == 0 ? 0 : f(f, n - 1) + f(f, n - 1))";

export const ENDLESS = `a = ${ENDLESS_EXPRESSION}`;

export const NO_STEP_LIMIT = { maxSteps: Number.MAX_SAFE_INTEGER };
