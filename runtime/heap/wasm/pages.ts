/** Brings pages into memory. It changes nothing, so other threads may use them meanwhile. */
export function fetchPages(start: usize, end: usize): void {
  if (ASC_FEATURE_THREADS) for (let page = start; page < end; page += 4096) atomic.add<i32>(page, 0);
}
