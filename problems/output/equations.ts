/** Sets out a problem's model as mathematics, from its formulas as the parser reads them. */

import { type Expression, isConstant } from '../../src/expression/node.js';
import { parse } from '../../src/expression/parse.js';
import {
  binding,
  derivative,
  element,
  fenced,
  held,
  listed,
  mathHtml,
  matrix,
  operator,
  type Piece,
  piece,
  product,
  riemannLiouville,
  type Signatures,
  summed,
  symbol,
  type Term,
  termsOf,
  thinSpace,
  typeset,
} from '../../src/report/mathml.js';
import { escapeText } from '../../src/report/svg.js';
import { stateFunctions } from '../description/constants.js';
import { argumentsOf, type State } from '../description/declarations.js';
import { spaceAxes } from '../description/field.js';
import { isList } from '../description/rows.js';
import { mapOf } from '../file/place.js';
import type { BoundaryCondition, Domain, Dose, Formula, Observation, Problem, Unknown } from '../file/problem.js';

type Given = State['given'];

/** A list is cut after this many entries. */
const most = { states: 24, constants: 40, others: 12 };

const nabla = '<mi mathvariant="normal">∇</mi>';
const dot = operator('·');
/** The normal is bold, since a problem may have an n of its own. */
const normalName = '𝐧';
const equals = '<mo form="infix">=</mo>';

function words(text: string): string {
  return `<span>${escapeText(text)}</span>`;
}

function line(kind: 'main' | 'side', ...parts: readonly string[]): string {
  return `<div class="equation ${kind}">${parts.join('')}</div>`;
}

function some<T>(items: readonly T[], count: number, what: string, write: (item: T) => string | string[]): string[] {
  const rest = items.length > count ? [line('side', words(`There are ${items.length - count} more ${what}.`))] : [];
  return [...items.slice(0, count).flatMap(write), ...rest];
}

function atom(name: string): Piece {
  return piece(binding.atom, symbol(name));
}

function isSet(formula: unknown, standard: number = 0): boolean {
  return formula !== undefined && (isList(formula) ? formula.some((one) => isSet(one)) : Number(formula) !== standard);
}

/** Quoted text, or else a whole number that is divided by a number. */
const numerators = /"[^"]*"|'[^']*'|`[^`]*`|(?<![\p{L}\p{N}_.]|\d\.?[eE][+-])(\d+)(?= ?\/ ?\d)/gu;

/** Reads the formulas of one problem. Its constants keep their names. */
class Formulas {
  private readonly signatures: Signatures;

  constructor({ unknowns }: Problem) {
    this.signatures = new Map([...mapOf(unknowns)].map(([name, unknown]) => [name, argumentsOf(unknown)]));
  }

  /** The parser would work out pi and fractions such as 2/3, so pi and their numerators are given as names. */
  private read(formula: Formula): Expression {
    const named = (text: string): string =>
      text
        .replace(/`[^`]*`|[\p{L}\p{N}_]+/gu, (token) => (token === 'pi' ? '`π`' : token))
        .replace(numerators, (token, digits?: string) => (digits ? `\`${digits}\`` : token));
    return parse(typeof formula === 'string' ? named(formula) : formula, [], stateFunctions);
  }

  piece(formula: Formula): Piece {
    return typeset(this.read(formula), this.signatures);
  }

  terms(formula: Formula): Term[] {
    const expression = this.read(formula);
    return isConstant(expression, 0) ? [] : termsOf(expression, this.signatures);
  }

  /** A formula, a list of them as a column, or a matrix. */
  array(formulas: NonNullable<Given['diffusivity']>): Piece {
    if (!isList<Formula | readonly Formula[]>(formulas)) return this.piece(formulas as Formula);
    if (formulas.length === 1) return this.array(formulas[0]);
    const rows = formulas.map((row) => [row].flat().map((entry) => this.piece(entry).xml));
    return piece(binding.atom, fenced(matrix(rows)));
  }

  /** The product, without a factor that is 1. */
  times(factor: NonNullable<Given['diffusivity']>, other: Piece): Piece {
    return isList(factor) || isSet(factor, 1) ? product(this.array(factor), other) : other;
  }

  equation(left: string, right: Formula | readonly Term[]): string {
    const [first, ...rest] = summed(isList<Term>(right) ? right : this.terms(right as Formula));
    return mathHtml(left, equals + first, ...rest);
  }
}

