import type { Option, Statement, Syntax } from "../../dsl/ast.js";
import { parse } from "../../dsl/parser.js";

export const parseText = (text: string) => parse({ name: "test.form", text });

/** An expression with every operation in parentheses. */
export function show(node: Syntax): string {
  switch (node.kind) {
    case "name":
      return node.name;
    case "number":
      return String(node.value);
    case "string":
      return `"${node.value}"`;
    case "list":
      return `[${node.items.map(show).join(", ")}]`;
    case "index":
      return `${show(node.target)}[${node.indices.map(show).join(", ")}]`;
    case "call":
      return `${node.callee.name}(${[...node.operands.map(show), ...node.options.map(showOption)].join(", ")})`;
    case "unary":
      return `(${node.operator} ${show(node.operand)})`;
    case "binary":
      return `(${show(node.left)} ${node.operator} ${show(node.right)})`;
  }
}

const showOption = ({ name, value }: Option) => `${name.name}=${show(value)}`;

/** A statement as its kind and its labelled fields, without positions. */
export function showStatement(statement: Statement): string {
  const showField = (value): string => {
    if (Array.isArray(value)) return `{${value.map(showField).join(", ")}}`;
    return typeof value === "string" ? value : "kind" in value ? show(value) : showOption(value);
  };
  const fields = Object.entries(statement).filter(([key]) => key !== "kind" && key !== "span");
  return [statement.kind, ...fields.map(([key, value]) => `${key}:${showField(value)}`)].join(" ");
}

/** Uses every kind of statement and of expression. */
export const sample = `# Déjà vu: a mixed method
include "spaces.form"
const k = 0
param ν = 1e-3
mesh rectangle([0, 0], [1, 1],
    cells=4, remove=x[0] > 0.5 and not x[1] <= 0.5)
cell triangle
Côté = boundary("left wall") - boundary(x[0] != 1)
unknown u in RT(k) on region() test v
coefficient w in vector(P(k + 1))
exact u = -grad(sin(pi*x[0])^2)
initial u = [0, 0]
law(a, b) = conditional(0 < a < 1, a, b)
equation dot(u, v)*dx
    - ν*grad(u)[0, 1]*div(v)*dx(degree=4) == 0
dirichlet dot(u, n) = 0 on Côté
constraint div(u)*dx == 0
estimator θ = hT^2*div(u)^2*dx
error e = L2(u - exact(u))
output flux = assemble(dot(u, n)*ds)
export mass = dot(u, v)*dx
solver tolerance=1e-8, monitor=u
study levels=5
`;
