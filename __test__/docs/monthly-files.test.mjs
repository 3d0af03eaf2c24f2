import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { DataFrame } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";

test("the example of monthly files writes its lake and its workbook", async (t) => {
  const [example, folder] = [
    fileURLToPath(new URL("../../examples/monthly-files.mjs", import.meta.url)),
    temporaryFolder(t),
  ];
  t.regex(
    execFileSync(process.execPath, [example, folder], { encoding: "utf8" }),
    /line 6 of 2031-01.csv.*totals.*\nSkipped line 3 of 2031-02.csv/,
  );
  const month = ["2031-01", "2031-02", "2031-03"];
  t.deepEqual(
    readdirSync(join(folder, "lake")).sort(),
    month.map((name) => `month=${name}`),
  );
  const sheet = async (name) =>
    DataFrame.toColumns(await DataFrame.readExcel(join(folder, "report.xlsx"), { sheet: name }));
  t.deepEqual(await sheet("By month"), { month, amount: [200, 95.5, 101.25], sales: [2, 2, 2] });
  t.like(await sheet("All sales"), {
    shop: ["Köln", "Lyon", "Köln", "Lyon", "Lyon", "Köln"],
    channel: [null, null, null, null, "web", "till"],
  });
});
