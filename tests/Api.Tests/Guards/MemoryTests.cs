using System.Net;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using Perp.Api.Configuration;
using Perp.Api.Workers;

namespace Perp.Api.Tests.Guards;

public class MemoryTests
{
    private const int N = 7000;
    private const string Limit = "Perp:Limits:MaxJobMemoryBytes";

    private static readonly string[] Names = [.. Enumerable.Range(0, N).Select(j => $"x{j}")];

    /// <summary>The runtime gives the process a fraction of what the written-out derivatives of either model would take.</summary>
    [Fact]
    public async Task Short_documents_with_huge_derivatives_are_solved_in_little_memory_or_refused()
    {
        using var folder = new Scratch();
        await using var process = await ServiceProcess.StartAsync(
            $"Perp:DataDirectory={folder.Path}", $"{Limit}={64 << 20}", $"DOTNET_GCHeapHardLimit={256 << 20:x}");
        using var client = new PerpClient(process.Http, process.Grpc);
        Task<HttpResponseMessage> Validate(string document) => client.Http.PostAsync("/v1/problems/validate", PerpClient.Body(document));

        (string Document, long Nonzeros, double Objective)[] wide =
        [
            (Model($"exp({string.Join('+', Names[..6300])})", []), 0, 1),
            (Model("-total", [.. Names.Select(name => $"{name} + total <= {N + 1}")]), (long)N * N, -N),
        ];
        foreach (var (document, nonzeros, objective) in wide)
        {
            Assert.Equal(nonzeros, (long)(await PerpClient.ReadAsync(Validate(document)))["jacobianNonzeros"]!);
            var result = (await client.SolveAsync(document, "effort=fast"))["result"]!;
            Assert.Equal(("solved", N), (result.Text("status"), result["x"]!.AsArray().Count));
            Assert.Equal(objective, (double)result["objective"]!, 1e-3);
        }

        string product = Model(string.Join('*', Names), []);
        await Expect.RefusalAsync(Validate(product), HttpStatusCode.BadRequest, "tables of derivatives", Limit);
        Assert.Contains(Limit, (await client.SolveAsync(product)).Text("error"));
    }

    /// <summary>The memory is so little that a second job has no room beside any first.</summary>
    [Fact]
    public async Task A_job_waits_its_turn_for_memory_and_can_be_cancelled_meanwhile()
    {
        using var folder = new Scratch();
        await using var process = await ServiceProcess.StartAsync(
            $"Perp:DataDirectory={folder.Path}", "Perp:Workers=3", "Perp:MemoryBytes=1");
        using var client = new PerpClient(process.Http, process.Grpc);
        string first = await client.SubmitAsync(Problems.Endless);
        await client.ProgressAsync(first);

        string second = await client.SubmitAsync(Problems.Kth3), third = await client.SubmitAsync(Problems.Kth3);

        await Eventually.TrueAsync(() => process.Logged(LogEvent.AwaitingMemory).Count() == 2);
        Assert.Equal(("cancelled", 1), (await client.CancelAsync(third)).Standing());
        Assert.Equal(0, (await client.JobAsync(second)).LastSequence());
        await client.CancelAsync(first);
        Problems.AssertKth3Solved(await client.WaitAsync(second));
        Assert.DoesNotContain(process.Log, entry => entry.Text("LogLevel") is "Error");
    }

    [Fact]
    public void The_largest_job_may_always_grow_and_the_others_share_what_its_limit_leaves()
    {
        var turns = new MemoryTurns(
            new PerpSettings(new ConfigurationBuilder().AddCommandLine(["Perp:MemoryBytes=100", $"{Limit}=60"]).Build()));
        Guid a = Guid.NewGuid(), b = Guid.NewGuid(), c = Guid.NewGuid();
        bool Holds(Guid job, long bytes) => Record.Exception(() => turns.Hold(job, bytes, () => { }, new CancellationToken(true))) is null;

        Assert.Equal([true, true, true, false, true], [Holds(a, 35), Holds(b, 30), Holds(c, 10), Holds(b, 60), Holds(a, 60)]);
        turns.Release(a);
        Assert.True(Holds(b, 60));
    }

    private static string Model(string minimize, string[] constraints) => JsonSerializer.Serialize(new
    {
        mpcc = new
        {
            variables = Names.Select(name => new { name, lower = 0 }),
            definitions = new[] { new { name = "total", expression = string.Join('+', Names) } },
            minimize,
            constraints,
        },
    });
}
