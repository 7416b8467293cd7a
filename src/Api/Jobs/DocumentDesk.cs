using Perp.Api.Hosting;
using Perp.Formats;
using Perp.Persistence.Model;

namespace Perp.Api.Jobs;

/// <summary>Reads clients' documents. Large ones take turns on threads of their own, so that they cannot crowd out other requests.</summary>
internal sealed class DocumentDesk(PerpSettings settings) : IDisposable
{
    private const int SmallBytes = 256 * 1024;

    private static readonly ReadLimits Accepted = ReadLimits.Local with { MaxNesting = int.MaxValue };

    private readonly SemaphoreSlim turns = new(settings.Cores);

    /// <summary>Reads a job's problem. It has passed the limits of the process that accepted it, and must not fail on those of another.</summary>
    public static LoadedProblem Load(ProblemRow problem) =>
        ProblemReader.Read(problem.Content, MediaTypes.Find(problem.MediaType)!.Value, Accepted, OptionSet.Parse(problem.Options));

    /// <summary>Inflates, reads and checks a submission, and makes something of it during the same turn.</summary>
    public Task<T> ReadAsync<T>(Submission submission, Transfer transfer, Func<ReadOnlyMemory<byte>, LoadedProblem, T> use) =>
        RunAsync(submission.Content, () =>
        {
            var content = Gzip.Inflate(submission.Content, settings.Limits.Documents);
            transfer.Hold(content.Length);
            var loaded = ProblemReader.Read(content, submission.Format, settings.Limits.Documents, submission.Options);
            loaded.CheckSolvable();
            return use(content, loaded);
        });

    public Task<ProblemOutline> OutlineAsync(ProblemRow problem) => RunAsync(problem.Content, () => Load(problem).Outline());

    public void Dispose() => turns.Dispose();

    private async Task<T> RunAsync<T>(ReadOnlyMemory<byte> content, Func<T> work)
    {
        if (content.Length <= SmallBytes && !Gzip.IsCompressed(content.Span))
        {
            return work();
        }

        await turns.WaitAsync();
        try
        {
            const TaskCreationOptions OwnThread = TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;
            return await Task.Factory.StartNew(work, CancellationToken.None, OwnThread, TaskScheduler.Default);
        }
        finally
        {
            turns.Release();
        }
    }
}
