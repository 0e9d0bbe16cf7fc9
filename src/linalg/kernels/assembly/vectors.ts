/** The vector operations that the other kernels share. */

/** The address of entry i of an array of doubles. */
export function at(array: usize, i: i32): usize {
  return array + ((i as usize) << 3);
}

export function integer(array: usize, i: i32): i32 {
  return load<i32>(array + ((i as usize) << 2));
}

export function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** sum + a · b. */
export function fused(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** y += factor · x. */
export function axpy(y: usize, factor: f64, x: usize, count: i32): void {
  const pair = f64x2.splat(factor);
  let left = count;
  let to = y;
  let from = x;
  for (; left >= 4; left -= 4, to += 32, from += 32) {
    v128.store(to, fused(v128.load(to), pair, v128.load(from)));
    v128.store(to, fused(v128.load(to, 16), pair, v128.load(from, 16)), 16);
  }
  for (; left > 0; left--, to += 8, from += 8) store<f64>(to, load<f64>(to) + factor * load<f64>(from));
}

export function dot(x: usize, y: usize, count: i32): f64 {
  let even = f64x2.splat(0);
  let odd = f64x2.splat(0);
  let left = count;
  let a = x;
  let b = y;
  for (; left >= 4; left -= 4, a += 32, b += 32) {
    even = fused(even, v128.load(a), v128.load(b));
    odd = fused(odd, v128.load(a, 16), v128.load(b, 16));
  }
  let sum = total(f64x2.add(even, odd));
  for (; left > 0; left--, a += 8, b += 8) sum += load<f64>(a) * load<f64>(b);
  return sum;
}

export function zero(x: usize, count: i32): void {
  if (count > 32) memory.fill(x, 0, (count as usize) << 3);
  else for (let i = 0; i < count; i++) store<f64>(at(x, i), 0);
}
