// The packed package in bundles, in an executable of Bun's, and in Next.js.

import test from "ava";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { root } from "../../scripts/run.mjs";
import {
  JOB,
  JOB_FUNCTION,
  JOB_RESULT,
  NATIVE_NAME,
  cannotLoad,
  installed,
  passes,
  project,
  ranJob,
} from "./projects.mjs";
import { BUN, tool } from "./tools.mjs";

const ESBUILD = [tool(".bin/esbuild"), "job.mjs", "--bundle", "--platform=node"];

test("a bundle works with the package marked external", (t) => {
  const { run } = installed(t, JOB);
  for (const [format, out] of Object.entries({ cjs: "out/job.cjs", esm: "out/job.mjs" })) {
    passes(t, run(...ESBUILD, "--external:pipeframe", `--format=${format}`, `--outfile=${out}`));
    ranJob(t, run("node", out));
  }
  passes(t, run(BUN, "build", "job.mjs", "--target=bun", "--external", "pipeframe", "--outfile=out/bun.mjs"));
  ranJob(t, run(BUN, "out/bun.mjs"));
});

test("a bundle that holds pipeframe runs beside node_modules, and elsewhere says to mark it external", (t) => {
  const { cwd, run } = installed(t, JOB);
  const rolldown = join(root, "node_modules/.bin/rolldown");
  passes(t, run(...ESBUILD, "--outfile=out/esbuild.cjs"));
  passes(t, run(rolldown, "job.mjs", "--platform=node", "--format=cjs", "--file=out/rolldown.cjs"));
  passes(t, run(rolldown, "job.mjs", "--platform=node", "--format=esm", "--file=out/rolldown.mjs"));
  passes(t, run(BUN, "build", "job.mjs", "--target=node", "--outfile=out/bun.mjs"));
  const bundles = ["out/bun.mjs", "out/esbuild.cjs", "out/rolldown.cjs", "out/rolldown.mjs"];
  for (const bundle of bundles) ranJob(t, run("node", bundle));
  const elsewhere = project(t, {});
  renameSync(join(cwd, "out"), join(elsewhere.cwd, "out"));
  for (const bundle of bundles) cannotLoad(t, elsewhere.run("node", bundle), /^it was bundled.*--external:pipeframe/);
});

test("webpack builds with or without the package marked external, and a bundle that holds it says so", (t) => {
  const { run } = installed(t, {
    ...JOB,
    "build.cjs": `
      const { webpack } = require(${JSON.stringify(tool("next/dist/compiled/webpack/webpack.js"))});
      const shared = { mode: "none", target: "node", entry: "./job.mjs" };
      const external = { ...shared, externals: { pipeframe: "commonjs pipeframe" }, output: { filename: "external.js" } };
      webpack([external, { ...shared, output: { filename: "whole.js" } }], (error, stats) => {
        if (error || stats.hasErrors()) throw error ?? new Error(stats.toString("errors-only"));
      });`,
  });
  passes(t, run("node", "build.cjs"));
  ranJob(t, run("node", "dist/external.js"));
  cannotLoad(t, run("node", "dist/whole.js"), /^it was bundled/);
});

test("an executable of Bun's runs with no node_modules, and names a package that it was compiled without", (t) => {
  const { cwd, run } = installed(t, JOB);
  const elsewhere = project(t, { "orders.csv": JOB["orders.csv"] });
  const compile = (name, ...flags) => {
    const file = join(elsewhere.cwd, `${name}.exe`);
    passes(t, run(BUN, "build", "--compile", "job.mjs", "--outfile", file, ...flags));
    return file;
  };
  const whole = [compile("plain"), compile("small", "--minify", "--bytecode")];
  rmSync(join(cwd, "node_modules", NATIVE_NAME), { recursive: true });
  const lacking = compile("lacking");
  rmSync(join(cwd, "node_modules"), { recursive: true });

  for (const file of whole) ranJob(t, elsewhere.run(file));
  cannotLoad(t, elsewhere.run(lacking), new RegExp(`^this executable was compiled without the package ${NATIVE_NAME}`));
});

test("Next.js builds and serves a route handler, with the manual's set-up", async (t) => {
  const manual = readFileSync(join(root, "docs/install.md"), "utf8");
  const { cwd, env, run } = installed(t, {
    "orders.csv": JOB["orders.csv"],
    "app/revenue/route.js": `${JOB_FUNCTION}\nexport const GET = async () => Response.json(await job());`,
  });
  for (const name of ["next", "react", "react-dom"]) copyTool(name, cwd);
  const next = "node_modules/next/dist/bin/next";

  // Left alone, a build asks a server for advisories.
  const configure = (config) =>
    writeFileSync(
      join(cwd, "next.config.mjs"),
      `${config}\nexport default { ...config, experimental: { agentUpgrade: false } };`,
    );

  configure("const config = {};");
  const unconfigured = run("node", next, "build");
  t.is(unconfigured.status, 1);
  t.regex(unconfigured.stderr, /pipeframe cannot load: it was bundled.*serverExternalPackages/);

  configure(/^\/\/ next\.config\.mjs\n(.*?)^```/ms.exec(manual)[1].replace("export default", "const config ="));
  passes(t, run("node", next, "build"));
  t.is(await served(t, [next, "start", "--hostname", "127.0.0.1"], { cwd, env }), JOB_RESULT.stdout);

  const alone = project(t).cwd;
  renameSync(join(cwd, ".next/standalone"), join(alone, "app"));
  writeFileSync(join(alone, "app/orders.csv"), JOB["orders.csv"]);
  rmSync(join(cwd, "node_modules"), { recursive: true });
  t.is(await served(t, ["app/server.js"], { cwd: alone, env }), JOB_RESULT.stdout);
});

/** Copies a tool and what it depends on into a project. Next.js follows no link that leaves the project. */
function copyTool(name, cwd) {
  const target = join(cwd, "node_modules", name);
  if (existsSync(target) || !existsSync(tool(name))) return;
  cpSync(tool(name), target, { recursive: true, filter: (path) => !path.endsWith(".map") });
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(target, "package.json"), "utf8"));
  for (const needed of Object.keys({ ...dependencies, ...optionalDependencies })) copyTool(needed, cwd);
}

/** Starts a server of Next.js on a free port of the loopback, and gives its answer to the route. */
async function served(t, args, { cwd, env }) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");

  const server = spawn(process.execPath, args, { cwd, env: { ...env, HOSTNAME: "127.0.0.1", PORT: String(port) } });
  const ended = once(server, "exit");
  let log = "";
  try {
    await new Promise((resolve, reject) => {
      for (const stream of [server.stdout, server.stderr])
        stream.on("data", (text) => /Ready/.test((log += text)) && resolve());
      ended.then(() => reject(new Error(log)));
    });
    const response = await fetch(`http://127.0.0.1:${port}/revenue`);
    const text = await response.text();
    t.is(response.status, 200, log);
    return text;
  } finally {
    server.kill("SIGKILL");
    await ended;
  }
}
