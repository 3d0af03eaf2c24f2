import { DataFrame, Expr, col, lit, pipe } from "pipeframe";
import { failure } from "../../support/failures.mjs";
import { derives, refuses, rule } from "../../support/rules.mjs";

const [id, buyer, amount, budget] = ["id", "buyer", "amount", "budget"].map((name) => col(name));

const customers = DataFrame.fromColumns({ id: [1, 2, 3, null], budget: [10, 5, 10, 10] });
const orders = DataFrame.fromColumns({ buyer: [2, 1, 1, null, 2], amount: [5, 10, 30, 99, null] });
const noOrders = pipe(orders, DataFrame.limit(0));
const buyers = pipe(orders, DataFrame.select(["buyer"]));
const knownBuyers = pipe(buyers, DataFrame.dropNulls());

const where = (predicate) => DataFrame.filterExpr(predicate);
const only = (key) => DataFrame.select([key]);
const own = pipe(orders, where(pipe(buyer, Expr.eq(Expr.outer("id")))));

// The note of buyer 2 cannot be cast.
const notes = DataFrame.fromColumns({ buyer: [1, 2], note: ["5", "none"] });
const parsedNote = pipe(col("note"), Expr.cast("Int64"));
const ownNotes = pipe(notes, where(pipe(buyer, Expr.eq(Expr.outer("id")))));
const ownFives = pipe(ownNotes, where(pipe(parsedNote, Expr.eq(pipe(Expr.outer("id"), Expr.mul(5))))));

