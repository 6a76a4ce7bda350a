"""Times a DOLFINx loop on cases/heat.form: the matrix is assembled and factorised once, and the load at each step.

Usage, with Debian's own python3: dolfinx_heat.py [CELLS [STEPS]]. Prints one JSON line, as dolfinx_timing.py does. The
solver is the one whose first steps are quickest.
"""
import json, logging, sys, tempfile, time

started = time.perf_counter()
import numpy as np, ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from ufl import dot, dx, grad

row = {"case": "heat", "import": time.perf_counter() - started}
logging.disable(logging.INFO)
cells, steps = [int(word) for word in sys.argv[1:]] + [316, 1000][len(sys.argv) - 1:]
dt = 0.1 / steps


def timed(name, work):
    start = time.perf_counter()
    result = work()
    row[name] = row.get(name, 0) + time.perf_counter() - start
    return result


m = timed("mesh", lambda: mesh.create_unit_square(MPI.COMM_SELF, cells, cells))
V = timed("space", lambda: fem.FunctionSpace(m, ("CG", 1)))
w, t, x = fem.Function(V), fem.Constant(m, 0.0), ufl.SpatialCoordinate(m)
u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
outer = mesh.locate_entities_boundary(m, 1, lambda p: np.full(p.shape[1], True))
bcs = [fem.dirichletbc(0.0, fem.locate_dofs_topological(V, 1, outer), V)]
cache = tempfile.TemporaryDirectory()
jit = {"cache_dir": cache.name, "cffi_extra_compile_args": ["-O3", "-march=native"]}
forms = [(u * v / dt + dot(grad(u), grad(v))) * dx, (w / dt + t * x[0]) * v * dx]
a, L = timed("compile", lambda: fem.form(forms, jit_params=jit))
A = timed("assemble", lambda: fem.petsc.assemble_matrix(a, bcs))
A.assemble()
b = A.createVecRight()


def factorised(kind, package):
    start, ksp = time.perf_counter(), PETSc.KSP().create(MPI.COMM_SELF)
    ksp.setOperators(A), ksp.setType("preonly"), ksp.pc.setType(kind), ksp.pc.setFactorSolverType(package)
    ksp.setUp()
    setup = time.perf_counter() - start
    b.set(1)
    for _ in range(10): ksp.solve(b, w.vector)
    return setup + (time.perf_counter() - start - setup) * steps / 10, setup, f"{kind}-{package}", ksp


_, row["solve"], row["solver"], ksp = min(factorised(*choice) for choice in
                                          [("cholesky", "cholmod"), ("cholesky", "mumps"), ("lu", "petsc")])


def load():
    b.set(0)
    # The Dirichlet data are zero, so nothing is to be lifted.
    fem.petsc.assemble_vector(b, L), fem.petsc.set_bc(b, bcs)


w.interpolate(lambda p: np.sin(np.pi * p[0]) * np.sin(np.pi * p[1]))
for step in range(1, steps + 1):
    t.value = step * dt
    timed("assemble", load)
    timed("solve", lambda: ksp.solve(b, w.vector))
row["whole"] = sum(row[phase] for phase in ("mesh", "space", "assemble", "solve"))
row.update(unknowns=A.size[0], size=fem.assemble_scalar(fem.form(w * w * dx, jit_params=jit)) ** 0.5)
print(json.dumps(row))
