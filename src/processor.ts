// Asks a tiny addon whether the processor can run the real one, which would otherwise end the process on loading.

/** `probe` is the path of that addon. Only x64 has one. */
export function lacksAvx2(probe: string | undefined): boolean {
  if (process.arch !== "x64" || probe === undefined) return false;
  const loaded = { exports: {} };
  try {
    process.dlopen(loaded, probe);
  } catch {
    // The same failure meets the addon, and is explained there.
  }
  return "lacksAvx2" in loaded.exports;
}
