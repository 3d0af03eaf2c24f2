// Users' projects outside the checkout, with the files of packages/ installed.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { root } from "../../scripts/run.mjs";
import { temporaryFolder } from "../support/files.mjs";

const packed = readdirSync(join(root, "packages"));
export const MAIN = join(
  root,
  "packages",
  packed.find((name) => /^pipeframe-\d/.test(name)),
);
const native = packed.find((name) => /^pipeframe-[a-z]/.test(name));
export const NATIVE = join(root, "packages", native);
export const NATIVE_NAME = native.replace(/-\d+\.\d+\.\d+.*$/, "");

/** Reads a file, filters, groups and sorts it. */
export const JOB = {
  "orders.csv": "region,price,qty\nnorth,2.5,4\nsouth,8,3\nnorth,9,0\nsouth,1,1\n",
  "job.mjs": `
    import { DataFrame, Expr, col, pipe } from "pipeframe";
    pipe(
      DataFrame.scanCsv("orders.csv"),
      DataFrame.filterExpr(pipe(col("qty"), Expr.gt(0))),
      DataFrame.groupBy(["region"]),
      DataFrame.aggExprs([pipe(col("price"), Expr.mul(col("qty")), Expr.sum, Expr.named("revenue"))]),
      DataFrame.sort("revenue", { descending: true }),
      DataFrame.toRows,
    ).then((rows) => console.log(JSON.stringify(rows)));`,
};
export const JOB_RESULT = { status: 0, stdout: '[{"region":"south","revenue":25},{"region":"north","revenue":10}]' };

/** A new project. Its commands find Node, npm and a shell, and nothing else unless `hasRust`. */
export function project(t, files, { hasRust = false } = {}) {
  const cwd = temporaryFolder(t);
  for (const [name, text] of Object.entries({ "package.json": "{}", ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const bin = temporaryFolder(t);
  for (const name of ["node", "npm", "sh"]) symlinkSync(onPath(name), join(bin, name));
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle)|INIT_CWD)/.test(name));
  const env = { ...Object.fromEntries(inherited), PATH: hasRust ? process.env.PATH : bin };
  const run = (command, ...args) => {
    const { error, status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
    return { status, stdout: stdout?.trim(), stderr: error?.code ?? stderr };
  };
  const install = (...args) => {
    const { status, stderr } = run("npm", "install", "--no-audit", "--no-fund", ...args);
    t.is(status, 0, stderr);
  };
  return { cwd, run, install };
}

/** A project with both packages, installed without scripts or a registry. */
export function installed(t, files) {
  const made = project(t, files);
  made.install("--ignore-scripts", "--offline", MAIN, NATIVE);
  return made;
}

export const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
