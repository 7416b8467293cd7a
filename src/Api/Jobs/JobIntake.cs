using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;
using Perp.Api.Configuration;
using Perp.Api.Monitoring;
using Perp.Api.Workers;
using Perp.Formats;
using Perp.Formats.Text;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;
using Perp.Solver.Engine;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Jobs;

/// <summary>A problem as either protocol delivers it. An empty text means that none was given.</summary>
internal sealed record Submission(ReadOnlyMemory<byte> Content, DocumentFormat Format, OptionSet Options)
{
    public string Name { get; init; } = "";

    public string IdempotencyKey { get; init; } = "";

    public string StartFrom { get; init; } = "";

    /// <summary>Values that are written into the document before it is stored.</summary>
    public IReadOnlyList<KeyValuePair<string, double>> Parameters { get; init; } = [];

    /// <summary>The content is a stored job's.</summary>
    public bool WasAccepted { get; init; }
}

/// <summary>Checks problems and turns them into jobs. A job is accepted when its row is committed; its ticket can come later.</summary>
internal sealed class JobIntake(
    JobStore store, DocumentReader reader, TicketIssuer tickets, PerpSettings settings, JobMetrics metrics, ILogger<JobIntake> logger)
{
    private const int MaxNameLength = 1000;

    public Task<V1.ProblemSummary> ValidateAsync(Transfer transfer, Submission submission) =>
        reader.ReadAsync(submission, transfer, (_, loaded) =>
        {
            var summary = loaded.Summarize();
            summary.Name = ChooseName(submission, loaded);
            return summary;
        });

    public async Task<StoredJob> SubmitAsync(Transfer transfer, Submission sent)
    {
        bool needsInflating = sent.IdempotencyKey != "" && Gzip.IsCompressed(sent.Content.Span);
        var submission = needsInflating ? sent with { Content = await reader.InflateAsync(sent.Content, transfer) } : sent;
        return await AcceptAsync(transfer, sent.IdempotencyKey, () => Fingerprints.Of(submission), GatherAsync, IsStoredByTrailerAsync);

        async Task<(Submission, Origin?)> GatherAsync()
        {
            var point = submission.StartFrom == "" ? null : await FindStartAsync(transfer.Client, submission.StartFrom);
            return (submission, point is null ? null : new Origin(point, StaysNear: true));
        }

        async Task<bool> IsStoredByTrailerAsync(JobRow earlier) =>
            needsInflating && Has(earlier, Fingerprints.OfTrailer(sent))
            && await store.MeasureProblemAsync(earlier.Number) == submission.Content.Length
            && await store.FindProblemAsync(earlier.Number) is { } problem && submission.Content.Span.SequenceEqual(problem.Content);
    }

    /// <summary>The new job has its own copy of the document, with the new values in it, and of the point.</summary>
    public Task<StoredJob> ResolveAsync(Transfer transfer, Resolution request) =>
        AcceptAsync(transfer, request.IdempotencyKey, () => Fingerprints.Of(request), async () =>
        {
            var old = (Guid.TryParse(request.JobId, out var id) ? await store.FindAsync(transfer.Client, id) : null)
                ?? throw RefusalException.NoSuchJob();
            transfer.Hold(await store.MeasureProblemAsync(old.Row.Number));
            var problem = await store.FindProblemAsync(old.Row.Number) ?? throw RefusalException.NoSuchJob();
            var point = request.StartFrom != "" ? await FindStartAsync(transfer.Client, request.StartFrom)
                : old.Result is null ? null
                : V1.Result.Parser.ParseFrom(old.Result);

            // To stay near its own start was asked of the old job alone, and would hide a better branch from this one.
            var options = OptionSet.Parse(problem.Options).Without("warmStart").With(request.Options);
            var submission = new Submission(problem.Content, MediaTypes.Find(problem.MediaType)!, options)
            {
                Name = request.Name == "" ? old.Row.Name : request.Name,
                Parameters = request.Parameters,
                WasAccepted = true,
            };
            return (submission, point is null ? null : new Origin(point, StaysNear: false));
        });

    /// <summary>A retry is answered before anything else is looked at, since the jobs that it names may be gone by now.</summary>
    private async Task<StoredJob> AcceptAsync(
        Transfer transfer,
        string idempotencyKey,
        Func<byte[]> fingerprintOf,
        Func<Task<(Submission, Origin?)>> gather,
        Func<JobRow, Task<bool>>? isSameRequest = null)
    {
        string client = transfer.Client;
        byte[]? key = idempotencyKey == "" ? null : SHA256.HashData(Encoding.UTF8.GetBytes(idempotencyKey));
        byte[]? fingerprint = key is null ? null : fingerprintOf();
        if (key is not null && await store.FindByKeyAsync(client, key) is { } earlier)
        {
            return await RepeatAsync(earlier);
        }

        var (submission, source) = await gather();
        var (problem, name, variables) = await reader.ReadAsync(submission, transfer, (content, loaded) =>
            (ToRow(submission, content, loaded, source), ChooseName(submission, loaded), loaded.Problem.VariableCount));
        var job = new JobRow
        {
            Id = Guid.CreateVersion7(),
            Client = client,
            Name = name,
            State = JobState.Queued,
            CreatedAt = Storage.Now,
            IdempotencyKey = key,
            Fingerprint = fingerprint,
        };
        var stored = await store.AddAsync(job, problem, settings.Limits.MaxQueuedJobs) ?? throw QueueFull();
        if (stored.Row.Id != job.Id)
        {
            return await RepeatAsync(stored);
        }

        tickets.Request();
        metrics.Accepted();
        logger.JobAccepted(job.Id, client, problem.Content.Length, variables);
        return stored;

        async Task<StoredJob> RepeatAsync(StoredJob first) =>
            Has(first.Row, fingerprint!) || (isSameRequest is not null && await isSameRequest(first.Row))
                ? first
                : throw RefusalException.At(
                    Refusal.KeyReused, "Idempotency-Key", $"This key was used for a different request, job {first.Row.Id}.");
    }

    /// <summary>Spares a client the upload of a large document that its full queue would refuse.</summary>
    public async Task CheckRoomAsync(string client)
    {
        if (await store.CountQueuedAsync(client) >= settings.Limits.MaxQueuedJobs)
        {
            throw QueueFull();
        }
    }

    private static string ChooseName(Submission submission, LoadedProblem loaded)
    {
        string name = submission.Name == "" ? loaded.Name : submission.Name;
        return name.Length <= MaxNameLength
            ? name
            : throw RefusalException.Invalid("name", $"The name has {name.Length:N0} characters, and a job's may have {MaxNameLength:N0}.");
    }

    private static bool Has(JobRow job, byte[] fingerprint) => job.Fingerprint.AsSpan().SequenceEqual(fingerprint);

    private static ProblemRow ToRow(Submission submission, ReadOnlyMemory<byte> content, LoadedProblem loaded, Origin? source)
    {
        // The time limit may come from this process's own limits, so it is written down for the worker.
        bool staysNear = source is { StaysNear: true };
        var implied = OptionSet.Parse($"timeLimitSeconds={loaded.Options.TimeLimitSeconds:R}{(staysNear ? " warmStart=true" : "")}");
        var start = source is null ? null : new V1.Result
        {
            X = { StartOf(loaded.Problem, source.Result) },
            Status = staysNear ? V1.ResultStatus.Unspecified : source.Result.Status,
        };
        return new ProblemRow
        {
            MediaType = MediaTypes.Of(submission.Format),
            Content = MemoryMarshal.TryGetArray(content, out var part) && part.Array?.Length == part.Count ? part.Array : content.ToArray(),
            Options = implied.With(submission.Options).ToString(),
            Start = start?.ToByteArray(),
        };
    }

    private static double[] StartOf(Problem problem, V1.Result source)
    {
        try
        {
            return problem.WithStart(Messages.ToPoint(source)).Start;
        }
        catch (ProblemException fault)
        {
            throw RefusalException.Invalid("startFrom", Plain.Escape(fault.Message));
        }
    }

    private async Task<V1.Result> FindStartAsync(string client, string id) =>
        (Guid.TryParse(id, out var parsed) ? await store.FindAsync(client, parsed) : null) switch
        {
            null => throw RefusalException.Invalid("startFrom", RefusalException.NoSuchJob().Message),
            { Result: { } result } => V1.Result.Parser.ParseFrom(result),
            var job => throw RefusalException.At(Refusal.NoResult, "startFrom", JobMessages.WhyNoResult(job.Row)),
        };

    private RefusalException QueueFull() => RefusalException.Past(
        Refusal.TooMany,
        nameof(ServiceLimits.MaxQueuedJobs),
        $"You have {settings.Limits.MaxQueuedJobs:N0} jobs queued, which is the limit.");

    /// <summary>Another job's result, as the start to stay near, or else as the one to solve again from.</summary>
    private sealed record Origin(V1.Result Result, bool StaysNear);
}
