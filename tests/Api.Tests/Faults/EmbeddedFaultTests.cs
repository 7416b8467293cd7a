using Microsoft.Data.Sqlite;

namespace Perp.Api.Tests.Faults;

public sealed class EmbeddedFaultTests : IDisposable
{
    private readonly Scratch folder = new();

    [Fact]
    public async Task A_killed_process_loses_nothing_and_a_second_one_is_refused()
    {
        string solved, running, queued;
        await using (var first = await StartAsync(workers: 1))
        {
            using var client = new PerpClient(first.Http, first.Grpc);
            solved = (await client.SolveAsync(Problems.Kth3)).Text("id");
            await client.ProgressAsync(running = await client.SubmitAsync(Problems.Endless));

            await using var intruder = new ServiceProcess([$"Perp:DataDirectory={folder.Path}"]);
            Assert.Equal(1, await intruder.ExitCodeAsync());
            Assert.Contains("Another Perp process is using the data folder", intruder.Output);
            queued = await client.SubmitAsync(Problems.Kth3);
        }

        await using var second = await StartAsync(workers: 2);
        using var again = new PerpClient(second.Http, second.Grpc);
        Problems.AssertKth3Solved(await again.JobAsync(solved));
        Problems.AssertKth3Solved(await again.WaitAsync(queued));
        await again.ProgressAsync(running);
        var ended = await again.CancelAsync(running);
        Assert.Equal(("cancelled", 2), ended.Standing());
        Assert.Equal(ended.LastSequence(), (await again.HistoryAsync(running)).Count);
    }

    /// <summary>The test plays the part of the deadly job: it kills the process whenever that job has begun.</summary>
    [Fact]
    public async Task A_job_that_keeps_killing_its_process_fails_alone_and_spares_its_neighbour()
    {
        string deadly = "", neighbour = "", late = "";
        for (int attempt = 1; attempt <= 2; attempt++)
        {
            await using var process = await StartAsync(workers: 3);
            using var client = new PerpClient(process.Http, process.Grpc);
            (deadly, neighbour) = attempt == 1
                ? (await client.SubmitAsync(Problems.Endless), await client.SubmitAsync(Problems.Endless))
                : (deadly, neighbour);
            await Eventually.TrueAsync(() => process.Began(deadly, attempt) && process.Began(neighbour, attempt));
        }

        await using (var process = await StartAsync(workers: 3))
        {
            using var client = new PerpClient(process.Http, process.Grpc);
            await Eventually.TrueAsync(() => process.Began(deadly, 3) || process.Began(neighbour, 3));
            (deadly, neighbour) = process.Began(deadly, 3) ? (deadly, neighbour) : (neighbour, deadly);
            late = await client.SubmitAsync(Problems.Kth3);
            await Task.Delay(TimeSpan.FromSeconds(2));
            Assert.Single(process.Logged(LogEvent.AttemptBegan));
        }

        await using var last = await StartAsync(workers: 3);
        using var survivor = new PerpClient(last.Http, last.Grpc);
        var failed = await survivor.WaitAsync(deadly);
        Assert.Equal(("failed", 3), failed.Standing());
        Assert.Contains("3 attempts", failed.Text("error"));
        await survivor.ProgressAsync(neighbour);
        Assert.Equal(("cancelled", 3), (await survivor.CancelAsync(neighbour)).Standing());
        Assert.Equal(("succeeded", 1), (await survivor.WaitAsync(late)).Standing());
    }

    [Fact]
    public async Task The_lock_of_an_interrupted_migration_does_not_block_the_next_start()
    {
        await using var service = await TestService.PrepareAsync(StorageKind.Embedded);
        await using (var db = new SqliteConnection($"Data Source={service.Folder}/perp.db;Pooling=false"))
        {
            await db.OpenAsync();
            await new SqliteCommand(
                "CREATE TABLE __EFMigrationsLock (Id PRIMARY KEY, Timestamp); INSERT INTO __EFMigrationsLock VALUES (1, 0)", db)
                .ExecuteNonQueryAsync();
        }

        await service.RestartAsync().WaitAsync(Eventually.Deadline);
        Problems.AssertKth3Solved(await service.Client.SolveAsync(Problems.Kth3));
    }

    public void Dispose() => folder.Dispose();

    private Task<ServiceProcess> StartAsync(int workers) =>
        ServiceProcess.StartAsync($"Perp:DataDirectory={folder.Path}", $"Perp:Workers={workers}");
}
