// What the tests and the fuzzer reach below the public functions. The package does not export it.

export { AGGREGATES, FUNCTIONS, OPERATORS, POSITIONALS } from "./generated/constants";
export { Frame } from "./handle";
export { build } from "./native";
export { encodeColumns } from "./rows/encode";
export { encodeSchema } from "./schema";
export { addressOf } from "./spark/address";
