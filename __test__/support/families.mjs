// Every module in expr/rules/, so that a new one is run and counted without being listed.

import { readdirSync } from "node:fs";
import { basename } from "node:path";

const folder = new URL("../expr/rules/", import.meta.url);

export const families = await Promise.all(
  readdirSync(folder).map(async (file) => ({
    name: basename(file, ".mjs"),
    rules: (await import(new URL(file, folder))).default,
  })),
);