/** Whether a domain may have sides without a condition: ordinary ones, and ones at infinity. */
function unnamedSides(domain: Domain, named: ReadonlySet<string>): { closed: boolean; infinite: boolean } {
  const { x, y, z, periodic = [], symmetry } = domain;
  const names = ['left', 'right', 'bottom', 'top', 'back', 'front'];
  const ends = [x, y, z].flatMap((own = [], a) =>
    periodic.some((axis) => axis === spaceAxes[a]) ? [] : own.filter((_, k) => !named.has(names[2 * a + k])),
  );
  const infinite = ends.filter((end) => /^\s*[+-]?\.?inf(inity)?\s*$/i.test(String(end))).length;
  const centre = Number(symmetry !== undefined && !isSet(x?.[0]) && !named.has('left'));
  return { closed: !named.has('all') && (!x || ends.length > infinite + centre), infinite: infinite > 0 };
}

/** The lines of one state: its equation, and the conditions on it. */
class StateLines {
  private readonly state: Piece;
  private readonly steady: boolean;
  /** False where the domain is a line. */
  private readonly vectors: boolean;

  constructor(
    private readonly formulas: Formulas,
    name: string,
    private readonly given: Given,
    private readonly domain?: Domain,
  ) {
    this.state = atom(name);
    this.steady = !isSet(given.capacity ?? 1);
    this.vectors = Boolean(domain?.y || domain?.disc || domain?.polygon || domain?.mesh);
  }

  private rate(operand: Piece, order: Formula = 1): Piece {
    const power = isSet(order, 1) ? this.formulas.piece(order).xml : undefined;
    return derivative(held(operand, binding.atom), 't', this.domain ? '∂' : 'd', power);
  }

  private gradient(operand: Piece): Piece {
    if (this.vectors) return piece(binding.product, nabla, held(operand, binding.fraction));
    if (operand.binds === binding.atom) return derivative(operand.xml, 'x');
    return piece(binding.product, derivative('', 'x').xml, fenced(operand.xml));
  }

  private divergence(flux: Piece): Piece {
    if (this.vectors) return piece(binding.product, nabla, dot, held(flux, binding.atom));
    const { symmetry } = this.domain ?? {};
    if (!symmetry) return this.gradient(flux);
    const area = this.formulas.piece(symmetry === 'sphere' ? 'x^2' : 'x');
    const inverse = piece(binding.fraction, element('mfrac', element('mn', '1'), area.xml));
    return product(inverse, this.gradient(product(area, flux)));
  }

  /** What diffusion carries down the gradient, with its sign turned: one part for the state, and one for its rate. */
  private diffusive(): Piece[] {
    const { formulas, state } = this;
    const { diffusivity = 0, memory = 0, rateDiffusivity = 0, power } = this.given;
    const remembered = isSet(memory) ? riemannLiouville(state, formulas.piece(memory)) : state;
    const diagonal = isList<Formula>(diffusivity) && !isList(diffusivity[0]) ? diffusivity : undefined;
    const tensor = diagonal?.map((entry, a) => diagonal.map((_, b) => (a === b ? entry : 0))) ?? diffusivity;
    return [
      ...(isSet(diffusivity) && !isSet(power, 1) ? [formulas.times(tensor, this.gradient(remembered))] : []),
      ...(isSet(rateDiffusivity) ? [formulas.times(rateDiffusivity, this.gradient(this.rate(state)))] : []),
    ];
  }