export default [
  rule(
    "an aggregate in a branch asks its subquery about all rows",
    derives,
    { id: [1, 1], taken: [true, false] },
    Expr.cond([[col("taken"), pipe(id, Expr.add(1), Expr.isIn(knownBuyers), Expr.sum)]], 0),
    [2, 0],
  ),
  ...[
    [Expr.first, [null, 10, 5, null]],
    [Expr.last, [null, 30, 30, null]],
  ].map(([pick, expected], position) =>
    rule(
      `${["first", "last"][position]} of the rows below an outer value goes by the rows' order`,
      derives,
      customers,
      Expr.scalar(pipe(orders, where(pipe(buyer, Expr.lt(Expr.outer("id")))), only(pick(amount)))),
      expected,
    ),
  ),
  rule("exists is true of a frame with a row", derives, customers, Expr.exists(orders), [true, true, true, true]),
  rule("exists is false of no rows", derives, customers, Expr.exists(noOrders), [false, false, false, false]),
  rule("exists sees the enclosing row, and is never null", derives, customers, Expr.exists(own), [
    true,
    true,
    false,
    false,
  ]),
  rule("exists may be negated", derives, customers, Expr.not(Expr.exists(own)), [false, false, true, true]),
  rule(
    "exists may be correlated by any comparison",
    derives,
    customers,
    Expr.exists(pipe(own, where(pipe(amount, Expr.gt(Expr.outer("budget")))))),
    [true, false, false, false],
  ),
  rule(
    "a null in the enclosing row is a value to the subquery",
    derives,
    customers,
    Expr.exists(pipe(orders, where(pipe(buyer, Expr.isDistinctFrom(Expr.outer("id")), Expr.not)))),
    [true, true, false, true],
  ),
  rule("exists casts only the rows that match", derives, { id: [1, 3] }, Expr.exists(ownFives), [true, false]),
  rule(
    "scalar casts only the rows that match",
    derives,
    { id: [1, 3] },
    Expr.scalar(pipe(ownFives, only(Expr.countRows))),
    [1, 0],
  ),
  rule(
    "cond runs a subquery only for the rows that take its branch",
    derives,
    { id: [1, 2] },
    Expr.cond([[pipe(id, Expr.eq(1)), Expr.scalar(pipe(ownNotes, only(parsedNote)))]], 0),
    [5, 0],
  ),
  rule(
    "cond guards a subquery that would give several rows",
    derives,
    { id: [3, 1] },
    Expr.cond([[pipe(id, Expr.eq(3)), Expr.scalar(pipe(own, only("amount")))]], 0),
    [null, 0],
  ),
  rule(
    "cond guards the subject of isIn",
    derives,
    notes,
    Expr.cond([[pipe(buyer, Expr.eq(1)), pipe(parsedNote, Expr.isIn(pipe(orders, only("amount"))))]], false),
    [true, false],
  ),
  rule("an aggregate always has a row", derives, customers, Expr.exists(pipe(own, only(Expr.sum(amount)))), [
    true,
    true,
    true,
    true,
  ]),
  rule(
    "outer tells apart two columns of one name",
    derives,
    customers,
    Expr.exists(pipe(customers, where(pipe(id, Expr.gt(Expr.outer("id")))))),
    [true, true, false, false],
  ),
  rule(
    "outer means the nearest enclosing query",
    derives,
    customers,
    Expr.exists(
      pipe(own, where(Expr.exists(pipe(customers, where(pipe(budget, Expr.mul(3), Expr.eq(Expr.outer("amount")))))))),
    ),
    [true, false, false, false],
  ),

  rule("isIn a frame repeats no row", derives, customers, pipe(id, Expr.isIn(knownBuyers)), [true, true, false, null]),
  rule("notIn a frame is null for null", derives, customers, pipe(id, Expr.notIn(knownBuyers)), [
    false,
    false,
    true,
    null,
  ]),
  rule("isIn a frame with null is never false", derives, customers, pipe(id, Expr.isIn(buyers)), [
    true,
    true,
    null,
    null,
  ]),
  rule("notIn a frame with null is never true", derives, customers, pipe(id, Expr.notIn(buyers)), [
    false,
    false,
    null,
    null,
  ]),
  rule("even null is not in an empty frame", derives, customers, pipe(id, Expr.notIn(pipe(noOrders, only("buyer")))), [
    true,
    true,
    true,
    true,
  ]),
  rule("isIn a frame converts as eq does", derives, { v: [1, 1.5] }, pipe(col("v"), Expr.isIn(knownBuyers)), [
    true,
    false,
  ]),
  rule(
    "a correlated isIn looks among the row's values",
    derives,
    customers,
    pipe(budget, Expr.isIn(pipe(own, only("amount")))),
    [true, true, false, false],
  ),
  rule(
    "a correlated notIn minds only the row's nulls",
    derives,
    customers,
    pipe(lit(7), Expr.notIn(pipe(own, only("amount")))),
    [true, null, true, true],
  ),

  rule(
    "scalar is the frame's one value",
    derives,
    customers,
    pipe(id, Expr.add(Expr.scalar(pipe(orders, only(Expr.max(amount)))))),
    [100, 101, 102, null],
  ),
  rule("scalar of no rows is null", derives, customers, Expr.scalar(pipe(noOrders, only("amount"))), [
    null,
    null,
    null,
    null,
  ]),
  rule(
    "scalar of two rows is an error",
    derives,
    customers,
    Expr.scalar(pipe(buyers, DataFrame.limit(2))),
    failure("INVALID_ARGUMENT"),
  ),
  rule("a correlated sum of no rows is null", derives, customers, Expr.scalar(pipe(own, only(Expr.sum(amount)))), [
    40,
    5,
    null,
    null,
  ]),
  rule(
    "a correlated count of no rows is 0",
    derives,
    customers,
    Expr.scalar(pipe(own, only(Expr.countRows))),
    [2, 2, 0, 0],
  ),
  rule(
    "what follows a correlated aggregate runs for no rows too",
    derives,
    customers,
    Expr.scalar(pipe(own, only(pipe(amount, Expr.count, Expr.add(Expr.outer("budget")))))),
    [12, 6, 10, 10],
  ),
  rule(
    "a correlated limit counts for each enclosing row",
    derives,
    customers,
    Expr.scalar(
      pipe(own, DataFrame.sort("amount", { descending: true, nullsLast: true }), DataFrame.limit(1), only("amount")),
    ),
    [30, 5, null, null],
  ),
  rule(
    "a correlated scalar of two rows is an error",
    derives,
    customers,
    Expr.scalar(pipe(own, only("amount"))),
    failure("INVALID_ARGUMENT"),
  ),
  rule(
    "two rows are no error where no enclosing row meets them",
    derives,
    { id: [1, 3] },
    Expr.scalar(
      pipe(
        DataFrame.fromColumns({ buyer: [1, 2, 2], amount: [4, 5, 6] }),
        where(pipe(buyer, Expr.eq(Expr.outer("id")))),
        only("amount"),
      ),
    ),
    [4, null],
  ),

  rule("scalar and isIn need a frame of one column", refuses, failure("INVALID_ARGUMENT"), [
    () => Expr.scalar(orders),
    () => pipe(col("a"), Expr.isIn(orders)),
    () => Expr.exists([{ a: 1 }]),
  ]),
  rule("the enclosing verb checks outer names", refuses, failure("COLUMN_NOT_FOUND", '"id"'), [() => Expr.exists(own)]),
  rule("the enclosing verb checks a subquery's types", refuses, failure("TYPE_MISMATCH"), [
    () => Expr.exists(pipe(orders, where(pipe(buyer, Expr.eq(Expr.outer("s")))))),
    () => pipe(col("s"), Expr.isIn(buyers)),
  ]),
];
