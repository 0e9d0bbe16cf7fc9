"""`python gradient.py CELLS STEPS [VX VY]` takes the gradient of half the squared readings in the diffusivity, by the adjoint.

It prints the reading at the centre, and the sum of the gradient.
"""
import json
import sys

import numpy as np
from plate import Plate


def gradient(cells, steps, *velocity):
    plate = Plate(cells, steps, velocity)
    u = plate.march(np.ones(len(plate.x)))
    eighths = np.arange(1, 8) * cells // 8 - 1
    sensors = (eighths[:, None] * (cells - 1) + eighths).ravel()
    load = np.zeros(len(plate.x))
    load[sensors] = u[-1, sensors]
    multipliers = plate.march(load, adjoint=True)[::-1]
    by_edges = -sum((plate.slopes @ a) * (plate.slopes @ b) for a, b in zip(u, multipliers))
    return [u[-1, sensors[24]], by_edges.sum()]


if __name__ == "__main__":
    print(json.dumps(gradient(*map(json.loads, sys.argv[1:]))))
