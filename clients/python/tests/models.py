"""Problems whose answers follow from mathematics. Those of the example files are derived in examples/README.md."""

from pathlib import Path
from typing import Any

import numpy as np

REPOSITORY = Path(__file__).resolve().parents[3]
PACKAGE = REPOSITORY / "clients" / "python"
EXAMPLES = REPOSITORY / "examples"

# With a demand d near 30, it earns (d + 10)² / 8 at the toll (d + 10) / 2.
TOLL = EXAMPLES / "toll.json"

# Far longer than any test takes, so that it ends only one that would hang.
DEADLINE_SECONDS = 120


def nearest_axis(a: float = 1, b: float = 2) -> dict[str, Any]:
    """The point of the two positive half-axes that is nearest to (a, b) > 0: it keeps the larger, at the cost min(a, b)²."""
    return {"mpcc": {
        "parameters": [{"name": "a", "value": a}, {"name": "b", "value": b}],
        "variables": ["x", "y"],
        "minimize": "(x - a)^2 + (y - b)^2",
        "complementarities": [{"g": "x", "h": "y"}],
    }}


def endless() -> dict[str, Any]:
    """Not convex, so an exhaustive search has no proof to end with. Its 60 pairs are too many to try every branch."""
    weights = np.random.default_rng(1).uniform(1, 2, 60)
    return {
        "options": {"effort": "exhaustive", "timeLimitSeconds": DEADLINE_SECONDS},
        "mpcc": {
            "parameters": [{"name": "a", "value": 1}],
            "variables": [{"name": f"{side}{k}", "lower": 0, "upper": 3} for k in range(60) for side in "xy"],
            "minimize": " + ".join(f"cos({w} * x{k} + a * y{(k + 1) % 60})" for k, w in enumerate(weights)),
            "complementarities": [{"g": f"x{k}", "h": f"y{k}"} for k in range(60)],
        },
    }
