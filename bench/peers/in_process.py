"""The NumPy and SciPy side of one piece of work: `python in_process.py NAME FOLDER [SIZE...]` prints its figures as JSON."""
import json
import resource
import sys
import time

import numpy as np
import scipy.linalg
import scipy.sparse as sparse
from gradient import gradient as plate_gradient
from plate import Plate, factor, l1_weights

name, folder, *sizes = sys.argv[1:]
sizes = [int(size) for size in sizes]


def timed(work, repeats=0):
    times = []
    for _ in range(1 + repeats):
        began = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - began)
    return float(np.median(times[-max(repeats, 1):])), value


def predator_prey():
    from predator_prey import fit

    seconds, (values, _) = timed(lambda: fit(f"{folder}/predator-prey.csv"), 15)
    exact, errors = fit(f"{folder}/predator-prey.csv", 1e-12)
    return {"seconds": seconds, "values": list(values), "exact": list(exact), "errors": list(errors)}


def fractional_l1():
    b, s, g, m = 2, 1, 0.4, 0.05
    steps = 10000

    def run():
        w = l1_weights(0.8, steps, 20)
        backwards = w[::-1].copy()
        increments = np.zeros((steps, 15))
        now = np.zeros((5, 3))
        now[0] = 0.98, 0.01, 0.01
        kept = []
        for n in range(steps):
            known = w[0] * now - (backwards[steps - n:steps] @ increments[:n]).reshape(5, 3)
            y = now[0].copy()
            while True:
                S, E, I = y
                rate = np.array([m * (1 - S) - b * S * I, b * S * I - (m + s) * E, s * E - (m + g) * I])
                matrix = np.array([[w[0] + m + b * I, 0, b * S], [-b * I, w[0] + m + s, -b * S], [0, -s, w[0] + m + g]])
                change = np.linalg.solve(matrix, known[0] + rate - w[0] * y)
                y += change
                if abs(change).max() < 1e-10:
                    break
            by_parameters = np.array([[-S * I, S * I, 0], [0, -E, E], [0, 0, -I], [1 - S, -E, -I]])
            new = np.vstack([y, np.linalg.solve(matrix, (known[1:] + by_parameters).T).T])
            increments[n] = (new - now).ravel()
            now = new
            if (n + 1) % 500 == 0:
                kept.append(now[:, 2])
        kept = np.array(kept)
        return [*kept[:, 0], *kept[:, 1:].ravel()]

    seconds, values = timed(run, 2)
    return {"seconds": seconds, "values": values}


def boundary_flux():
    def run():
        data = np.loadtxt(f"{folder}/boundary-flux.csv", delimiter=",", skiprows=1, usecols=2)
        cells, steps = 100, 1000
        mass = np.full(cells + 1, 1 / cells)
        mass[[0, -1]] /= 2
        difference = sparse.diags([-1.0, 1.0], [0, 1], shape=(cells, cells + 1))
        stiffness = cells * difference.T @ difference
        left = factor(sparse.diags(mass * steps) + stiffness / 2)
        right = (sparse.diags(mass * steps) - stiffness / 2).tocsr()
        u, response = np.zeros(cells + 1), np.zeros((steps, 2))
        for n in range(steps):
            load = right @ u
            load[0] += n == 0
            u = left.solve(load)
            response[n] = u[[10, 40]]
        matrix = np.vstack([scipy.linalg.toeplitz(column, np.zeros(steps)) for column in response.T])
        # First differences in standard form: q is a constant plus a running sum, and the constant is projected out.
        summed = np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1]
        constant = summed[:, 0] / np.linalg.norm(summed[:, 0])
        rest = data - constant * (constant @ data)
        U, s, Vt = scipy.linalg.svd(summed[:, 1:] - np.outer(constant, constant @ summed[:, 1:]), full_matrices=False)
        along = U.T @ rest
        weights = s[0] ** 2 * np.logspace(0, -14, 169)[:, None]
        kept = weights / (s**2 + weights)
        score = (((kept * along) ** 2).sum(1) + rest @ rest - along @ along) / (len(data) - 1 - (1 - kept).sum(1)) ** 2
        y = Vt.T @ (s * along / (s**2 + weights[score.argmin()]))
        return np.cumsum([constant @ (data - summed[:, 1:] @ y) / np.linalg.norm(summed[:, 0]), *y])

    seconds, q = timed(run, 2)
    t = (np.arange(1000) + 0.5) / 1000
    truth = np.sin(np.pi * t) ** 2 + 0.5 * np.sin(5 * np.pi * t) ** 2
    return {"seconds": seconds, "error": np.linalg.norm(q - truth) / np.linalg.norm(truth)}


def one_march():
    plate = Plate(*sizes)
    return {"seconds": timed(lambda: plate.march(np.ones(len(plate.x)))[-1])[0]}


def gradient():
    seconds, values = timed(lambda: plate_gradient(*sizes))
    return {"seconds": seconds, "values": values}


def sparse_solve():
    line = sparse.diags([-1, 2.0005, -1], [-1, 0, 1], shape=(256, 256))
    matrix = sparse.kronsum(line, line).tocsc()
    x = np.random.default_rng(1).standard_normal(256**2)
    b = matrix @ x
    seconds, found = timed(lambda: factor(matrix).solve(b), 3)
    return {"seconds": seconds, "error": np.linalg.norm(found - x) / np.linalg.norm(x)}


figures = globals()[name]()
print(json.dumps({**figures, "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}))
