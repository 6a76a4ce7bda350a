// What a file's names and measures look like in print.
import type { Statement, Syntax } from "../../dsl/ast.js";
import { textOf } from "../../dsl/source.js";
import { texName } from "../symbols.js";
import { type Notation, Typesetter } from "./formula.js";
import { rankGuesser } from "./ranks.js";
import { Binding, lineBreak } from "./tex.js";

const outside = "{\\partial}\\Omega";
/** Their values live everywhere, wherever their operands do. */
const unconfined = new Set([
  "exact",
  "assemble",
  "at",
  "largest",
  "smallest",
  "Linf",
  "Lp",
  "L2",
  "H1",
  "Hdiv",
  "Hcurl",
]);

/** The definitions that are added, by name, to an estimator: as they are, or under a root, a power or abs. */
export function estimatorParts(statements: readonly Statement[]): Set<string> {
  const names = new Set<string>();
  const summands = new Set(
    statements.flatMap((statement) => (statement.kind === "estimator" ? [statement.value] : [])),
  );
  for (const syntax of summands) {
    if (syntax.kind === "binary" && syntax.operator === "+") summands.add(syntax.left).add(syntax.right);
    if (syntax.kind === "binary" && syntax.operator === "^") summands.add(syntax.left);
    if (syntax.kind === "call" && ["sqrt", "abs"].includes(syntax.callee.name)) summands.add(syntax.operands[0]);
    if (syntax.kind !== "name") continue;
    for (const statement of statements) {
      if (statement.kind !== "definition" || statement.name.name !== syntax.name) continue;
      names.add(syntax.name);
      summands.add(statement.value);
    }
  }
  return names;
}

/**
 * With `local`, integrals are over one cell T and its boundary; "unsquared" also takes an estimator's name for its indicator.
 * `parameters` are those of the function being printed.
 */
