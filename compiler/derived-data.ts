// The exact solutions and derived data of a model as plain formulas, for people to read.
import { Failure } from "../dsl/check/failure.js";
import type { Expression, Model } from "../dsl/model.js";
import { isFacetExpression } from "../dsl/uses.js";
import { type ComplexPart, partsOf } from "./complex/parts.js";
import { Symbols } from "./lower/symbols.js";
import { quoting } from "./lower/model.js";
import { GraphTooLarge } from "./graph/graph.js";
import { Depends, dependsOn, type Node, pass } from "./graph/node.js";

export interface DerivedData {
  /** Components in the syntax of mathjs; one that is too long, or is no formula in x, is empty. */
  readonly data: readonly {
    name: string;
    part?: ComplexPart;
    shape: readonly number[];
    components: readonly string[];
  }[];
  /** The name behind each of the symbols p_0, p_1, ... */
  readonly symbols: Readonly<Record<string, string>>;
}

const LONGEST_FORMULA = 1500;

/** Constants were folded to numbers; a small fraction times a power of pi is shown as that again. */
function constantText(value: number): string {
  for (let power = 0; power <= 6; power++) {
    for (let denominator = 1; denominator <= (power === 0 ? 1 : 12); denominator++) {
      const numerator = (value / Math.PI ** power) * denominator;
      const rounded = Number(numerator.toPrecision(power === 0 ? 10 : 5));
      if (Math.abs(numerator - rounded) > 1e-13 * Math.abs(numerator)) continue;
      return `(${rounded}${power > 0 ? ` * pi^${power}` : ""}${denominator > 1 ? ` / ${denominator}` : ""})`;
    }
  }
  const denominator = [3, 6, 7, 9, 11, 27, 81].find(
    (candidate) => Math.abs(value * candidate - Math.round(value * candidate)) < 1e-12 * Math.abs(value),
  );
  return denominator ? `(${Math.round(value * denominator)} / ${denominator})` : `(${value})`;
}

function nameOf(slot: Symbols["numbers"][number]): string | undefined {
  if (slot.kind === "time") return slot.back === 0 ? slot.name : undefined;
  if (slot.kind === "step") return "dt";
  return "name" in slot ? slot.name : slot.kind === "level" ? "level" : undefined;
}

export function derivedData(model: Model): DerivedData {
  const table = new Symbols(
    model,
    quoting((name) => name),
  );
  const symbols: Record<string, string> = {};
  const leaf = (node: Node): string | undefined => {
    // The tolerance of a comparison is no part of the formula.
    const level = table.graph.levelSets.get(node);
    if (level) return text(level) && `(${text(level)} ${node.op} 0)`;
    if (node.op === "function" && (node.name === "floor" || node.name === "random"))
      return text(node.operands[0]) && `${node.name}(${text(node.operands[0])})`;
    if (node.op === "constant") return Number.isFinite(node.value) ? constantText(node.value) : "";
    if (dependsOn(node, Depends.field | Depends.normal)) return "";
    if (node.op !== "terminal") return undefined;
    const { terminal } = node;
    if (terminal.kind === "position") return "xyz"[terminal.axis];
    if (terminal.kind !== "number") return "";
    const slot = table.numbers[terminal.slot];
    symbols[`p_${terminal.slot}`] = nameOf(slot) ?? `C_${terminal.slot}`;
    return `p_${terminal.slot}`;
  };
  const infix = { add: "+", multiply: "*", power: "^", guardedPower: "^", "<": "<", "<=": "<=", and: "and", or: "or" };
  const text: (node: Node) => string = pass<string>(leaf, (node, operands) => {
    const [a, b, c] = operands;
    if (operands.includes("") || operands.join().length > LONGEST_FORMULA) return "";
    if (node.op === "function") return `${node.name}(${operands.join(", ")})`;
    if (node.op === "select" || node.op === "not") return node.op === "not" ? `(not ${a})` : `(${a} ? ${b} : ${c})`;
    return node.op === "multiply" && a === b ? `(${a} ^ 2)` : `(${a} ${infix[node.op as keyof typeof infix]} ${b})`;
  });
  const describe = (name: string, value: Expression): DerivedData["data"] => {
    try {
      const place = isFacetExpression(value) ? "facets" : "cells";
      const parts = partsOf(value).map((part) => ({
        name,
        part,
        shape: value.shape,
        components: table.lower(value, { place, part }).map(text),
      }));
      return value.uses.some(
        (use) => typeof use.subject === "string" && ["n", "hT", "hE", "region"].includes(use.subject) && !use.nonlocal,
      )
        ? []
        : parts;
    } catch (error) {
      if (error instanceof GraphTooLarge || error instanceof Failure) return [];
      throw error;
    }
  };
  const exact = [...model.exact].flatMap(([field, value]) => describe(`exact(${field.name})`, value));
  return { data: [...exact, ...model.data.flatMap(({ name, value }) => describe(name, value))], symbols };
}
