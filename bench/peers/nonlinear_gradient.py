"""`python nonlinear_gradient.py CELLS STEPS` does what gradient.py does, for u_t = div(k (1 + u) grad u) + 20 t by backward Euler.

Each step factors one Jacobian. Newton's method reuses it, and so does the adjoint, with iterative refinement.
"""
import json
import sys

import numpy as np
import scipy.sparse as sp
from plate import factor

cells, steps = map(int, sys.argv[1:])
difference, same = sp.diags([1.0, -1.0], [0, -1], (cells, cells - 1)) * cells, sp.eye(cells - 1)
slopes = sp.vstack([sp.kron(difference, same), sp.kron(same, difference)]).tocsr()
node, face = np.arange(1, cells) / cells, (np.arange(cells) + 0.5) / cells
k = np.concatenate([1 + 0.5 * np.sin(np.add.outer(2 * x, 3 * y)).ravel() for x, y in [(face, node), (node, face)]])
# The flux is k grad(u + u²/2), so one matrix serves every residual.
stiffness = (slopes.T @ sp.diags(k) @ slopes).tocsc()
mass = steps * sp.eye(stiffness.shape[0], format="csc")


def refine(x, correction):
    while True:
        change = correction(x)
        x = x + change
        if abs(change).max() <= 1e-8 * abs(x).max():
            return x


before = u = np.zeros(stiffness.shape[0])
history = []
for n in range(1, steps + 1):
    guess, before = 2 * u - before, u
    lu = factor(mass + stiffness @ sp.diags(1 + guess))
    u = refine(guess, lambda v: lu.solve(20 * n / steps - steps * (v - before) - stiffness @ (v + v * v / 2)))
    history.append((u, lu))

eighths = np.arange(1, 8) * cells // 8 - 1
sensors = (eighths[:, None] * (cells - 1) + eighths).ravel()
load, by_edges = np.zeros(len(u)), 0
load[sensors] = u[sensors]
for v, lu in reversed(history):
    multiplier = refine(lu.solve(load, "T"), lambda m: lu.solve(load - steps * m - (1 + v) * (stiffness @ m), "T"))
    by_edges = by_edges - (slopes @ (v + v * v / 2)) * (slopes @ multiplier)
    load = steps * multiplier
print(json.dumps([u[sensors[24]], by_edges.sum()]))
