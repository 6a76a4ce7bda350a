// Mutated programs must compile or be refused in words, and those that compile must solve or fail in words.
// WEAKFORM_FUZZ sets the number of programs, and WEAKFORM_FUZZ_SEED the first seed.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { compile, CompileError, study, WeakformError } from "../../dist/cli/index.js";
import { takeSnapshot } from "../../dist/runtime/study/snapshot.js";
import { root } from "../support/forms.js";
import { check } from "./check-support.js";

const count = Number(process.env.WEAKFORM_FUZZ) || 100;
const firstSeed = Number(process.env.WEAKFORM_FUZZ_SEED) || 0;

function inlined(path, seen = new Set()) {
  if (seen.has(path)) return "";
  seen.add(path);
  return readFileSync(path, "utf8")
    .replace(/#.*/g, "")
    .replace(/^include "(.*)"/gm, (_, name) => inlined(join(dirname(path), name), seen));
}

const formsIn = (folder) =>
  readdirSync(root + folder, { recursive: true })
    .filter((name) => name.endsWith(".form"))
    .sort()
    .map((name) => inlined(join(root, folder, name)))
    .filter((text) => /^mesh /m.test(text) && /^equation /m.test(text));

// Short programs with the rarer constructs, where a mutation is likely to meet one.
const dense = [
  `mesh rectangle([0, 0], [1, 1], cells=4)
A = region(x[0] < 0.5)
B = region() - A
S = interface(A, B)
unknown u in P(1) on A test v
unknown p in DG(0) on B test q
unknown l in P(1) on coarsened(S) test m
equation u*v*dx + p*q*dx + l*(v - q)*ds(S) + (l + u)*m*ds(S) == v*dx + q*ds(boundary(B))
dirichlet l = 0 on rim(S)
estimator t = hE*(u - p)^2*ds(S, side=A) + jump(p)^2*dS + norm(grad(l))^2*ds
error e = H1(l - reference(l)) + L2(u - reference(u), dx(A))
output o = project(grad(u), vector(DG(0)))`,
  `param a = 2
mesh sector(1, 0, pi, cells=2)
unknown u in P(2) test v
unknown r in Real test s
f(w) = conditional(w > 0, w^2, 0)
initial u = x[0]
exact u = sin(x[1])
equation derivative((norm(grad(u))^2 + f(u))*dx) + (r - lagged(u))*s*dx == a*assemble(exact(u)*ds)*v*dx
constraint u*dx == 1
estimator t = hT*(u - project(u, DG(0)))^2*dx
error e = L2(u - exact(u))
output o = r + t/total
export M = u*v*dx
solver monitor=u, tolerance=1e-6
study adapt=t, mark=bulk(0.5)`,
  `mesh box([0, 0, 0], [1, 1, 1], cells=1)
unknown u in Nedelec(0) test v
unknown s in tensor(RT(0)) test t
equation (dot(curl(u), curl(v)) + dot(u, v) + inner(dev(s), t) + tr(s)*tr(t))*dx == dot(x, v + div(t))*dx
dirichlet cross(u, n) = cross(x, n) on boundary(x[2] == 0)
dirichlet s[0] = x on boundary()
output o = assemble(det(inv(I + s))*dx + norm(avg(u))*dS(degree=2))
output w = outer(u, s*u)`,
];
const families = [dense, dense, formsIn("test/samples"), formsIn("forms")];

const kinds = [
  "0 1 2 3 0.5 1e-300 1e300",
  "+ - * / ^",
  "== != < <= > and or",
  "dx ds dS",
  "x n tangent hT hE dim pi I true Real",
  "P DG RT BDM Nedelec",
  "vector tensor symmetric skew traceless",
  "dot inner outer cross min atan2",
  "grad div curl rot jump avg plus minus lagged exact reference norm sqrt log abs tr dev sym det inv transpose",
  "L2 H1 Hdiv Hcurl assemble derivative",
  "region boundary rim coarsened",
  "const param exact initial estimator error output export",
  "equation constraint",
].map((words) => words.split(" "));

function random(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  const below = (limit) => {
    for (const shift of [13, -17, 5]) state ^= shift > 0 ? state << shift : state >>> -shift;
    return (state >>> 0) % limit;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

function mutant(seed) {
  const { below, pick } = random(seed);
  const tokens = pick(pick(families)).match(/"[^"]*"|[\d.]+(e-?\d+)?|[\p{L}_][\p{L}\d_]*|[=!<>]=|\s+|./gu);
  const where = (test) => pick([...tokens.keys()].filter((at) => test(tokens[at], tokens[at + 1])));
  const value = () => where((token, next) => /^[\p{L}\d]/u.test(token) && next !== "(");
  const any = () => where((token) => token !== " ");
  const kindOf = (token) => kinds.find((kind) => kind.includes(token));
  const related = (at = where(kindOf)) => (tokens[at] = pick(kindOf(tokens[at])));
  const mutations = [
    ...[related, related, related],
    () => (tokens[value()] = tokens[value()]),
    (at = value()) => (tokens[at] = `${pick(kinds[8])}(${tokens[at]})`),
    (at = value()) => (tokens[at] = `(${tokens[at]} ${pick(kinds[1])} ${tokens[value()]})`),
    () => (tokens[where((token) => token.includes("\n"))] += "#"),
    () => tokens.push(`\noutput z${below(99)} = ${pick([...kinds[8], ...kinds[9]])}(${tokens[value()]})`),
    () => tokens.splice(any(), below(3), ...Array.from({ length: below(3) }, () => tokens[any()])),
    () => (tokens[any()] = pick(pick(kinds))),
  ];
  for (let left = 1 + below(2); left > 0; left--) pick(mutations)();
  return tokens.join("");
}

// Each word in capitals is replaced by one of its choices. The first three values end the recursion.
const grammar = {
  STATEMENT: `output z = VALUE;output z = VALUE;error z = NORM;estimator z = VALUE^2*MEASURE;equation VALUE*TEST*MEASURE == 0
    ;export z = VALUE*TEST*MEASURE;constraint VALUE*MEASURE == VALUE;dirichlet FIELD = VALUE on PART;initial l = VALUE
    ;exact p = VALUE;equation derivative(VALUE*MEASURE) == 0`,
  VALUE: `FIELD;FIELD;LEAF;NORM;UNARY(VALUE);UNARY(VALUE);(VALUE OPERATOR VALUE);dot(VALUE, VALUE);[VALUE, VALUE];VALUE[0]
    ;conditional(CONDITION, VALUE, VALUE);project(VALUE, SPACE);assemble(VALUE*MEASURE);SPECIAL(FIELD)`,
  NORM: "L2(VALUE);H1(VALUE);L2(VALUE, MEASURE);H1(VALUE, MEASURE);Hdiv(VALUE)",
  FIELD: "u;u;p;l;r;w",
  TEST: "v;q;m;s;avg(v);jump(q);div(y);dot(y, n)",
  LEAF: "0;2;a;x;x[0];n;tangent;hT;hE;I;t",
  UNARY: "grad;div;curl;jump;avg;plus;lagged;norm;exp;abs;-",
  SPECIAL: "exact;reference;lagged",
  OPERATOR: "+;-;*;*;/;^",
  CONDITION: "A;VALUE > VALUE;VALUE == VALUE;not B",
  SPACE: "P(1);DG(0);DG(1);Real;RT(0);vector(P(1))",
  MEASURE: "dx;dx;ds;dS;dx(A);dS(B);ds(PART);ds(S, side=B);dS(S);dS(side=A);dx(degree=0)",
  PART: "S;boundary();boundary(A);boundary(CONDITION);rim(S);A;S + boundary(B);coarsened(S)",
};
const everyKind = `param a = 2
mesh rectangle([0, 0], [1, 1], cells=4)
A = region(x[0] < 0.5)
B = region() - A
S = interface(A, B)
unknown u in P(2) test v
unknown p in DG(0) on B test q
unknown l in P(1) on coarsened(S) test m
unknown r in Real test s
unknown w in RT(0) on A test y
exact u = sin(x[0])
exact l = x[1]
exact r = 1
exact w = x
equation (u - x[0])*v*dx + (p - 1)*q*dx + (l - 2)*m*ds + (r - 3)*s*dx + dot(w - x, y)*dx == 0
estimator t = u^2*dx
`;

/** A program with every kind of field, and one random statement that the checker accepts. */
function extended(seed) {
  const { pick } = random(seed);
  const expand = (text, depth) =>
    text.replace(/[A-Z]{4,}/g, (word) => {
      const choices = grammar[word].split(";").map((choice) => choice.trim());
      return expand(pick(word === "VALUE" && depth > 3 ? choices.slice(0, 3) : choices), depth + 1);
    });
  for (;;) {
    const text = everyKind + expand("STATEMENT", 0);
    if (check(text).model) return text;
  }
}

/** The module on a tiny mesh, with few iterations. */
function shrunk(module) {
  const formula = (value) => ({ numbers: [], compute: () => [value] });
  const solver = { ...module.solver, maximumIterations: formula(12) };
  const cells = module.mesh?.cells && formula(module.dimension === 2 ? 4 : 2);
  if (!cells) return module;
  return { ...module, solver, mesh: { ...module.mesh, cells }, study: { ...module.study, reference: formula(1) } };
}

async function outcomeOf(text) {
  const onLevel = async (level, solution) => {
    const values = [level.errors, level.estimators, level.outputs].flatMap(Object.values);
    expect(values.every(Number.isFinite)).toBe(true);
    await takeSnapshot(solution.state);
  };
  try {
    const module = await compile(text, { path: `${root}test/samples/mutant.form` });
    await study(shrunk(module), { levels: 2, maxUnknowns: 500, onLevel });
    return "solved";
  } catch (error) {
    if (!(error instanceof WeakformError)) throw error;
    const messages = error.diagnostics?.map(({ message }) => message) ?? [error.message];
    for (const message of messages) expect(message).not.toMatch(/^$|\bundefined\b|\[object|internal error/);
    return error instanceof CompileError ? "refused" : "failed";
  }
}

it.each([
  ["mutated programs", mutant, 1],
  ["random statements", extended, 1 / 4],
])("meets no crash in %s", { timeout: 120_000 + 1000 * count }, async (_, make, share) => {
  const outcomes = { refused: 0, failed: 0, solved: 0 };
  const crashes = [];
  for (let seed = firstSeed; seed < firstSeed + share * count; seed++) {
    const text = make(seed);
    try {
      outcomes[await outcomeOf(text)]++;
    } catch (error) {
      crashes.push(`seed ${seed}: ${error.stack}\n${text.replace(everyKind, "")}`);
    }
  }
  if (process.env.WEAKFORM_FUZZ) console.log(outcomes);
  expect(crashes).toEqual([]);
  expect(outcomes.solved).toBeGreaterThan((share * count) / 20);
});
