// Real servers on loopback, which end with this process.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { freePort } from "../../support/ports.mjs";
import { FOLDER, PYTHON } from "./tools.mjs";

function answers(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** `argsOf` is given the port. Gives `{ port, stop }`. */
async function started(command, argsOf, { isReady = answers, ...options } = {}) {
  const port = await freePort();
  const child = spawn(command, argsOf(String(port)), { stdio: "ignore", ...options });
  const stop = () => child.kill("SIGQUIT");
  process.on("exit", stop);
  for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
    if (await isReady(port)) return { port, stop };
    await setTimeout(100);
  }
  throw new Error(`${command} did not start.`);
}

export const startS3 = () => started(PYTHON, (port) => ["-m", "moto.server", "-H", "127.0.0.1", "-p", port]);

export const startAzurite = (account, key) =>
  started(
    process.execPath,
    (port) => [
      join(FOLDER, "node_modules/azurite/dist/src/blob/main.js"),
      ...`--blobHost 127.0.0.1 --blobPort ${port} --inMemoryPersistence --disableTelemetry --silent`.split(" "),
    ],
    { env: { ...process.env, AZURITE_ACCOUNTS: `${account}:${key}` }, cwd: tmpdir() },
  );

/** Its user `tester` needs no password. */
export async function startPostgres() {
  const DEBIAN = "/usr/lib/postgresql";
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];
  const bin = [...versions, ...process.env.PATH.split(delimiter)].find((folder) => existsSync(join(folder, "initdb")));
  if (!bin) throw new Error("These tests need PostgreSQL's initdb on the PATH.");
  const data = mkdtempSync(join(tmpdir(), "pipeframe-postgres-"));
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534, cwd: data } : {};
  if (user.uid) chownSync(data, user.uid, user.gid);
  execFileSync(
    join(bin, "initdb"),
    ["-D", data, "-U", "tester", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"],
    user,
  );
  const isReady = async (port) =>
    (await once(spawn(join(bin, "pg_isready"), ["-q", "-h", "127.0.0.1", "-p", String(port)]), "exit"))[0] === 0;
  const server = await started(
    join(bin, "postgres"),
    (port) => ["-D", data, "-h", "127.0.0.1", "-p", port, "-k", data, "-F"],
    { ...user, isReady },
  );
  process.on("exit", () => rmSync(data, { recursive: true, force: true, maxRetries: 5 }));
  return server;
}
