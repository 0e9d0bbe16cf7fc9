/** A thread that runs a solve beside the leader of its team, for the sake of the parts that it takes over. */

import { workerData } from 'node:worker_threads';
import { solveWith } from '../problems/jobs/solve.js';
import { Member, type Orders } from './team.js';

const { problem, ...links } = workerData as Orders;
await solveWith(problem, { team: new Member(links) });
