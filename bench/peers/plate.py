"""Subdiffusion of order 0.6 on the unit square, with u = 0 on its sides: five-point differences, L1 steps, one sparse LU."""
import math

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu


def factor(matrix):
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def l1_weights(alpha, steps, end):
    """w[k] multiplies the increment k steps back."""
    k = np.arange(steps + 1.0)
    return ((k + 1) ** (1 - alpha) - k ** (1 - alpha)) * (steps / end) ** alpha / math.gamma(2 - alpha)


class Plate:
    def __init__(self, cells, steps, velocity=None):
        self.steps = steps
        w = l1_weights(0.6, steps, 1)
        self.backwards = (w[:-1] - w[1:])[::-1].copy()
        inner, middles = np.arange(1, cells) / cells, (np.arange(cells) + 0.5) / cells
        difference = cells * sparse.diags([1.0, -1.0], [0, -1], shape=(cells, cells - 1))
        unit = sparse.identity(cells - 1)
        self.slopes = sparse.vstack([sparse.kron(unit, difference), sparse.kron(difference, unit)]).tocsr()
        edges = [np.meshgrid(middles, inner), np.meshgrid(inner, middles)]
        k = np.concatenate([1 + 0.5 * np.sin(2 * x + 3 * y).ravel() for x, y in edges])
        self.x, self.y = (axis.ravel() for axis in np.meshgrid(inner, inner))
        matrix = w[0] * sparse.identity(len(self.x)) + self.slopes.T @ sparse.diags(k) @ self.slopes
        if velocity:
            central = cells * sparse.diags([0.5, -0.5], [1, -1], shape=unit.shape)
            matrix += sparse.kronsum(velocity[0] * central, velocity[1] * central)
        self.lu = factor(matrix)

    def march(self, load, adjoint=False):
        """The state after every step. The adjoint runs backwards in time, and its load acts in the first step alone."""
        u = np.empty((self.steps, len(load)))
        for n in range(self.steps):
            past = self.backwards[self.steps - n:] @ u[:n]
            u[n] = self.lu.solve(past if adjoint and n > 0 else past + load, "T" if adjoint else "N")
        return u
