// The ways to install pipeframe, and what a user is told when one has gone wrong.

import test from "ava";
import { readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../scripts/run.mjs";
import { JOB, JOB_RESULT, NATIVE_NAME, installed, onPath, passes, project } from "./projects.mjs";
import { BUN, DENO, IS_LINUX_X64 } from "./tools.mjs";

const addonIn = (cwd) => {
  const folder = join(cwd, "node_modules", NATIVE_NAME);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".node")),
  );
};

test("the two packed files run a job in Node and Bun, without Rust or install scripts", (t) => {
  const { run } = installed(t, JOB);
  t.is(run("cargo", "--version").stderr, "ENOENT");
  t.like(run("node", "job.mjs"), JOB_RESULT);
  t.like(run(BUN, "job.mjs"), JOB_RESULT);
  const query = ["sql", "SELECT count(*) AS regions FROM t", "t=revenue.parquet"];
  t.like(run("npm", "exec", "--offline", "--", "pipeframe", ...query), { status: 0, stdout: "regions\n2" });
});

test("the addon is in the platform's package alone, and is below 120 MB", (t) => {
  const { cwd } = installed(t);
  t.true(statSync(addonIn(cwd)).size < 120e6);
  t.deepEqual(readdirSync(join(cwd, "node_modules/pipeframe")).sort(), [
    "LICENSE",
    "README.md",
    "dist",
    "index.d.ts",
    "needs-typescript-5.6-or-later.d.ts",
    "package.json",
  ]);
});

test("import and require share one copy, and optional peers are not needed to load", (t) => {
  const { run } = installed(t, {
    "both.mjs": `
      import { createRequire } from "node:module";
      import { DataFrame } from "pipeframe";
      import { expectEqual } from "pipeframe/testing";
      import { connect } from "pipeframe/spark";
      const required = createRequire(import.meta.url)("pipeframe");
      expectEqual([{ x: 1 }], required.DataFrame.fromRows([{ x: 1 }]));
      console.log(String(required.DataFrame === DataFrame));
      console.log(await connect("sc://127.0.0.1:1").catch(({ message }) => message));`,
  });
  for (const runtime of ["node", BUN]) t.regex(run(runtime, "both.mjs").stdout, /^true\n.*npm install @grpc\/grpc-js/s);
});

test("npx pipeframe runs the installed command, and so does Bun", (t) => {
  const { run } = installed(t, JOB);
  const query = ["sql", "SELECT sum(qty) AS qty FROM t", "t=orders.csv"];
  t.like(run("npm", "exec", "--offline", "--", "pipeframe", ...query), { status: 0, stdout: "qty\n8" });
  t.like(run(BUN, "node_modules/.bin/pipeframe", ...query), { status: 0, stdout: "qty\n8" });
});

test("a chart needs no peer, and its picture names the two that it needs", (t) => {
  const { run } = installed(t, {
    "chart.mjs": `
      import { DataFrame } from "pipeframe";
      import { plot } from "pipeframe/plot";
      const chart = await plot({ mark: "histogram", x: "n" })(DataFrame.fromColumns({ n: [1] }));
      console.log(chart.spec.mark.type, await chart.toSvg().catch(({ code, message }) => code + " " + message));`,
  });
  for (const runtime of ["node", BUN]) {
    t.regex(run(runtime, "chart.mjs").stdout, /^bar UNSUPPORTED .*`npm install vega vega-lite`/);
  }
});

test("a platform package that is of another version, damaged or missing is named, with what to do", (t) => {
  const { cwd, run } = installed(t, JOB);
  const folder = join(cwd, "node_modules", NATIVE_NAME);
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const mend = `npm install ${NATIVE_NAME}@${manifest.version}`;
  const says = (...parts) => {
    const { status, stderr } = run("node", "job.mjs");
    t.is(status, 1);
    for (const part of parts) t.true(stderr.includes(part), stderr);
  };

  writeFileSync(addonIn(cwd), "not an addon");
  says("pipeframe cannot load", "Install it again");
  writeFileSync(join(folder, "package.json"), JSON.stringify({ ...manifest, version: "0.0.1" }));
  says(`${NATIVE_NAME} is version 0.0.1`, mend);
  rmSync(folder, { recursive: true });
  says(`the package ${NATIVE_NAME} is missing`, mend);
});

const qemu = IS_LINUX_X64 && onPath("qemu-x86_64");
(qemu ? test : test.skip)("a processor without AVX2 is told so (needs qemu-user)", (t) => {
  const files = {
    "try.cjs": 'try { require("pipeframe"); } catch (error) { console.log(error.code, error.message); }',
    "try.mjs": 'await import("pipeframe").catch((error) => console.log(error.code, error.message));',
  };
  const { cwd, env, run } = installed(t, files);
  env.DENO_DIR = join(cwd, ".deno");
  passes(t, run(BUN, "build", "--compile", "try.cjs", "--outfile", "try.exe"));
  const deno = [DENO, "run", "--allow-ffi", "--allow-sys=systemMemoryInfo", "try.mjs"];
  for (const command of [[process.execPath, "try.cjs"], [BUN, "try.cjs"], ["./try.exe"], deno]) {
    const result = run(qemu, "-cpu", "Nehalem", ...command);
    passes(t, result);
    t.regex(result.stdout, /^UNSUPPORTED .*lacks AVX2.*target-cpu=native/);
  }
});

test("git: an install from a git URL builds the last commit from source, and runs a job", (t) => {
  const { install, run } = project(t, JOB, { hasRust: true });
  install(`git+${pathToFileURL(root)}`);
  t.like(run("node", "job.mjs"), JOB_RESULT);
  t.like(run(BUN, "job.mjs"), JOB_RESULT);
  const query = ["sql", "SELECT count(*) AS regions FROM t", "t=revenue.parquet"];
  t.like(run("npm", "exec", "--offline", "--", "pipeframe", ...query), { status: 0, stdout: "regions\n2" });
});
