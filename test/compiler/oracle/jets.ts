// Truncated Taylor series in several variables: derivatives of any order by arithmetic alone.

export type Jet = number[];

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

function exponentsOf(variables: number, total: number): number[][] {
  if (variables === 1) return [[total]];
  return Array.from({ length: total + 1 }, (_, rest) =>
    exponentsOf(variables - 1, rest).map((tail) => [total - rest, ...tail]),
  ).flat();
}

const algebras = new Map<number, Jets>();

/** Coefficients go by total degree, so a jet of a lower order is a prefix. */
export class Jets {
  readonly exponents: number[][];
  readonly factorials: number[];
  private readonly places: Map<string, number>;
  private readonly products: number[][] = [];

  static of(variables: number, order: number): Jets {
    const key = 100 * variables + order;
    if (!algebras.has(key)) algebras.set(key, new Jets(variables, order));
    return algebras.get(key);
  }

  private constructor(
    readonly variables: number,
    readonly order: number,
  ) {
    this.exponents = Array.from({ length: order + 1 }, (_, total) => exponentsOf(variables, total)).flat();
    this.factorials = this.exponents.map((exponent) => exponent.reduce((all, count) => all * factorial(count), 1));
    this.places = new Map(this.exponents.map((exponent, place) => [exponent.join(), place]));
    this.exponents.forEach((left, i) =>
      this.exponents.forEach((right, j) => {
        const place = this.places.get(left.map((count, axis) => count + right[axis]).join());
        if (place !== undefined) this.products.push([i, j, place]);
      }),
    );
  }

  get higher(): Jets {
    return Jets.of(this.variables, this.order + 1);
  }

  linear(value: number, slopes: number[] = []): Jet {
    return this.exponents.map((_, place) => (place === 0 ? value : (slopes[place - 1] ?? 0)));
  }

  /** The first variables, about these values. */
  variablesAt(values: number[]): Jet[] {
    return values.map((value, axis) => this.linear(value, [...new Array(axis).fill(0), 1]));
  }

  add(a: Jet, b: Jet, factor = 1): Jet {
    return a.map((value, place) => value + factor * b[place]);
  }

  sum(terms: Jet[]): Jet {
    return terms.reduce((total, term) => this.add(total, term), this.linear(0));
  }

  combine(terms: Jet[], weight: (index: number) => number): Jet {
    const result = this.linear(0);
    terms.forEach((term, index) => {
      const factor = weight(index);
      for (let place = 0; place < result.length; place++) result[place] += factor * term[place];
    });
    return result;
  }

  scale(factor: number, a: Jet): Jet {
    return a.map((value) => factor * value);
  }

  multiply(a: Jet, b: Jet): Jet {
    const result = this.linear(0);
    for (const [i, j, place] of this.products) result[place] += a[i] * b[j];
    return result;
  }

  dot(a: Jet[], b: Jet[]): Jet {
    return this.sum(a.map((entry, place) => this.multiply(entry, b[place])));
  }

  /** `a` is of the next higher order. */
  partial(a: Jet, axis: number): Jet {
    const { places } = this.higher;
    return this.exponents.map(
      (exponent) => (exponent[axis] + 1) * a[places.get(exponent.with(axis, exponent[axis] + 1).join())],
    );
  }

  /** A function of `a`, from its Taylor coefficients at the value of `a`. */
  compose(a: Jet, coefficient: (k: number) => number): Jet {
    const shift = a.with(0, 0);
    let result = this.linear(coefficient(this.order));
    for (let k = this.order - 1; k >= 0; k--) result = this.multiply(result, shift).with(0, coefficient(k));
    return result;
  }

  power(a: Jet, exponent: number): Jet {
    const binomial = (k: number): number => (k === 0 ? 1 : (binomial(k - 1) * (exponent - k + 1)) / k);
    return this.compose(a, (k) => binomial(k) && binomial(k) * a[0] ** (exponent - k));
  }