  private place(at: Formula | readonly Formula[]): string {
    const gaps = [at].flat().map((entry, a) => {
      const terms = [
        { negative: false, piece: atom(spaceAxes[a]) },
        { negative: true, piece: this.formulas.piece(entry) },
      ];
      return element('mrow', ...summed(isSet(entry) ? terms : terms.slice(0, 1)));
    });
    return fenced(listed(gaps));
  }

  private rightSide(): Term[] {
    const { formulas, state } = this;
    const { diffusivity = 0, power = 1, velocity = 0, drift = 0, rate, source = 0, pointSources = [] } = this.given;
    const term = (own: Piece, negative: boolean = false): Term => ({ negative, piece: own });
    const terms = this.diffusive().map((flux) => term(this.divergence(flux)));
    if (isSet(power, 1)) {
      const laplacian = element('msup', fenced(operator('−') + symbol('Delta')), formulas.piece(power).xml);
      terms.push(term(formulas.times(diffusivity, piece(binding.product, laplacian, state.xml)), true));
    }
    if (isSet(velocity)) {
      const slope = this.gradient(state);
      const inner = (): Piece => piece(binding.product, formulas.array(velocity).xml, dot, slope.xml);
      terms.push(term(this.vectors ? inner() : formulas.times(velocity, slope), true));
    }
    if (isSet(drift)) terms.push(term(this.divergence(formulas.array(drift)), true));
    const points = pointSources.map(({ at, strength }) =>
      term(
        formulas.times(strength === -1 ? 1 : strength, piece(binding.atom, symbol('delta'), this.place(at))),
        strength === -1,
      ),
    );
    return [...terms, ...formulas.terms(rate ?? source), ...points];
  }

  /** The inflow through a side. The total one counts what the velocity and the drift carry. */
  private inflow(total: boolean): string {
    const { formulas, state, given, vectors } = this;
    const { diffusivity = 0, velocity = 0, drift = 0, memory, rateDiffusivity, power } = given;
    const carried = [
      ...(total && isSet(velocity) ? [formulas.times(velocity, state)] : []),
      ...(total && isSet(drift) ? [formulas.array(drift)] : []),
    ];
    const outward = derivative(state.xml, normalName);
    if (isSet(power, 1)) return outward.xml;
    if (carried.length === 0 && !isList(diffusivity) && !isSet(memory) && !isSet(rateDiffusivity))
      return formulas.times(diffusivity, outward).xml;
    const terms = [this.diffusive(), carried].flatMap((own, k) => own.map((one) => ({ negative: k > 0, piece: one })));
    return symbol(normalName) + (vectors ? dot : '') + fenced(summed(terms).join(''));
  }

  private side(name: string, { value, flux, totalFlux }: BoundaryCondition, alone: boolean): string {
    const left = value === undefined ? this.inflow(totalFlux !== undefined) : this.state.xml;
    const where = name === 'all' ? (alone ? 'on the boundary' : 'on the other sides') : `on the side "${name}"`;
    return line('side', this.formulas.equation(left, value ?? flux ?? totalFlux ?? 0), words(where));
  }

  private boundary(): string[] {
    const { boundary, mean, diffusivity } = this.given;
    const sides = [...mapOf(boundary)].sort(([a], [b]) => Number(a === 'all') - Number(b === 'all'));
    const lines = some(sides, most.others, 'sides', ([name, condition]) =>
      this.side(name, condition, sides.length === 1),
    );
    const rest = unnamedSides(this.domain ?? {}, new Set(sides.map(([name]) => name)));
    if (rest.closed && isSet(diffusivity))
      lines.push(
        line('side', words(`There is no diffusive flux through ${sides.length > 0 ? 'any other' : 'any'} side.`)),
      );
    if (rest.infinite) lines.push(line('side', words('Far away the state is undisturbed.')));
    for (const [over, value] of Object.entries(mean ?? {}))
      lines.push(
        line(
          'side',
          this.formulas.equation(fenced(this.state.xml, '⟨', '⟩'), value),
          words(`as the mean over the ${over}`),
        ),
      );
    return lines;
  }

