// Gatica et al., Computers and Mathematics with Applications 72 (2016), recomputed with FEniCS 2019.2.
// docs/navier-stokes.md says why the printed tables cannot serve. A coarse mesh that does not resolve the data has a
// table of its own, with the tolerance by which the quadrature rule moves it.

const errors = ["e_t", "e_sigma", "e_u", "e_p"];
const columns = ["m", "N", ...errors, "theta1", "theta2", "eff(theta1)", "eff(theta2)", "iterations"];

// N leaves out the multiplier of the trace constraint.
const example = (name, set) => ({
  file: `navier-stokes/${name}.form`,
  set,
  columns,
  derived: { N: ({ unknowns }) => unknowns - 1 },
});
const square = example("square");
const quadratic = example("square", { k: 1 });
const continuous = example("square", { k: 1, Gradients: "P(1)" });
const lShape = example("l-shape");
const notchedCube = example("notched-cube");
const cube = example("cube");

// Both estimators begin with r1, r2, r3 and r4.
const terms = [
  "m",
  ...[0, 1, 2, 3, 4].map((term) => `theta1[${term}]`),
  ...[0, 1, 2, 3, 4, 5, 6, 7].map((term) => `theta2[${term}]`),
];
const termRow = (m, [r1, r2, r3, r4, tangential, oscillation, curl, interior, boundary]) => [
  m,
  r1,
  r2,
  r3,
  r4,
  tangential,
  r1,
  r2,
  r3,
  r4,
  curl,
  oscillation,
  interior,
  boundary,
];
const withoutCurl = { "theta2[4]": { absolute: 0 } };

// Adapted meshes depend on the refiner, so these rows hold a trend: the error is a constant over sqrt(N).
const adaptive = (estimator) => ({
  name: `Navier-Stokes 2, adaptive by ${estimator}`,
  file: "navier-stokes/l-shape-adaptive.form",
  options: { adapt: estimator },
  columns: ["level", "e_sigma*sqrt(N)", `eff(${estimator})`],
  derived: { "e_sigma*sqrt(N)": ({ e_sigma, unknowns }) => e_sigma * Math.sqrt(unknowns) },
  tolerance: 0.02,
  tolerances: { "e_sigma*sqrt(N)": 0.05 },
});

