using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using V1 = Perp.Contracts.V1;

namespace Perp.ServiceBenchmarks;

/// <summary>Many clients at once.</summary>
internal static class LoadRuns
{
    public static async Task RoundsAsync(Target target, Sizes sizes, Report report)
    {
        var (rates, memory) = (new List<double>(), new List<double>());
        (double Service, double? Database, long Bytes) before = default;
        for (int round = 1; round <= sizes.Rounds; round++)
        {
            // The first round compiles the code, and is left out of the costs.
            before = round == 2 ? (target.ServiceSeconds, target.DatabaseSeconds, await target.StoredBytesAsync()) : before;
            var clock = Stopwatch.StartNew();
            await RoundAsync(target, sizes);
            rates.Add(sizes.Jobs / clock.Elapsed.TotalSeconds);
            memory.Add(target.ResidentMiB);
        }

        double jobs = (sizes.Rounds - 1) * sizes.Jobs;
        report($"jobs a second: median and slowest of {sizes.Rounds} rounds", $"{Table.Quantile(rates, 0.5):0}, {rates.Min():0}");
        report("resident memory of the service after each round", $"{string.Join(", ", memory.Select(size => $"{size:0}"))} MiB");
        report("processor time for a job: the service", $"{1000 * (target.ServiceSeconds - before.Service) / jobs:0.0} ms");
        report(
            "processor time for a job: PostgreSQL",
            before.Database is null ? "" : $"{1000 * (target.DatabaseSeconds - before.Database) / jobs:0.0} ms");
        report("storage for a job", $"{(await target.StoredBytesAsync() - before.Bytes) / jobs / 1024:0.0} KiB");
    }

    /// <summary>Both workers are kept busy while one client fills the queue and another adds a single job behind it.</summary>
    public static async Task FairnessAsync(Target target, Sizes sizes, Report report)
    {
        var (greedy, modest) = (target.Clients[1], target.Clients[2]);
        string[] blockers = [await greedy.SubmitAsync(Problems.Endless), await greedy.SubmitAsync(Problems.Endless)];
        await Task.WhenAll(blockers.Select(greedy.ProgressAsync));
        var backlog = new List<string>();
        while (backlog.Count < sizes.Backlog)
        {
            backlog.Add(await greedy.SubmitAsync(Problems.Kth3));
        }

        string single = await modest.SubmitAsync(Problems.Kth3);
        await Task.WhenAll(blockers.Select(greedy.CancelAsync));
        var started = (DateTimeOffset)(await modest.WaitAsync(single))["startedAt"]!;
        int ahead = 0;
        foreach (string job in backlog)
        {
            ahead += (DateTimeOffset)(await greedy.WaitAsync(job))["startedAt"]! < started ? 1 : 0;
        }

        Assert.InRange(ahead, 0, 2);
        report($"of one client's {sizes.Backlog:N0} queued jobs, those that began before another's later one", $"{ahead}");
    }

    /// <summary>A solve that reports lines as fast as it can, first unwatched, then with watchers that read nothing.</summary>
    public static async Task StalledWatchersAsync(Target target, Sizes sizes, Report report)
    {
        var client = target.Clients[3];
        var figures = new List<(double Rate, double Memory)>();
        foreach (int watchers in (int[])[0, sizes.Watchers])
        {
            string job = await client.SubmitAsync(Problems.Kth3, "method=ll1&rho=0.99999999&maxOuterIterations=2000000000");
            var calls = Enumerable.Range(0, watchers).Select(_ => client.Grpc.WatchJob(new() { Id = job })).ToList();
            await Task.WhenAll(calls.Select(call => call.ResponseHeadersAsync));
            await Task.Delay(TimeSpan.FromSeconds(sizes.HoldSeconds));
            double memory = target.ResidentMiB;
            var result = (await client.CancelAsync(job))["result"]!;
            figures.Add(((double)result["outerIterations"]! / (double)result["solveSeconds"]!, memory));
            calls.ForEach(call => call.Dispose());
        }

        report(
            $"with {sizes.Watchers} watchers that read nothing: the solver's speed, and the added memory",
            $"{figures[1].Rate / figures[0].Rate:0%}, {figures[1].Memory - figures[0].Memory:0} MiB");
    }

    /// <summary>
    /// The clients submit as fast as they are answered. Each job is followed to its end by the next free watcher, half of which use gRPC.
    /// </summary>
    private static async Task RoundAsync(Target target, Sizes sizes)
    {
        var accepted = Channel.CreateUnbounded<(PerpClient Client, string Id)>();
        var watchers = Task.WhenAll(Enumerable.Range(0, sizes.Watchers).Select(async watcher =>
        {
            int solved = 0;
            await foreach (var (client, id) in accepted.Reader.ReadAllAsync())
            {
                bool good = watcher % 2 == 0
                    ? (await client.WatchAsync(id)).Job.Result.Status == V1.ResultStatus.Solved
                    : JsonNode.Parse((await client.EventsAsync(id).LastAsync()).Data)!["result"]!.Text("status") == "solved";
                solved += good ? 1 : 0;
            }

            return solved;
        }));
        await Task.WhenAll(target.Clients.Select(async (client, first) =>
        {
            for (int job = first; job < sizes.Jobs; job += Sizes.Clients)
            {
                accepted.Writer.TryWrite((client, await client.SubmitAsync(Problems.Kth3)));
            }
        }));
        accepted.Writer.Complete();
        Assert.Equal(sizes.Jobs, (await watchers.WaitAsync(TimeSpan.FromMinutes(10))).Sum());
    }
}
