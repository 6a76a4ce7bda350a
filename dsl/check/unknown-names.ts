// What to say of a name that the file does not define. When the language gains a name, it leaves the tables here.
import { spaceBuiltins, spaceValues } from "./builtins/spaces.js";
import { listWords } from "./failure.js";
import { suggest } from "./options.js";

type Table = readonly (readonly [names: string, remedy: string])[];

const declaration = "declare a field and its test function with 'unknown u in P(1) test v'";

/** Names from UFL, FEniCS, FreeFEM and NumPy, and how each is written here. */
const spellings: Table = [
  ["as_vector array", "write a vector as [a, b]"],
  ["as_matrix as_tensor", "write a matrix as [[a, b], [c, d]]"],
  ["Identity eye", "write I for the identity"],
  ["TrialFunction TrialFunctions TestFunction TestFunctions split", declaration],
  [
    "FunctionSpace functionspace VectorFunctionSpace TensorFunctionSpace FiniteElement VectorElement MixedElement",
    declaration,
  ],
  ["Function Coefficient", "declare a given field with 'coefficient w in P(1)'"],
  ["Constant", "write the number itself, or declare it with 'param nu = 1'"],
  ["Expression", "write the formula itself, in x[0], x[1] and x[2]"],
  ["SpatialCoordinate", "the position is x, with components x[0], x[1] and x[2]"],
  ["y", "the coordinates are x[0], x[1] and x[2], so write x[1]"],
  ["z", "the coordinates are x[0], x[1] and x[2], so write x[2]"],
  ["e", "write exp(a) for the exponential"],
  ["i j", "the imaginary unit is 1j"],
  ["conjugate Conj Re Im re im angle phase", "the parts of a complex value are conj(z), real(z), imag(z) and arg(z)"],
  ["h", "the cell diameter is hT and the facet diameter is hE"],
  ["FacetNormal", "the normal is n"],
  ["CellDiameter CellSize hTriangle MaxCellEdgeLength", "the cell diameter is hT"],
  ["CellVolume", "the cell's volume is cell_volume"],
  ["Circumradius", "the cell's circumradius is circumradius"],
  ["FacetArea", "the facet's area is facet_area"],
  ["lenEdge MaxFacetEdgeLength", "the facet diameter is hE"],
  ["DirichletBC dirichletbc", "write 'dirichlet u = g on PART'"],
  [
    "UnitSquareMesh RectangleMesh square create_unit_square create_rectangle",
    "write 'mesh rectangle([0, 0], [1, 1], cells=m)'",
  ],
  ["UnitCubeMesh BoxMesh cube create_unit_cube create_box", "write 'mesh box([0, 0, 0], [1, 1, 1], cells=m)'"],
  ["CG Lagrange P1 P2", "the continuous spaces are P(1), P(2) and so on"],
  ["P0", "the piecewise constants are DG(0)"],
  ["RT0", "the lowest Raviart-Thomas space is RT(0)"],
  ["DiscontinuousLagrange", "the discontinuous spaces are DG(k), from k = 0"],
  ["N1div RaviartThomas", "the Raviart-Thomas spaces are RT(k), from k = 0"],
  ["N2curl N2E", "the edge elements of the second kind are Nedelec2(k), from k = 1"],
  ["CrouzeixRaviart", "the Crouzeix-Raviart space is CR(1)"],
  ["N2div", "the Brezzi-Douglas-Marini spaces are BDM(k), from k = 1"],
  ["N1curl N1E", "the edge elements are Nedelec(k), from k = 0"],
  ["Dx dy dz", "write grad(u)[i] for a partial derivative"],
  ["nabla_grad", "write transpose(grad(u))"],
  ["nabla_div", "write div(u), which acts on each row"],
  ["int2d int3d", "write an integral as INTEGRAND*dx"],
  ["int1d", "write a boundary integral as INTEGRAND*ds(PART)"],
  ["Measure", "write dx(REGION) or ds(PART)"],
  ["pow power", "write a^b"],
  ["lt le gt ge eq ne near isclose", "write a condition with < <= > >= == or !="],
  ["And Or Not logical_and logical_or logical_not", "write and, or, not between conditions"],
  ["min_value max_value Min Max minimum maximum fmin fmax", "write min(a, b) or max(a, b)"],
  ["trace", "write tr(A)"],
  ["errornorm error_norm", "write L2(u - exact(u)), or H1, Hdiv or Hcurl"],
  ["solve", "write 'equation LEFT == RIGHT'"],
  ["assemble_scalar", "write assemble(FORM)"],
  ["where Conditional", "write conditional(CONDITION, a, b)"],
  ["arcsin arccos arctan arctan2 atan_2", "the inverse functions are asin, acos, atan and atan2"],
  ["arcsinh arccosh arctanh", "the inverse functions are asinh, acosh and atanh"],
  ["bessel_J bessel_Y bessel_I bessel_K jv yv iv kv", "write bessel_j(n, a), or bessel_y, bessel_i or bessel_k"],
  ["rand", "write random(seed)"],
  ["fabs absolute", "write abs(a)"],
  ["matmul", "write A*B"],
  ["laplace laplacian", "write div(grad(u))"],
  ["lhs rhs system", "write 'equation F == 0' with the whole form"],
];

