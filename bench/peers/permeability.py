"""`python permeability.py DATA.csv CELLS` finds m in div(exp(m) grad u) = 0 from readings of u, with FEniCS and SciPy.

The head u is 0 at the bottom and 1 at the top, and both fields have linear elements. The prior is given: its precision
is the square of 0.5 - 0.1 Laplacian, with a Robin condition. Gauss-Newton steps are solved in the space of the data, and
the bands are those of the last linearisation. FEniCS compiles the forms at the first run, and keeps them.
"""
import json
import sys

import dolfin
import numpy as np
import scipy.linalg
import scipy.sparse as sparse
from dolfin import ds, dx, exp, grad, inner
from plate import factor

DIFFUSION, REACTION = 0.1, 0.5

dolfin.set_log_active(False)
readings = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
cells = int(sys.argv[2])
mesh = dolfin.UnitSquareMesh(cells, cells)
space = dolfin.FunctionSpace(mesh, "Lagrange", 1)
size = space.dim()
trial, test = dolfin.TrialFunction(space), dolfin.TestFunction(space)
field, head = dolfin.Function(space), dolfin.Function(space)
x, y = space.tabulate_dof_coordinates().T
interior = np.flatnonzero(abs(y - 0.5) < 0.5 - 0.5 / cells)


def assembled(form):
    starts, columns, values = dolfin.as_backend_type(dolfin.assemble(form)).mat().getValuesCSR()
    return sparse.csr_matrix((values, columns, starts), shape=(size, size))


def sensor_matrix():
    """Interpolates at the sensors, in units of their sigma."""
    tree, columns, weights = mesh.bounding_box_tree(), [], []
    for place, sigma in zip(np.column_stack([readings["x"], readings["y"]]), readings["sigma"]):
        index = tree.compute_first_entity_collision(dolfin.Point(place))
        corners = dolfin.Cell(mesh, index).get_vertex_coordinates()
        columns.extend(space.dofmap().cell_dofs(index))
        weights.extend(space.element().evaluate_basis_all(place, corners, 0) / sigma)
    return sparse.csr_matrix((weights, columns, np.arange(0, len(weights) + 1, 3)), shape=(len(readings), size))


sensors, data = sensor_matrix(), readings["value"] / readings["sigma"]
robin = (DIFFUSION * REACTION) ** 0.5 / 1.42
elliptic = assembled((DIFFUSION * inner(grad(trial), grad(test)) + REACTION * trial * test) * dx + robin * trial * test * ds)
precision = elliptic @ sparse.diags(1 / dolfin.assemble(test * dx).get_local()) @ elliptic
prior = factor(precision)
flow = exp(field) * inner(grad(trial), grad(test)) * dx(degree=2)
flow_by_field = exp(field) * trial * inner(grad(head), grad(test)) * dx(degree=2)


class Point:
    """The solution for one m, which it leaves in `field` and `head`."""

    def __init__(self, m):
        field.vector().set_local(m)
        equations = assembled(flow)[interior]
        self.m, self.lu, u = m, factor(equations[:, interior]), y.copy()
        u[interior] -= self.lu.solve(equations @ y)
        head.vector().set_local(u)
        self.residual = data - sensors @ u
        self.cost = (self.residual @ self.residual + m @ (precision @ m)) / 2


point, loads = Point(np.zeros(size)), sensors[:, interior].T.toarray()
for _ in range(40):
    sensitivities = assembled(flow_by_field)[interior].T @ -point.lu.solve(loads)
    representers = prior.solve(sensitivities)
    lower = scipy.linalg.cholesky(sensitivities.T @ representers + np.identity(len(data)), lower=True)
    target = representers @ scipy.linalg.cho_solve((lower, True), point.residual + point.m @ sensitivities)
    before, point = point, Point(target)
    while point.cost > before.cost + 1e-9:
        point = Point((before.m + point.m) / 2)
    if before.cost - point.cost < 0.01:
        break

variance = -(scipy.linalg.solve_triangular(lower, representers.T, lower=True) ** 2).sum(0)
for first in range(0, size, 256):
    units = np.eye(size, min(256, size - first), -first, order="F")
    variance[first:first + 256] += prior.solve(units).diagonal(-first)

truth = 1.5 * np.exp(-25 * ((x - 0.3) ** 2 + (y - 0.35) ** 2)) - 1.5 * np.exp(-20 * ((x - 0.7) ** 2 + (y - 0.6) ** 2))
truth += 0.5 * np.sin(3 * x + 4 * y)
error = np.linalg.norm(point.m - truth) / np.linalg.norm(truth)
print(json.dumps({"error": error, "coverage": np.mean(abs(point.m - truth) <= 1.96 * np.sqrt(variance))}))
