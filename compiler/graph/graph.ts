// Builds nodes, folding constants and sharing equal subexpressions. A numeric factor is kept outermost, so that
// expressions which differ by one share the rest.
import type { Span } from "../../dsl/source.js";
import { scalarFunctionOf } from "../../runtime/special/index.js";
import { constantOf, Depends, dependsOn, type GraphFunction, type Node, type Operation, pass } from "./node.js";
import type { Terminal, Traits } from "./node.js";

export const MAXIMUM_NODES = 300_000;
const LARGEST_EXPANDED_POWER = 64;
const LARGEST_GUESSED_DEGREE = 4;

export class GraphTooLarge extends Error {
  /** What was being compiled. */
  span?: Span;

  static at<Result>(span: Span, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (error instanceof GraphTooLarge) error.span ??= span;
      throw error;
    }
  }
}

function traitsOf(operation: Operation, operands: readonly Node[]): Traits {
  let [depends, degree, fieldDegree, stage] = [0, 0, 0, 0];
  const combine = operation.op === "multiply" ? (a: number, b: number): number => a + b : Math.max;
  for (const operand of operands) {
    depends |= operand.depends;
    degree = combine(degree, operand.degree);
    fieldDegree = combine(fieldDegree, operand.fieldDegree);
    stage = Math.max(stage, operand.stage);
  }
  const polynomial = ["add", "multiply", "select"].includes(operation.op);
  if (polynomial || (depends & Depends.point) === 0) return { depends, degree, fieldDegree, stage };
  depends |= Depends.nonPolynomial | (depends & Depends.position ? Depends.data : 0);
  if (operation.op === "function" && operation.name === "random") depends |= Depends.noise;
  fieldDegree = Math.min(fieldDegree, LARGEST_GUESSED_DEGREE);
  return { depends, degree: fieldDegree, fieldDegree, stage };
}

function isSquare(operation: Operation, [first, second]: readonly Node[]): boolean {
  switch (operation.op) {
    case "add":
      return first.square && second.square;
    case "multiply":
      return first === second || ((first.square || (constantOf(first) ?? 0) > 0) && second.square);
    case "power":
      return first.square && (constantOf(second) ?? 0) > 0;
    default:
      return operation.op === "function" && operation.name === "abs";
  }
}

function growthOf(operation: Operation, [first, second]: readonly Node[]): number {
  switch (operation.op) {
    case "add":
      return Math.max(first.growth, second.growth);
    case "multiply":
      return first.growth + second.growth;
    case "power":
      return Math.max(first.growth, 0) * (constantOf(second) ?? 0);
    default:
      return Number(operation.op === "function" && ["exp", "sinh", "cosh"].includes(operation.name));
  }
}

export class Graph {
  private readonly nodes = new Map<string, Node>();
  /** Names for the generated code. */
  readonly labels = new Map<Node, string>();
  /** For a comparison of positions, a function that is negative where it holds. */
  readonly levelSets = new Map<Node, Node>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  private intern(key: string, operation: Operation, operands: readonly Node[], traits?: Traits): Node {
    let node = this.nodes.get(key);
    if (node === undefined) {
      if (this.nodes.size >= MAXIMUM_NODES) throw new GraphTooLarge();
      const [square, growth] = [isSquare(operation, operands), growthOf(operation, operands)];
      const { depends, degree, fieldDegree, stage } = traits ?? traitsOf(operation, operands);
      // Spreading two objects into one is several times slower.
      node = Object.assign(
        { id: this.nodes.size, operands, square, growth, depends, degree, fieldDegree, stage },
        operation,
      );
      this.nodes.set(key, node);
    }
    return node;
  }

  private make(operation: Operation, ...operands: Node[]): Node {
    const name = operation.op === "function" ? operation.name : operation.op;
    return this.intern(`${name} ${operands.map((operand) => operand.id).join()}`, operation, operands);
  }

  label(node: Node, name: string): Node {
    if (!this.labels.has(node)) this.labels.set(node, name);
    return node;
  }

  constant(value: number): Node {
    return this.intern(String(value), { op: "constant", value: value + 0 }, []);
  }

  terminal(terminal: Terminal, traits: Partial<Traits>): Node {
    const key = JSON.stringify(terminal);
    return this.intern(key, { op: "terminal", terminal }, [], {
      depends: 0,
      degree: 0,
      fieldDegree: 0,
      stage: 0,
      ...traits,
    });
  }

  /** The node as a number times the rest. */
  splitFactor(node: Node): [number, Node] {
    if (node.op === "constant") return [node.value, this.one];
    const factor = node.op === "multiply" ? constantOf(node.operands[0]) : undefined;
    return factor === undefined ? [1, node] : [factor, node.operands[1]];
  }

  scale(factor: number, node: Node): Node {
    if (factor === 0 || node === this.zero) return this.zero;
    const [own, rest] = this.splitFactor(node);
    const product = factor * own;
    if (rest === this.one || product === 0) return this.constant(product);
    return product === 1 ? rest : this.make({ op: "multiply" }, this.constant(product), rest);
  }

  negate(node: Node): Node {
    return this.scale(-1, node);
  }

