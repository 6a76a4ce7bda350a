// Complex numbers as pairs of nodes. Nothing after lowering knows of them.
import type { Graph } from "../graph/graph.js";
import type { Arithmetic } from "../graph/matrix.js";
import { constantOf, isZero, type Node } from "../graph/node.js";

export type Complex = readonly [real: Node, imag: Node];

const LARGEST_EXPANDED_POWER = 64;

export class ComplexArithmetic implements Arithmetic<Complex> {
  readonly one: Complex;

  constructor(readonly graph: Graph) {
    this.one = [graph.one, graph.zero];
  }

  scale(factor: number, [a, b]: Complex): Complex {
    return [this.graph.scale(factor, a), this.graph.scale(factor, b)];
  }

  add([a, b]: Complex, [c, d]: Complex): Complex {
    return [this.graph.add(a, c), this.graph.add(b, d)];
  }

  subtract(left: Complex, right: Complex): Complex {
    return this.add(left, this.scale(-1, right));
  }

  conjugate([a, b]: Complex): Complex {
    return [a, this.graph.negate(b)];
  }

  multiply([a, b]: Complex, [c, d]: Complex): Complex {
    const { graph } = this;
    return [graph.subtract(graph.multiply(a, c), graph.multiply(b, d)), graph.dot([a, b], [d, c])];
  }

  dot(left: readonly Complex[], right: readonly Complex[]): Complex {
    return left.map((entry, position) => this.multiply(entry, right[position])).reduce((a, b) => this.add(a, b));
  }

  squaredModulus(z: Complex): Node {
    return this.graph.dot(z, z);
  }

  /** In (-pi, pi]. */
  argument([a, b]: Complex): Node {
    return this.graph.apply("atan2", b, a);
  }

  divide(left: Complex, right: Complex): Complex {
    const { graph } = this;
    if (isZero(right[1])) return [graph.divide(left[0], right[0]), graph.divide(left[1], right[0])];
    const square = this.squaredModulus(right);
    return this.multiply(left, this.conjugate([graph.divide(right[0], square), graph.divide(right[1], square)]));
  }

  polar(modulus: Node, angle: Node): Complex {
    const { graph } = this;
    return [graph.multiply(modulus, graph.apply("cos", angle)), graph.multiply(modulus, graph.apply("sin", angle))];
  }

  exp([a, b]: Complex): Complex {
    return this.polar(this.graph.apply("exp", a), b);
  }

  log(z: Complex): Complex {
    return [this.graph.scale(0.5, this.graph.apply("log", this.squaredModulus(z))), this.argument(z)];
  }

  /** The principal value. */
  power(base: Complex, exponent: Complex): Complex {
    const { graph } = this;
    if (!isZero(exponent[1])) return this.exp(this.multiply(exponent, this.log(base)));
    const order = constantOf(exponent[0]) ?? NaN;
    if (Number.isInteger(order) && Math.abs(order) <= LARGEST_EXPANDED_POWER) return this.wholePower(base, order);
    return this.polar(
      graph.power(this.squaredModulus(base), graph.scale(0.5, exponent[0])),
      graph.multiply(exponent[0], this.argument(base)),
    );
  }

  private wholePower(base: Complex, order: number): Complex {
    if (order < 0) return this.wholePower(this.divide(this.one, base), -order);
    if (order === 0) return this.one;
    const half = this.wholePower(base, order >> 1);
    return this.multiply(this.multiply(half, half), order % 2 === 1 ? base : this.one);
  }
}
