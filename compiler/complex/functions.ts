// The elementary functions of a complex argument. On a branch cut each has the value that C and NumPy give for a
// positive zero. The inverse functions follow Kahan, "Branch cuts for complex elementary functions" (1987).
import type { ComplexFunction } from "../../dsl/complex.js";
import type { Complex, ComplexArithmetic } from "./arithmetic.js";

/** i times the conjugate. An odd function of i z is thus written without the sign of a zero. */
const swap = ([a, b]: Complex): Complex => [b, a];

export function applyComplex(arithmetic: ComplexArithmetic, name: ComplexFunction, z: Complex): Complex {
  const { graph, one } = arithmetic;
  const [a, b] = z;
  const of = (other: ComplexFunction, w: Complex): Complex => applyComplex(arithmetic, other, w);
  const onePlus = (other: ComplexFunction, w = z): Complex => of(other, arithmetic.add(one, w));
  /** At 1 - w, which meets the cut from below. */
  const oneMinus = (other: ComplexFunction, w = z): Complex =>
    arithmetic.conjugate(of(other, [graph.subtract(graph.one, w[0]), w[1]]));
  const hyperbolic = (first: "sinh" | "cosh", second: "sinh" | "cosh"): Complex => [
    graph.multiply(graph.apply(first, a), graph.apply("cos", b)),
    graph.multiply(graph.apply(second, a), graph.apply("sin", b)),
  ];
  switch (name) {
    case "exp":
    case "log":
      return arithmetic[name](z);
    case "sqrt":
      return arithmetic.power(z, [graph.constant(0.5), graph.zero]);
    case "sign":
      return arithmetic.multiply(z, [
        graph.power(arithmetic.squaredModulus(z), graph.constant(-0.5), true),
        graph.zero,
      ]);
    case "sinh":
      return hyperbolic("sinh", "cosh");
    case "cosh":
      return hyperbolic("cosh", "sinh");
    case "tanh": {
      // The addition theorem, which cannot overflow.
      const [first, second] = [graph.apply("tanh", a), graph.apply("tan", b)];
      return arithmetic.divide([first, second], [graph.one, graph.multiply(first, second)]);
    }
    case "sin":
      return swap(of("sinh", swap(z)));
    case "cos":
      return arithmetic.conjugate(of("cosh", swap(z)));
    case "tan":
      return swap(of("tanh", swap(z)));
    case "asin":
    case "acos": {
      const [below, above] = [oneMinus("sqrt"), onePlus("sqrt")];
      const height = graph.apply("asinh", arithmetic.multiply(arithmetic.conjugate(below), above)[1]);
      return name === "asin"
        ? [graph.apply("atan2", a, arithmetic.multiply(below, above)[0]), height]
        : [graph.scale(2, graph.apply("atan2", below[0], above[0])), graph.negate(height)];
    }
    case "acosh": {
      const [below, above] = [of("sqrt", arithmetic.subtract(z, one)), onePlus("sqrt")];
      return [graph.apply("asinh", graph.dot(below, above)), graph.scale(2, graph.apply("atan2", below[1], above[0]))];
    }
    case "atanh":
      return arithmetic.scale(0.5, arithmetic.subtract(onePlus("log"), oneMinus("log")));
    case "asinh":
      return swap(of("asin", swap(z)));
    case "atan":
      return swap(of("atanh", swap(z)));
  }
}
