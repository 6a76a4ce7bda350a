// Where cells may be bent, each integral becomes two, so that the straight cells keep the quick affine kernels.
import type { Geometry } from "../fields/geometry.js";
import type { Integrand } from "../lowered.js";

export function splitByBend<Term extends Integrand>(geometry: Geometry, terms: readonly Term[]): readonly Term[] {
  return terms.flatMap((term) =>
    !geometry.mayBend || term.domain.point !== undefined
      ? [term]
      : [
          { ...term, node: geometry.straighten(term.node), domain: { ...term.domain, bent: false } },
          { ...term, domain: { ...term.domain, bent: true } },
        ],
  );
}
