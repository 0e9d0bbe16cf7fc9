import type { Result } from '../problems/jobs/result.js';
import type { Progress } from '../src/core/progress.js';

export type Files = ReadonlyMap<string, Uint8Array>;

export type Request =
  /** `check` reads the problem and its data, and does not solve it. */
  | { readonly kind: 'solve' | 'check'; readonly text: string; readonly files: Files }
  | { readonly kind: 'inspect'; readonly name: string; readonly bytes: Uint8Array }
  | { readonly kind: 'cancel' };

export interface Fault {
  readonly kind: 'fault';
  readonly message: string;
  readonly line?: number;
}

export type Answer =
  | Fault
  | { readonly kind: 'sound' }
  | { readonly kind: 'solved'; readonly result: Result; readonly title?: string }
  /** `starter` is a problem file that fits a line to the table. */
  | { readonly kind: 'table'; readonly summary: string; readonly starter?: string };

export type Message = Answer | ({ readonly kind: 'progress' } & Progress);
