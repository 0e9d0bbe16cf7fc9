export interface QuadratureRule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** The Gauss-Legendre rule with `count` nodes on [from, to], exact for polynomials of degree 2·count − 1. */
export function gaussLegendre(count: number, from: number, to: number): QuadratureRule {
  const nodes = new Float64Array(count);
  const weights = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let pass = 0; pass < 8; pass++) {
      let [previous, current] = [1, x];
      for (let k = 2; k <= count; k++)
        [previous, current] = [current, ((2 * k - 1) * x * current - (k - 1) * previous) / k];
      slope = (count * (x * current - previous)) / (x * x - 1);
      x -= current / slope;
    }
    nodes[i] = from + ((to - from) * (x + 1)) / 2;
    weights[i] = (to - from) / ((1 - x * x) * slope * slope);
  }
  return { nodes, weights };
}

/** The values at x of the Lagrange polynomials through `nodes`, and their slopes. */
export function lagrangeBasis(nodes: readonly number[], x: number): { values: number[]; slopes: number[] } {
  const values: number[] = [];
  const slopes: number[] = [];
  for (let j = 0; j < nodes.length; j++) {
    let value = 1;
    let slope = 0;
    for (let k = 0; k < nodes.length; k++) {
      if (k === j) continue;
      const gap = nodes[j] - nodes[k];
      slope = (slope * (x - nodes[k]) + value) / gap;
      value *= (x - nodes[k]) / gap;
    }
    values.push(value);
    slopes.push(slope);
  }
  return { values, slopes };
}
