/** What the page and its workers say to each other. */

import type { Preview } from '../problems/jobs/preview.js';
import type { Result } from '../problems/jobs/result.js';
import type { Progress } from '../src/core/progress.js';
import type { DataFile } from '../src/data/read.js';
import type { TableView } from './columns.js';
import type { Choice } from './starters.js';

export type Files = ReadonlyMap<string, Uint8Array>;

export type Request =
  | { readonly kind: 'solve' | 'preview'; readonly text: string; readonly files: Files }
  | { readonly kind: 'inspect'; readonly file: DataFile }
  | { readonly kind: 'starter'; readonly file: DataFile; readonly choice: Choice }
  | { readonly kind: 'cancel' };

export interface Fault {
  readonly kind: 'fault';
  readonly message: string;
  readonly line?: number;
  readonly column?: number;
}

export type Answer =
  | Fault
  | { readonly kind: 'previewed'; readonly preview: Preview }
  | { readonly kind: 'solved'; readonly result: Result; readonly title?: string }
  | { readonly kind: 'table'; readonly view: TableView }
  | { readonly kind: 'mesh'; readonly summary: string }
  | { readonly kind: 'starter'; readonly text: string };

export type Message = Answer | ({ readonly kind: 'progress' } & Progress);
