using System.Globalization;

namespace Perp.Api.Tests.Jobs;

public class BoundTests
{
    /// <summary>Derived in examples/README.md.</summary>
    private const double BestProfit = 4800;

    [Theory, BothStorages]
    public async Task The_bound_is_stored_with_the_result_and_the_history_and_comes_in_every_form(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage);
        string id = (await service.Client.SolveAsync(Problems.Example("power"), "effort=exhaustive&gapTolerance=1e-7")).Text("id");
        await service.RestartAsync();
        var client = service.Client;

        var result = await client.GetAsync($"/v1/jobs/{id}/result");
        var (bound, gap) = ((double)result["bound"]!, (double)result["gap"]!);
        Assert.Equal(BestProfit, bound, 1e-3);
        Assert.InRange(gap, 0, 1e-7);
        var listed = (await client.Grpc.ListJobsAsync(new())).Jobs.Single().Result;
        Assert.Equal((true, bound, true, gap), (listed.HasBound, listed.Bound, listed.HasGap, listed.Gap));

        double?[] bounds = [.. (await client.HistoryAsync(id)).Select(line => (double?)line["bound"])];
        Assert.InRange(bounds.Min()!.Value, BestProfit - 1e-6, double.MaxValue);
        var lines = (await client.Grpc.ListIterationsAsync(new() { Id = id })).Iterations;
        Assert.Equal(bounds, lines.Select(line => line.HasBound ? line.Bound : (double?)null));
        string table = await client.Http.GetStringAsync($"/v1/jobs/{id}/iterations?format=csv");
        var cells = table.Split("\r\n")[1..^1].Select(row => row.Split(',')[^1]);
        Assert.Equal(bounds, cells.Select(cell => cell == "" ? (double?)null : double.Parse(cell, CultureInfo.InvariantCulture)));
    }

    [Fact]
    public async Task A_message_with_integers_and_an_ordered_set_is_solved_and_proven()
    {
        // The nearest point to (2.6, 1, 3) with a whole first entry and only one of the others is (3, 0, 3), at the squared distance 1.16.
        var form = new V1.Qpcc
        {
            Quadratic = new() { Shape = { 3, 3 }, Row = { 0, 1, 2 }, Col = { 0, 1, 2 }, Data = { 2, 2, 2 } },
            Linear = { -5.2, -2, -6 },
            Constant = 16.76,
            Integer = { 0 },
            Sos = { new V1.OrderedSet { Type = 1, Indices = { 1, 2 } } },
        };
        await using var service = await TestService.StartAsync();
        var job = await service.Client.Grpc.SubmitJobAsync(
            new() { Problem = new() { Qpcc = form }, Options = new() { Effort = V1.Effort.Exhaustive, GapTolerance = 1e-8 } });
        await service.Client.WaitAsync(job.Id);
        var result = (await service.Client.Grpc.GetJobAsync(new() { Id = job.Id })).Result;

        Assert.Equal((V1.ResultStatus.Solved, true), (result.Status, result.Proven));
        Assert.Equal([3, 0, 3], result.X, (a, b) => Math.Abs(a - b) < 1e-7);
        Assert.Equal(1.16, result.Bound, 1e-6);
    }

    [Fact]
    public async Task Swagger_describes_bounds_integers_and_ordered_sets()
    {
        await using var service = await TestService.StartAsync();
        var swagger = await service.Client.GetAsync("/swagger/v1/swagger.json");
        var schemas = swagger["components"]!["schemas"]!;
        (string Schema, string Field)[] fields =
        [
            ("Result", "bound"), ("Result", "gap"), ("Iteration", "bound"), ("Options", "gapTolerance"), ("Mpcc", "sos"), ("Qpcc", "sos"),
            ("Qpcc", "integer"), ("OrderedSet", "type"),
        ];

        Assert.All(fields, field => Assert.NotEmpty(schemas[field.Schema]!["properties"]![field.Field]!.Text("description")));
        Assert.Equal("boolean", schemas["Variable"]!["oneOf"]![0]!["properties"]!["integer"]!.Text("type"));
        string submission = swagger["paths"]!["/v1/jobs"]!["post"]!["parameters"]!.ToJsonString();
        Assert.Contains("\"gapTolerance\"", submission, StringComparison.Ordinal);
        Assert.Contains("\"exhaustive\"", submission, StringComparison.Ordinal);
    }
}