  divide(a: Jet, b: Jet): Jet {
    return this.multiply(a, this.power(b, -1));
  }

  apply(name: string, a: Jet): Jet {
    const cycle = (...derivatives: number[]) =>
      this.compose(a, (k) => derivatives[k % derivatives.length] / factorial(k));
    // These have the derivative sign * (1 + square * t^2)^exponent.
    const integral = (sign: number, square: number, exponent: number) => {
      const line = Jets.of(1, this.order);
      const t = line.linear(a[0], [1]);
      const slope = line.power(line.add(line.linear(1), line.multiply(t, t), square), exponent);
      return this.compose(a, (k) => (k === 0 ? Math[name](a[0]) : (sign * slope[k - 1]) / k));
    };
    const [sin, cos] = [Math.sin(a[0]), Math.cos(a[0])];
    const log = () => this.compose(a, (k) => (k === 0 ? Math.log(a[0]) : -((-1 / a[0]) ** k) / k));
    return {
      sqrt: () => this.power(a, 0.5),
      exp: () => cycle(Math.exp(a[0])),
      log,
      ln: log,
      sin: () => cycle(sin, cos, -sin, -cos),
      cos: () => cycle(cos, -sin, -cos, sin),
      tan: () => this.divide(this.apply("sin", a), this.apply("cos", a)),
      sinh: () => cycle(Math.sinh(a[0]), Math.cosh(a[0])),
      cosh: () => cycle(Math.cosh(a[0]), Math.sinh(a[0])),
      tanh: () => this.divide(this.apply("sinh", a), this.apply("cosh", a)),
      asin: () => integral(1, -1, -0.5),
      acos: () => integral(-1, -1, -0.5),
      atan: () => integral(1, 1, -1),
      coth: () => this.divide(this.apply("cosh", a), this.apply("sinh", a)),
      asinh: () => integral(1, 1, -0.5),
      acosh: () => this.apply("log", this.add(a, this.power(this.add(this.multiply(a, a), this.linear(1), -1), 0.5))),
      atanh: () => integral(1, -1, -1),
      erf: () =>
        this.multiply(
          a,
          this.evenSeries(a, (k) => (2 * (-1) ** k) / Math.sqrt(Math.PI) / factorial(k) / (2 * k + 1)),
        ),
      floor: () => this.linear(Math.floor(a[0])),
      abs: () => this.scale(Math.sign(a[0]), a),
      sign: () => this.linear(Math.sign(a[0])),
    }[name]();
  }

  /** For an argument of modest size. */
  evenSeries(a: Jet, coefficient: (k: number) => number): Jet {
    const square = this.multiply(a, a);
    let sum = this.linear(0);
    for (let k = 22; k >= 0; k--) sum = this.add(this.multiply(sum, square), this.linear(coefficient(k)));
    return sum;
  }

  /** J and I of whole order by their series, and Y and K of order 1/2 by their closed forms. */
  bessel(kind: string, order: number, a: Jet): Jet {
    const root = () => this.power(a, -0.5);
    if (kind === "y") return this.scale(-Math.sqrt(2 / Math.PI), this.multiply(root(), this.apply("cos", a)));
    if (kind === "k") return this.scale(Math.sqrt(Math.PI / 2), this.divide(root(), this.apply("exp", a)));
    const half = this.scale(0.5, a);
    const series = this.evenSeries(half, (k) => (kind === "j" ? -1 : 1) ** k / factorial(k) / factorial(k + order));
    return this.multiply(this.power(half, order), series);
  }

  /** The angle at the point itself, plus the turn away from it. */
  atan2(y: Jet, x: Jet): Jet {
    const across = this.add(this.scale(x[0], y), x, -y[0]);
    const along = this.add(this.scale(x[0], x), y, y[0]);
    return this.apply("atan", this.divide(across, along)).with(0, Math.atan2(y[0], x[0]));
  }
}
