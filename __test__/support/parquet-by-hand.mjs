// Parquet files of Int32 values and one row group, in layouts that no tool at hand writes any more.

/** Thrift's compact form of a number, a text, an array, or an object whose keys are the numbers of its fields. */
function thrift(value) {
  if (typeof value === "number") return { kind: 5, bytes: unsigned(value * 2) };
  if (typeof value === "bigint") return { kind: 6, bytes: unsigned(Number(value) * 2) };
  if (typeof value === "string") return { kind: 8, bytes: [...unsigned(value.length), ...Buffer.from(value)] };
  if (Array.isArray(value)) {
    const items = value.map(thrift);
    return {
      kind: 9,
      bytes: [0xf0 | items[0].kind, ...unsigned(items.length), ...items.flatMap(({ bytes }) => bytes)],
    };
  }
  const fields = Object.entries(value).map(([number, field]) => [thrift(field), number]);
  return {
    kind: 12,
    bytes: fields.flatMap(([{ kind, bytes }, number]) => [kind, ...unsigned(number * 2), ...bytes]).concat(0),
  };
}

function unsigned(number) {
  const bytes = [];
  for (; number > 127; number >>= 7) bytes.push(128 + (number % 128));
  return [...bytes, number];
}

const words = (numbers) => Buffer.from(Int32Array.from(numbers).buffer);
const REPETITIONS = { required: 0, optional: 1, repeated: 2 };

/** A node is `[repetition, name, children or a leaf, more fields of its SchemaElement]`. */
const elementsOf = ([repetition, name, inner, more]) => [
  { ...(Array.isArray(inner) ? { 5: inner.length } : { 1: 1 }), 3: REPETITIONS[repetition], 4: name, ...more },
  ...(Array.isArray(inner) ? inner.flatMap(elementsOf) : []),
];

const leavesOf = ([, name, inner]) =>
  Array.isArray(inner)
    ? inner.flatMap(leavesOf).map((leaf) => ({ ...leaf, path: [name, ...leaf.path] }))
    : [{ ...inner, path: [name] }];

/** A leaf has `values`, and may have `repeats` and `depths` as its levels, `gzip` to pack its page, and `more` for its metadata. */
export function parquetByHand(rows, nodes, more) {
  let file = Buffer.from("PAR1");
  const chunks = nodes.flatMap(leavesOf).map(({ path, values, repeats, depths, gzip, more: own }) => {
    // Each level is a run of one.
    const levels = [repeats, depths]
      .filter(Boolean)
      .flatMap((all) => [words([2 * all.length]), Buffer.from(all.flatMap((level) => [2, level]))]);
    const plain = Buffer.concat([...levels, words(values)]);
    const [body, count, start] = [gzip?.(plain) ?? plain, (depths ?? values).length, BigInt(file.length)];
    const header = thrift({ 1: 0, 2: plain.length, 3: body.length, 5: { 1: count, 2: 0, 3: 3, 4: 3 } }).bytes;
    file = Buffer.concat([file, Buffer.from(header), body]);
    const size = BigInt(file.length) - start;
    return {
      2: start,
      3: { 1: 1, 2: [0], 3: path, 4: gzip ? 2 : 0, 5: BigInt(count), 6: size, 7: size, 9: start, ...own },
    };
  });
  const schema = [{ 4: "schema", 5: nodes.length }, ...nodes.flatMap(elementsOf)];
  const footer = thrift({
    1: 1,
    2: schema,
    3: BigInt(rows),
    4: [{ 1: chunks, 2: 0n, 3: BigInt(rows) }],
    ...more,
  }).bytes;
  return Buffer.concat([file, Buffer.from(footer), words([footer.length]), Buffer.from("PAR1")]);
}
