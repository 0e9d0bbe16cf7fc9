import { InputError } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { version } from '../../src/core/version.js';
import type { Figure } from '../../src/report/figure.js';
import type { Publication, PublishedCheck } from './publication.js';

/** Each publication's code is loaded only when it is asked for. */
const loaders = new Map<string, () => Promise<{ publication: Publication }>>([
  ['fractional-ode-identification', () => import('./fractional-ode-identification/publication.js')],
  ['dual-porosity', () => import('./dual-porosity/publication.js')],
  ['pseudo-parabolic-backward', () => import('./pseudo-parabolic-backward/publication.js')],
  ['disjoint-intervals-backward', () => import('./disjoint-intervals-backward/publication.js')],
  ['time-source-integral', () => import('./time-source-integral/publication.js')],
  ['flux-driven-source', () => import('./flux-driven-source/publication.js')],
  ['mhd-coefficients', () => import('./mhd-coefficients/publication.js')],
  ['sparse-source', () => import('./sparse-source/publication.js')],
  ['degenerate-wave', () => import('./degenerate-wave/publication.js')],
  ['dynamic-boundary-laplace', () => import('./dynamic-boundary-laplace/publication.js')],
  ['surface-flux', () => import('./surface-flux/publication.js')],
  ['point-source-asymptotic', () => import('./point-source-asymptotic/publication.js')],
  ['pollution-tracing', () => import('./pollution-tracing/publication.js')],
  ['nonlinear-subdiffusion', () => import('./nonlinear-subdiffusion/publication.js')],
  ['adaptive-memory', () => import('./adaptive-memory/publication.js')],
  ['memory-selection', () => import('./memory-selection/publication.js')],
  ['neuroscience-subdiffusion', () => import('./neuroscience-subdiffusion/publication.js')],
  ['fractional-turing', () => import('./fractional-turing/publication.js')],
  ['fractional-schemes', () => import('./fractional-schemes/publication.js')],
]);

export const publishedSlugs: readonly string[] = [...loaders.keys()];

export interface ReproducedProblem extends Pick<Publication, 'title' | 'citation'> {
  readonly slug: string;
  readonly checks: PublishedCheck[];
}

export interface Reproduction {
  readonly format: 1;
  readonly version: string;
  readonly full: boolean;
  readonly passed: boolean;
  readonly problems: ReproducedProblem[];
}

async function load(slug: string): Promise<Publication> {
  const loader = loaders.get(slug);
  if (!loader)
    throw new InputError(`there is no published problem ${quote(slug)}. ${suggest(slug, publishedSlugs, 'problems')}`);
  return (await loader()).publication;
}

export async function galleryFigure(slug: string): Promise<Figure> {
  return (await load(slug)).figure();
}

/** Computes the targets of one published problem, or of all, afresh. `full` adds the slow ones. */
export async function reproduce(
  slug?: string,
  { full = false, onProblem }: { full?: boolean; onProblem?: (problem: ReproducedProblem) => void } = {},
): Promise<Reproduction> {
  const problems: ReproducedProblem[] = [];
  for (const each of slug === undefined ? publishedSlugs : [slug]) {
    const publication = await load(each);
    problems.push({
      slug: each,
      title: publication.title,
      citation: publication.citation,
      checks: await publication.checks({ full }),
    });
    onProblem?.(problems[problems.length - 1]);
  }
  return {
    format: 1,
    version,
    full,
    passed: problems.every(({ checks }) => checks.every((check) => check.passed)),
    problems,
  };
}
