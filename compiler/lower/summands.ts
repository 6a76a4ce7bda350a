// Splits the terms of a form at their plus signs, so that messages and estimator shares can name each piece.
import type { Expression, Form, Term } from "../../dsl/model.js";
import { type Span, textOf } from "../../dsl/source.js";

const MAXIMUM_SUMMANDS = 64;

/** `integrand` is a piece of the term's integrand; the term still decides the domain. */
export interface Summand {
  readonly term: Term;
  readonly integrand: Expression;
  readonly text: string;
  readonly span: Span;
}

interface Piece {
  readonly integrand: Expression;
  /** The innermost summand, and the factors around it. */
  readonly span: Span;
  readonly factors: readonly Span[];
}

/** Definitions share their operands, so a walk without this would take exponential time. */
const squares = new WeakMap<Expression, boolean>();

export function isSquare(expression: Expression): boolean {
  if (!squares.has(expression)) squares.set(expression, isWrittenAsSquare(expression));
  return squares.get(expression) as boolean;
}

function isWrittenAsSquare(expression: Expression): boolean {
  const [first, second] = expression.operands;
  switch (expression.op) {
    case "power":
      return (second.op === "constant" && second.value % 2 === 0) || isSquare(first);
    case "inner":
    case "dot":
      return textOf(first.span) === textOf(second.span);
    case "scale":
    case "add":
      return expression.op === "add" ? isSquare(first) && isSquare(second) : isSquare(second) || isSquare(first);
    case "divide":
      return isSquare(first);
    default:
      return expression.op === "norm" || (expression.op === "function" && expression.name === "abs");
  }
}

function piecesOf(expression: Expression, squaresOnly: boolean, budget: { left: number }): Piece[] {
  const whole = [{ integrand: expression, span: expression.span, factors: [] }];
  if (budget.left-- <= 0) return whole;
  const inside = (position: number): Piece[] => piecesOf(expression.operands[position], squaresOnly, budget);
  const around = (pieces: Piece[], position: number): Piece[] =>
    pieces.map((piece) => ({
      ...piece,
      integrand: { ...expression, operands: expression.operands.with(position, piece.integrand) },
      factors: [
        ...expression.operands.filter((_, other) => other !== position).map(({ span }) => span),
        ...piece.factors,
      ],
    }));
  const { op } = expression;
  if (op === "add" || (op === "subtract" && !squaresOnly)) {
    const [left, right] = [inside(0), inside(1)];
    if (squaresOnly && ![...left, ...right].every((piece) => isSquare(piece.integrand))) return whole;
    const negate = (piece: Piece): Piece => ({
      ...piece,
      integrand: { ...piece.integrand, op: "negate", operands: [piece.integrand] },
    });
    return [...left, ...(op === "add" ? right : right.map(negate))];
  }
  const positions = op === "scale" && squaresOnly ? [1, 0] : op === "negate" || op === "variation" ? [0] : [];
  for (const position of positions) {
    const pieces = inside(position);
    if (pieces.length > 1) return around(pieces, position);
  }
  return whole;
}

const oneLine = (span: Span): string =>
  textOf(span)
    .replace(/#[^\n]*/g, "")
    .replace(/\s+/g, " ");

/** With `squaresOnly`, a sum is split only if each piece is a square, and so has a size of its own. */
export function summandsOf(form: Form, squaresOnly = false): Summand[] {
  return form.flatMap((term) => {
    const pieces = piecesOf(term.integrand, squaresOnly, { left: 2 * MAXIMUM_SUMMANDS });
    if (pieces.length === 1) return [{ term, integrand: term.integrand, text: oneLine(term.span), span: term.span }];
    return pieces.map(({ integrand, span, factors }) => {
      const text = squaresOnly ? [...factors, span, term.measure.span].map(oneLine).join("*") : oneLine(span);
      return { term, integrand, text, span };
    });
  });
}

export function wholeTerms(form: Form): Summand[] {
  return form.map((term) => ({ term, integrand: term.integrand, text: oneLine(term.span), span: term.span }));
}
