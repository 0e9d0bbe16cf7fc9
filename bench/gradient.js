/** `node gradient.js PROBLEM.json` is our side of peers/gradient.py, written as a user of the library would write it. */
import { readFileSync } from 'node:fs';
import { buildModel } from '../dist/index.js';

const { model, start } = await buildModel(JSON.parse(readFileSync(process.argv[2], 'utf8')));
const { prediction, jacobian } = model.linearize(start);
const gradient = jacobian.applyTranspose(prediction);
console.log(JSON.stringify([prediction[24], gradient.reduce((total, entry) => total + entry, 0)]));
