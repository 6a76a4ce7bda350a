// The functions of ../wasm/index.ts, which documents them. Arrays and records are passed by address, and null as 0.

/** In bytes, within an arena. */
export type Address = number;

/** Each takes a range of rows first, and may run on several ranges at once. */
export interface RangeKernels {
  clearBytes: [address: Address];
  dot: [first: Address, second: Address, weights: Address];
  combine: [target: Address, own: number, factor: number, vector: Address];
  multiplyEntries: [first: Address, second: Address, product: Address];
  fillRandom: [vector: Address, mean: number, weights: Address];
  multiplyVector: [matrix: Address, factor: number, x: Address, base: Address, y: Address];
  fillUpper: [accumulator: Address, lower: Address, transposed: Address, upper: Address];
  invertDiagonal: [lower: Address, inverses: Address];
  countLinks: [lower: Address];
  multiplyTriangle: [lower: Address, upper: Address, x: Address, y: Address];
  sweepForward: [lower: Address, upper: Address, b: Address, x: Address, residual: Address];
  sweepBackward: [lower: Address, upper: Address, b: Address, x: Address];
  findThresholds: [matrix: Address, share: number, thresholds: Address];
  invertCells: [work: Address, cells: Address, matrix: Address, assembled: Address, factor: number, inverses: Address];
  invertBlocks: [work: Address, firsts: Address, matrix: Address, scales: Address, inverses: Address];
  solveCells: [size: number, inverses: Address, load: Address, solution: Address];
  toCopies: [cells: Address, vector: Address, copies: Address];
  fromCopies: [cells: Address, inverses: Address, copies: Address, vector: Address];
}

/** Each writes the rows of a new matrix. It takes a range, an output and its accumulators first. */
export interface RowKernels {
  multiplyRows: [left: Address, middle: Address, right: Address];
  addRows: [first: Address, factor: number, second: Address];
  extractRows: [matrix: Address, firstRow: number, firstColumn: number, width: number];
  selectRows: [matrix: Address, rows: Address, places: Address];
  complementRows: [own: Address, sign: number, below: Address, mirrored: Address, weights: Address, share: number];
  lowerTriangle: [matrix: Address, transposed: Address];
  condenseNodes: [matrix: Address, size: number, compared: number, coupled: Address];
  moveAggregates: [
    aggregates: Address,
    coupled: Address,
    size: number,
    coarseSize: number,
    dimension: number,
    points: Address,
    centres: Address,
  ];
  smoothMotions: [matrix: Address, tentative: Address, inverses: Address, damping: number];
  smoothConstants: [matrix: Address, thresholds: Address, aggregates: Address, damping: number];
  constrainCopies: [cells: Address, matrix: Address];
  reduceCells: [size: number, constraints: Address, inverses: Address, loads: Address];
  loadCopies: [cells: Address, matrix: Address];
}

/** These run on one thread. */
export interface Kernels {
  transposeRows(matrix: Address, count: number, width: number, result: Address): void;
  addTransposed(matrix: Address, count: number, x: Address, y: Address): void;
  shiftStarts(starts: Address, start: number, end: number, shift: number): void;
  appendRows(
    output: Address,
    firstRow: number,
    count: number,
    ...window: [starts: Address, columns: Address, values: Address, factor: number, places: Address, half: number]
  ): void;
  findCoupled(lower: Address, count: number, coupled: Address): number;
  detachLinks(lower: Address, upper: Address, bounds: Address, parts: number, links: Address, sums: Address): number;
  multiplyLinks(links: Address, count: number, factor: number, x: Address, y: Address): void;
  aggregate(matrix: Address, count: number, thresholds: Address, aggregates: Address): number;
  findCentres(aggregates: Address, count: number, dimension: number, ...arrays: [Address, Address, Address]): void;
  dropUncoupled(prolongation: Address, count: number, coupled: Address, fixed: Address): number;
  invertSemidefinite(matrix: Address, size: number, pivots: Address, negligible: number): void;
  factoriseIncompletely(
    matrix: Address,
    count: number,
    ...rest: [weights: Address, smallest: number, most: number, work: Address, factors: Address, pivots: Address]
  ): number;
  substituteIncomplete(factors: Address, count: number, pivots: Address, b: Address, x: Address): void;
  isDominant(lower: Address, count: number, margin: number, spread: number, excess: Address, parents: Address): number;
  findCopies(cells: Address, count: number): number;
  largestScaled(count: number, vector: Address, weights: Address): number;
}
