"""The NumPy and SciPy side of one piece of work: `python peer.py NAME FOLDER [SIZE...]` prints its figures as JSON."""
import json
import math
import resource
import sys
import time

import numpy as np
import scipy.linalg
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

name, folder, *sizes = sys.argv[1:]
sizes = [int(size) for size in sizes]


def timed(work, repeats=0):
    times = []
    for _ in range(1 + repeats):
        began = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - began)
    return float(np.median(times[-max(repeats, 1):])), value


def factor(matrix):
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def l1_weights(alpha, steps, end):
    """w[k] multiplies the increment k steps back."""
    k = np.arange(steps + 1.0)
    return ((k + 1) ** (1 - alpha) - k ** (1 - alpha)) * (steps / end) ** alpha / math.gamma(2 - alpha)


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


class Plate:
    """Subdiffusion of order 0.6 on the unit square: five-point differences, L1 steps, one sparse LU."""

    def __init__(self, cells, steps):
        self.steps = steps
        self.w = l1_weights(0.6, steps, 1)
        self.backwards = (self.w[:-1] - self.w[1:])[::-1].copy()
        inner, middles = np.arange(1, cells) / cells, (np.arange(cells) + 0.5) / cells
        difference = cells * sparse.diags([1.0, -1.0], [0, -1], shape=(cells, cells - 1))
        unit = sparse.identity(cells - 1)
        self.slopes = sparse.vstack([sparse.kron(unit, difference), sparse.kron(difference, unit)]).tocsr()
        edges = [np.meshgrid(middles, inner), np.meshgrid(inner, middles)]
        k = np.concatenate([1 + 0.5 * np.sin(2 * x + 3 * y).ravel() for x, y in edges])
        self.x, self.y = (axis.ravel() for axis in np.meshgrid(inner, inner))
        self.lu = factor(self.w[0] * sparse.identity(len(self.x)) + self.slopes.T @ sparse.diags(k) @ self.slopes)

    def march(self, load, lasting=True):
        u = np.empty((self.steps, len(load)))
        for n in range(self.steps):
            u[n] = self.lu.solve(self.backwards[self.steps - n:] @ u[:n] + (load if lasting or n == 0 else 0))
        return u


def final_source():
    def run():
        data, sigma = np.loadtxt(f"{folder}/final-source-{sizes[0]}.csv", delimiter=",", skiprows=1, usecols=(3, 4), unpack=True)
        plate = Plate(*sizes)
        # The map from the source to the final state is symmetric, so it is its own adjoint.
        f, residual, direction, before, iterations = 0 * data, data, 0, np.inf, 0
        while residual @ residual > sigma @ sigma:
            gradient = plate.march(residual)[-1]
            direction, before = gradient + (gradient @ gradient) / before * direction, gradient @ gradient
            image = plate.march(direction)[-1]
            f, residual = f + before / (image @ image) * direction, residual - before / (image @ image) * image
            iterations += 1
        x, y = plate.x, plate.y
        truth = np.exp(-40 * ((x - 0.35) ** 2 + (y - 0.4) ** 2)) + 0.6 * np.exp(-60 * ((x - 0.7) ** 2 + (y - 0.65) ** 2))
        return {"error": np.linalg.norm(f - truth) / np.linalg.norm(truth), "iterations": iterations}

    seconds, figures = timed(run)
    return {"seconds": seconds, **figures}


def one_march():
    plate = Plate(*sizes)
    return {"seconds": timed(lambda: plate.march(np.ones(len(plate.x)))[-1])[0]}


def gradient():
    def run():
        cells = sizes[0]
        plate = Plate(*sizes)
        u = plate.march(np.ones(len(plate.x)))
        eighths = np.arange(1, 8) * cells // 8 - 1
        sensors = (eighths[:, None] * (cells - 1) + eighths).ravel()
        load = np.zeros(len(plate.x))
        load[sensors] = u[-1, sensors]
        multipliers = plate.march(load, lasting=False)[::-1]
        by_edges = -sum((plate.slopes @ a) * (plate.slopes @ b) for a, b in zip(u, multipliers))
        return [u[-1, sensors[24]], by_edges.sum()]

    seconds, values = timed(run)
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