export default [
  {
    ...square,
    name: "Navier-Stokes 1, k = 0, coarse",
    tolerance: 2e-2,
    quick: 1,
    rows: [[2, 74, 5.62109, 95.968, 8.93978, 5.22445, 94.8605, 132.742, 1.01778, 0.727333, 5]],
  },
  {
    ...square,
    name: "Navier-Stokes 1, k = 0",
    quick: 3,
    rows: [
      [4, 258, 3.44119, 60.8268, 4.89285, 4.38399, 60.4603, 85.2201, 1.01092, 0.717204, 5],
      [8, 962, 1.77749, 34.2564, 2.50435, 2.19741, 34.0956, 48.2741, 1.00875, 0.71247, 5],
      [16, 3714, 0.898076, 18.1747, 1.24311, 1.09632, 18.094, 25.6557, 1.00803, 0.710928, 5],
      [32, 14594, 0.450044, 9.17799, 0.618357, 0.544181, 9.13748, 12.9627, 1.00792, 0.710484, 5],
      [64, 57858, 0.225156, 4.60865, 0.308635, 0.271281, 4.58849, 6.51043, 1.00784, 0.710315, 5],
    ],
  },
  {
    ...quadratic,
    name: "Navier-Stokes 1, k = 1, coarse",
    tolerance: 2e-2,
    quick: 1,
    rows: [[2, 218, 3.34217, 52.2479, 4.0561, 2.7576, 52.1726, 75.8464, 1.0065, 0.692341, 5]],
  },
  {
    ...quadratic,
    name: "Navier-Stokes 1, k = 1",
    quick: 2,
    rows: [
      [4, 802, 1.01144, 20.4726, 1.33427, 1.16565, 20.5168, 29.7061, 1.00117, 0.691471, 5],
      [8, 3074, 0.273743, 8.81762, 0.372076, 0.327669, 8.81745, 12.5932, 1.00139, 0.701148, 5],
      [16, 12034, 0.0702365, 3.34815, 0.0960793, 0.0884234, 3.34713, 4.75565, 1.00094, 0.704482, 5],
      [32, 47618, 0.0176492, 1.03123, 0.0239429, 0.0220402, 1.03096, 1.46274, 1.00068, 0.705292, 5],
    ],
  },
  {
    ...continuous,
    name: "Navier-Stokes 1, k = 1, continuous t",
    quick: 1,
    rows: [
      [8, 2165, 0.364803, 8.88414, 0.413763, 0.541792, 8.99091, 12.8909, 0.990027, 0.690505, 5],
      [32, 32453, 0.0203662, 1.03145, 0.0242189, 0.0237014, 1.03237, 1.46794, 0.999582, 0.702979, 5],
    ],
  },
  {
    ...lShape,
    name: "Navier-Stokes 2, coarse",
    tolerance: 1e-3,
    quick: 1,
    rows: [[8, 738, 4.43476, 504.567, 8.06791, 14.5754, 504.21, 712.801, 1.00087, 0.707982, 5]],
  },
  {
    ...lShape,
    name: "Navier-Stokes 2",
    quick: 1,
    rows: [
      [16, 2818, 3.45762, 399.855, 4.24894, 8.85524, 399.652, 565.088, 1.0006, 0.707664, 5],
      [32, 11010, 2.28023, 299.631, 2.64534, 5.90059, 299.594, 423.526, 1.00019, 0.707516, 5],
      [64, 43522, 1.3582, 179.288, 0.999533, 3.2832, 179.231, 253.438, 1.00036, 0.707455, 5],
    ],
  },
  {
    ...notchedCube,
    name: "Navier-Stokes 3, m = 2",
    tolerance: 2e-2,
    quick: 1,
    rows: [[2, 738, 1.56463, 17.7501, 2.37485, 1.89115, 16.2609, 23.5552, 1.10551, 0.763165, 4]],
  },
  {
    ...notchedCube,
    name: "Navier-Stokes 3, m = 4",
    tolerance: 5e-3,
    quick: 1,
    rows: [[4, 5343, 0.809183, 12.3681, 1.33684, 1.02852, 11.8307, 17.01, 1.05374, 0.732885, 4]],
  },
  {
    ...notchedCube,
    name: "Navier-Stokes 3, m = 8",
    tolerance: 5e-4,
    quick: 0,
    rows: [[8, 40779, 0.411295, 8.90083, 0.695615, 0.572176, 8.70729, 12.4237, 1.02643, 0.719384, 4]],
  },
  {
    ...cube,
    name: "Navier-Stokes cube",
    quick: 1,
    rows: [
      [2, 825, 0.264948, 2.66803, 0.397856, 0.24875, 2.53395, 3.60757, 1.06968, 0.75134, 4],
      [4, 6039, 0.134757, 1.34191, 0.219888, 0.131015, 1.27473, 1.82767, 1.07197, 0.747655, 4],
      [8, 46347, 0.0677359, 0.670742, 0.114521, 0.063461, 0.636404, 0.918887, 1.07449, 0.744173, 4],
    ],
  },
  {
    ...square,
    name: "Navier-Stokes 1, k = 0, terms",
    columns: terms,
    tolerances: withoutCurl,
    quick: 1,
    rows: [termRow(8, [4.0779, 33.7245, 2.39427, 0.259227, 1.65435, 33.718, 0, 5.65938, 1.29766])],
  },
  {
    ...quadratic,
    name: "Navier-Stokes 1, k = 1, terms",
    columns: terms,
    quick: 1,
    rows: [termRow(8, [0.678942, 8.77395, 0.345026, 0.0194972, 0.429893, 8.7737, 1.81688, 0.831855, 0.236148])],
  },
  {
    ...cube,
    name: "Navier-Stokes cube, terms",
    columns: terms,
    tolerances: withoutCurl,
    quick: 1,
    rows: [termRow(4, [0.278201, 1.1465, 0.228906, 0.0521821, 0.421841, 1.14324, 0, 0.732021, 0.224837])],
  },
  {
    ...adaptive("theta1"),
    quick: 0,
    rows: [
      [7, 61.7004 * Math.sqrt(4538), 1.00306],
      [11, 22.1032 * Math.sqrt(35184), 1.00397],
    ],
  },
  {
    ...adaptive("theta2"),
    quick: 1,
    rows: [
      [7, 61.7004 * Math.sqrt(4538), 0.709082],
      [11, 22.1133 * Math.sqrt(35151), 0.709231],
    ],
  },
];