/** Functions that the language lacks, and what serves in their place. */
const missingFunctions: Table = [
  ["cot", "write 1/tan(a)"],
  ["sec", "write 1/cos(a)"],
  ["csc", "write 1/sin(a)"],
  ["sech", "write 1/cosh(a)"],
  ["csch", "write 1/sinh(a)"],
  ["sinc", "write conditional(a == 0, 1, sin(a)/a), with pi*a for NumPy's"],
  ["log2", "write log(a)/log(2)"],
  ["log10", "write log(a)/log(10)"],
  ["log1p", "write log(1 + a)"],
  ["exp2", "write 2^a"],
  ["expm1", "write exp(a) - 1"],
  ["cbrt", "write sign(a)*abs(a)^(1/3)"],
  ["hypot", "write norm([a, b])"],
  ["clip", "write min(max(a, low), high)"],
  ["heaviside Heaviside", "write conditional(a > 0, 1, 0)"],
  ["ceil", "write -floor(-a)"],
  ["round", "write floor(a + 0.5)"],
  ["mod fmod", "write a - b*floor(a/b)"],
  ["erfc", "write 1 - erf(a)"],
  ["gamma", "the special functions are erf, bessel_j, bessel_y, bessel_i and bessel_k"],
  ["hankel1", "write bessel_j(n, a) + 1j*bessel_y(n, a)"],
  ["variable", "write a function W(a) = ..., and diff(W, a) for its derivative"],
  ["Dn", "write dot(grad(u), n)"],
  ["perp", "write [-a[1], a[0]]"],
  ["cofac", "write det(A)*transpose(inv(A))"],
  ["diag diag_vector elem_mult elem_div elem_pow sum", "write out the entries, as in a[0] and A[0, 0]"],
  ["cell_avg", "write project(e, DG(0))"],
  [
    "H2 H10 L1",
    "the norms are L2, Lp, Linf, H1, Hdiv and Hcurl; write another with assemble, as in assemble(abs(e)*dx)",
  ],
  ["PointSource", "write a point load as at(v, [0.5, 0.5])"],
];

/** Quantities and measures that the language lacks. */
const missingValues: Table = [
  ["MinCellEdgeLength", "a cell's sizes are hT, cell_volume and circumradius"],
  ["MinFacetEdgeLength", "a facet's sizes are hE and facet_area"],
  ["dP", "the measures are dx, ds, dS and dK, and at(e, POINT) is a value at a point"],
];

/** Elements that the language lacks. */
const missingSpaces = "BDFM DQ RTCF RTCE";

function spaceList(): string {
  const usages = Object.values(spaceBuiltins).map(({ usage }) => usage);
  const [families, layouts] = [false, true].map((nested) =>
    usages.filter((usage) => usage.includes("SPACE") === nested),
  );
  return `the spaces are ${listWords([...families, ...spaceValues.map(([name]) => name)], "and")}, and from those ${listWords(layouts, "and")}`;
}

const lookUp = (table: Table, name: string): string | undefined =>
  table.find(([names]) => names.split(" ").includes(name))?.[1];

/** Every name that has a hint, so that a test can hold that none of them exists. */
export const hintedNames = [...spellings, ...missingFunctions, ...missingValues, [missingSpaces]].flatMap(([names]) =>
  names.split(" "),
);

/** `known` are the names that could stand in its place. */
export function describeUnknown(name: string, role: "name" | "function" | "space", known: readonly string[]): string {
  const spelling = lookUp(spellings, name);
  const isMissingSpace = missingSpaces.split(" ").includes(name);
  if (role === "space" || isMissingSpace) {
    const slip = isMissingSpace || spelling ? "" : suggest(name, known);
    return `unknown space '${name}'; ${spelling ?? spaceList()}${slip}`;
  }
  const lack = role === "function" ? lookUp(missingFunctions, name) : undefined;
  if (lack) return `unknown function '${name}': the language does not have it; ${lack}`;
  const remedy = spelling ?? lookUp(missingValues, name);
  return `unknown ${role} '${name}'${remedy ? `; ${remedy}` : suggest(name, known)}`;
}
