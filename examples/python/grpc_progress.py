"""Solves kth3 over gRPC and prints each line of its history as it comes.

Usage: python3 grpc_progress.py [HOST:PORT], with the key, if the service has keys, in PERP_API_KEY.
The package perp.v1 is generated from the .proto files, as ../README.md shows.
"""

import os
import sys

import grpc
from perp.v1 import problem_pb2, result_pb2, solver_pb2, solver_pb2_grpc


def main(address: str = "localhost:5081") -> None:
    mpcc = problem_pb2.Mpcc(
        variables=[{"name": "x", "lower": 0, "start": 1}, {"name": "y", "lower": 0, "start": 1}],
        minimize="0.5*(x - 1)^2 + (y - 1)^2",
        complementarities=[{"g": "x", "h": "y"}],
    )
    request = solver_pb2.SubmitJobRequest(problem={"name": "kth3", "mpcc": mpcc})
    metadata = [("authorization", f"Bearer {key}")] if (key := os.environ.get("PERP_API_KEY")) else []

    # A large result is beyond the 4 MiB that a channel takes by default.
    with grpc.insecure_channel(address, options=[("grpc.max_receive_message_length", -1)]) as channel:
        try:
            for event in solver_pb2_grpc.SolverStub(channel).Solve(request, metadata=metadata):
                if event.HasField("iteration"):
                    line = event.iteration
                    print(f"{line.sequence:4} {line.stage:12} objective {line.objective:.6f}  violation {line.violation:.1e}")
                else:
                    job = event.job  # First the accepted job, and last the finished one.
        except grpc.RpcError as refusal:
            sys.exit(refusal.details())

    if not job.HasField("result"):
        sys.exit(job.error or solver_pb2.JobState.Name(job.state))
    result = job.result
    point = ", ".join(f"{name} = {value:z.4f}" for name, value in sorted(result.variables.items()))
    print(f"{result_pb2.ResultStatus.Name(result.status)}: objective {result.objective:.4f} at {point}")


if __name__ == "__main__":
    main(*sys.argv[1:])
