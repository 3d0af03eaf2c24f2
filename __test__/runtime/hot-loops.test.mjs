// What a prepared step adds for hot loops: runOne, rowWise, list parameters, what it keeps, and giving that up.

import test from "ava";
import { writeFileSync } from "node:fs";
import { DataFrame, Expr, col, param, pipe } from "pipeframe";
import { failure, rejects, throws } from "../support/failures.mjs";
import { temporaryFile } from "../support/files.mjs";
import { range } from "../support/values.mjs";

const { filterExpr, prepare, select } = DataFrame;
const ID = { id: "Int64" };
const names = DataFrame.fromColumns({ id: [1, 2, 2], name: ["one", "two", "deux"] });
const query = (text, options) => (input) => DataFrame.sql(text, { input, names }, options);

for (const output of ["rows", "columns", "typedArrays", "frame"]) {
  test(`runOne gives a row or null, where the output is ${output}`, (t) => {
    const step = query("SELECT id * @by AS n FROM input WHERE id > 1", { params: { by: param("by", "Int64") } });
    const prepared = prepare(ID, step, { output });
    t.deepEqual(prepared.runOne({ id: 2, other: Symbol("not read") }, { params: { by: 3 } }), { n: 6 });
    t.is(prepared.runOne({ id: 1 }, { params: { by: 3 } }), null);
    t.is(prepared.runOne({}, { params: { by: 3 } }), null);
  });
}

test("runOne refuses what is no object, and a result of several rows", (t) => {
  const prepared = prepare(ID, DataFrame.join(names, { on: "id" }));
  t.deepEqual(prepared.runOne({ id: 1 }), { id: 1, name: "one" });
  throws(t, () => prepared.runOne({ id: 2 }), failure("INVALID_ARGUMENT", "2 rows", "runSync"));
  for (const odd of [null, 1, [{ id: 1 }], new Map()])
    throws(t, () => prepared.runOne(odd), failure("INVALID_ARGUMENT", "object"));
  throws(t, () => prepared.runOne({ id: "1" }), failure("TYPE_MISMATCH", '"id"'));
});

