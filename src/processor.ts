// Asks a tiny addon whether the processor can run the real one, which would otherwise end the process on loading.

/** `probe` is the path of that addon. Only x64 has one. */
export function lacksAvx2(probe: string | undefined): boolean {
  if (process.arch !== "x64" || probe === undefined) return false;
  try {
    process.dlopen({ exports: {} }, probe);
    return false;
  } catch (error) {
    // Any other failure meets the addon too, and is explained there.
    return Object(error).code === "NO_AVX2";
  }
}
