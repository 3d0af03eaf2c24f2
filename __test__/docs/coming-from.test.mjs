// In each row of the page for people from other tools, the pipe and the SQL give the same.

import test from "ava";
import { readFileSync } from "node:fs";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { expectEqual } from "pipeframe/testing";
import { checks } from "../support/checks.mjs";
import { withOut } from "../support/frames.mjs";

const page = readFileSync(new URL("../../docs/coming-from.md", import.meta.url), "utf8");
const rows = [...page.matchAll(/^\| `(.*?)` *\| `(.*?)`/gm)];
const t = DataFrame.fromColumns({ g: ["a", "b", "a", "a"], x: [1, 3, 2, 1], s: ["p", null, "q", "p"] });
const u = DataFrame.fromColumns({ g: ["a"], z: [true] });

test("the rows are found", (check) => check.true(rows.length > 10));

for (const [, code, sql] of rows) {
  test(`${code} is ${sql}`, checks, () => {
    const steps = new Function("D", "E", "col", "pipe", "u", `return [${code}]`)(DataFrame, Expr, col, pipe, u);
    if (sql.startsWith("SELECT")) expectEqual(DataFrame.sql(sql, { t, u }), pipe(t, ...steps));
    else expectEqual(withOut(t, Expr.sql(sql)), withOut(t, steps[0]));
  });
}