  private start(): string[] {
    const { formulas, state } = this;
    const { initial = 0, initialRate, order } = this.given;
    const at = (left: Piece, right: Formula, when: string): string =>
      line('side', formulas.equation(left.xml, right), words(when));
    const rate =
      initialRate !== undefined || Number(order) > 1 ? [at(this.rate(state), initialRate ?? 0, 'at the start')] : [];
    if (typeof initial === 'object')
      return [at(state, initial.steady, 'long before the start, by which it has come to rest')];
    if (initial === 'steady') return [line('side', mathHtml(state.xml), words('is at rest at the start'))];
    return [at(state, initial, 'at the start'), ...rate];
  }

  private doses(): string[] {
    const { doses = [] } = this.given;
    if (!isList<Dose>(doses)) return [line('side', mathHtml(this.state.xml), words('gets the doses of a table'))];
    // A time may be a date, which is no formula.
    return some(doses, most.others, 'doses', ({ t, amount, duration }) =>
      line(
        'side',
        mathHtml(this.state.xml),
        words('gains'),
        mathHtml(this.formulas.piece(amount).xml),
        words(isSet(duration) ? `evenly from t = ${t}, over a time of ${duration}` : `at t = ${t}`),
      ),
    );
  }

  get all(): string[] {
    const { formulas, state, steady } = this;
    const { capacity = 1, storage, order, unknownSources } = this.given;
    const rate = this.rate(storage === undefined ? state : formulas.piece(storage), order);
    const left = steady ? element('mn', '0') : formulas.times(capacity, rate).xml;
    return [
      line(
        'main',
        formulas.equation(left, this.rightSide()),
        unknownSources ? words('+ the point sources that were sought') : '',
      ),
      ...(steady ? [] : this.start()),
      ...(this.domain ? this.boundary() : this.doses()),
    ];
  }
}

function describeDomain({ x, y, z, disc, polygon, symmetry, periodic = [] }: Domain): string {
  const ranges = [x, y, z].flatMap((ends, a) => (ends ? [`${spaceAxes[a]} from ${ends[0]} to ${ends[1]}`] : []));
  const round = disc && `is the disc of radius ${disc.radius} about (${(disc.center ?? [0, 0]).join(', ')})`;
  const shape = round ?? (polygon ? `is a polygon with ${polygon.length} corners` : `has ${ranges.join(', ')}`);
  const flat = ranges.length === 1;
  return [
    `${ranges.length > 0 || disc || polygon ? shape : 'is a given mesh'}.`,
    ...(symmetry
      ? [`Here x is the radius of a ${symmetry}${flat ? '' : ' and y its axis, and ∇ acts in the solid'}.`]
      : []),
    ...(periodic.length > 0 ? [`It is periodic in ${periodic.join(' and ')}.`] : []),
  ].join(' ');
}

function measurement(formulas: Formulas, observation: Observation, standard: Formula, kind: 'main' | 'side'): string {
  const { name, column, of = standard, integral, minus, transform } = observation;
  const label = name ?? (typeof column === 'string' ? column : undefined);
  const measured = formulas.terms(of);
  const weighted = (weight: Formula): string[] => [
    `${operator('∫')}${held(formulas.times(weight, formulas.piece(of)), binding.product)}${thinSpace}<mi mathvariant="normal">d</mi><mi>V</mi>`,
  ];
  return line(
    kind,
    words(label === undefined ? 'The data measure' : `"${label}" measures`),
    mathHtml(...(integral === undefined ? summed(measured) : weighted(integral))),
    minus ? words('as a difference between two places') : '',
    transform === 'log' ? words('and is compared in logarithms') : '',
  );
}

