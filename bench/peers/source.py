"""`python source.py DATA.csv CELLS STEPS` finds f(x, y) from the final state, by CGLS stopped at the noise. It gives no bands."""
import json
import sys

import numpy as np
from plate import Plate

data, sigma = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=(3, 4), unpack=True)
plate = Plate(int(sys.argv[2]), int(sys.argv[3]))
# The map from the source to the final state is symmetric, so it is its own adjoint.
f, residual, direction, before = 0 * data, data, 0, np.inf
while residual @ residual > sigma @ sigma:
    gradient = plate.march(residual)[-1]
    direction, before = gradient + (gradient @ gradient) / before * direction, gradient @ gradient
    image = plate.march(direction)[-1]
    f, residual = f + before / (image @ image) * direction, residual - before / (image @ image) * image

x, y = plate.x, plate.y
truth = np.exp(-40 * ((x - 0.35) ** 2 + (y - 0.4) ** 2)) + 0.6 * np.exp(-60 * ((x - 0.7) ** 2 + (y - 0.65) ** 2))
print(json.dumps({"error": np.linalg.norm(f - truth) / np.linalg.norm(truth)}))
