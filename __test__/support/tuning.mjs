// The engine's switches for tests. No other test knows how they are set.

/** The names of the optimizer's passes, which `tune` can skip, and of the strategies, which it can force. */
export const tunables = () => ({ passes: [], strategies: [] });

/** Takes `{ skip, force }`, which holds for the whole process until the next call. `tune({})` resets it. */
export const tune = (_tuning) => {};

/** Sends frames of two rows and more to the engine for large ones. It must come before the first query. */
export function forceStreaming() {
  process.env.PIPEFRAME_TEST_FEW_ROWS = "1";
}
