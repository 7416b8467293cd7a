"""A string sags onto the floor: a linear complementarity problem from NumPy and SciPy matrices.

Usage: python3 string_on_floor.py [URL]. With a URL it is solved on that service, whose key, if it has keys, is in PERP_API_KEY.
"""

import sys

import numpy as np
from scipy import sparse

import perp


def main(url: str | None = None) -> None:
    # The heights u of 99 nodes, between ends at 1/16 and under the load 2. The floor pushes with K u + q, and only where u = 0.
    n, step = 99, 0.01
    stiffness = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n)) / step**2
    load = np.full(n, 2.0)
    load[[0, -1]] -= 1 / 16 / step**2

    solver = perp.Client(url) if url else perp.Tool()
    result = solver.solve_qpcc(name="String on the floor", g=np.eye(n), h={"matrix": stiffness, "offset": load})

    touching = step * (1 + np.flatnonzero(result.x < 1e-6))
    print(f"{result.status}: the string lies on the floor from {touching.min():.2f} to {touching.max():.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
