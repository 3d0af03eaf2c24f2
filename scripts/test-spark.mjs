// `npm run test:spark`, after the build: installs Spark, and runs the tests that need a server. Arguments go to ava.

import { installSpark, startSpark } from "../__test__/spark/support/server.mjs";
import { run } from "./run.mjs";

const given = process.argv.slice(2);
const ROUNDS = [
  ["local[2]", given],
  // Two executor processes, so that rows really move between machines' memories.
  ...(given.length === 0 ? [["local-cluster[2,1,1024]", ["__test__/spark/tpch.spark.mjs"]]] : []),
];

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
installSpark();
for (const [master, args] of ROUNDS) {
  const { url, stop } = await startSpark(master);
  run("ava", args, { env: { SPARK_URL: url } });
  stop();
}
