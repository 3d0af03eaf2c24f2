// Expressions as trees: their nodes, text, order, and walks.

import test from "ava";
import { DataFrame, Expr, col, lit, param, pipe } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { valuesOf } from "../support/frames.mjs";
import { nodesOf } from "../support/nodes.mjs";

const [a, b, c, d] = ["a", "b", "c", "d"].map((name) => col(name));
const frame = DataFrame.fromColumns({ a: [1] });
const declared = { name: "mine", args: ["Int64", "Int64"], returns: "Int64" };
const mine = Expr.udf(declared, (x, y) => x + y);
const myAggregate = Expr.udaf(declared, (xs) => xs.length);
const label = (node) => node.name ?? node.op ?? node.kind;

/** Each node, and the fields that it must have. The columns in each come in alphabetical order. */
const NODES = [
  [pipe(a, Expr.named("n")), { kind: "Alias", expr: a, name: "n" }],
  [a, { kind: "Column", name: "a" }],
  [param("rate", "Float64"), { kind: "ScalarVariable", name: "rate", type: "Float64" }],
  [lit(7n), { kind: "Literal", value: 7n }],
  [pipe(a, Expr.sub(b)), { kind: "BinaryExpr", left: a, op: "Minus", right: b }],
  [Expr.not(a), { kind: "Not", expr: a }],
  [Expr.isNotNull(a), { kind: "IsNotNull", expr: a }],
  [Expr.isNull(a), { kind: "IsNull", expr: a }],
  [Expr.neg(a), { kind: "Negative", expr: a }],
  [pipe(a, Expr.get("field")), { kind: "GetIndexedField", expr: a, key: "field" }],
  [pipe(a, Expr.notBetween(b, c)), { kind: "Between", expr: a, negated: true, low: b, high: c }],
  [pipe(a, Expr.match([[b, c]], d)), { kind: "Case", expr: a, whenThenExpr: [[b, c]], elseExpr: d }],
  [pipe(a, Expr.cast("Int8")), { kind: "Cast", expr: a, dataType: "Int8" }],
  [pipe(a, Expr.tryCast({ List: "Date" })), { kind: "TryCast", expr: a, dataType: { List: "Date" } }],
  [Expr.desc(a), { kind: "Sort", expr: a, asc: false, nullsFirst: true }],
  [pipe(a, Expr.clip(b, c)), { kind: "ScalarFunction", fun: "Clip", args: [a, b, c] }],
  [mine(a, b), { kind: "ScalarUDF", args: [a, b] }],
  [pipe(a, Expr.countDistinct, Expr.where(b)), { kind: "AggregateFunction", fun: "Count", args: [a], distinct: true }],
  [
    pipe(a, Expr.sum, Expr.where(b), Expr.over(["c"], { orderBy: Expr.desc(d) })),
    { kind: "WindowFunction", fun: "Sum", args: [a], partitionBy: [c], orderBy: [Expr.desc(d)] },
  ],
  [pipe(myAggregate(a, b), Expr.where(c)), { kind: "AggregateUDF", args: [a, b] }],
  [pipe(a, Expr.notIn([b, c])), { kind: "InList", expr: a, list: [b, c], negated: true }],
  [Expr.exists(frame), { kind: "Exists", negated: false }],
  [pipe(a, Expr.isIn(frame)), { kind: "InSubquery", expr: a, negated: false }],
  [Expr.scalar(frame), { kind: "ScalarSubquery" }],
  [Expr.all, { kind: "Wildcard" }],
  [Expr.groupingSets([["a", "b"], ["c"]]), { kind: "GroupingSet" }],
];

for (const [expr, fields] of NODES) {
  test(`${fields.kind} is a frozen node with DataFusion's fields`, (t) => {
    t.deepEqual(Object.fromEntries(Object.keys(fields).map((key) => [key, expr[key]])), fields);
    t.is(Expr.variantName(expr), fields.kind);
    t.true([expr, ...Object.values(expr).filter(Array.isArray)].every(Object.isFrozen));
  });

  test(`${fields.kind} has its children in one order, for accept, rewrite and columns`, (t) => {
    const names = (nodes) => nodes.filter(({ kind }) => kind === "Column").map(({ name }) => name);
    const visited = names(nodesOf(expr));
    const renamed = pipe(
      expr,
      Expr.rewrite({ mutate: (node) => (node.kind === "Column" ? col(`${node.name}2`) : node) }),
    );
    t.deepEqual(visited, visited.toSorted());
    t.deepEqual(Expr.columns(expr), visited);
    t.deepEqual(
      Expr.columns(renamed),
      visited.map((name) => `${name}2`),
    );
  });
}

function gives(t, about, table) {
  for (const [expr, expected] of table) t.deepEqual(about(expr), expected);
}

test("name is the default column name", gives, Expr.name, [
  [col("unit price"), "unit price"],
  [pipe(a, Expr.mul(b)), "a * b"],
  [Expr.sum(a), "sum(a)"],
  [Expr.mean(a), "avg(a)"],
  [Expr.countRows, "count(*)"],
  [mine(a, b), "mine(a, b)"],
  [pipe(a, Expr.add(b), Expr.named("total")), "total"],
]);