function dynamics(formulas: Formulas, { model }: Problem): string[] {
  if (model.type === 'curve') return [];
  const { domain, pointSources } = model.type === 'pde' ? model : { domain: undefined, pointSources: undefined };
  const states = Object.entries<Given>(model.states);
  const assignments = (values: Readonly<Record<string, Formula>>): string =>
    Object.entries(values)
      .map(([name, value]) => formulas.equation(symbol(name), value))
      .join(words('and'));
  const fractional = states.some(([, { order = 1 }]) => isSet(order, 1) && isSet(order, 2));
  const notes = [
    ...(domain ? [`The domain ${describeDomain(domain)}`] : []),
    ...states.flatMap(([name, own]) => (own.domain ? [`The domain of ${name} ${describeDomain(own.domain)}`] : [])),
    ...(states.some(([, { boundary }]) => [...mapOf(boundary).values()].some(({ value }) => value === undefined))
      ? ['The normal 𝐧 points outwards, so a positive flux flows in.']
      : []),
    ...(domain?.symmetry && (pointSources || states.some(([, own]) => own.pointSources))
      ? ['Each δ has the integral 1 over the solid.']
      : []),
    ...(fractional ? ["A derivative of fractional order in t is Caputo's."] : []),
  ];
  return [
    ...some(states, most.states, 'states', ([name, given]) => {
      const own = pointSources ? { ...given, pointSources } : given;
      return new StateLines(formulas, name, own, given.domain ?? domain).all;
    }),
    ...some((model.type === 'ode' && model.events) || [], most.others, 'events', ({ when, set }) =>
      line(
        'side',
        words('Whenever'),
        mathHtml(formulas.piece(when).xml),
        words('turns true, the run goes on from'),
        assignments(set),
      ),
    ),
    ...(model.before ? [line('side', words('Before the start,'), assignments(model.before))] : []),
    ...(notes.length > 0 ? [line('side', words(notes.join(' ')))] : []),
  ];
}

/** The equations, their conditions, what was measured and the constants, as a piece of a page. */
export function equationsHtml(problem: Problem): string {
  const { model, observations, constants, inputs, unknowns, group } = problem;
  const formulas = new Formulas(problem);
  const [standard, kind] =
    model.type === 'curve' ? [model.formula, 'main' as const] : [Object.keys(model.states)[0], 'side' as const];
  const measurements = [...new Set(observations.map((one) => measurement(formulas, one, standard, kind)))];
  const values = [...mapOf(constants)].slice(0, most.constants);
  const more = mapOf(constants).size - values.length;
  const names = (lead: string, all: readonly string[]): string[] => {
    const shown = all.slice(0, most.constants).map((name) => formulas.piece(`\`${name}\``).xml);
    const parts = shown.map((xml, k) => (k < all.length - 1 ? xml + operator(',') : xml));
    return all.length > 0
      ? [line('side', words(lead), mathHtml(...parts), all.length > shown.length ? words('…') : '')]
      : [];
  };
  const sought = (per: Unknown['per']): string[] =>
    [...mapOf(unknowns)].flatMap(([name, unknown]) => (unknown.per === per ? [name] : []));
  const lines = [
    ...dynamics(formulas, problem),
    ...some(measurements, most.others, 'series', (one) => one),
    ...(values.length > 0
      ? [
          line(
            'side',
            words('Definitions:'),
            ...values.map(([name, value]) => `<span class="equation">${formulas.equation(symbol(name), value)}</span>`),
            more > 0 ? words(`and ${more} more`) : '',
          ),
        ]
      : []),
    ...(group === undefined
      ? []
      : [line('side', words(`The model runs once for each value in the column "${group}".`))]),
    ...names('Known from tables:', [...mapOf(inputs).keys()]),
    ...names('Unknown:', sought(undefined)),
    ...names('Unknown in each group:', sought('group')),
  ];
  return `<div class="panel equations">${lines.join('')}</div>`;
}