  add(left: Node, right: Node): Node {
    if (left === this.zero) return right;
    if (right === this.zero) return left;
    const [[a, first], [b, second]] = [left, right]
      .map((node) => this.splitFactor(node))
      .sort((p, q) => p[1].id - q[1].id);
    if (first === second) return this.scale(a + b, first);
    // a - b and b - a, and multiples of them, share one node.
    const common = Math.abs(a) === Math.abs(b) && Number.isFinite(b) ? b : b < 0 ? -1 : 1;
    return this.scale(common, this.make({ op: "add" }, this.scale(a / common, first), this.scale(b / common, second)));
  }

  subtract(left: Node, right: Node): Node {
    return this.add(left, this.negate(right));
  }

  sum(terms: readonly Node[]): Node {
    return terms.reduce((total, term) => this.add(total, term), this.zero);
  }

  multiply(left: Node, right: Node): Node {
    if (left === this.zero || right === this.zero) return this.zero;
    const [[a, first], [b, second]] = [left, right]
      .map((node) => this.splitFactor(node))
      .sort((p, q) => p[1].id - q[1].id);
    if (first === this.one) return this.scale(a * b, second);
    if (first === second && first.op === "function" && first.name === "abs") {
      return this.scale(a * b, this.multiply(first.operands[0], first.operands[0]));
    }
    if (first === second && this.isRoot(first)) return this.scale(a * b, first.operands[0]);
    return this.scale(a * b, this.make({ op: "multiply" }, first, second));
  }

  private isRoot(node: Node): boolean {
    return node.op === "power" && node.operands[0].square && constantOf(node.operands[1]) === 0.5;
  }

  dot(left: readonly Node[], right: readonly Node[]): Node {
    return this.sum(left.map((entry, position) => this.multiply(entry, right[position])));
  }

  reciprocal(node: Node): Node {
    const [factor, rest] = this.splitFactor(node);
    return this.scale(1 / factor, rest === this.one ? rest : this.make({ op: "power" }, rest, this.constant(-1)));
  }

  divide(left: Node, right: Node): Node {
    // 0/0 must not fold to 0.
    return right === this.zero && left === this.zero ? this.constant(NaN) : this.multiply(left, this.reciprocal(right));
  }

  root(node: Node): Node {
    return this.power(node, this.constant(0.5));
  }

  power(base: Node, exponent: Node, guarded = false): Node {
    const [value, order] = [constantOf(base), constantOf(exponent)];
    if (value !== undefined && order !== undefined) return this.constant(value ** order);
    if (base.op === "power" && base.square) {
      return this.power(base.operands[0], this.multiply(base.operands[1], exponent), guarded);
    }
    if (guarded && !(order !== undefined && order >= 0)) return this.make({ op: "guardedPower" }, base, exponent);
    if (order === undefined || !Number.isInteger(order) || Math.abs(order) > LARGEST_EXPANDED_POWER) {
      return this.make({ op: "power" }, base, exponent);
    }
    if (order < 0) return this.power(this.reciprocal(base), this.constant(-order));
    if (order === 0) return this.one;
    const half = this.power(base, this.constant(order >> 1));
    return this.multiply(this.multiply(half, half), order % 2 === 1 ? base : this.one);
  }

  apply(name: GraphFunction, ...operands: Node[]): Node {
    const values = operands.map(constantOf);
    if (!values.includes(undefined)) return this.constant(scalarFunctionOf(name)(...(values as number[])));
    if (name === "abs" && operands[0].square) return operands[0];
    return this.make({ op: "function", name }, ...operands);
  }

  /** Conditions fold to the constants 1 and 0. */
  compare(op: "<" | "<=", left: Node, right: Node): Node {
    const [a, b] = [constantOf(left), constantOf(right)];
    if (a === undefined || b === undefined) return this.make({ op }, left, right);
    return this.constant(Number(op === "<" ? a < b : a <= b));
  }

  not(condition: Node): Node {
    return condition.op === "constant" ? this.constant(1 - condition.value) : this.make({ op: "not" }, condition);
  }

  logic(op: "and" | "or", left: Node, right: Node): Node {
    const [known, other] = left.op === "constant" ? [left, right] : [right, left];
    if (known.op !== "constant") return this.make({ op }, left, right);
    return known.value === Number(op === "or") ? known : other;
  }

  select(condition: Node, first: Node, second: Node): Node {
    if (condition.op === "constant") return condition.value ? first : second;
    return first === second ? first : this.make({ op: "select" }, condition, first, second);
  }

  /** Replaces the nodes for which `replacement` gives one. Nodes without any of the `relevant` bits stay as they are. */
  substitution(relevant: number, replacement: (node: Node) => Node | undefined): (root: Node) => Node {
    return pass(
      (node) => (dependsOn(node, relevant) ? replacement(node) : node),
      (node, operands) => {
        if (operands.every((operand, position) => operand === node.operands[position])) return node;
        if (node.op === "add" || node.op === "multiply") return this[node.op](operands[0], operands[1]);
        return this.make(
          node.op === "function" ? { op: "function", name: node.name } : ({ op: node.op } as Operation),
          ...operands,
        );
      },
    );
  }
}
