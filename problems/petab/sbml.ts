/** Reads an SBML model of level 2 or 3 as quantities with starting values, definitions, rates and events. */

import { quote } from '../../src/core/suggest.js';
import { add, call, divide, minus, multiply, substitute } from '../../src/expression/build.js';
import { constant, type Expression, isComparison, one, variable, zero } from '../../src/expression/node.js';
import { decimalOf, MathReader } from './mathml.js';
import { nameOf } from './names.js';
import { childOf, readXml, refuse, type XmlElement } from './xml.js';

/** A species, compartment, parameter, stoichiometry or reaction, in the unit that it has in the model's formulas. */
export interface Quantity {
  readonly kind: string;
  readonly where: string;
  /** Its value at the start. */
  initial?: Expression;
  /** Its value at all times. */
  rule?: Expression;
  /** Only a state has a rate. */
  rate?: Expression;
  /** For a concentration, the compartment whose size turns it into an amount. */
  volume?: string;
}

export interface SbmlEvent {
  readonly where: string;
  readonly when: Expression;
  /** True if it fires where its trigger holds from the start. */
  readonly firesAtStart: boolean;
  readonly set: ReadonlyMap<string, Expression>;
}

export interface SbmlModel {
  readonly title?: string;
  readonly quantities: ReadonlyMap<string, Quantity>;
  readonly events: readonly SbmlEvent[];
}

const remarks = ['notes', 'annotation'];
const knownLists = [
  'FunctionDefinitions',
  'UnitDefinitions',
  'CompartmentTypes',
  'SpeciesTypes',
  'Compartments',
  'Species',
  'Parameters',
  'InitialAssignments',
  'Rules',
  'Constraints',
  'Reactions',
  'Events',
].map((name) => `listOf${name}`);
const negations = new Map(Object.entries({ '<': '>=', '<=': '>', '>': '<=', '>=': '<' }));

function listOf(owner: XmlElement, name: string): XmlElement[] {
  return childOf(owner, `listOf${name}`)?.children.filter((child) => !remarks.includes(child.name)) ?? [];
}

function isSet(element: XmlElement, key: string): boolean {
  return ['true', '1'].includes(element.attributes.get(key)?.trim() ?? '');
}

function numberAt(element: XmlElement, key: string): Expression | undefined {
  const text = element.attributes.get(key)?.trim();
  if (text === undefined || text === 'NaN') return undefined;
  const value = decimalOf(text);
  return Number.isNaN(value) ? refuse(element, `its ${key}, ${quote(text)}, is not a number`) : constant(value);
}

function nameAt(element: XmlElement, key: string): string {
  return nameOf(element.attributes.get(key) ?? refuse(element, `<${element.name}> has no ${key}`), element);
}

/** The model of a document that needs nothing but the core of SBML. */
function modelOf(root: XmlElement): XmlElement {
  if (root.name !== 'sbml') refuse(root, `this is not SBML, since its root is <${root.name}>`);
  const level = root.attributes.get('level');
  if (level !== '2' && level !== '3') refuse(root, `SBML level ${level} is not supported, only levels 2 and 3`);
  for (const key of root.attributes.keys())
    if (key.endsWith(':required') && isSet(root, key))
      refuse(root, `the SBML package ${quote(key.split(':')[0])} is not supported`);
  const model = childOf(root, 'model') ?? refuse(root, 'it has no <model>');
  // A package that is not required, such as a layout, has no bearing on the mathematics.
  const isKnown = ({ name, prefixed }: XmlElement): boolean =>
    [...knownLists, ...remarks].includes(name) || (prefixed && ['listOfLayouts', 'listOfGroups'].includes(name));
  const stranger = model.children.find((child) => !isKnown(child)) ?? listOf(model, 'Constraints')[0];
  return stranger ? refuse(stranger, `<${stranger.name}> is not supported`) : model;
}

class SbmlReader {
  readonly quantities = new Map<string, Quantity>();
  private readonly math: MathReader;
  /** For each species, the amount that the reactions make in a unit of time. */
  private readonly made = new Map<string, Expression>();

  constructor(private readonly model: XmlElement) {
    this.math = new MathReader(listOf(model, 'FunctionDefinitions'));
    for (const element of listOf(model, 'Compartments')) this.declare(element, { initial: numberAt(element, 'size') });
    for (const element of listOf(model, 'Parameters')) this.declare(element, { initial: numberAt(element, 'value') });
    for (const element of listOf(model, 'Species')) this.addSpecies(element);
    for (const element of listOf(model, 'Reactions')) this.addReaction(element);
    for (const element of listOf(model, 'InitialAssignments'))
      this.named(element, 'symbol').initial = this.math.read(element);
    for (const element of listOf(model, 'Rules')) this.addRule(element);
    for (const element of listOf(model, 'Species')) this.balance(element);
  }

  private declare(element: XmlElement, parts: Partial<Quantity>): Expression {
    const name = nameAt(element, 'id');
    if (this.quantities.has(name)) refuse(element, `${quote(name)} is declared twice`);
    this.quantities.set(name, { kind: element.name, where: element.where, ...parts });
    return variable(name);
  }

  private named(element: XmlElement, key: string): Quantity {
    const name = nameAt(element, key);
    return this.quantities.get(name) ?? refuse(element, `its ${key}, ${quote(name)}, is not declared`);
  }

