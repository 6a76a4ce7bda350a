// Complex numbers, and small dense matrices of them.

export type Complex = readonly [real: number, imag: number];

export const modulus = ([real, imag]: Complex): number => Math.hypot(real, imag);
export const conjugate = ([real, imag]: Complex): Complex => [real, -imag];
export const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];
export const minus = ([a, b]: Complex, [c, d]: Complex): Complex => [a - c, b - d];
export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
export const scaled = ([real, imag]: Complex, factor: number): Complex => [real * factor, imag * factor];

export function reciprocal(value: Complex): Complex {
  const size = modulus(value);
  return [value[0] / size / size, -value[1] / size / size];
}

export function squareRoot(value: Complex): Complex {
  const [real, imag] = value;
  const larger = Math.sqrt((modulus(value) + Math.abs(real)) / 2);
  const smaller = larger === 0 ? 0 : imag / (2 * larger);
  return real >= 0 ? [larger, smaller] : [smaller, larger];
}

/** To six digits, as a file would write it. */
export function formatComplex([real, imag]: Complex, sign = imag < 0 ? "-" : "+"): string {
  const short = (part: number): number => Number(part.toPrecision(6));
  return Math.abs(imag) <= 1e-9 * Math.abs(real) || imag === 0
    ? String(short(real))
    : `${short(real)} ${sign} ${short(Math.abs(imag))}j`;
}

export class Dense {
  readonly real: Float64Array;
  readonly imag: Float64Array;

  constructor(
    readonly rows: number,
    readonly columns: number,
    entry?: (row: number, column: number) => Complex,
  ) {
    this.real = new Float64Array(rows * columns);
    this.imag = new Float64Array(rows * columns);
    for (let row = 0; entry && row < rows; row++)
      for (let column = 0; column < columns; column++) this.set(row, column, entry(row, column));
  }

  get(row: number, column: number): Complex {
    return [this.real[row * this.columns + column], this.imag[row * this.columns + column]];
  }

  set(row: number, column: number, [real, imag]: Complex): void {
    this.real[row * this.columns + column] = real;
    this.imag[row * this.columns + column] = imag;
  }

  column(column: number): Complex[] {
    return Array.from({ length: this.rows }, (_, row) => this.get(row, column));
  }

  adjoint(): Dense {
    return new Dense(this.columns, this.rows, (row, column) => conjugate(this.get(column, row)));
  }

  times({ columns, real, imag }: Dense): Dense {
    const product = new Dense(this.rows, columns);
    for (let row = 0; row < this.rows; row++) {
      for (let inner = 0; inner < this.columns; inner++) {
        const [a, b] = this.get(row, inner);
        for (let from = inner * columns, to = row * columns; to < (row + 1) * columns; from++, to++) {
          product.real[to] += a * real[from] - b * imag[from];
          product.imag[to] += a * imag[from] + b * real[from];
        }
      }
    }
    return product;
  }
}
