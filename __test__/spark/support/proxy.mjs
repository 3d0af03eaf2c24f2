// A relay on loopback in front of the test server, which can speak TLS and can fail as a network or a server does.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { temporaryFolder } from "../../support/files.mjs";

export function certificate(t) {
  const [key, cert] = ["key", "cert"].map((name) => join(temporaryFolder(t), name));
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
  const args = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-keyout", key, "-out", cert];
  execFileSync("openssl", [...args, ...subject], { stdio: "ignore" });
  return { key: readFileSync(key, "utf8"), cert: readFileSync(cert, "utf8") };
}

export async function startProxy(t, tls, url = process.env.SPARK_URL) {
  const [, target, params] = /:(\d+)(.*)/.exec(url);
  const sockets = new Set();
  let isHung = false;
  const relay = (client) => {
    const server = connect(Number(target), "127.0.0.1");
    for (const socket of [client, server]) sockets.add(socket.on("error", () => {}));
    if (isHung) return;
    client.pipe(server).pipe(client);
    server.on("data", (bytes) => (proxy.received += bytes.length));
  };
  const listener = tls ? createTlsServer({ ...tls, ALPNProtocols: ["h2"] }, relay) : createServer(relay);
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const proxy = {
    url: `sc://${tls ? "localhost" : "127.0.0.1"}:${listener.address().port}${params}`,
    /** Bytes from the server. */
    received: 0,
    /** Breaks the connections, and takes new ones. */
    cut: () => sockets.forEach((socket) => socket.destroy()),
    /** Keeps the connections, and passes nothing on. */
    freeze: () => sockets.forEach((socket) => socket.unpipe().pause()),
    /** The same, and new connections get no answer either. */
    hang: () => ((isHung = true), proxy.freeze()),
    die: () => (listener.close(), proxy.cut()),
  };
  t.teardown(proxy.die);
  return proxy;
}
