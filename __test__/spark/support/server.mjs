// A real Spark Connect server on loopback, from the pyspark package.

import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { connect } from "pipeframe/spark";
import { run } from "../../../scripts/run.mjs";
import { freePort } from "../../support/ports.mjs";

const VERSION = "4.3.0";
const VENV = join(homedir(), ".cache", "pipeframe", `spark-${VERSION}`);
const PYTHON = join(VENV, "bin", "python");

export const TOKEN = "a-token-for-tests";

export function installSpark() {
  if (existsSync(join(VENV, "bin", "spark-submit"))) return;
  run("python3", ["-m", "venv", VENV]);
  run(PYTHON, ["-m", "pip", "install", "--quiet", `pyspark==${VERSION}`]);
}

/** Gives `{ url, stop }` once the server answers. */
export async function startSpark(master) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), "pipeframe-spark-")), await freePort()];
  const home = execFileSync(PYTHON, ["-c", "import pyspark; print(pyspark.__path__[0])"], { encoding: "utf8" }).trim();
  const settings = {
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": port,
    "spark.connect.authenticate.token": TOKEN,
    // Every long result must then be resumed.
    "spark.connect.execute.reattachable.senderMaxStreamSize": "4m",
    "spark.driver.memory": "2g",
    "spark.ui.enabled": false,
    "spark.sql.shuffle.partitions": 2,
    // Defaults that a session must not count on.
    "spark.sql.ansi.enabled": false,
    "spark.sql.files.ignoreCorruptFiles": true,
    "spark.sql.session.timeZone": "Pacific/Chatham",
  };
  const args = ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "--master", master];
  for (const [name, value] of Object.entries(settings)) args.push("--conf", `${name}=${value}`);
  const log = openSync(join(folder, "log"), "w");
  const child = spawn(join(home, "bin", "spark-submit"), [...args, "spark-internal"], {
    cwd: folder,
    env: { ...process.env, SPARK_HOME: home, SPARK_LOCAL_IP: "127.0.0.1", SPARK_SCALA_VERSION: "2.13" },
    stdio: ["ignore", log, log],
    // A group of its own, so that its executors end with it.
    detached: true,
  });
  const stop = () => {
    process.off("exit", stop);
    if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on("exit", stop);

  const url = `sc://127.0.0.1:${port}/;token=${TOKEN}`;
  for (let tries = 0; tries < 300 && child.exitCode === null; tries++) {
    const spark = await connect(url, { timeout: 60_000 }).catch(() => setTimeout(1000));
    if (spark) return spark.close().then(() => ({ url, stop }));
  }
  throw new Error(
    `Spark did not start. It needs Java 17 or later.\n${readFileSync(join(folder, "log"), "utf8").slice(-4000)}`,
  );
}
