// The manual's recipes, against PostgreSQL and SQLite.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import test from "ava";
import { BUN } from "../packaging/tools.mjs";
import { markdownExamples, runExample } from "../support/examples.mjs";
import { startPostgres } from "./support/servers.mjs";
import { importTool } from "./tools/import.mjs";

const $import = (name) => (name.startsWith("pg") ? importTool(name) : import(name));
const { port, stop } = await startPostgres();
test.after.always(stop);
Object.assign(process.env, { PGHOST: "127.0.0.1", PGPORT: port, PGUSER: "tester", PGDATABASE: "postgres" });

for (const { place, code } of markdownExamples("js postgres")) {
  test(`the block at ${place} holds`, (t) => runExample(code, { $import }, (...pair) => t.deepEqual(...pair)));
}

// Node 20 has no SQLite, and Bun has Node's.
for (const { place, code } of markdownExamples("js sqlite")) {
  test(`the block at ${place} holds`, (t) => {
    const program = `
      import { deepStrictEqual } from "node:assert";
      import { runExample } from "../support/examples.mjs";
      await runExample(${JSON.stringify(code)}, {}, (...pair) => console.log(deepStrictEqual(...pair) ?? "held"));`;
    t.regex(
      execFileSync(BUN, ["-e", program], { cwd: fileURLToPath(new URL(".", import.meta.url)), encoding: "utf8" }),
      /^held/,
    );
  });
}
