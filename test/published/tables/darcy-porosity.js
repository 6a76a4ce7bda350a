// Darcy flow with pressure-dependent porosity. Tables marked "printed" are the paper's; the others were computed with
// FEniCS 2019.2.
const errors = ["e_u", "e_p", "e_lambda", "e_P"];
const withEstimator = ["N", ...errors, "theta", "eff(theta)"];
// The sources count free unknowns. The multiplier is fixed on the rim of GammaN: at two points in 2D, and on the cube
// at the 2m coarse vertices around the bottom face.
const planar = { derived: { N: ({ unknowns }) => unknowns - 2 } };
const square = { file: "darcy-porosity/square.form", ...planar, columns: ["m", ...withEstimator] };
const bottom = { ...square, file: "darcy-porosity/square-bottom.form" };
const exactFlux = { file: "darcy-porosity/square-exact-flux.form", columns: ["m", "e_u", "e_p"] };
const disc = { file: "darcy-porosity/disc.form", ...planar, columns: ["m", "N", "h", ...withEstimator.slice(1)] };
const cube = {
  file: "darcy-porosity/cube.form",
  columns: ["m", "N", ...errors, "min(1 + p)"],
  derived: {
    N: ({ unknowns, cells }) => unknowns - 2 * Math.round(Math.cbrt(cells / 6)),
    "min(1 + p)": (values, level, solution) => 1 + solution.field("p").values.reduce((a, b) => Math.min(a, b)),
  },
};
// Picard's iteration reaches the solution of the direct form.
const picard = { set: { picard: true }, columns: ["m", "e_u", "e_p", "iterations"] };

