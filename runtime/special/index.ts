// The functions of the language that JavaScript's Math lacks. Constants are folded with them, and modules are lent them.
import { besselI, besselJ, besselK, besselY } from "./bessel.js";
import { erf } from "./erf.js";
import { random } from "./random.js";

export const specialFunctions = {
  erf,
  bessel_j: besselJ,
  bessel_y: besselY,
  bessel_i: besselI,
  bessel_k: besselK,
  random,
};

export type SpecialFunctions = typeof specialFunctions;

export const isSpecial = (name: string): name is keyof SpecialFunctions => Object.hasOwn(specialFunctions, name);

export const isBessel = (name: string): boolean => name.startsWith("bessel_");

export const scalarFunctionOf = (
  name: keyof SpecialFunctions | Exclude<keyof Math, symbol>,
): ((...operands: number[]) => number) =>
  (isSpecial(name) ? specialFunctions[name] : Math[name]) as (...operands: number[]) => number;
