// Files that last as long as one test.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "pipeframe-"));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The path of a new file, alone in its folder. */
export function temporaryFile(t, name, content) {
  const path = join(temporaryFolder(t), name);
  writeFileSync(path, content);
  return path;
}
