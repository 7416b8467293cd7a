"""A string sags onto the floor: NumPy and SciPy matrices over REST.

Usage: python3 rest_matrices.py [URL], with the key, if the service has keys, in PERP_API_KEY.
"""

import json
import os
import sys
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import numpy as np
from scipy import sparse


def encode(value: Any) -> Any:
    """Perp reads a dense array as nested lists, and a sparse matrix by SciPy's own field names."""
    if sparse.issparse(value):
        entries = value.tocoo()
        return {"shape": entries.shape, "row": entries.row, "col": entries.col, "data": entries.data}
    return value.tolist()


def call(url: str, document: object = None) -> Any:
    """Posts the document, or gets the URL if there is none."""
    body = None if document is None else json.dumps(document, default=encode).encode()
    request = Request(url, body, {"Content-Type": "application/json"})
    if key := os.environ.get("PERP_API_KEY"):
        request.add_header("Authorization", f"Bearer {key}")
    try:
        with urlopen(request) as response:
            return json.load(response)
    except HTTPError as refusal:
        sys.exit(json.load(refusal)["detail"])


def main(url: str = "http://localhost:5080") -> None:
    # The heights u of 99 nodes, between ends at 1/16 and under the load 2. The floor pushes with K u + q, and only where u = 0.
    n, step = 99, 0.01
    stiffness = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n)) / step**2
    load = np.full(n, 2.0)
    load[[0, -1]] -= 1 / 16 / step**2
    problem = {"name": "String on the floor", "qpcc": {"g": {"matrix": np.eye(n)}, "h": {"matrix": stiffness, "offset": load}}}

    job = call(f"{url}/v1/jobs", problem)
    while job["finishedAt"] is None:
        job = call(f"{url}/v1/jobs/{job['id']}?wait=30")
    if job["state"] != "succeeded":
        sys.exit(job["error"] or job["state"])

    height = np.array(job["result"]["x"])
    touching = step * (1 + np.flatnonzero(height < 1e-6))
    print(f"{job['result']['status']}: the string lies on the floor from {touching.min():.2f} to {touching.max():.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
