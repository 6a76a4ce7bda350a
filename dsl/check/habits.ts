// Names from UFL, FreeFEM and NumPy, and how each is written here.

const declaration = "declare a field and its test function with 'unknown u in P(1) test v'";

const remedies: readonly (readonly [names: string, remedy: string])[] = [
  ["as_vector", "write a vector as [a, b]"],
  ["as_matrix as_tensor", "write a matrix as [[a, b], [c, d]]"],
  ["Identity eye", "write I for the identity"],
  ["TrialFunction TrialFunctions TestFunction TestFunctions split", declaration],
  ["FunctionSpace VectorFunctionSpace TensorFunctionSpace FiniteElement VectorElement MixedElement", declaration],
  ["Function Coefficient", "declare a given field with 'coefficient w in P(1)'"],
  ["Constant", "write the number itself, or declare it with 'param nu = 1'"],
  ["Expression interpolate", "write the formula itself, in x[0], x[1] and x[2]"],
  ["SpatialCoordinate", "the position is x, with components x[0], x[1] and x[2]"],
  ["y", "the coordinates are x[0], x[1] and x[2], so write x[1]"],
  ["z", "the coordinates are x[0], x[1] and x[2], so write x[2]"],
  ["e", "write exp(a) for the exponential"],
  ["h", "the cell diameter is hT and the facet diameter is hE"],
  ["FacetNormal", "the normal is n"],
  ["CellDiameter CellSize hTriangle", "the cell diameter is hT"],
  ["FacetArea lenEdge", "the facet diameter is hE"],
  ["DirichletBC", "write 'dirichlet u = g on PART'"],
  ["UnitSquareMesh RectangleMesh square", "write 'mesh rectangle([0, 0], [1, 1], cells=m)'"],
  ["UnitCubeMesh BoxMesh cube", "write 'mesh box([0, 0, 0], [1, 1, 1], cells=m)'"],
  ["CG Lagrange P1 P2", "the continuous spaces are P(1), P(2) and so on"],
  ["P0", "the piecewise constants are DG(0)"],
  ["RT0", "the lowest Raviart-Thomas space is RT(0)"],
  ["N1curl", "the edge elements are Nedelec(k), from k = 0"],
  ["Dx dy dz", "write grad(u)[i] for a partial derivative"],
  ["nabla_grad", "write transpose(grad(u))"],
  ["nabla_div", "write div(u), which acts on each row"],
  ["int2d int3d", "write an integral as INTEGRAND*dx"],
  ["int1d", "write a boundary integral as INTEGRAND*ds(PART)"],
  ["Measure", "write dx(REGION) or ds(PART)"],
  ["pow", "write a^b"],
  ["lt le gt ge eq ne near", "write a condition with < <= > >= == or !="],
  ["And Or Not", "write and, or, not between conditions"],
  ["min_value max_value Min Max", "write min(a, b) or max(a, b)"],
  ["trace", "write tr(A)"],
  ["errornorm", "write L2(u - exact(u)), or H1, Hdiv or Hcurl"],
  ["solve", "write 'equation LEFT == RIGHT'"],
];

export const habits: ReadonlyMap<string, string> = new Map(
  remedies.flatMap(([names, remedy]) => names.split(" ").map((name) => [name, remedy] as const)),
);
