// CSV whose form must be guessed: tables in many conventions, then damaged byte by byte, read with and without options.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { DataFrame } from "pipeframe";

const KINDS = [
  ["0", "-7", "007", "+3", "9007199254740993", "99999999999999999999999999999999999999999", "1,000", "1 000"],
  ["1.5", "1,5", "1.234,56", "1'234.5", "1e400", "-.5", "NaN", "inf", "(12.50)", "$3", "5%", "1e", "−2"],
  ["2024-02-29", "2023-02-29", "31/12/1999", "1/2/03", "12.31.2024", "0000-00-00", "Jan 5, 2024"],
  ["2024-10-27T02:30:00+01:00", "2024-01-01 24:00", "1969-12-31T23:59:59.9999999Z", "13:45", "2024-01-01T"],
  ["true", "FALSE", "yes", "T"],
  ["plain", "Zoë", "東京🦀", 'a"b', "two\nlines", "a,b;c", " padded ", "=1+1", "'=1", "\\", "\0", "#"],
];
const BLANKS = ["", "n/a", "NULL", "-", '""', " "];
const PREAMBLES = ["", "", "", "\ufeff", "sep=;\n", "A title\n\n", "# note\n", '"', "\n\n"];
const OPTIONS = {
  separator: [",", ";", "\t", " ", "1"],
  header: [true, false],
  skipRows: [0, 1, 2 ** 40],
  encoding: ["utf-8", "utf-16le", "windows-1252", "shift_jis"],
  decimal: [",", "."],
  thousands: [",", ".", "", "’"],
  nullValues: [[], [""], ["0", "é"]],
  dateFormat: ["%d/%m/%Y", "%m/%d/%y", "%s", "%Y"],
  columns: [["c0"], ["c1", "c0"]],
  schema: ["Int8", "Date", "Float32", "Time", "Boolean", { Decimal: [4, 2] }].map((type) => ({ c0: type })),
  onBadRow: [() => {}],
};

export function make(random) {
  const { below, either, oneIn, pick, some } = random;
  const [separator, end] = [pick([..."\t,,;| "]), pick(["\n", "\n", "\r\n", "\r"])];
  const kinds = [pick(KINDS), ...some(4, () => pick(KINDS))].map((kind) => [pick(kind), pick(kind)]);
  const quoted = (cell) => (/["\n,;]/.test(cell) === !oneIn(12) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const cell = (kind) => (oneIn(8) ? pick(BLANKS) : quoted(pick(oneIn(30) ? pick(KINDS) : kind)));
  const header = kinds.map((kind, column) => (oneIn(10) ? cell(kind) : `c${column}`));
  const lines = [header, ...some(oneIn(50) ? 3000 : 8, () => kinds.map(cell))].map((cells) => cells.join(separator));
  const text = pick(PREAMBLES) + lines.join(end) + pick(["", end, end + end, `${end}Total${end}`, "\x1a"]);

  const encoded = Buffer.from(text, pick(["utf8", "utf8", "utf8", "latin1", "utf16le"]));
  const bytes = [...(oneIn(20) ? gzipSync(encoded) : encoded)];
  for (let left = oneIn(2) ? 0 : below(4); left > 0; left--) {
    const byte = () => (oneIn(2) ? below(256) : pick([...Buffer.from('",;\r\n\0 ')]));
    either(
      () => bytes.splice(below(bytes.length), below(3), ...some(2, byte)),
      () => bytes.splice(below(bytes.length * 4)),
    );
  }
  const chosen = Object.entries(OPTIONS).filter(() => oneIn(14));
  return { bytes: Buffer.from(bytes), options: Object.fromEntries(chosen.map(([name, all]) => [name, pick(all)])) };
}

export function run({ bytes, options }) {
  const frame = DataFrame.readCsvSync(bytes, options);
  assert.equal(DataFrame.toRowsSync(frame).length, DataFrame.countSync(frame));
  DataFrame.toCsvSync(frame);
}
