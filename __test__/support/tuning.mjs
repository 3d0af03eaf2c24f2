// The engine's switches for tests. No other test knows how they are set.

import { tunables as names, tune } from "../../dist/internals.js";

/** Takes `{ skip, force }`, which holds for the whole process until the next call. `tune({})` resets it. */
export { tune };

/** The names of the optimizer's passes, which `tune` can skip, and of the strategies, which it can force. */
export const tunables = () => ({ passes: names().skip, strategies: names().force });

/** Sends frames of two rows and more through Polars' streaming engine. */
export const forceStreaming = () => tune({ force: ["streaming"] });
