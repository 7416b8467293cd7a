using System.Diagnostics;

namespace Perp.ServiceBenchmarks;

/// <summary>How long single requests take on a service that is otherwise idle.</summary>
internal static class ResponseRuns
{
    /// <summary>A service has only one first request, so it is started several times. That also warms the client's own code.</summary>
    public static async Task<List<double>> FirstRequestsAsync(Func<Task<Target>> start, Sizes sizes)
    {
        var times = new List<double>();
        while (times.Count < sizes.Starts)
        {
            await using var target = await start();
            await target.Clients[0].Http.GetStringAsync("/readyz");
            times.Add(await TimeAsync(() => SolveAsync(target)));
        }

        return times;
    }

    public static async Task LatencyAsync(Target target, List<double> firsts, Sizes sizes, Report report)
    {
        await SolveAsync(target);

        // The pauses let every worker go back to waiting for a ticket, so each request takes the whole way through Hangfire.
        var times = await TimesAsync(() => SolveAsync(target), sizes.Requests, TimeSpan.FromMilliseconds(100));
        double first = Table.Quantile(firsts, 0.5);
        report(
            $"`POST ?wait` of kth3, the first once ready: median of {firsts.Count} starts",
            $"{first:0} ms, {first / Table.Quantile(times, 0.5):0.0} × the median below");
        report(
            "`POST ?wait` of kth3 when idle: fastest, median, 95th percentile",
            $"{times.Min():0}, {Table.Quantile(times, 0.5):0}, {Table.Quantile(times, 0.95):0} ms");
    }

    public static async Task ListingAsync(Target target, Sizes sizes, Report report)
    {
        var client = target.Clients[0];
        await TimesAsync(() => client.Http.GetByteArrayAsync("/v1/jobs"), 10 * sizes.Requests);
        foreach (int jobs in (int[])[1000, sizes.StoredJobs])
        {
            await target.GrowAsync(jobs);
            var medians = new List<string>();
            foreach (var (query, count) in (List<(string, int)>)[("", 50), ($"pageToken={jobs / 2}", 50), ("state=failed", 0)])
            {
                Assert.Equal(count, (await client.GetAsync($"/v1/jobs?{query}"))["jobs"]!.AsArray().Count);
                var times = await TimesAsync(() => client.Http.GetByteArrayAsync($"/v1/jobs?{query}"), sizes.Requests);
                medians.Add($"{Table.Quantile(times, 0.5):0.0}");
            }

            report($"listing among {jobs:N0} jobs: first page, middle page, a rare state", $"{string.Join(", ", medians)} ms");
        }
    }

    public static async Task RefusalsAsync(Target target, Report report)
    {
        foreach (var (name, content, mediaType, status, limit) in Oversized.All)
        {
            double time = await TimeAsync(async () =>
                Assert.Equal(
                    limit,
                    (await PerpClient.ReadAsync(target.Clients[0].PostAsync(PerpClient.Body(content, mediaType)), status)).Text("limit")));
            report($"refusing {name}", $"{time:0} ms");
        }
    }

    private static async Task SolveAsync(Target target) => Problems.AssertKth3Solved(await target.Clients[0].SolveAsync(Problems.Kth3));

    private static async Task<double> TimeAsync(Func<Task> request)
    {
        long began = Stopwatch.GetTimestamp();
        await request();
        return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
    }

    private static async Task<List<double>> TimesAsync(Func<Task> request, int count, TimeSpan pause = default)
    {
        var times = new List<double>();
        while (times.Count < count)
        {
            await Task.Delay(pause);
            times.Add(await TimeAsync(request));
        }

        return times;
    }
}
