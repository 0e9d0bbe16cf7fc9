export type Complex = readonly [re: number, im: number];

export function complexProduct([a, b]: Complex, [c, d]: Complex): Complex {
  return [a * c - b * d, a * d + b * c];
}

export function complexQuotient(top: Complex, [c, d]: Complex): Complex {
  return complexProduct(top, [c / (c * c + d * d), -d / (c * c + d * d)]);
}

/** a + factor · b. */
export function complexSum(a: Complex, factor: number, b: Complex): Complex {
  return [a[0] + factor * b[0], a[1] + factor * b[1]];
}

export function complexExp([re, im]: Complex): Complex {
  return [Math.exp(re) * Math.cos(im), Math.exp(re) * Math.sin(im)];
}

/** The principal value of z^power. */
export function complexPower([re, im]: Complex, power: number): Complex {
  return complexExp([power * Math.log(Math.hypot(re, im)), power * Math.atan2(im, re)]);
}

/**
 * f(t) from its Laplace transform, whose singularities must lie on or near the negative real axis. It is the midpoint
 * rule on the parabola s = 3w²/t, w = 1 + iv (Weideman and Trefethen, Math. Comp. 76, 2007).
 */
export function invertLaplace(transform: (s: Complex) => Complex, t: number): number {
  let total = 0;
  for (let k = 0; k < 45; k++) {
    const w: Complex = [1, 0.1 * (k + 0.5)];
    const exponent = complexProduct([3, 0], complexProduct(w, w));
    total += complexProduct(complexProduct(w, complexExp(exponent)), transform([exponent[0] / t, exponent[1] / t]))[0];
  }
  return (0.6 * total) / (Math.PI * t);
}