export function typesetterFor(
  statements: readonly Statement[],
  dimension: number,
  local: boolean | "unsquared",
  parameters: readonly { name: string }[] = [],
): Typesetter {
  const symbols = new Map(
    Object.entries({
      hT: "h_{T}",
      hE: "h_{E}",
      tangent: "t",
      cell_volume: "{|T|}",
      facet_area: "{|E|}",
      circumradius: "R_{T}",
    }),
  );
  for (const statement of statements) if ("name" in statement) symbols.delete(statement.name.name);
  const definitions = new Map<string, Syntax>();
  const functions = new Map<string, Syntax>();
  const support = new Map<string, Syntax>();
  for (const statement of statements) {
    if (statement.kind === "definition") definitions.set(statement.name.name, statement.value);
    if (statement.kind === "function") functions.set(statement.name.name, statement.value);
    if (statement.kind === "estimator") {
      const indicator = texName(statement.name.name, "T");
      symbols.set(statement.name.name, local === "unsquared" ? indicator : `{${indicator}^{2}}`);
    }
    if (statement.kind !== "unknown" && statement.kind !== "coefficient") continue;
    for (const { name } of statement.kind === "unknown" ? [statement.name, statement.test] : [statement.name]) {
      if (statement.kind === "unknown") symbols.set(name, texName(name, "h"));
      const { on } = statement;
      if (on) support.set(name, on.kind === "call" && on.callee.name === "coarsened" ? on.operands[0] : on);
    }
  }
  if (statements.some((statement) => "name" in statement && statement.name.name === "t")) {
    symbols.set("tangent", "{\\boldsymbol{n}^{\\perp}}");
  }
  for (const name of local ? estimatorParts(statements) : []) symbols.set(name, texName(name, "T"));
  const names = parameters.map(({ name }) => name);
  for (const name of names) for (const map of [symbols, definitions, support]) map.delete(name);

  /** The parts that confine the fields of a term. Undefined if that depends on a function's arguments. */
  function supportOf(term: Syntax): Syntax[] | undefined {
    const found = new Map<string, Syntax>();
    const reached = new Set([term]);
    for (const syntax of support.size > 0 ? reached : []) {
      const part = syntax.kind === "name" && support.get(syntax.name);
      if (part && !isAllFacets(part)) found.set(textOf(part.span), part);
      if (syntax.kind === "name" && names.includes(syntax.name)) return undefined;
      for (const next of usedBy(syntax)) if (next) reached.add(next);
    }
    return [...found.values()];
  }

  function usedBy(syntax: Syntax): readonly (Syntax | undefined)[] {
    switch (syntax.kind) {
      case "name":
        return [definitions.get(syntax.name)];
      case "call":
        if (functions.has(syntax.callee.name)) return [functions.get(syntax.callee.name), ...syntax.operands];
        return unconfined.has(syntax.callee.name) ? [] : syntax.operands;
      case "list":
        return syntax.items;
      case "index":
        return [syntax.target];
      case "unary":
        return [syntax.operand];
      case "binary":
        return [syntax.left, syntax.right];
      default:
        return [];
    }
  }

  function isRegion(part: Syntax | undefined): boolean {
    if (part?.kind === "name") return isRegion(definitions.get(part.name));
    return part?.kind === "binary" ? isRegion(part.left) : part?.kind === "call" && part.callee.name === "region";
  }

  function isAllFacets(part: Syntax | undefined): boolean {
    if (part?.kind === "name") return isAllFacets(definitions.get(part.name));
    return part?.kind === "call" && part.callee.name === "facets" && part.operands.length === 0;
  }

  function texOf(part: Syntax, alone: boolean): string {
    const { tex, binding } = typesetter.formula(part);
    return (alone || binding === Binding.Atom ? tex : `(${tex})`).replaceAll(lineBreak, "");
  }

  /** The sets whose intersection a measure with no part is over. */
  function impliedSets(name: string, confining: readonly Syntax[]): string[] {
    const facets = confining.filter((part) => !isRegion(part));
    if (name !== "ds") return confining.map((part) => texOf(part, false));
    if (facets.length > 0) return facets.map((part) => texOf(part, false));
    return [outside, ...confining.map((part) => `{\\partial}${texOf(part, false)}`)];
  }

  const measure: Notation["measure"] = (syntax, term) => {
    const call = syntax.kind === "call" ? syntax : undefined;
    const name = call?.callee.name ?? (syntax.kind === "name" ? syntax.name : "");
    if (name === "dK" && !definitions.has(name) && !functions.has(name)) {
      const [region] = call?.operands ?? [];
      const within = region ? `,\\,T \\subset ${texOf(region, false)}` : "";
      return { domain: (local ? "{\\partial}T" : "{\\partial}\\mathcal{T}_h") + within, differential: "\\text{d}s" };
    }
    if (name !== "dx" && name !== "ds" && name !== "dS") {
      const alias = syntax.kind === "name" ? definitions.get(name) : undefined;
      return alias && measure(alias, term);
    }
    const differential = `\\text{d}${name === "dx" ? "x" : "s"}`;
    const [part] = call?.operands ?? [];
    const confining = term ? supportOf(term) : support.size > 0 ? undefined : [];
    if (!part && !confining) return { domain: name === "dS" ? "\\mathcal{E}_h^{\\circ}" : "", differential };

    const sets = part ? [texOf(part, !local && name !== "dS")] : impliedSets(name, confining ?? []);
    if (local) sets.unshift(name === "dx" ? "T" : "{\\partial}T");
    else if (name === "dS") sets.unshift("\\mathcal{E}_h^{\\circ}");
    const interior = local && name === "dS" ? ` \\setminus ${outside}` : "";
    const side = call?.options.find((option) => option.name.name === "side")?.value;
    const from = side ? `,\\text{ from }${texOf(side, true)}` : "";
    return { domain: (sets.join(" \\cap ") || "\\Omega") + interior + from, differential };
  };

  const parts = new Set<string>();
  const rankOf = rankGuesser(statements, dimension, names);
  const typesetter: Typesetter = new Typesetter({
    symbols,
    functions: new Set(functions.keys()),
    parts,
    rankOf,
    measure,
  });
  // A part may be defined by parts that come later.
  for (let known = -1; known < parts.size;) {
    known = parts.size;
    for (const [name, value] of definitions) if (typesetter.isPart(value)) parts.add(name);
  }
  return typesetter;
}
