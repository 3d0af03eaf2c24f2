// `npm run pack:local`, after the build: the main package and this machine's platform package, as files in packages/.

import { cpSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fail, root, run } from "./run.mjs";

const addon = readdirSync(root).find((name) => name.startsWith(`pipeframe.${process.platform}-${process.arch}`));
if (!addon) fail("There is no addon for this machine. Run `npm run build` first.");
const platform = addon.split(".")[1];

const [out, draft] = [join(root, "packages"), mkdtempSync(join(tmpdir(), "pipeframe-pack-"))];
const [main, native] = [join(draft, "main"), join(draft, "native")];
rmSync(out, { recursive: true, force: true });
mkdirSync(out);

cpSync(join(root, "npm", platform), native, { recursive: true });
for (const name of [addon, "LICENSE"]) cpSync(join(root, name), join(native, name));

// `files` names the addon for installs from git. A published main package leaves it to the platform's.
const { scripts: _, devDependencies: __, ...manifest } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const files = manifest.files.filter((name) => !name.endsWith(".node"));
for (const name of [...files, "README.md", "LICENSE"]) cpSync(join(root, name), join(main, name), { recursive: true });
const optionalDependencies = { [`pipeframe-${platform}`]: manifest.version };
writeFileSync(join(main, "package.json"), JSON.stringify({ ...manifest, files, optionalDependencies }, null, 2));

for (const cwd of [main, native]) run("npm", ["pack", "--silent", "--pack-destination", out], { cwd });
rmSync(draft, { recursive: true });
