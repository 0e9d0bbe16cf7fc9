/** Symbolic derivatives of expressions. */

import { add, call, divide, minus, multiply, negate } from './build.js';
import { constant, type Expression, isCondition, isConstant, type Operation, one, zero } from './node.js';

function square(a: Expression): Expression {
  return multiply(a, a);
}

function arcsineSlope(a: Expression): Expression {
  return divide(one, call('sqrt', multiply(minus(one, a), add(one, a))));
}

/** A Bessel function's derivative is the sum of its neighbours of lower and higher order, with these weights. */
const besselWeights: Record<string, readonly [number, number]> = {
  besselJ: [0.5, -0.5],
  besselY: [0.5, -0.5],
  besselI: [0.5, 0.5],
  besselK: [-0.5, -0.5],
};

/** The derivative of a function of one argument `a`, whose value is `f`. */
const unarySlopes: Record<string, (a: Expression, f: Expression) => Expression> = {
  exp: (_, f) => f,
  log: (a) => divide(one, a),
  log10: (a) => divide(constant(Math.LOG10E), a),
  sqrt: (_, f) => divide(constant(0.5), f),
  abs: (a) => call('sign', a),
  sin: (a) => call('cos', a),
  cos: (a) => negate(call('sin', a)),
  tan: (_, f) => add(one, square(f)),
  asin: arcsineSlope,
  acos: (a) => negate(arcsineSlope(a)),
  atan: (a) => divide(one, add(one, square(a))),
  sinh: (a) => call('cosh', a),
  cosh: (a) => call('sinh', a),
  tanh: (_, f) => minus(one, square(f)),
  erf: (a) => multiply(constant(2 / Math.sqrt(Math.PI)), call('exp', negate(square(a)))),
  erfc: (a) => multiply(constant(-2 / Math.sqrt(Math.PI)), call('exp', negate(square(a)))),
  erfcx: (a) => call('erfcxSlope', a),
  erfcxSlope: (a, f) => multiply(constant(2), add(call('erfcx', a), multiply(a, f))),
  expint: (a) => negate(divide(call('exp', negate(a)), a)),
  lambertW: (_, f) => divide(call('exp', negate(f)), add(one, f)),
  logCosh: (a) => call('tanh', a),
  gamma: (a, f) => multiply(f, call('digamma', a)),
};

/** The derivative of an operation, given the derivatives `d` of its operands. */
function applyRule(node: Operation, d: Expression[]): Expression {
  const [a, b] = node.operands;
  const chain = (outer: Expression, inner: Expression): Expression => call('chain', outer, inner);
  switch (node.operator) {
    case '+':
    case '-':
    case 'neg':
      return call(node.operator, ...d);
    case '*':
    case 'chain':
      return add(chain(b, d[0]), chain(a, d[1]));
    case '/':
      return minus(divide(d[0], b), chain(divide(node, b), d[1]));
    case '^':
      return add(chain(chain(b, call('^', a, minus(b, one))), d[0]), chain(chain(node, call('log', a)), d[1]));
    case '?':
      return call('?', a, d[1], d[2]);
    case 'min':
      return call('?', call('<=', a, b), d[0], d[1]);
    case 'max':
      return call('?', call('>=', a, b), d[0], d[1]);
    case 'nonnegative':
    case 'change':
      return d[0];
    case 'sign':
    case 'floor':
      return zero;
    case 'mod':
      return add(d[0], chain(divide(minus(node, a), b), d[1]));
    case 'hypot':
      // Like abs, it is given the slope zero at its kink.
      return call('?', call('==', node, zero), zero, add(chain(divide(a, node), d[0]), chain(divide(b, node), d[1])));
    case 'atan2': {
      const radius = call('hypot', a, b);
      const overSquare = (side: Expression): Expression => divide(divide(side, radius), radius);
      return minus(chain(overSquare(b), d[0]), chain(overSquare(a), d[1]));
    }
    case 'besselJ':
    case 'besselY':
    case 'besselI':
    case 'besselK': {
      const neighbours = besselWeights[node.operator].map((weight, k) =>
        multiply(constant(weight), call(node.operator, add(a, constant(2 * k - 1)), b)),
      );
      return add(chain(constant(NaN), d[0]), chain(add(...neighbours), d[1]));
    }
    case 'mittagLeffler':
      return add(
        ...['ByAlpha', 'ByBeta', 'ByArgument'].map((by, i) =>
          chain(call(`mittagLeffler${by}`, ...node.operands), d[i]),
        ),
      );
    default:
      return chain(unarySlopes[node.operator](a, node), d[0]);
  }
}

/**
 * The symbolic derivative along a direction: `seed` gives each name's own derivative, or nothing for zero.
 * Conditions count as constant, so a jump that moves with the direction needs separate treatment.
 */
export function differentiateAlong(root: Expression, seed: (name: string) => Expression | undefined): Expression {
  const done = new Map<Expression, Expression>();
  const walk = (node: Expression): Expression => {
    if (node.kind === 'name') return seed(node.name) ?? zero;
    if (node.kind !== 'operation' || isCondition(node)) return zero;
    let result = done.get(node);
    if (!result) {
      const d = node.operands.map(walk);
      result = d.every((slope) => isConstant(slope, 0)) ? zero : applyRule(node, d);
      done.set(node, result);
    }
    return result;
  };
  return walk(root);
}

/** The partial derivative with respect to one name. */
export function differentiate(root: Expression, name: string): Expression {
  return differentiateAlong(root, (other) => (other === name ? one : undefined));
}