export default [
  {
    name: "Darcy-porosity 1A, k = 0",
    ...square,
    quick: 4,
    rows: [
      [2, 26, 0.509569, 0.276155, 0.552108, 0.0164041, 3.51208, 0.227918],
      [4, 93, 0.245004, 0.117492, 0.139684, 0.00671119, 1.7109, 0.178573],
      [8, 347, 0.135775, 0.0584723, 0.0609887, 0.00331379, 0.970338, 0.164805],
      [16, 1335, 0.0690463, 0.0291761, 0.021423, 0.00164982, 0.50031, 0.155821],
      [32, 5231, 0.0346634, 0.0145799, 0.00749276, 0.000823935, 0.252473, 0.151874],
      [64, 20703, 0.0173492, 0.00728892, 0.00263074, 0.000411842, 0.126617, 0.150068],
    ],
  },
  {
    name: "Darcy-porosity 1A, k = 0, Picard",
    ...square,
    ...picard,
    quick: 4,
    rows: [
      [2, 0.509569, 0.276155, 21],
      [4, 0.245004, 0.117492, 13],
      [8, 0.135775, 0.0584723, 12],
      [16, 0.0690463, 0.0291761, 12],
      [32, 0.0346634, 0.0145799, 12],
      [64, 0.0173492, 0.00728892, 12],
    ],
  },
  {
    name: "Darcy-porosity 1A, k = 0, terms of theta",
    ...square,
    columns: ["m", ...[0, 1, 2, 3, 4, 5, 6, 7].map((term) => `theta[${term}]`)],
    tolerances: { "theta[0]": { absolute: 1e-12 } },
    quick: 1,
    rows: [[8, 0, 0.307602, 0.559832, 0.713749, 0.124385, 0.0606434, 0.0363591, 0.060142]],
  },
  {
    name: "Darcy-porosity 1B, k = 0",
    ...bottom,
    quick: 4,
    rows: [
      [2, 26, 0.414027, 0.231492, 0.311104, 0.0132062, 3.02763, 0.187363],
      [4, 93, 0.241457, 0.116391, 0.0936926, 0.00660036, 1.6791, 0.169107],
      [8, 347, 0.135237, 0.058301, 0.0483689, 0.00329728, 0.966245, 0.160424],
      [16, 1335, 0.0689779, 0.0291547, 0.0170414, 0.00164769, 0.499655, 0.153708],
      [32, 5231, 0.0346548, 0.0145772, 0.00593814, 0.000823666, 0.252349, 0.15083],
      [64, 20703, 0.0173481, 0.00728858, 0.00207958, 0.000411808, 0.12659, 0.14955],
    ],
  },
  {
    name: "Darcy-porosity 1B, k = 0, Picard",
    ...bottom,
    ...picard,
    quick: 0,
    rows: [
      [2, 0.414027, 0.231492, 15],
      [4, 0.241457, 0.116391, 13],
      [8, 0.135237, 0.058301, 14],
      [16, 0.0689779, 0.0291547, 14],
      [32, 0.0346548, 0.0145772, 14],
      [64, 0.0173481, 0.00728858, 14],
    ],
  },
  {
    name: "Darcy-porosity 1A, k = 1",
    ...square,
    set: { k: 1 },
    quick: 3,
    rows: [
      [2, 77, 0.120805, 0.0235671, 0.00408242, 0.00171546, 1.32748, 0.0927698],
      [4, 283, 0.0374759, 0.00587507, 0.00193756, 0.000420016, 0.391415, 0.0970406],
      [8, 1079, 0.0101475, 0.00145667, 0.000184681, 0.000103672, 0.0995009, 0.103046],
      [16, 4207, 0.00261963, 0.000362962, 2.39653e-5, 2.58036e-5, 0.0248488, 0.106434],
      [32, 16607, 0.000663956, 9.06525e-5, 2.53634e-6, 6.44287e-6, 0.00620868, 0.107933],
    ],
  },
  {
    name: "Darcy-porosity 1A, k = 1, Picard",
    ...square,
    ...picard,
    set: { k: 1, picard: true },
    quick: 0,
    rows: [
      [2, 0.120805, 0.0235671, 14],
      [4, 0.0374759, 0.00587507, 11],
      [8, 0.0101475, 0.00145667, 12],
      [16, 0.00261963, 0.000362962, 12],
      [32, 0.000663956, 9.06525e-5, 12],
    ],
  },
  {
    name: "Darcy-porosity 1S",
    ...exactFlux,
    quick: 4,
    rows: [
      [2, 0.46595, 0.232287],
      [4, 0.264451, 0.116629],
      [8, 0.1371, 0.058315],
      [16, 0.0691996, 0.0291552],
      [32, 0.0346824, 0.0145773],
      [64, 0.0173516, 0.00728858],
      [128, 0.00867707, 0.00364428],
    ],
  },
  {
    name: "Darcy-porosity 1S, printed",
    ...exactFlux,
    tolerances: { e_u: { absolute: 3e-6 }, e_p: { absolute: 1e-6 } },
    quick: 4,
    rows: [
      [2, null, 0.232287],
      [4, 0.264449, 0.116629],
      [8, 0.137101, 0.058315],
      [16, 0.069199, 0.029155],
      [32, 0.034682, 0.014577],
      [64, 0.017352, 0.007288],
      [128, 0.008677, 0.003644],
      [256, 0.004339, 0.001822],
      [512, 0.002169, 0.000911],
    ],
  },
  {
    name: "Darcy-porosity 2, uniform",
    ...disc,
    quick: 1,
    rows: [
      [16, 3919, 0.078516, 267.01, 20.5092, 1246.15, null, 2634.82, 0.483753],
      [32, 15519, 0.0394981, 266.587, 12.5922, 1207.35, 0.00587293, 2349.07, 0.526376],
      [64, 61759, 0.0198087, 216.352, 6.67559, 460.319, 0.00263897, 1145.72, 0.443974],
    ],
  },
  {
    name: "Darcy-porosity 2, uniform, coarse",
    ...disc,
    // These meshes do not resolve the data, so the figures depend on the quadrature rule.
    options: { quadrature: 40 },
    quick: 0,
    rows: [
      [4, 259, 0.302195, 115.566, 45.0767, 1939.88, null, 1086.33, 1.78937],
      [8, 999, 0.155086, 264.386, 37.193, 1593.35, null, 2075.95, 0.778227],
    ],
  },
  {
    name: "Darcy-porosity 2, uniform, Picard",
    ...disc,
    ...picard,
    quick: 0,
    rows: [
      [16, 267.01, 20.5092, 108],
      [32, 266.587, 12.5922, 171],
      [64, 216.352, 6.67559, 155],
    ],
  },
  {
    name: "Darcy-porosity 3",
    ...cube,
    quick: 2,
    rows: [
      [4, 1265, 0.55977, 0.183901, 0.191162, 0.0247886, 0.468051],
      [8, 9673, 0.303789, 0.0978977, 0.0783988, 0.0124326, 0.165188],
      [16, 75569, 0.154765, 0.0497687, 0.0268618, 0.00621936, 0.0745923],
    ],
  },
  {
    name: "Darcy-porosity 3, coarse",
    ...cube,
    options: { quadrature: 30 },
    quick: 0,
    rows: [[2, 172, 0.675367, 0.254463, 0.308304, 0.0318388, 0.748088]],
  },
  {
    name: "Darcy-porosity 3, Picard",
    ...cube,
    ...picard,
    quick: 1,
    rows: [
      [4, 0.55977, 0.183901, 18],
      [8, 0.303789, 0.0978977, 19],
      [16, 0.154765, 0.0497687, 16],
    ],
  },
];
