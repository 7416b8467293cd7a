using Grpc.Core;
using Grpc.Net.Client;
using Perp.Contracts.V1;

namespace DotnetExamples;

internal static class OverGrpc
{
    public static async Task RunAsync(string address, CancellationToken cancellation)
    {
        using var channel = GrpcChannel.ForAddress(address, new GrpcChannelOptions { MaxReceiveMessageSize = null });
        var kth3 = new Mpcc { Minimize = "0.5*(x - 1)^2 + (y - 1)^2" };
        kth3.Variables.Add([new Variable { Name = "x" }, new Variable { Name = "y" }]);
        kth3.Complementarities.Add(new Complementarity { G = "x", H = "y" });

        using var call = new Solver.SolverClient(channel).Solve(new() { Problem = new() { Mpcc = kth3 } }, cancellationToken: cancellation);
        await foreach (JobEvent update in call.ResponseStream.ReadAllAsync(cancellation))
        {
            Console.WriteLine(update.Iteration is { } line ? $"{line.Sequence,4} {line.Stage,-12} {line.Objective:G6}"
                : update.Job.Result is { } result ? $"{result.Status}: {result.Objective:F3} at y = {result.X[1]:F3}"
                : $"{update.Job.State} {update.Job.Error}");
        }
    }
}
