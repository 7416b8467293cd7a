using System.Globalization;
using Perp.Api.Monitoring;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Jobs;

/// <summary>What REST and gRPC do with a client's jobs once they exist.</summary>
internal sealed class JobService(JobStore store, Watchers watchers, JobMetrics metrics)
{
    public static readonly (int Usual, int Most) JobPage = (50, 1000), HistoryPage = (1000, 10_000);

    /// <summary>A cancelled solve ends within a second, so this is nearly always enough to answer with its best point.</summary>
    private const double CancelWaitSeconds = 5;

    public async Task<StoredJob> GetAsync(string client, string id, double waitSeconds, CancellationToken cancellation)
    {
        var job = await store.FindAsync(client, ParseId(id)) ?? throw RefusalException.NoSuchJob();
        return await watchers.WaitAsync(job, waitSeconds, cancellation);
    }

    public async Task<V1.ListJobsResponse> ListAsync(string client, V1.JobState state, int pageSize, string pageToken)
    {
        if (!Enum.IsDefined(state))
        {
            throw RefusalException.Invalid("state", $"There is no state with the number {(int)state}.");
        }

        int size = PageSize(pageSize, JobPage);
        var filter = state == V1.JobState.Unspecified ? (JobState?)null : (JobState)state;
        var jobs = await store.ListAsync(client, filter, Position(pageToken) ?? long.MaxValue, size + 1);
        return new V1.ListJobsResponse
        {
            Jobs = { jobs.Take(size).Select(job => job.ToMessage()) },
            NextPageToken = jobs.Count > size ? Token(jobs[size - 1].Row.Number) : "",
        };
    }

    public async Task<V1.ListIterationsResponse> ListIterationsAsync(string client, string id, int pageSize, string pageToken)
    {
        int size = PageSize(pageSize, HistoryPage);
        var job = await FindAsync(client, id);
        var lines = await store.ReadHistoryAsync(job.Number, int.CreateSaturating(Position(pageToken) ?? 0), size + 1);
        return new V1.ListIterationsResponse
        {
            Iterations = { lines.Take(size).Select(line => line.ToMessage()) },
            NextPageToken = lines.Count > size ? Token(lines[size - 1].Sequence) : "",
        };
    }

    public async Task<ProblemRow> GetProblemAsync(Transfer transfer, string id)
    {
        var job = await FindAsync(transfer.Client, id);
        transfer.Hold(await store.MeasureProblemAsync(job.Number));
        return await store.FindProblemAsync(job.Number) ?? throw RefusalException.NoSuchJob();
    }

    public async Task<JobWatch> WatchAsync(string client, string id, int afterSequence) => afterSequence >= 0
        ? watchers.Watch(await FindAsync(client, id), afterSequence)
        : throw RefusalException.Invalid("afterSequence", $"A sequence is at least 0, but this is {afterSequence}.");

    /// <summary>Cancelling a finished job changes nothing.</summary>
    public async Task<StoredJob> CancelAsync(string client, string id, CancellationToken cancellation)
    {
        if (await store.CancelAsync((await FindAsync(client, id)).Number))
        {
            metrics.Finished(JobState.Cancelled);
        }

        return await watchers.TryWaitAsync(await GetAsync(client, id, 0, cancellation), CancelWaitSeconds, cancellation);
    }

    public async Task DeleteAsync(string client, string id) => await store.DeleteAsync((await FindAsync(client, id)).Number);

    private static Guid ParseId(string id) => Guid.TryParse(id, out var parsed) ? parsed : throw RefusalException.NoSuchJob();

    private static int PageSize(int asked, (int Usual, int Most) page) => asked switch
    {
        < 0 => throw RefusalException.Invalid("pageSize", $"A page's size is at least 0, but this is {asked}."),
        0 => page.Usual,
        _ => Math.Min(asked, page.Most),
    };

    /// <summary>A token is the key of the page's last row, so later pages don't shift when jobs come and go.</summary>
    private static string Token(long position) => position.ToString(CultureInfo.InvariantCulture);

    private static long? Position(string token) =>
        token == "" ? null
        : long.TryParse(token, NumberStyles.None, CultureInfo.InvariantCulture, out long position) ? position
        : throw RefusalException.Invalid("pageToken", "This is not the nextPageToken of an earlier page.");

    private async Task<JobRow> FindAsync(string client, string id) =>
        await store.FindRowAsync(client, ParseId(id)) ?? throw RefusalException.NoSuchJob();
}

internal static class JobSetup
{
    public static IServiceCollection AddJobs(this IServiceCollection services) => services
        .AddSingleton<Refusals>()
        .AddSingleton<Transfers>()
        .AddSingleton<DocumentReader>()
        .AddSingleton<JobIntake>()
        .AddSingleton<Watchers>()
        .AddSingleton<JobService>();
}