const CELLS = [
  ["Boolean", true, false],
  ["Int8", -128, 127],
  ["UInt16", 0, 65_535],
  ["Int32", -(2 ** 31), 7],
  ["UInt32", 2 ** 32 - 1, 0],
  ["Int64", Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
  ["BigInt", -(2n ** 63n), 5n],
  ["UInt64", 2n ** 64n - 1n, 0n],
  ["Float32", 0.5, Infinity],
  ["Float64", -0, NaN],
  ["String", "", "é😀".repeat(40)],
  ["String", "plain", "x".repeat(100)],
  ["Date", new Date("1969-12-31"), new Date("2024-02-29")],
  [{ Datetime: "Asia/Tokyo" }, new Date(-1), new Date(8.64e15)],
  [{ Decimal: [6, 2] }, "1.50", "-0.25"],
  ["Time", "13:45:00", "00:00:00"],
  ["Duration", 1.5, -2],
  [{ List: "Int64" }, [1], []],
];

test("every type passes through a step, as a column and as a parameter", (t) => {
  for (const [type, ...values] of CELLS) {
    const prepared = prepare({ "a b": type }, DataFrame.withColumns([pipe(param("p", type), Expr.named("__proto__"))]));
    for (const p of [...values, null]) {
      const input = [...values, null].map((value) => ({ "a b": value }));
      const expected = input.map((row) => [...Object.entries(row), ["__proto__", p]]);
      t.deepEqual(prepared.runSync(input, { params: { p } }).map(Object.entries), expected);
    }
  }
});

test("a name that looks like code stays a name", (t) => {
  const name = '": globalThis.injected = 1, "\u2028\\';
  const prepared = prepare({ [name]: "Int64" }, (frame) => frame);
  t.deepEqual(prepared.runOne({ [name]: 1 }), { [name]: 1 });
  t.is(globalThis.injected, undefined);
});

test("a value that does not fit is refused in every form of input", (t) => {
  const prepared = prepare({ id: "Int64", note: "String" }, select(["note"]));
  throws(t, () => prepared.runSync([{ id: 1 }, { id: 0.5 }]), failure("TYPE_MISMATCH", /row 2/));
  throws(t, () => prepared.runOne({ note: "\ud800" }), failure("TYPE_MISMATCH", "surrogate"));
  const arrays = prepare({ id: "Int64", x: "Float64" }, select(["x"]), { output: "typedArrays" });
  const input = { id: Float64Array.of(1, 0.5), x: Int8Array.of(1, 2) };
  throws(t, () => arrays.runSync(input), failure("TYPE_MISMATCH", '"id"', /row 2/));
  t.deepEqual(arrays.runSync({ ...input, id: Float64Array.of(1, 2) }), { x: Float64Array.of(1, 2) });
});

test("a filter on typed arrays gives arrays of the rows that are left", (t) => {
  const prepared = prepare(ID, filterExpr(Expr.sql("id % 3 = 0")), { output: "typedArrays" });
  const { id } = prepared.runSync({ id: Int32Array.from(range(40_000, (n) => n)) });
  t.deepEqual(id, Float64Array.from(range(13_334, (n) => 3 * n)));
  t.is(id.buffer.byteLength, 8 * 13_334);
});

test("an input or a result that is too large for the mailbox comes whole", (t) => {
  const prepared = prepare({ note: "String" }, select([Expr.sql("repeat(note, 40) AS note")]));
  for (const note of ["é".repeat(600_000), "a".repeat(500_000)])
    t.true(prepared.runOne({ note }).note === note.repeat(40));
  const wide = prepare(ID, select(range(40, (n) => Expr.sql(`id + ${n} AS c${n}`))));
  t.is(wide.runSync(range(9000, (id) => ({ id }))).at(-1).c39, 9038);
});

test("a getter of the input may run a prepared step", (t) => {
  const doubled = prepare(ID, select([Expr.sql("2 * id AS id")]));
  const nested = {
    get id() {
      return doubled.runOne({ id: 10 }).id;
    },
  };
  t.deepEqual(doubled.runSync([{ id: 1 }, nested, { id: 3 }]), [{ id: 2 }, { id: 40 }, { id: 6 }]);
});

const ROW_WISE = [
  "SELECT id + 1 AS n FROM input WHERE id > 0",
  "SELECT * FROM input LEFT JOIN names USING (id)",
  "SELECT * FROM names JOIN input USING (id)",
  "SELECT * FROM input WHERE id IN (SELECT max(id) FROM names)",
  "SELECT (SELECT count(*) FROM names WHERE names.id < input.id) AS n FROM input",
  "SELECT * FROM input JOIN (SELECT * FROM names ORDER BY name LIMIT 1) AS first USING (id)",
];
for (const text of ROW_WISE) {
  test(`rowWise takes ${text}`, (t) => {
    const [prepared, rows] = [prepare(ID, query(text), { rowWise: true }), [{ id: 1 }, { id: 2 }, { id: 3 }]];
    t.deepEqual(
      prepared.runSync(rows),
      rows.flatMap((row) => prepared.runSync([row])),
    );
  });
}

const ACROSS_ROWS = [
  ["an aggregate", select([Expr.sum(col("id"))])],
  ["a window", DataFrame.withColumns([pipe(col("id"), Expr.lag(1), Expr.named("before"))])],
  ["an aggregate in a filter", filterExpr(pipe(col("id"), Expr.gt(Expr.mean(col("id")))))],
  ["groups", query("SELECT id FROM input GROUP BY id")],
  ["a sort", DataFrame.sort("id")],
  ["a limit", DataFrame.limit(5)],
  ["a sample", DataFrame.sample(5)],
  ["unique", DataFrame.unique()],
  ["rows of another frame", query("SELECT id FROM input UNION ALL SELECT 99")],
  ["an aggregate as a join key", DataFrame.join(names, { leftOn: [Expr.min(col("id"))], rightOn: ["id"] })],
  ["a self join", (frame) => DataFrame.join(frame, { on: "id" })(frame)],
  ["a join that keeps the other side's rows", query("SELECT * FROM names LEFT JOIN input USING (id)")],
  ["a subquery on the input", query("SELECT * FROM input WHERE id + 1 IN (SELECT id FROM input)")],
];
for (const [what, step] of ACROSS_ROWS) {
  test(`rowWise refuses ${what}`, (t) => {
    throws(t, () => prepare(ID, step, { rowWise: true }), failure("INVALID_ARGUMENT", "rowWise", "other rows"));
    t.notThrows(() => prepare(ID, step, { rowWise: false }));
  });
}

test("a failure names the row as an ordinary query does", (t) => {
  const schema = { id: "Int64", text: "String" };
  const step = filterExpr(Expr.sql("id > 1 AND CAST(text AS INT) > 0"));
  const rows = [1, 1, 2].map((id) => ({ id, text: id > 1 ? "x" : "1" }));
  throws(t, () => DataFrame.toRowsSync(step(DataFrame.fromRows(rows, { schema }))), failure("CAST_FAILED", "row 3"));
  throws(t, () => prepare(schema, step).runSync(rows), failure("CAST_FAILED", "row 3"));
});

for (const [term, pattern] of Object.entries({ "regexp_like(name, @pattern)": "(", "name LIKE @pattern": "a\\" })) {
  test(`a bad pattern in ${term} does not fail on rows that are dropped`, (t) => {
    const options = { params: { pattern: param("pattern", "String") } };
    const step = query(`SELECT name FROM input JOIN names USING (id) WHERE ${term}`, options);
    const ordinary = (id) =>
      pipe(DataFrame.fromRows([{ id }]), step, DataFrame.bind({ pattern }), DataFrame.toRowsSync);
    t.deepEqual(ordinary(9), []);
    t.deepEqual(prepare(ID, step).runSync([{ id: 9 }], { params: { pattern } }), []);
    throws(t, () => ordinary(1), failure("INVALID_ARGUMENT"));
  });
}

test("a udf that a parameter leaves out is not called", (t) => {
  const called = pipe(
    col("id"),
    Expr.udf({ name: "never", args: ["Int64"], returns: "Int64" }, () => t.fail()),
    Expr.named("called"),
  );
  const chosen = Expr.sql("CASE WHEN @on THEN called ELSE 0 END AS n", { params: { on: "Boolean" } });
  const prepared = prepare(ID, (input) => pipe(input, DataFrame.withColumns([called]), select([chosen])));
  t.deepEqual(prepared.runOne({ id: 1 }, { params: { on: false } }), { n: 0 });
});

test("a run reads only its own parameters, from a plain object", (t) => {
  const prepared = prepare(ID, filterExpr(pipe(col("id"), Expr.isIn(param("ids", { List: "Int64" })))));
  for (const list of [[1], Int32Array.of(1)]) {
    t.deepEqual(prepared.runOne({ id: 1 }, { params: { ids: list, other: Symbol.iterator } }), { id: 1 });
  }
  const params = Object.create({ ids: [1] });
  throws(t, () => prepared.runOne({ id: 1 }, { params }), failure("INVALID_ARGUMENT", "plain object"));
  throws(t, () => prepared.runOne(names, { params: { ids: [] } }), failure("INVALID_ARGUMENT", "runSync"));
});

const ids = param("ids", { List: "Int64" });
const MEMBERSHIPS = {
  isIn: select([pipe(col("id"), Expr.isIn(ids), Expr.named("has"))]),
  IN: query("SELECT id IN (@ids) AS has FROM input", { params: { ids } }),
  "Expr.sql": select([Expr.sql("id IN (@ids) AS has", { params: { ids: { List: "Int64" } } })]),
};
for (const [spelling, step] of Object.entries(MEMBERSHIPS)) {
  test(`a list parameter of ${spelling} takes an array or a Set`, (t) => {
    const [prepared, input] = [prepare(ID, step, { output: "columns" }), { id: [1, 9, null] }];
    const many = range(7, (n) => n);
    const table = [
      [
        [1, 2],
        [true, false, null],
      ],
      [new Set(many), [true, false, null]],
      [
        [...many, null],
        [true, null, null],
      ],
      [[9n], [false, true, null]],
      [[], [false, false, false]],
      [null, [null, null, null]],
    ];
    for (const [list, has] of table) {
      t.deepEqual(prepared.runSync(input, { params: { ids: list } }), { has });
      t.deepEqual(pipe(DataFrame.fromColumns(input), step, DataFrame.bind({ ids: list }), DataFrame.toColumnsSync), {
        has,
      });
    }
    throws(t, () => prepared.runSync(input, { params: { ids: ["1"] } }), failure("TYPE_MISMATCH", "ids"));
  });
}

test("a list that is changed between runs is read again", (t) => {
  const days = param("days", { List: "Date" });
  const prepared = prepare(
    { id: "Int64", day: "Date" },
    filterExpr(pipe(col("id"), Expr.isIn(ids), Expr.or(Expr.isIn(days)(col("day"))))),
  );
  const [row, params] = [
    { id: 1, day: new Date(0) },
    { ids: [1, 2], days: [new Date(86_400_000)] },
  ];
  t.deepEqual([prepared.runOne(row, { params }), prepared.runOne(row, { params })], [row, row]);
  params.ids[0] = 3;
  t.is(prepared.runOne(row, { params }), null);
  params.days[0].setTime(0);
  t.deepEqual(prepared.runOne(row, { params }), row);
});

test("SQL takes a list as the value of a parameter", (t) => {
  const text = "SELECT name FROM names WHERE name NOT IN (@left)";
  const frame = DataFrame.sql(text, { names }, { params: { left: new Set(["one", "deux"]) } });
  t.deepEqual(DataFrame.toRowsSync(frame), [{ name: "two" }]);
});

test("a lookup in a large table finds each run's own rows, however many", async (t) => {
  const table = pipe(
    DataFrame.range(0, 60_000, { name: "id" }),
    DataFrame.withColumns([Expr.sql("'n' || CAST(id AS TEXT) AS name")]),
  );
  const prepared = prepare(ID, DataFrame.join(table, { on: "id" }), { output: "columns" });
  for (const rows of [3, 20_000, 70_000, 2]) {
    const id = range(rows, (n) => 70_000 - n * (rows < 10 ? 10_001 : 1));
    const found = id.filter((n) => n < 60_000);
    t.deepEqual(await prepared.run({ id }), { id: found, name: found.map((n) => `n${n}`) });
    t.deepEqual(prepared.runSync({ id }).id, found);
  }
});

test("a udf is called in every run, and once for each row of a run that fails", (t) => {
  const seen = [];
  const noted = Expr.udf({ name: "noted", args: ["Int64"], returns: "Int64" }, (n) => (seen.push(n), n));
  const table = pipe(names, DataFrame.limit(1), select([pipe(noted(col("id")), Expr.named("id"))]));
  const lookup = prepare(ID, DataFrame.join(table, { on: "id" }));
  t.deepEqual([lookup.runOne({ id: 1 }), lookup.runOne({ id: 5 }), seen.splice(0)], [{ id: 1 }, null, [1, 1]]);
  const squared = prepare(ID, select([pipe(noted(col("id")), Expr.mul(col("id")))]));
  throws(t, () => squared.runOne({ id: 2 ** 40 }), failure("OVERFLOW"));
  t.deepEqual(seen, [2 ** 40]);
});

test("a step over a scan sees the file as each run finds it", (t) => {
  const path = temporaryFile(t, "rates.csv", "id,rate\n1,10\n");
  const prepared = prepare(ID, DataFrame.join(DataFrame.scanCsv(path), { on: "id" }));
  t.deepEqual(prepared.runOne({ id: 1 }), { id: 1, rate: 10 });
  writeFileSync(path, "id,rate\n1,25\n");
  t.deepEqual(prepared.runOne({ id: 1 }), { id: 1, rate: 25 });
});

// musl reports a small stack for the main thread, for which each run would map a new one.
test.serial("a run maps no new memory", (t) => {
  const prepared = prepare(ID, select([pipe(col("id"), Expr.cast("String"))]));
  const faultsIn = (runs) => {
    const before = process.resourceUsage().minorPageFault;
    for (let id = 0; id < runs; id++) prepared.runOne({ id });
    return process.resourceUsage().minorPageFault - before;
  };
  faultsIn(20_000);
  t.true(faultsIn(20_000) < 20_000);
});

const DISPOSALS = {
  "its method": (prepared) => prepared.dispose(),
  "DataFrame.dispose": DataFrame.dispose,
  "Symbol.dispose": (prepared) => prepared[Symbol.dispose](),
};
for (const [how, dispose] of Object.entries(DISPOSALS)) {
  test(`a prepared step is disposed by ${how}, and a run under way goes on`, async (t) => {
    const prepared = prepare(ID, DataFrame.join(names, { on: "id" }), { output: "columns" });
    const running = prepared.run({ id: range(30_000, (n) => n) });
    dispose(prepared);
    dispose(prepared);
    t.deepEqual((await running).name, ["one", "two", "deux"]);
    throws(t, () => prepared.runOne({ id: 1 }), failure("DISPOSED", "prepared"));
    await rejects(t, () => prepared.run([]), failure("DISPOSED"));
    t.is(DataFrame.countSync(names), 3);
  });
}