test("toString has the parentheses that the tree needs", gives, Expr.toString, [
  [pipe(a, Expr.add(b), Expr.mul(c)), "(a + b) * c"],
  [pipe(a, Expr.add(pipe(b, Expr.mul(c)))), "a + b * c"],
  [pipe(a, Expr.sub(pipe(b, Expr.sub(c)))), "a - (b - c)"],
  [pipe(a, Expr.gt(1), Expr.and(pipe(b, Expr.or(c)))), "a > 1 AND (b OR c)"],
]);

test("columns names each column once", gives, Expr.columns, [
  [pipe(b, Expr.add(a), Expr.mul(b), Expr.named("c")), ["b", "a"]],
  [pipe(lit("a"), Expr.eq(param("b", "String"))), []],
]);

/** Expressions that all differ, made anew by each call. */
const different = () => [
  ...[1, 1n, "1", true, null, 0, -0, NaN, [1], new Date(1)].map((value) => lit(value)),
  lit(1, "Float64"),
  col("1"),
  pipe(col("a"), Expr.add(col("b"))),
  pipe(col("b"), Expr.add(col("a"))),
  pipe(col("a"), Expr.add(col("b")), Expr.named("c")),
  pipe(col("a"), Expr.count),
  pipe(col("a"), Expr.countDistinct),
  Expr.concat(["ab", "c"]),
  Expr.concat(["a", "bc"]),
];

test("equals, hash and compare agree on which trees are the same", (t) => {
  for (const [i, left] of different().entries()) {
    for (const [j, right] of different().entries()) {
      const verdicts = [
        Expr.equals(left, right),
        Expr.hash(left) === Expr.hash(right),
        Expr.compare(left, right) === 0,
      ];
      t.deepEqual(verdicts, [i === j, i === j, i === j], `${Expr.toString(left)} and ${Expr.toString(right)}`);
    }
  }
});

test("compare is a total order", (t) => {
  const sorted = different().sort(Expr.compare);
  for (const [index, earlier] of sorted.entries()) {
    for (const later of sorted.slice(index + 1))
      t.true(Expr.compare(earlier, later) < 0 && Expr.compare(later, earlier) > 0);
  }
});

test("functions of one name, and frames of the same rows, still differ", (t) => {
  t.true(Expr.equals(mine(a, b), mine(a, b)));
  t.false(Expr.equals(mine(a, b), Expr.udf(declared, (x, y) => x - y)(a, b)));
  t.true(Expr.equals(Expr.exists(frame), Expr.exists(frame)));
  t.false(Expr.equals(Expr.exists(frame), Expr.exists(DataFrame.fromColumns({ a: [1] }))));
});

const tree = pipe(a, Expr.add(b), Expr.gt(c));

/** Both walks take these steps when `preVisit` stops at the node labelled `stop`. */
function walks(t, stop, expected) {
  for (const [walk, after] of [
    [Expr.accept, "postVisit"],
    [Expr.rewrite, "mutate"],
  ]) {
    const steps = [];
    const preVisit = (node) => {
      steps.push(`enter ${label(node)}`);
      return label(node) === stop ? "stop" : undefined;
    };
    const leave = (node) => {
      steps.push(`leave ${label(node)}`);
      return node;
    };
    pipe(tree, walk({ preVisit, [after]: leave }));
    t.is(steps.join(", "), expected);
  }
}

test(
  "walks are depth first",
  walks,
  null,
  "enter Gt, enter Plus, enter a, leave a, enter b, leave b, leave Plus, enter c, leave c, leave Gt",
);
test(
  "stop skips a node's children and its own leaving",
  walks,
  "Plus",
  "enter Gt, enter Plus, enter c, leave c, leave Gt",
);

test("mutate sees changed children, and may give a plain node", (t) => {
  const seen = [];
  const mutate = (node) => {
    seen.push(Expr.toString(node));
    if (node.op === "Plus") return { ...node, op: "Multiply" };
    return node.name === "a" ? lit(3) : node;
  };
  const changed = pipe(tree, Expr.rewrite({ mutate }));
  t.deepEqual(seen, ["a", "b", "3 + b", "c", "3 * b > c"]);
  t.deepEqual(valuesOf({ b: [4, 2], c: [10, 10] }, changed), [true, false]);
  t.is(Expr.toString(tree), "a + b > c");
});

test("mutate must give a node", (t) => {
  for (const result of [undefined, { kind: "Colunm", name: "a" }, { kind: "Not" }]) {
    throws(t, () => Expr.toString(pipe(tree, Expr.rewrite({ mutate: () => result }))), failure("INVALID_ARGUMENT"));
  }
});

test("a visitor's error reaches the caller", (t) => {
  const thrown = new Error("found it");
  const preVisit = () => {
    throw thrown;
  };
  t.throws(() => pipe(tree, Expr.accept({ preVisit })), { is: thrown });
});

test("an expression does not change with the values it was made of", (t) => {
  const [list, when] = [[1], new Date(0)];
  const expr = Expr.struct({ found: pipe(a, Expr.isIn(list)), list: lit(list), when: lit(when) });
  list[0] = 2;
  when.setTime(1);
  t.deepEqual(valuesOf(frame, expr), [{ found: true, list: [1], when: new Date(0) }]);
});

test("changing the Date or bytes of a literal does not change what it gives", (t) => {
  const [when, nested] = [lit(new Date(0)), lit([Uint8Array.of(1)])];
  when.value.setTime(5);
  nested.value[0][0] = 2;
  t.deepEqual(valuesOf(frame, Expr.struct({ when, nested })), [{ when: new Date(0), nested: [Uint8Array.of(1)] }]);
});
