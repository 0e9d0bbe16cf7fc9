"""`python curve.py DATA.csv` fits a decay to two columns, and prints the estimates and their standard errors."""
import json
import sys

import numpy as np
from scipy.optimize import curve_fit

t, y = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
values, covariance = curve_fit(lambda t, a, k, c: a * np.exp(-k * t) + c, t, y, [1, 1, 0])
print(json.dumps({"values": list(values), "errors": list(np.sqrt(np.diag(covariance)))}))
