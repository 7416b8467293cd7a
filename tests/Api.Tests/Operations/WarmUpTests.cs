namespace Perp.Api.Tests.Operations;

public class WarmUpTests
{
    [Theory, BothStorages]
    public async Task The_warm_up_runs_and_leaves_no_trace(StorageKind storage)
    {
        await using var place = await TestService.PrepareAsync(storage);
        await using var process = await ServiceProcess.StartAsync(
            $"Perp:DataDirectory={place.Folder}", $"ConnectionStrings:Postgres={place.Database}", "Perp:Limits:MaxVariables=1");
        using var client = new PerpClient(process.Http, process.Grpc);

        Assert.Empty(process.Logged(LogEvent.NotWarmedUp));
        Assert.Empty(process.Logged(LogEvent.AttemptBegan));
        Assert.Equal(0, await client.MetricAsync("perp_jobs_accepted_total") + await client.MetricAsync("perp_jobs_finished_total"));

        // A page's token is the number of its last job.
        const string One = """{"mpcc": {"variables": [{"name": "x"}], "minimize": "x^2"}}""";
        await client.SubmitAsync(One);
        await client.SubmitAsync(One);
        Assert.Equal("2", (await client.Grpc.ListJobsAsync(new() { PageSize = 1 })).NextPageToken);
    }
}
