// The packed package in newer Nodes, in Deno, and as pnpm lays it out.

import ava from "ava";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/run.mjs";
import { JOB, MAIN, NATIVE, NATIVE_NAME, cannotLoad, installed, passes, project, ranJob } from "./projects.mjs";
import { DENO, IS_LINUX_X64, NODES, PNPM } from "./tools.mjs";

const test = IS_LINUX_X64 ? ava : ava.skip;
const MANUAL = readFileSync(join(root, "docs/install.md"), "utf8");

/** The flags of the manual's line that starts with `start` and runs job.mjs. */
const flagsAfter = (start) => new RegExp(`^${start} (.*) job\\.mjs$`, "m").exec(MANUAL)[1].split(" ");
const without = (flags, flag) => flags.filter((other) => !other.startsWith(flag));

/** Runs several batches through a callback, a stream, a sync call and a worker, and catches an error. */
const WIDER = `
  import { once } from "node:events";
  import { Worker, isMainThread, parentPort } from "node:worker_threads";
  import { DataFrame, Expr, col, pipe } from "pipeframe";
  import { expectEqual } from "pipeframe/testing";
  const frame = DataFrame.fromColumns({ n: Float64Array.from({ length: 40_000 }, (_, n) => n) });
  const total = DataFrame.select([pipe(col("n"), Expr.sum, Expr.named("n"))]);
  if (isMainThread) {
    expectEqual([{ n: 799_980_000 }], await DataFrame.toRows(total(frame)));
    const bytes = await DataFrame.toArrow(frame);
    expectEqual(frame, await DataFrame.readArrow(bytes));
    expectEqual(40_000, (await DataFrame.toTypedArrays(frame)).n.length);
    const narrowed = DataFrame.select([pipe(col("n"), Expr.cast("Int8"))])(frame);
    const code = await DataFrame.toRows(narrowed).catch((error) => error.code);
    const [rows] = await once(new Worker(new URL(import.meta.url)), "message");
    console.log(code, JSON.stringify(rows));
  } else parentPort.postMessage(DataFrame.toRowsSync(total(frame)));`;
const FILES = { ...JOB, "wider.mjs": WIDER };

function ranWider(t, result) {
  passes(t, result);
  t.is(result.stdout, 'CAST_FAILED [{"n":799980000}]');
}

for (const [version, node] of Object.entries(NODES)) {
  test(`Node ${version} runs a job, also under its permission model, and a lacking permission is named`, (t) => {
    const { run } = installed(t, FILES);
    t.regex(run(node, "--version").stdout, new RegExp(`^v${version}\\.`));
    const plain = run(node, "job.mjs");
    ranJob(t, plain);
    t.is(plain.stderr, "");
    ranWider(t, run(node, "wider.mjs"));

    const flags = flagsAfter("node --permission");
    ranJob(t, run(node, "--permission", ...flags, "job.mjs"));
    cannotLoad(t, run(node, "--permission", ...without(flags, "--allow-addons"), "job.mjs"), /--allow-addons/);
    const narrow = ["--allow-addons", "--allow-fs-read=./job.mjs", "--allow-fs-read=./node_modules/pipeframe/"];
    cannotLoad(t, run(node, "--permission", ...narrow, "job.mjs"), /--allow-fs-read/);
  });
}

test("Deno runs a job with the manual's permissions, and each one that is lacking is named", (t) => {
  const show = 'import { DataFrame } from "pipeframe"; await DataFrame.show(DataFrame.scanCsv("orders.csv"));';
  const { cwd, env, run } = installed(t, { ...FILES, "show.mjs": show });
  env.DENO_DIR = join(cwd, ".deno");
  const flags = flagsAfter("deno run");
  ranJob(t, run(DENO, "run", ...flags, "job.mjs"));
  ranWider(t, run(DENO, "run", ...flags, "--allow-read=.", "wider.mjs"));
  t.regex(run(DENO, "run", ...flags, "show.mjs").stderr, /--allow-env/);
  t.regex(run(DENO, "run", ...flags, "--allow-env", "show.mjs").stdout, /region.*north/s);
  for (const flag of flags) {
    const advice = new RegExp(`the ${/--allow-(\w+)/.exec(flag)[1]} permission. Run Deno with ${flags.join(" ")}\\.$`);
    cannotLoad(t, run(DENO, "run", ...without(flags, flag), "job.mjs"), advice);
  }
});

/** Each entry uses its optional peers. The server offers no service, so its answer shows that gRPC was loaded. */
const ENTRIES = `
  import { Server, ServerCredentials } from "@grpc/grpc-js";
  import { DataFrame } from "pipeframe";
  import { plot } from "pipeframe/plot";
  import { connect } from "pipeframe/spark";
  import { expectEqual } from "pipeframe/testing";
  const frame = DataFrame.fromColumns({ n: [1, 2] });
  expectEqual([{ n: 1 }, { n: 2 }], frame);
  console.log((await (await plot({ mark: "histogram", x: "n" })(frame)).toSvg()).slice(0, 4));
  const server = new Server();
  const port = await new Promise((resolve) =>
    server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (_, port) => resolve(port)),
  );
  console.log(await connect("sc://127.0.0.1:" + port).catch(({ message }) => message));
  server.forceShutdown();`;

test("pnpm's strict layout runs a job, every entry with its peers, and the command", (t) => {
  const peers = ["@grpc/grpc-js", "vega", "vega-lite"].map((name) => [
    name,
    `link:${join(root, "node_modules", name)}`,
  ]);
  const { cwd, run } = project(t, {
    ...JOB,
    "entries.mjs": ENTRIES,
    "package.json": JSON.stringify({ dependencies: { pipeframe: `file:${MAIN}`, ...Object.fromEntries(peers) } }),
    "pnpm-workspace.yaml": JSON.stringify({
      hoist: false,
      offline: true,
      updateNotifier: false,
      storeDir: ".store",
      overrides: { [NATIVE_NAME]: `file:${NATIVE}` },
    }),
  });
  passes(t, run(PNPM, "install"));
  t.false(existsSync(join(cwd, "node_modules", NATIVE_NAME)));
  ranJob(t, run("node", "job.mjs"));
  const entries = run("node", "entries.mjs");
  passes(t, entries);
  t.regex(entries.stdout, /^<svg\n.*does not implement/s);
  const command = run(PNPM, "exec", "pipeframe", "sql", "SELECT sum(qty) AS qty FROM t", "t=orders.csv");
  passes(t, command);
  t.is(command.stdout, "qty\n8");
});
