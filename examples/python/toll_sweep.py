"""Sweeps the toll of a motorway, and plots what it earns once the drivers have chosen their routes.

Usage: python3 toll_sweep.py [PICTURE [URL]]. With a URL the tolls are solved in parallel on that service.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import perp

COSTS = {"motorway": "10 + flow[motorway] + toll", "road": "20 + flow[road]", "lane": "45 + flow[lane]"}

# A route is used only if it is among the cheapest. That leaves one equilibrium, so the objective only measures its revenue.
TRAFFIC = {
    "name": "Traffic under a toll",
    "mpcc": {
        "parameters": [{"name": "toll", "value": 0}],
        "variables": [*(f"flow[{route}]" for route in COSTS), "best"],
        "maximize": "toll * flow[motorway]",
        "constraints": ["flow[motorway] + flow[road] + flow[lane] == 30"],
        "complementarities": [{"g": f"flow[{route}]", "h": f"{cost} - best"} for route, cost in COSTS.items()],
    },
}


def main(picture: str = "revenue.png", url: str | None = None) -> None:
    solver = perp.Client(url) if url else perp.Tool()
    sweep = solver.sweep(TRAFFIC, "toll", np.linspace(0, 45, 91))
    best = np.nanargmax(sweep.objective)

    figure, axes = plt.subplots(figsize=(6, 3.2), layout="constrained")
    axes.plot(sweep.values, sweep.objective)
    axes.plot(sweep.values[best], sweep.objective[best], "o")
    axes.set(xlabel="toll", ylabel="revenue")
    figure.savefig(picture)
    print(f"The best toll is {sweep.values[best]:g}, and earns {sweep.objective[best]:g}. The plot is in {picture}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
