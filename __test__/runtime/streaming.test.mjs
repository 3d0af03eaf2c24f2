// The tables of cases and the properties once more, with frames of two rows and more on the engine for large ones.

import { forceStreaming } from "../support/tuning.mjs";

forceStreaming();
process.env.RUNS ??= "50";

// This one awaits as it loads, which no module may do once a test has been declared.
await import("../support/families.mjs");
await import("../support/small-frames.mjs");
