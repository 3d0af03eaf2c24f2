// The 22 queries of TPC-H, from Parquet files that Spark reads itself.

import test from "ava";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DataFrame } from "pipeframe";
import { expectApprox } from "pipeframe/testing";
import { TYPES, generateCsv } from "../../bench/suites/tpch/data.mjs";
import { QUERIES, validationQuery } from "../../bench/suites/tpch/queries.mjs";
import { checks } from "../support/checks.mjs";
import { spark, useSpark } from "./support/session.mjs";

useSpark();

/** Small, but every query still has rows. */
const SCALE = 0.02;
const OURS = {
  BIGINT: "Int64",
  INTEGER: "Int32",
  "DECIMAL(15, 2)": { Decimal: [15, 2] },
  DATE: "Date",
  VARCHAR: "String",
};

const folder = mkdtempSync(join(tmpdir(), "pipeframe-tpch-"));
const [here, there] = [{}, {}];

test.before(async () => {
  generateCsv(folder, SCALE);
  for (const [table, types] of Object.entries(TYPES)) {
    const [csv, parquet] = ["csv", "parquet"].map((ending) => join(folder, `${table}.${ending}`));
    const names = readFileSync(csv, "utf8").split("\n", 1)[0].split(",");
    const schema = Object.fromEntries(names.map((name, at) => [name, OURS[types[at]]]));
    await DataFrame.writeParquet(parquet)(DataFrame.scanCsv(csv, { schema }));
    [here[table], there[table]] = [DataFrame.scanParquet(parquet), await spark.scanParquet(parquet)];
  }
});
test.after.always(() => rmSync(folder, { recursive: true }));

for (const query of QUERIES) {
  test(`Q${query} agrees with the local result`, checks, async (t) => {
    const text = validationQuery(query, readFileSync(join(folder, `q${query}.template`), "utf8"));
    const [expected, actual] = await Promise.all(
      [here, there].map((tables) => DataFrame.collect(DataFrame.sql(text, tables))),
    );
    t.true(DataFrame.countSync(expected) > 0);
    expectApprox(1e-7, expected, actual);
  });
}
