import type { Publication } from '../publication.js';
import { checks } from './checks.js';
import { figure } from './figure.js';

export const publication: Publication = {
  title: 'Full, short and random memory for time-fractional reaction-diffusion',
  citation:
    'L. W. Somathilake, "Comparative analysis of three memory selection methods for time integration of Fractional Reaction-Diffusion Equations", accepted October 2022',
  checks,
  figure,
};