  private addSpecies(element: XmlElement): void {
    this.named(element, 'compartment');
    const compartment = nameAt(element, 'compartment');
    const isPoint = listOf(this.model, 'Compartments').some(
      (other) => nameAt(other, 'id') === compartment && Number(other.attributes.get('spatialDimensions')) === 0,
    );
    const [amount, concentration] = ['initialAmount', 'initialConcentration'].map((key) => numberAt(element, key));
    const size = variable(compartment);
    if (isPoint || isSet(element, 'hasOnlySubstanceUnits'))
      this.declare(element, { initial: amount ?? (concentration && multiply(concentration, size)) });
    else this.declare(element, { initial: concentration ?? (amount && divide(amount, size)), volume: compartment });
  }

  private stoichiometryOf(reference: XmlElement): Expression {
    const formula = childOf(reference, 'stoichiometryMath');
    if (formula) return this.math.read(formula);
    const value = numberAt(reference, 'stoichiometry') ?? one;
    return reference.attributes.has('id') ? this.declare(reference, { initial: value }) : value;
  }

  private addReaction(element: XmlElement): void {
    if (isSet(element, 'fast')) refuse(element, 'a "fast" reaction is not supported');
    const law = childOf(element, 'kineticLaw') ?? refuse(element, 'a reaction without a <kineticLaw> is not supported');
    const locals = new Map(
      [...listOf(law, 'Parameters'), ...listOf(law, 'LocalParameters')].map((local) => [
        nameAt(local, 'id'),
        numberAt(local, 'value') ?? refuse(local, 'this local parameter has no value'),
      ]),
    );
    const flux = this.declare(element, { rule: substitute(this.math.read(law), (name) => locals.get(name)) });
    for (const [side, combine] of [['Reactants', minus] as const, ['Products', add] as const]) {
      for (const reference of listOf(element, side)) {
        if (this.named(reference, 'species').kind !== 'species') refuse(reference, 'it must name a species');
        const name = nameAt(reference, 'species');
        this.made.set(name, combine(this.made.get(name) ?? zero, multiply(this.stoichiometryOf(reference), flux)));
      }
    }
  }

  private addRule(element: XmlElement): void {
    if (element.name !== 'assignmentRule' && element.name !== 'rateRule')
      refuse(element, `<${element.name}> is not supported`);
    const target = this.named(element, 'variable');
    if (target.rule ?? target.rate) refuse(element, `${quote(nameAt(element, 'variable'))} has two rules`);
    target[element.name === 'rateRule' ? 'rate' : 'rule'] = this.math.read(element);
  }

  /** Gives a species without a rule the rate that its reactions and the growth of its compartment cause. */
  private balance(element: XmlElement): void {
    const [name, species] = [nameAt(element, 'id'), this.named(element, 'id')];
    const made = isSet(element, 'boundaryCondition') ? undefined : this.made.get(name);
    if (made && (species.rule || species.rate || isSet(element, 'constant')))
      refuse(
        element,
        `reactions change ${quote(name)}, which is constant or has a rule. It needs boundaryCondition="true"`,
      );
    if (species.rule ?? species.rate) {
      species.volume = undefined;
      return;
    }
    const converter = [element, this.model].find(({ attributes }) => attributes.has('conversionFactor'));
    const amount = multiply(converter ? variable(nameAt(converter, 'conversionFactor')) : one, made ?? zero);
    if (species.volume === undefined) species.rate = amount;
    else {
      const dilution = multiply(variable(name), this.quantities.get(species.volume)?.rate ?? zero);
      species.rate = divide(minus(amount, dilution), variable(species.volume));
    }
  }

  private triggerOf(trigger: XmlElement): Expression {
    const when = this.math.read(trigger);
    if (isComparison(when) && negations.has(when.operator)) return when;
    const inner = when.kind === 'operation' && when.operator === '!' ? when.operands[0] : zero;
    const opposite = isComparison(inner) && negations.get(inner.operator);
    if (opposite) return call(opposite, ...inner.operands);
    return refuse(trigger, 'a <trigger> that is not one comparison by lt, leq, gt or geq is not supported');
  }

  event(element: XmlElement): SbmlEvent {
    const [delay, priority, trigger] = ['delay', 'priority', 'trigger'].map((name) => childOf(element, name));
    const wait = delay && this.math.read(delay);
    if (delay && !(wait?.kind === 'number' && wait.value === 0))
      refuse(delay, 'an event with a <delay> is not supported');
    if (priority) refuse(priority, 'an event with a <priority> is not supported');
    if (!trigger) refuse(element, 'an event without a <trigger> is not supported');
    const set = listOf(element, 'EventAssignments').map((assignment): [string, Expression] => {
      const [name, target] = [nameAt(assignment, 'variable'), this.named(assignment, 'variable')];
      if (target.rule) refuse(assignment, `${quote(name)} has an assignment rule, so no event can set it`);
      if ([...this.quantities.values()].some(({ volume }) => volume === name))
        refuse(
          assignment,
          `an event that resizes the compartment ${quote(name)} around concentrations is not supported`,
        );
      target.rate ??= zero;
      return [name, this.math.read(assignment)];
    });
    const firesAtStart = trigger.attributes.has('initialValue') && !isSet(trigger, 'initialValue');
    return { where: element.where, when: this.triggerOf(trigger), firesAtStart, set: new Map(set) };
  }
}

export function readSbml(text: string, file: string): SbmlModel {
  const model = modelOf(readXml(text, file));
  const reader = new SbmlReader(model);
  const events = listOf(model, 'Events').map((element) => reader.event(element));
  return { title: model.attributes.get('id'), quantities: reader.quantities, events };
}
