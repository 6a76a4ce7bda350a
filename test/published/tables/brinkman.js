// Brinkman flow. Tables marked "printed" are the paper's; the others were computed with FEniCS 2019.2.
const withEstimators = ["m", "unknowns", "e_omega", "e_u", "e_p", "theta", "vartheta", "eff(theta)", "eff(vartheta)"];
const square = { file: "brinkman/square.form", columns: withEstimators };
// The weights that reproduce the printed errors.
const fitted = { kappa2: 0.02, kappa3: 0.02 };
// The sources do not count the multiplier of the mean pressure.
const withoutMultiplier = { N: ({ unknowns }) => unknowns - 1 };
const channel = { file: "brinkman/channel.form", derived: withoutMultiplier, tolerances: { block_speed: 1e-3 } };

const effectivityWithout = (estimator, terms) => (values) =>
  values.total /
  Math.sqrt(terms.reduce((sum, term) => sum - values[`${estimator}[${term}]`] ** 2, values[estimator] ** 2));

export default [
  {
    name: "Brinkman 1, RT0",
    ...square,
    quick: 4,
    rows: [
      [2, 34, 8.66412, 0.969264, 0.421259, 2.48861, 3.22589, 3.50731, 2.70571],
      [7, 289, 3.04258, 0.177269, 0.129756, 1.04806, 1.28171, 2.91063, 2.38003],
      [16, 1378, 1.36139, 0.0710518, 0.0571008, 0.492497, 0.594646, 2.77045, 2.29454],
      [46, 10858, 0.476181, 0.0242127, 0.0198857, 0.174871, 0.210627, 2.72893, 2.26567],
    ],
  },
  {
    name: "Brinkman 1, RT1",
    ...square,
    set: { k: 1 },
    quick: 3,
    rows: [
      [2, 98, 2.73896, 0.166162, 0.0764203, 1.33778, 1.46084, 2.05195, 1.8791],
      [7, 968, 0.266162, 0.0136356, 0.00655053, 0.128778, 0.139013, 2.07016, 1.91775],
      [16, 4802, 0.0523086, 0.00265552, 0.00126851, 0.0246499, 0.0266609, 2.12541, 1.9651],
      [46, 38642, 0.00639189, 0.000323899, 0.000154387, 0.00298267, 0.00322884, 2.14638, 1.98274],
    ],
  },
  {
    name: "Brinkman 1, BDM1",
    ...square,
    set: { V: "BDM(k + 1)" },
    quick: 3,
    rows: [
      [2, 50, 8.66412, 1.15565, 0.421258, 5.02533, 5.4283, 1.74138, 1.61211],
      [7, 450, 3.04258, 0.313587, 0.129755, 2.00423, 2.13571, 1.52749, 1.43345],
      [16, 2178, 1.36139, 0.136932, 0.0571008, 0.929845, 0.987755, 1.47277, 1.38642],
      [46, 17298, 0.476181, 0.0476515, 0.0198857, 0.329182, 0.349492, 1.45504, 1.37048],
    ],
  },
  {
    name: "Brinkman 1, RT0, shifted",
    ...square,
    set: { shift: 0.25 },
    quick: 2,
    rows: [
      [8, 370, 2.7138, 0.195764, 0.215536, 0.970557, 1.55821, 2.81217, 1.75161],
      [32, 5314, 0.68471, 0.0357868, 0.0541332, 0.255087, 0.404571, 2.69625, 1.70002],
    ],
  },
  {
    name: "Brinkman 1, RT1, shifted",
    ...square,
    set: { k: 1, shift: 0.25 },
    quick: 1,
    rows: [
      [8, 1250, 0.206865, 0.0106309, 0.00718952, 0.099092, 0.114155, 2.09162, 1.81563],
      [32, 18818, 0.0132052, 0.000669582, 0.000454676, 0.00617942, 0.00714348, 2.14097, 1.85203],
    ],
  },
  {
    name: "Brinkman 1, RT0, fitted weights",
    ...square,
    set: fitted,
    quick: 3,
    rows: [
      [2, 34, 8.66412, 1.12856, 0.566261, 2.60198, 3.85391, 3.36499, 2.27189],
      [7, 289, 3.04258, 0.165443, 0.13439, 1.04926, 1.29845, 2.90685, 2.34899],
      [16, 1378, 1.36139, 0.0695817, 0.057595, 0.492627, 0.596558, 2.7696, 2.28709],
      [29, 4381, 0.754373, 0.0383042, 0.031624, 0.276005, 0.332943, 2.7391, 2.27068],
      [46, 10858, 0.476181, 0.0241443, 0.0199086, 0.174877, 0.210741, 2.72882, 2.26443],
    ],
  },
  {
    name: "Brinkman 1, RT1, fitted weights",
    ...square,
    set: { k: 1, ...fitted },
    quick: 2,
    rows: [
      [2, 98, 2.73896, 0.217189, 0.0971718, 1.34389, 1.54854, 2.04576, 1.7754],
      [7, 968, 0.266162, 0.0143771, 0.00662652, 0.128674, 0.139392, 2.07216, 1.91282],
      [16, 4802, 0.0523086, 0.00268714, 0.00126895, 0.0246452, 0.0266633, 2.12589, 1.96498],
      [29, 15488, 0.0160366, 0.000815946, 0.00038773, 0.00750244, 0.00812005, 2.14091, 1.97807],
      [46, 38642, 0.00639189, 0.000324377, 0.000154388, 0.0029826, 0.0032288, 2.14644, 1.98277],
    ],
  },
  {
    name: "Brinkman 1, RT0, printed",
    ...square,
    set: fitted,
    columns: ["m", "unknowns", "e_omega", "e_u", "e_p", "eff(theta)", "eff(vartheta)"],
    tolerances: { "eff(theta)": 0.015, "eff(vartheta)": 0.015 },
    quick: 3,
    rows: [
      [2, 34, 8.663562, 1.128531, 0.566262, null, null],
      [7, 289, 3.04258, 0.165443, 0.134389, 2.91625, 2.372894],
      [16, 1378, 1.361391, 0.069581, 0.057595, 2.773871, 2.302962],
      [29, 4381, 0.754373, 0.038304, 0.031624, 2.741535, 2.284435],
      [46, 10858, 0.47618, 0.024144, 0.019908, 2.730383, 2.277252],
    ],
  },
  {
    name: "Brinkman 1, RT1, printed",
    ...square,
    set: { k: 1, ...fitted },
    columns: withEstimators.slice(0, 5),
    tolerance: 2e-3,
    // The printed e_u at m = 29 is a misprint.
    quick: 1,
    rows: [
      [7, 968, 0.266276, 0.014382, 0.006625],
      [16, 4802, 0.052312, 0.002687, 0.001268],
      [29, 15488, 0.016037, null, 3.8728e-4],
      [46, 38642, 0.006391, 3.241e-4, 1.5439e-4],
    ],
  },
  {
    name: "Brinkman 1, RT1, printed, m = 2",
    ...square,
    set: { k: 1, ...fitted },
    columns: withEstimators.slice(0, 5),
    tolerance: 6e-3,
    quick: 1,
    rows: [[2, 98, 2.753852, 0.217709, 0.097066]],
  },
  {
    name: "Brinkman 1, RT0, printed eff(theta)",
    ...square,
    set: fitted,
    // The printed effectivity is that of theta without its two terms on Sigma.
    columns: ["m", "without Sigma"],
    derived: { "without Sigma": effectivityWithout("theta", [6, 7]) },
    quick: 2,
    rows: [
      [7, 2.91625],
      [16, 2.773871],
      [29, 2.741535],
      [46, 2.730383],
    ],
  },
  {
    name: "Brinkman 1, RT0, printed eff(vartheta)",
    ...square,
    set: fitted,
    // The printed effectivity is that of vartheta without the cell residual and the terms on the boundary.
    columns: ["m", "interior"],
    derived: { interior: effectivityWithout("vartheta", [0, 6, 7, 10]) },
    tolerance: 1e-3,
    quick: 2,
    rows: [
      [7, 2.372894],
      [16, 2.302962],
      [29, 2.284435],
      [46, 2.277252],
    ],
  },
  {
    name: "Brinkman 2",
    file: "brinkman/l-shape.form",
    columns: ["level", "N", "norm_u", "norm_div_u", "norm_omega", "norm_p", "Q"],
    derived: withoutMultiplier,
    quick: 2,
    rows: [
      [1, 450, 1.79212, 0.0373639, 0.0679965, 12.6584, 1.31555],
      [2, 1666, 1.7982, 0.015602, 0.0709365, 12.764, 1.3259],
      [3, 6402, 1.80093, 0.0064415, 0.0717613, 12.8082, 1.33028],
      [4, 25090, 1.80206, 0.00265418, 0.0720061, 12.8262, 1.3321],
    ],
  },
  {
    name: "Brinkman 3, uniform",
    file: "brinkman/steep-pressure.form",
    columns: withEstimators,
    quick: 2,
    rows: [
      [8, 1058, 0.245551, 11.9245, 478.168, 478.087, 3519.42, 1.00048, 0.135908],
      [16, 4034, 0.106135, 5.05458, 358.75, 358.73, 2048.38, 1.00016, 0.175156],
      [32, 15746, 0.0500241, 2.32875, 232.919, 232.915, 1237.57, 1.00007, 0.188216],
      [64, 62210, 0.0245488, 0.718357, 131.489, 131.488, 725.666, 1.00002, 0.1812],
    ],
  },
  {
    name: "Brinkman 4, setting B",
    ...channel,
    columns: ["sigma1", "N", "norm_u", "norm_omega", "pressure_drop", "block_speed"],
    quick: 4,
    rows: [
      [0.001, 12522, 0.0286409, 0.0220407, 5.96601e-5, 0.0111852],
      [0.1, 12522, 0.0286407, 0.0220374, 0.000349299, 0.01117],
      [10, 12522, 0.0286772, 0.0227789, 0.0258755, 0.00986701],
      [1000, 12522, 0.0318377, 0.0619972, 0.270937, 0.0011085],
    ],
  },
  {
    name: "Brinkman 4, setting A",
    ...channel,
    set: { setting: '"A"' },
    columns: ["sigma1", "N", "norm_u", "norm_div_u", "norm_omega", "block_speed"],
    quick: 2,
    rows: [
      [0.001, 19938, 151.71, 2.18518, 0.0220409, 0.111377],
      [0.1, 19938, 151.71, 0.722649, 0.0220471, 0.0130759],
      [10, 19938, 151.71, 0.636663, 0.0220789, 0.00069194],
      [1000, 19938, 151.71, 0.636663, 0.0220757, 8.22909e-6],
    ],
  },
];
