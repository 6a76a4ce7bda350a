// Bessel functions and noise.
import { HIGHEST_ORDER } from "../../../runtime/special/bessel.js";
import type { Expression, ScalarFunction } from "../../model.js";
import { varyingUse } from "../../uses.js";
import { applyFunction } from "../algebra.js";
import { build, leaf, quote, requireShape, use, valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { asSetting, type Builtin, wrap } from "../value.js";
import { tensorFunction } from "./tensors.js";

function bessel(name: ScalarFunction): Builtin {
  return tensorFunction(`${name}(n, a)`, ([order, argument], span) => {
    asSetting(wrap(order), `the order of ${name}`);
    // Each derivative raises the order by one.
    if (Math.abs(valueOf(order) ?? 0) > HIGHEST_ORDER / 2)
      fail(order.span, `the order of ${name} may be at most ${HIGHEST_ORDER / 2} in size`);
    return applyFunction(name, [order, argument], span);
  });
}

const random = tensorFunction("random(seed)", ([seed], span, context): Expression => {
  requireShape(seed, [], "a seed");
  if (varyingUse(seed)) fail(seed.span, `a seed is one number, but ${quote(seed.span)} varies in space`);
  const position = leaf({ op: "x" }, [context.dimension()], use("x", span));
  return build({ op: "function", name: "random" }, [seed, position], [], span);
});

export const specialBuiltins: Record<string, Builtin> = {
  bessel_j: bessel("bessel_j"),
  bessel_y: bessel("bessel_y"),
  bessel_i: bessel("bessel_i"),
  bessel_k: bessel("bessel_k"),
  random,
};
