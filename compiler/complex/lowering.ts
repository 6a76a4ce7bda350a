// Lowers the operations that mix real and imaginary parts. A setting names the part that is wanted, so the operations
// that are linear over the reals need know nothing of complex values.
import { quote } from "../../dsl/check/expression.js";
import { fail } from "../../dsl/check/failure.js";
import { type ComplexFunction, isHolomorphic } from "../../dsl/complex.js";
import type { Expression, Field, Space } from "../../dsl/model.js";
import type { Span } from "../../dsl/source.js";
import { blockOf } from "../../runtime/element/space-tree.js";
import { alternate, determinant, inverse, product, range, rowsOf } from "../graph/matrix.js";
import { basisOf, Depends, isZero, type Node } from "../graph/node.js";
import { choose } from "../lower/conditions.js";
import type { Setting } from "../lower/setting.js";
import type { Symbols } from "../lower/symbols.js";
import { type Complex, ComplexArithmetic } from "./arithmetic.js";
import { applyComplex } from "./functions.js";
import { bothParts, type ComplexPart, isComplexEntry } from "./parts.js";

const sizeOf = (shape: readonly number[]): number => shape.reduce((total, extent) => total * extent, 1);

export class ComplexLowering {
  private readonly arithmetic: ComplexArithmetic;

  constructor(private readonly symbols: Symbols) {
    this.arithmetic = new ComplexArithmetic(symbols.graph);
  }

  pairs(expression: Expression, setting: Setting): Complex[] {
    const [real, imag] = bothParts.map((part) => this.symbols.lower(expression, { ...setting, part }));
    return real.map((entry, position) => [entry, imag[position]]);
  }

  /** The components of a value as the slots of a space hold them. */
  slots(space: Space, value: Expression, setting: Setting): readonly Node[] {
    if (space.kind !== "complex") return this.symbols.lower(value, { ...setting, part: undefined });
    return rowsOf(this.pairs(value, setting), sizeOf(blockOf(space).shape)).flatMap((slot) =>
      [0, 1].flatMap((part) => slot.map((entry) => entry[part])),
    );
  }

  /** Undefined if the expression is lowered as a real one is. */
  lower(expression: Expression, setting: Setting): readonly Node[] | undefined {
    const { symbols } = this;
    const { part } = setting;
    if (part && !expression.complex) {
      if (part === "imag") return range(sizeOf(expression.shape)).map(() => symbols.graph.zero);
      return symbols.lower(expression, { ...setting, part: undefined });
    }
    if (!part && expression.complex) return this.requireReal(expression, setting);
    const { op, operands } = expression;
    if (op === "real" || op === "imag") return symbols.lower(operands[0], { ...setting, part: op });
    if (op === "conditional" && part) {
      const condition = symbols.lower(operands[0], { ...setting, part: undefined });
      const [first, second] = operands.slice(1).map((branch) => symbols.lower(branch, setting));
      return first.map((entry, position) => choose(symbols.graph, condition, entry, second[position]));
    }
    if (!part && op !== "arg" && !operands.some(({ complex }) => complex)) return undefined;
    return this.mix(expression, setting)?.map((entry) => entry[Number(part === "imag")]);
  }

  /** An imaginary part that cancels, as in z*conj(z), is none. */
  private requireReal(expression: Expression, setting: Setting): Node[] {
    const pairs = this.pairs(expression, setting);
    const { span } = expression;
    if (pairs.every(([, imag]) => isZero(imag))) return pairs.map(([real]) => real);
    return fail(span, `${quote(span)} is complex, but a real value is needed here; take its real(), imag() or abs()`);
  }

  private mix(expression: Expression, setting: Setting): Complex[] | undefined {
    const { arithmetic } = this;
    const { graph } = arithmetic;
    const operand = (position: number): Complex[] => this.pairs(expression.operands[position], setting);
    const conjugated = (position: number): Complex[] => operand(position).map((entry) => arithmetic.conjugate(entry));
    const width = expression.operands[0]?.shape.at(-1) ?? 1;
    const rows = (): Complex[][] => rowsOf(operand(0), width);
    switch (expression.op) {
      case "imaginaryUnit":
        return [[graph.zero, graph.one]];
      case "conj":
        return conjugated(0);
      case "arg":
        return [[arithmetic.argument(operand(0)[0]), graph.zero]];
      case "norm":
        return [[graph.root(graph.sum(operand(0).map((entry) => arithmetic.squaredModulus(entry)))), graph.zero]];
      case "scale":
      case "outer":
        return operand(0).flatMap((left) => operand(1).map((right) => arithmetic.multiply(left, right)));
      case "divide":
        return operand(0).map((entry) => arithmetic.divide(entry, operand(1)[0]));
      case "power":
        return [arithmetic.power(operand(0)[0], operand(1)[0])];
      case "function":
        return [applyComplex(arithmetic, expression.name as ComplexFunction, operand(0)[0])];
      case "dot":
        return product(arithmetic, rows(), rowsOf(operand(1), operand(1).length / width)).flat();
      case "inner":
        return [arithmetic.dot(operand(0), conjugated(1))];
      case "cross":
        return rows().flatMap((row) =>
          alternate(arithmetic, width, (first, second) => arithmetic.multiply(row[first], operand(1)[second])),
        );
      case "det":
        return [determinant(arithmetic, rows())];
      case "inv":
        return inverse(arithmetic, rows()).flat();
      default:
        return undefined;
    }
  }

  /**
   * Which part of an energy is varied in which part of the fields, to give the setting's part of its variation. A real
   * energy gives its gradient, so that abs(u)^2/2 gives u*v; a holomorphic one gives its derivative, as u^2/2 does.
   */
  variation(energy: Expression, fields: readonly Field[], setting: Setting): { of?: ComplexPart; along?: ComplexPart } {
    const { part } = setting;
    if (part === undefined || isHolomorphic(energy, fields)) return { of: part };
    if (isZero(this.pairs(energy, { ...setting, exact: undefined })[0][1])) return { of: "real", along: part };
    const remedy = "take its real(), or write it without conj, inner, abs, real and imag of the unknown";
    return fail(
      energy.span,
      `${quote(energy.span)} is neither real nor holomorphic, so it has no variation; ${remedy}`,
    );
  }

  /**
   * The real integrand that stands for a term with a test function: its real part goes to the rows of the real parts of
   * the unknown, and its imaginary part, times `sign`, to the others.
   */
  tested(integrand: Expression, setting: Setting, sign: 1 | -1, span: Span): Node {
    const { graph, bases } = this.symbols;
    const [[real, imag]] = this.pairs(integrand, setting);
    const toImaginaryRows = graph.substitution(Depends.test, (node) => {
      const basis = basisOf(node);
      if (basis === undefined) return undefined;
      const field = bases.fields[basis.field];
      if (isComplexEntry(field)) return bases.inRole({ ...basis, block: basis.block + 1 }, "test");
      const { name } = field.descriptor;
      const remedy = `put '${name}' in a complex(...) space, or take the term's real() or imag()`;
      return fail(
        span,
        `${quote(span)} is complex, but stands in the equation of the real unknown '${name}'; ${remedy}`,
      );
    });
    return graph.add(real, graph.scale(sign, toImaginaryRows(imag)));
  }
}
