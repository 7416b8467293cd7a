using System.Text.Json;

namespace Perp.Api.Tests.Jobs;

public class LargeProblemTests
{
    private const int Variables = 1000, Pairs = 400;

    /// <summary>
    /// All matrices are dense: 35 MB as JSON and 14 MB as protobuf, past both protocols' usual limits. The planted point satisfies
    /// the pairs and is the unconstrained minimum of a strictly convex objective, so it is the answer.
    /// </summary>
    [Theory, BothStorages]
    public async Task A_dense_problem_of_a_thousand_variables_goes_through_both_protocols(StorageKind storage)
    {
        var random = new Random(1);
        double[][] Noise(int rows) =>
            [.. Enumerable.Range(0, rows).Select(_ => Enumerable.Range(0, Variables).Select(_ => random.NextDouble() - 0.5).ToArray())];
        double[] planted = Noise(1)[0];
        double[][] q = Noise(Variables), g = Noise(Pairs), h = Noise(Pairs);
        for (int i = 0; i < Variables; i++)
        {
            // The random part has a spectral radius of about 2 √(n/12) = 18.
            q[i][i] += 50;
            Enumerable.Range(0, i).ToList().ForEach(j => q[i][j] = q[j][i]);
        }

        double[] Offset(double[][] rows, Func<int, double> value) =>
            [.. rows.Select((row, i) => value(i) - row.Zip(planted, (a, b) => a * b).Sum())];
        double[] linear = Offset(q, _ => 0), g0 = Offset(g, i => i % 2), h0 = Offset(h, i => 1 - (i % 2));
        await using var service = await TestService.StartAsync(storage);

        var qpcc = new { quadratic = q, linear, g = new { matrix = g, offset = g0 }, h = new { matrix = h, offset = h0 } };
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(new { qpcc });
        Assert.True(json.Length > 30_000_000);
        var rest = (await PerpClient.ReadAsync(service.Client.PostAsync(PerpClient.Body(json), "wait=240&effort=fast")))["result"]!;
        Assert.Equal("solved", rest.Text("status"));
        Assert.Equal(planted, rest["x"]!.AsArray().Select(value => (double)value!), (a, b) => Math.Abs(a - b) < 1e-5);

        static V1.Matrix Dense(double[][] rows) => new() { Shape = { rows.Length, Variables }, Dense = { rows.SelectMany(row => row) } };
        var message = new V1.Qpcc
        {
            Quadratic = Dense(q),
            Linear = { linear },
            G = new() { Matrix = Dense(g), Offset = { g0 } },
            H = new() { Matrix = Dense(h), Offset = { h0 } },
        };
        var job = await service.Client.Grpc.SubmitJobAsync(
            new() { Problem = new() { Qpcc = message }, Options = new() { Effort = V1.Effort.Fast } });
        var grpc = (await service.Client.WatchAsync(job.Id)).Job.Result;
        Assert.Equal(V1.ResultStatus.Solved, grpc.Status);
        Assert.Equal(planted, grpc.X, (a, b) => Math.Abs(a - b) < 1e-5);
    }
}
