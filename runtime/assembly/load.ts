// The part of a system's residual that holds none of its unknowns. Each piece is assembled again only if it has changed.
import type { Formula, MatrixKernel, SystemDescriptor, VectorKernel } from "../contract.js";
import { WeakformError } from "../errors.js";
import type { Store } from "../heap/heap.js";
import { addProduct, type SparsityPattern } from "../linalg/sparse.js";
import { addMultiple } from "../linalg/vectors.js";
import { Assembler } from "./assembler.js";
import { buildPattern } from "./structure/pattern.js";
import type { State } from "./state.js";

type Addend = (target: Float64Array) => Promise<void>;

function scaledVector(
  state: State,
  store: Store,
  unknowns: readonly number[],
  kernels: readonly VectorKernel[],
  factor?: Formula,
): Addend {
  const { starts, size } = state.discretisation.offsets(unknowns);
  const [assembler, vector] = [new Assembler(state, kernels, starts), store.zeros(Float64Array, size)];
  return async (target) => {
    const [value] = factor ? await state.formula(factor) : [1];
    if (!Number.isFinite(value)) {
      const { text, location } = kernels[0].hazards.findLast(({ operation }) => !operation) ?? kernels[0].domain.source;
      const cause = "look for a division by zero, or a root or logarithm of a negative number";
      throw new WeakformError(`'${text}' is ${Number.isNaN(value) ? "NaN" : "infinite"}; ${cause}`, location);
    }
    await assembler.update(vector);
    addMultiple(target, value, vector);
  };
}

/** The matrix has a pattern of its own, over the unknowns and the known fields: an explicit term must not widen the system's. */
function recalledProduct(
  state: State,
  store: Store,
  unknowns: readonly number[],
  kernels: readonly MatrixKernel[],
): Addend {
  const { discretisation } = state;
  const known = new Set(kernels.flatMap(({ blocks, accesses }) => blocks.map(([, , trial]) => accesses[trial].field)));
  const fields = [...unknowns, ...known].sort((a, b) => a - b);
  const { starts, size } = discretisation.offsets(fields);
  const assembler = new Assembler(state, kernels, starts);
  const { rowStarts, columns } = buildPattern(discretisation, fields, assembler.bindings, [], store);
  const [values, vector] = [columns.length, size].map((length) => store.zeros(Float64Array, length));
  const rowsOf = (field: number): SparsityPattern => ({
    size: discretisation.space(field).size,
    rowStarts: rowStarts.subarray(starts.get(field)),
    columns,
  });
  const own = discretisation.offsets(unknowns).starts;
  return async (target) => {
    await assembler.update(values);
    for (const field of known) vector.set(state.values(field), starts.get(field));
    for (const [field, start] of own) addProduct(target.subarray(start), rowsOf(field), values, vector);
  };
}

/** Returns what brings the load up to date, in an array that nothing else writes into. */
export function bindLoad(
  state: State,
  { unknowns, load, scaledLoads = [], recalled = [] }: SystemDescriptor,
  store: Store,
): (target: Float64Array) => Promise<unknown> {
  if (scaledLoads.length + recalled.length === 0) {
    const assembler = new Assembler(state, load, state.discretisation.offsets(unknowns).starts);
    return (target) => assembler.update(target);
  }
  const addends = [
    ...(load.length > 0 ? [scaledVector(state, store, unknowns, load)] : []),
    ...scaledLoads.map(({ factor, kernels }) => scaledVector(state, store, unknowns, kernels, factor)),
    ...(recalled.length > 0 ? [recalledProduct(state, store, unknowns, recalled)] : []),
  ];
  return async (target) => {
    target.fill(0);
    for (const add of addends) await add(target);
  };
}
