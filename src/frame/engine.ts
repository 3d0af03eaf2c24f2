// What all queries of the process share: their limits, and how much of those they use.

import { byteLimit, optional, optionsOf } from "../args";
import * as native from "../native";
import { type Path, pathOf } from "./io";

/**
 * The options of `configure`. One that is left out stays as it is, and Infinity lifts a limit.
 *
 * @category Options
 */
export interface EngineOptions {
  /** The bytes that all queries may allocate together. By default, three quarters of the machine's or container's memory. */
  readonly memoryLimit?: number | undefined;
  /** The folder that queries spill to. By default, the system's temporary one. */
  readonly tempDir?: Path | undefined;
  /** The bytes that all queries may have spilled at a time. There is no limit by default, and 0 turns spilling off. */
  readonly diskLimit?: number | undefined;
}

/**
 * What `engineStats` tells, for all threads of the process.
 *
 * @category Types
 */
export interface EngineStats {
  /** The queries that are under way, paused streams included. */
  readonly running: number;
  /** The queries that wait to start, or wait for memory that others hold. */
  readonly waiting: number;
  /** The memory that counts against the limit now. Frames that a program holds are no part of it. */
  readonly bytes: number;
  /** The bytes in temporary files now. */
  readonly spilledBytes: number;
}

/**
 * Sets the limits for all later queries of the process, in any thread. A query that finds the memory taken by others
 * spills or waits.
 *
 * @example
 * configure({ memoryLimit: 4 * 2 ** 30, diskLimit: 50 * 2 ** 30 }); // undefined
 * @category Basics
 */
export function configure(options: EngineOptions): void {
  const given = optionsOf(options, "configure", ["memoryLimit", "tempDir", "diskLimit"]);
  const limits = {
    memoryLimit: optional(given.memoryLimit, "configure: memoryLimit", byteLimit),
    tempDir: optional(given.tempDir, "configure: tempDir", pathOf),
    diskLimit: optional(given.diskLimit, "configure: diskLimit", (value, what) => byteLimit(value, what, 0)),
  };
  native.ask({ Configure: limits });
}

/**
 * Tells what the queries of the process are using now, for metrics and for shedding load.
 *
 * @example
 * engineStats().waiting >= 0; // true
 * @category Basics
 */
export const engineStats = (): EngineStats => native.ask({ Stats: null });
