// Gatica, Oyarzua and Sayas, CI2MA Preprint 2010-19, recomputed by a NumPy code with composite Gauss rules and
// confirmed with FEniCS. docs/stokes-darcy.md says why the printed tables cannot serve.

const errors = ["e_sigma", "e_u_S", "e_t_D", "e_u_D", "e_p_D", "e_lambda", "e_phi", "total"];
const columns = ["m", "N", ...errors, "Theta", "eff(Theta)"];
const terms = ["m", ...Array.from({ length: 15 }, (_, term) => `Theta[${term}]`)];

// N leaves out what Dirichlet conditions fix: a flux per edge of Gamma_D, which is 4 long, and phi at two points.
const counted = (edgeOverH) => ({ N: ({ unknowns, h }) => unknowns - Math.round(4 / (edgeOverH * h)) - 4 });

const smooth = { file: "stokes-darcy/smooth.form", columns, derived: counted(Math.SQRT1_2) };
const lShape = { file: "stokes-darcy/l-shape.form", columns, derived: counted(1), tolerance: 1e-3 };
const peak = { file: "stokes-darcy/peak.form", columns, derived: counted(Math.SQRT1_2), tolerance: 1e-3 };

// Every uniform mesh takes five Newton steps from zero.
const withIterations = (table) => ({
  ...table,
  columns: [...table.columns, "iterations"],
  rows: table.rows.map((row) => [...row, 5]),
});

// Adapted meshes depend on the refiner, so these rows hold a trend: the error is a constant over sqrt(N).
const adaptive = {
  columns: ["level", "total*sqrt(N)", "eff(Theta)"],
  derived: { "total*sqrt(N)": ({ total, unknowns }) => total * Math.sqrt(unknowns) },
  tolerance: 0.05,
};
const trend = ([level, N, total, effectivity]) => [level, total * Math.sqrt(N), effectivity];

export default [
  withIterations({
    ...smooth,
    name: "Stokes-Darcy 1",
    quick: 3,
    rows: [
      [4, 168, 8.0903, 0.817504, 0.406219, 3.59144, 0.0769758, 0.445013, 0.188522, 8.91203, 15.4158, 0.578108],
      [8, 640, 4.23114, 0.416859, 0.213946, 2.06669, 0.0307757, 0.193664, 0.125027, 4.73786, 9.25162, 0.512112],
      [16, 2496, 2.14162, 0.208335, 0.104372, 1.10412, 0.0150963, 0.0687157, 0.0339013, 2.42199, 4.99901, 0.484494],
      [32, 9856, 1.07425, 0.104027, 0.0516982, 0.569259, 0.00752984, 0.0233535, 0.0083218, 1.22157, 2.57851, 0.473748],
      [
        64, 39168, 0.537483, 0.0519888, 0.0258088, 0.287904, 0.00376368, 0.00810762, 0.00211047, 0.61256, 1.30511,
        0.469354,
      ],
    ],
  }),
  withIterations({
    ...lShape,
    name: "Stokes-Darcy 2",
    quick: 3,
    rows: [
      [2, 404, 29.6359, 6.03528, 0.37316, 2.75754, 0.0807425, 0.109945, 0.202354, 30.3729, 62.6013, 0.485179],
      [4, 1576, 15.0842, 3.05296, 0.188651, 1.38092, 0.0407462, 0.0381685, 0.0839067, 15.4533, 33.1258, 0.466504],
      [8, 6224, 7.68151, 1.53022, 0.0946413, 0.689725, 0.0203984, 0.0133515, 0.0305289, 7.86342, 17.0655, 0.46078],
      [16, 24736, 3.95137, 0.765533, 0.0473652, 0.344555, 0.0102006, 0.00470044, 0.0103037, 4.03987, 8.68125, 0.465356],
    ],
  }),
  withIterations({
    ...peak,
    name: "Stokes-Darcy 3, coarse",
    tolerance: 5e-3,
    quick: 2,
    rows: [
      [4, 168, 7.19091, 0.749649, 3.87631, 52.6885, 0.604892, 0.761939, 0.299941, 53.3331, 55.2952, 0.964515],
      [8, 640, 3.72965, 0.395757, 2.42606, 32.1, 0.238769, 0.202096, 0.122487, 32.411, 34.1954, 0.947819],
    ],
  }),
  withIterations({
    ...peak,
    name: "Stokes-Darcy 3",
    quick: 1,
    rows: [
      [16, 2496, 1.88064, 0.198894, 1.26783, 22.0711, 0.127751, 0.0596012, 0.02931, 22.1887, 23.0646, 0.962026],
      [32, 9856, 0.935196, 0.0993005, 0.648127, 12.0524, 0.0642374, 0.0197076, 0.00782916, 12.1065, 12.5905, 0.961563],
      [
        64, 39168, 0.465083, 0.0496073, 0.325995, 6.09989, 0.0321542, 0.00684646, 0.00207098, 6.12656, 6.38241,
        0.959913,
      ],
    ],
  }),
  {
    ...smooth,
    name: "Stokes-Darcy 1, terms",
    columns: terms,
    quick: 1,
    rows: [
      [
        16, 1.87632, 0.678112, 1.23482, 4.18262, 0.704367, 0.0295029, 0.0857011, 0.115004, 1.07378, 0.0904367,
        0.0924986, 0.528227, 0.133035, 0.0787575, 0.0170561,
      ],
    ],
  },
  {
    ...lShape,
    name: "Stokes-Darcy 2, terms",
    columns: terms,
    quick: 1,
    rows: [
      [
        8, 6.97176, 5.71158, 9.16869, 11.0172, 1.94751, 0.0940923, 0.2026, 0.311058, 0.658743, 0.122091, 0.129262,
        0.390496, 0.0221152, 0.00586379, 0.00798419,
      ],
    ],
  },
  {
    ...peak,
    name: "Stokes-Darcy 3, terms",
    columns: terms,
    quick: 1,
    rows: [
      [
        16, 1.70168, 0.827964, 1.05686, 3.35014, 0.445744, 0.00114566, 0.0144305, 0.0213366, 21.9559, 0.746505, 1.4264,
        5.58447, 0.100939, 0.0615173, 0.0126847,
      ],
    ],
  },
  {
    ...adaptive,
    name: "Stokes-Darcy 2, adaptive",
    file: "stokes-darcy/l-shape-adaptive.form",
    quick: 3,
    rows: [
      [2, 1515, 13.2454, 0.554],
      [3, 2414, 10.2693, 0.522],
      [4, 6117, 6.48522, 0.538],
      [5, 10965, 4.92718, 0.519],
      [6, 21733, 3.52365, 0.545],
    ].map(trend),
  },
  {
    ...adaptive,
    name: "Stokes-Darcy 3, adaptive",
    file: "stokes-darcy/peak-adaptive.form",
    quick: 4,
    rows: [
      [3, 582, 15.6885, 0.876],
      [4, 1250, 10.7494, 0.876],
      [5, 2644, 7.25402, 0.866],
      [6, 6227, 4.76722, 0.862],
      [7, 11499, 3.54225, 0.858],
      [8, 24667, 2.43292, 0.857],
    ].map(trend),
  },
];
