// What the WebAssembly module exports; ../workspace.ts declares the same functions for TypeScript.
export { addColumns, addEntries, listIndices, mapBlock, openFront, packBlock } from "./front";
export { allocate, release } from "./heap";
export { gatherSolutions, scatterLoads } from "./loads";
export { eliminatePanel, findDependentColumn, startPivoting } from "./pivoting";
export { unpackPanel, updateFront } from "./products";
export { writeRecord } from "./records";
export { expectLoads, substituteBack, substituteForward } from "./substitution";
export { analyse } from "./symbolic";
