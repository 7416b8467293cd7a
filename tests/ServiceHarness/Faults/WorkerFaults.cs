using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Perp.ServiceHarness.Faults;

/// <summary>
/// What happens to a job when its worker fails. Each run asserts what must hold, and returns the time that matters in it.
/// </summary>
public static class WorkerFaults
{
    /// <returns>From the kill until the job is first in line.</returns>
    public static async Task<TimeSpan> KillInMidSolveAsync(Deployment deployment)
    {
        using var client = deployment.Connect();
        string job = await client.SubmitAsync(Problems.Endless);
        var watcher = client.WatchAsync(job);
        var victim = await deployment.WorkerOfAsync(job, 1);
        string blocker = await client.SubmitAsync(Problems.Endless);
        var survivor = await deployment.WorkerOfAsync(blocker, 1);
        string next = await client.SubmitAsync(Problems.Kth3);
        await client.ProgressAsync(job);

        await victim.KillAsync();
        var clock = Stopwatch.StartNew();
        await Eventually.GetAsync(() => client.JobAsync(job), seen => seen.Standing() == ("queued", 1));
        var time = clock.Elapsed;

        await client.CancelAsync(blocker);
        Assert.Same(survivor, await deployment.WorkerOfAsync(job, 2));
        Assert.Equal(("queued", 0), (await client.JobAsync(next)).Standing());
        await client.ProgressAsync(job);
        await EndAsync(deployment, client, job, 2, watcher);
        Problems.AssertKth3Solved(await client.WaitAsync(next));
        return time;
    }

    /// <returns>From the freeze until another worker has begun the job.</returns>
    public static async Task<TimeSpan> FreezeAndThawAsync(Deployment deployment)
    {
        using var client = deployment.Connect();
        string job = await client.SubmitAsync(Problems.Endless);
        var watcher = client.WatchAsync(job);
        var frozen = await deployment.WorkerOfAsync(job, 1);
        await client.ProgressAsync(job);

        await frozen.FreezeAsync();
        var clock = Stopwatch.StartNew();
        JsonNode ended;
        try
        {
            await deployment.WorkerOfAsync(job, 2);
            clock.Stop();
            await client.ProgressAsync(job);
            ended = await EndAsync(deployment, client, job, 2, watcher);
        }
        finally
        {
            await frozen.ThawAsync();
        }

        await Eventually.TrueAsync(() => frozen.Logged(LogEvent.LeaseLost, job).Any());
        Assert.Equal(ended.ToJsonString(), (await client.JobAsync(job)).ToJsonString());
        Assert.Equal(ended.LastSequence(), (await client.HistoryAsync(job)).Count);
        return clock.Elapsed;
    }

    /// <returns>From SIGTERM until another worker has begun the job.</returns>
    public static async Task<TimeSpan> TerminateAsync(Deployment deployment)
    {
        using var client = deployment.Connect();
        string job = await client.SubmitAsync(Problems.Endless);
        var watcher = client.WatchAsync(job);
        var leaving = await deployment.WorkerOfAsync(job, 1);
        await client.ProgressAsync(job);

        var clock = Stopwatch.StartNew();
        Assert.Equal(0, await leaving.TerminateAsync());
        Assert.Single(leaving.Logged(LogEvent.JobHandedBack, job));
        await deployment.WorkerOfAsync(job, 1);
        var time = clock.Elapsed;
        await client.ProgressAsync(job);
        await EndAsync(deployment, client, job, 1, watcher);
        return time;
    }

    /// <returns>From the first kill until the job has failed.</returns>
    public static async Task<TimeSpan> KillEveryAttemptAsync(Deployment deployment)
    {
        using var client = deployment.Connect();
        string job = await client.SubmitAsync(Problems.Endless);
        var clock = new Stopwatch();
        for (int attempt = 1; attempt <= 3; attempt++)
        {
            await (await deployment.WorkerOfAsync(job, attempt)).KillAsync();
            clock.Start();
            await deployment.HealAsync();
        }

        var failed = await client.WaitAsync(job);
        Assert.Equal(("failed", 3), failed.Standing());
        Assert.Contains("3 attempts", failed.Text("error"));
        Assert.Equal(3, deployment.Count(LogEvent.AttemptBegan, job));
        return clock.Elapsed;
    }

    /// <summary>The solve outlasts its lease while another worker is idle.</summary>
    /// <returns>From the request to cancel, sent to another process, until the job has ended with its best point.</returns>
    public static async Task<TimeSpan> SolveForLongAsync(Deployment deployment, TimeSpan duration)
    {
        using var client = deployment.Connect();
        string job = await client.SubmitAsync(Problems.Endless);
        var watcher = client.WatchAsync(job);
        await deployment.WorkerOfAsync(job, 1);
        await Task.Delay(duration);
        await client.ProgressAsync(job);

        var clock = Stopwatch.StartNew();
        await client.CancelAsync(job);
        var time = clock.Elapsed;
        await EndAsync(deployment, client, job, 1, watcher);
        Assert.Equal(1, deployment.Count(LogEvent.AttemptBegan, job));
        return time;
    }

    /// <summary>Cancels the job. It must have one result, and its watcher must have seen exactly the history that is stored.</summary>
    internal static async Task<JsonNode> EndAsync(
        Deployment deployment, PerpClient client, string job, int attempts,
        Task<(List<Contracts.V1.Iteration> Lines, Contracts.V1.Job Job)> watcher)
    {
        var ended = await client.CancelAsync(job);
        Assert.Equal(("cancelled", attempts), ended.Standing());
        Assert.NotEmpty(ended["result"]!["x"]!.AsArray());
        var history = await client.HistoryAsync(job);
        Assert.Equal(history.Select(line => (double)line["elapsedSeconds"]!), (await watcher).Lines.Select(line => line.ElapsedSeconds));
        await Eventually.TrueAsync(() => deployment.Count(LogEvent.JobEnded, job) > 0);
        Assert.Equal(1, deployment.Count(LogEvent.JobEnded, job));
        return ended;
    }
}
