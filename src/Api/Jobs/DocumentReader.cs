using Perp.Api.Configuration;
using Perp.Api.Workers;
using Perp.Formats;
using Perp.Formats.Ampl;
using Perp.Persistence.Model;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Api.Jobs;

/// <summary>Reads clients' documents. Large ones take turns on threads of their own, so they cannot crowd out other requests.</summary>
internal sealed class DocumentReader(PerpSettings settings) : IDisposable
{
    private const int SmallBytes = 256 * 1024, SmallCount = 100_000;

    /// <summary>Any number of requests may each take this much for the tables of a small document.</summary>
    private const long SmallTableBytes = 8 << 20;

    private readonly SemaphoreSlim turns = new(settings.Cores);
    private readonly ReadLimits small = settings.Limits.Documents with
    {
        MaxVariables = Math.Min(settings.Limits.Documents.MaxVariables, SmallCount),
        MaxRows = Math.Min(settings.Limits.Documents.MaxRows, SmallCount),
    };

    /// <summary>Inflates, reads and checks a submission, and makes something of it during the same turn.</summary>
    public async Task<T> ReadAsync<T>(Submission submission, Transfer transfer, Func<ReadOnlyMemory<byte>, LoadedProblem, T> use)
    {
        if (submission.Content.Length <= SmallBytes && !Gzip.IsCompressed(submission.Content.Span))
        {
            try
            {
                return Read(small, Math.Min(SmallTableBytes, settings.Limits.MaxJobMemoryBytes));
            }
            catch (Exception past) when (past is MemoryLimitException
                or DocumentException { Limit: nameof(ReadLimits.MaxVariables) or nameof(ReadLimits.MaxRows) })
            {
                // A few bytes can declare a large problem, which must wait its turn like any other.
            }
        }

        return await InTurnAsync(() => Read(settings.Limits.Documents, settings.Limits.MaxJobMemoryBytes));

        T Read(ReadLimits limits, long tableBytes)
        {
            limits = limits with { WasAccepted = submission.WasAccepted };
            var content = Gzip.Inflate(submission.Content, limits);
            transfer.Hold(content.Length);
            var loaded = ProblemReader.Read(content, submission.Format, limits, submission.Options, NlNames.None, out var document);
            if (submission.Parameters.Count > 0)
            {
                loaded = loaded.With(submission.Parameters);
                content = ParameterValues.Rewrite(document!, submission.Format, loaded.Problem);
            }

            loaded = loaded with { Options = loaded.Options with { MemoryLimitBytes = tableBytes } };
            loaded.CheckSolvable();
            return use(content, loaded);
        }
    }

    public Task<ReadOnlyMemory<byte>> InflateAsync(ReadOnlyMemory<byte> content, Transfer transfer) => InTurnAsync(() =>
    {
        var inflated = Gzip.Inflate(content, settings.Limits.Documents);
        transfer.Hold(inflated.Length);
        return inflated;
    });

    public Task<ProblemOutline> OutlineAsync(ProblemRow problem) => InTurnAsync(() => StoredProblem.Load(problem).Outline());

    public void Dispose() => turns.Dispose();

    private async Task<T> InTurnAsync<T>(Func<T> work)
    {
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
