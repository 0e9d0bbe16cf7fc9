"""The predator-prey fit as a script of its own: python predator_prey.py DATA.csv"""
import json
import sys

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares


def rate(y, _, a, b, c, d):
    return a * y[0] - b * y[0] * y[1], -c * y[1] + d * y[0] * y[1]


def fit(path, tolerance=None):
    t, value = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)

    def residual(p):
        return odeint(rate, p[4:], t[:21], args=tuple(p[:4]), rtol=tolerance, atol=tolerance).T.ravel() - value

    exact = {"jac": "3-point", "ftol": 1e-14, "xtol": 1e-14} if tolerance else {}
    found = least_squares(residual, [0.55, 0.028, 0.84, 0.026, 30, 4], bounds=(0, np.inf), **exact)
    covariance = np.linalg.inv(found.jac.T @ found.jac) * 2 * found.cost / (len(value) - 6)
    return found.x, np.sqrt(np.diag(covariance))


if __name__ == "__main__":
    values, errors = fit(sys.argv[1])
    print(json.dumps({"values": list(values), "errors": list(errors)}))
