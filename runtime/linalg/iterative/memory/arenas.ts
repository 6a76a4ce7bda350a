// Makes an arena that suits a system's size.
import type { Hire } from "../../../heap/crew.js";
import { createMemory } from "../../allocation.js";
import { decodeBinary } from "../../direct/workspace.js";
import { plain, plainSingle, shared, sharedSingle } from "../binaries.generated.js";
import { Arena } from "./arena.js";

/** What differs between a browser and Node. */
export interface IterativePlatform {
  /** The bytes that can still be allocated. */
  availableMemory(): number;
  /** The calling thread included. */
  readonly threads?: number;
  /** Whether memories are shared even without threads. */
  readonly shared?: boolean;
  compile?(binary: Uint8Array<ArrayBuffer>): WebAssembly.Module;
  /** Called as soon as it is known that threads will be hired. */
  prepare?(): void;
  readonly hire?: Hire;
  close?(): Promise<void>;
}

/** A matrix with fewer entries is done before a thread has started. */
export const THREADED_ENTRIES = 5e5;
const ADDRESS_SHARE = 1 / 3;
/** Of what a method usually takes. */
const SURE_SHARE = 0.6;

const modules = new Map<string, WebAssembly.Module>();

/** If `bytes` would not fit, matrices are stored in single precision, and the coarse levels get an arena of their own. */
export function createArena(platform: IterativePlatform, threaded: boolean, bytes: number): Arena {
  const threads = (threaded && platform.threads) || 1;
  const sharing = threads > 1 || platform.shared === true;
  const { memory, limit } = createMemory(sharing, ADDRESS_SHARE);
  const single = bytes > limit;
  const binary = sharing ? (single ? sharedSingle : shared) : single ? plainSingle : plain;
  if (!modules.has(binary)) {
    const decoded = decodeBinary(binary);
    modules.set(binary, platform.compile?.(decoded) ?? new WebAssembly.Module(decoded));
  }
  const module = modules.get(binary)!;
  const arena = new Arena({
    module,
    memory,
    limit: Math.min(limit, platform.availableMemory()),
    valueBytes: single ? 4 : 8,
    threads,
    crew: threads > 1 ? platform.hire!(module, memory) : undefined,
    annex: single ? createArena(platform, threaded, 0) : undefined,
  });
  arena.expect(SURE_SHARE * bytes);
  return arena;
}
