/** Joins the models of independent runs into one. */

import type { Linearization, Model } from '../../src/core/model.js';
import { inParts } from '../../src/core/team.js';
import { gather } from '../../src/core/vector.js';
import { disposable, rowBlocksIn } from '../../src/inverse/problem/jacobian.js';
import { denseMatrix, toDense } from '../../src/linalg/dense/matrix.js';
import type { RowBlocks } from '../../src/linalg/dense/tall.js';

/** A model of some of the data in terms of some of the parameters. */
export interface Part {
  readonly model: Model;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

function scatter(length: number, pieces: readonly Float64Array[], places: readonly Int32Array[]): Float64Array {
  const result = new Float64Array(length);
  for (const [k, piece] of pieces.entries()) for (let i = 0; i < piece.length; i++) result[places[k][i]] += piece[i];
  return result;
}

/** The same rows among more columns, which are zero. */
function withColumns(own: RowBlocks, places: Int32Array, columns: number): RowBlocks {
  return {
    rows: own.rows,
    columns,
    takeRows(first, count, block) {
      for (let j = 0; j < columns; j++) if (!places.includes(j)) block[j].fill(0);
      own.takeRows(
        first,
        count,
        Array.from(places, (j) => block[j]),
      );
    },
  };
}

/** Independent runs, such as one for each subject, as one model. Its Jacobian is theirs, set into blocks. */
export function stackModels(parts: readonly Part[], rows: number, columns: number): Model {
  const inOrder = (places: Int32Array, length: number): boolean =>
    places.length === length && places.every((at, i) => at === i);
  const alone = parts.length === 1 && inOrder(parts[0].rows, rows);
  if (alone && inOrder(parts[0].columns, columns)) return parts[0].model;
  const [rowsOf, columnsOf] = [parts.map((part) => part.rows), parts.map((part) => part.columns)];
  const joinRows = (piece: (k: number) => Float64Array): Float64Array =>
    scatter(
      rows,
      parts.map((_, k) => piece(k)),
      rowsOf,
    );
  return {
    linear: parts.every((part) => part.model.linear),
    predict: (parameters) => joinRows((k) => parts[k].model.predict(gather(parameters, columnsOf[k]))),
    linearize(parameters): Linearization {
      const pieces = parts.map((part) => part.model.linearize(gather(parameters, part.columns)));
      const linearization: Linearization = {
        prediction: joinRows((k) => pieces[k].prediction),
        jacobian: {
          rows,
          columns,
          apply: (x) => joinRows((k) => pieces[k].jacobian.apply(gather(x, columnsOf[k]))),
          applyTranspose: (y) =>
            scatter(
              columns,
              pieces.map(({ jacobian }, k) => jacobian.applyTranspose(gather(y, rowsOf[k]))),
              columnsOf,
            ),
          toDense() {
            const matrix = denseMatrix(rows, columns);
            inParts(
              pieces.length,
              (k) => toDense(pieces[k].jacobian).data,
              (block, k) => {
                for (let i = 0, from = 0; i < rowsOf[k].length; i++) {
                  for (let j = 0; j < columnsOf[k].length; j++)
                    matrix.data[rowsOf[k][i] * columns + columnsOf[k][j]] += block[from++];
                }
              },
            );
            return matrix;
          },
        },
      };
      const own = alone ? rowBlocksIn(pieces[0].jacobian) : undefined;
      return disposable(linearization, own && withColumns(own, columnsOf[0], columns));
    },
  };
}
