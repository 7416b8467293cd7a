using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Google.Protobuf;
using Perp.Api.Configuration;
using Perp.Api.Monitoring;
using Perp.Api.Workers;
using Perp.Formats;
using Perp.Formats.Text;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;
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

    public Task<StoredJob> SubmitAsync(Transfer transfer, Submission submission) =>
        AcceptAsync(transfer, submission.IdempotencyKey, () => Fingerprint(submission), async () =>
        {
            var point = submission.StartFrom == "" ? null : await FindStartAsync(transfer.Client, submission.StartFrom);
            return (submission, point is null ? null : new Origin(point, StaysNear: true));
        });

    /// <summary>The new job has its own copy of the document, with the new values in it, and of the point.</summary>
    public Task<StoredJob> ResolveAsync(Transfer transfer, Resolution request) =>
        AcceptAsync(transfer, request.IdempotencyKey, () => Fingerprint(request), async () =>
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
            var submission = new Submission(problem.Content, MediaTypes.Find(problem.MediaType)!.Value, options)
            {
                Name = request.Name == "" ? old.Row.Name : request.Name,
                Parameters = request.Parameters,
            };
            return (submission, point is null ? null : new Origin(point, StaysNear: false));
        });

    /// <summary>A retry is answered before anything else is looked at, since the jobs that it names may be gone by now.</summary>
    private async Task<StoredJob> AcceptAsync(
        Transfer transfer, string idempotencyKey, Func<byte[]> fingerprintOf, Func<Task<(Submission, Origin?)>> gather)
    {
        string client = transfer.Client;
        byte[]? key = idempotencyKey == "" ? null : SHA256.HashData(Encoding.UTF8.GetBytes(idempotencyKey));
        byte[]? fingerprint = key is null ? null : fingerprintOf();
        if (key is not null && await store.FindByKeyAsync(client, key) is { } earlier)
        {
            return Repeat(earlier, fingerprint);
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
            return Repeat(stored, fingerprint);
        }

        tickets.Request();
        metrics.Accepted();
        logger.JobAccepted(job.Id, client, problem.Content.Length, variables);
        return stored;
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

    private static byte[] Fingerprint(Submission submission)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        string[] parts = [MediaTypes.Of(submission.Format), submission.Options.ToString(), submission.Name, submission.StartFrom];
        hash.AppendData(JsonSerializer.SerializeToUtf8Bytes(parts));
        hash.AppendData(Gzip.IsCompressed(submission.Content.Span) ? GzipTrailer(submission.Content.Span) : submission.Content.Span);
        return hash.GetHashAndReset();
    }

    private static byte[] Fingerprint(Resolution request)
    {
        var values = request.Parameters.Select(entry => $"{entry.Key}={Numbers.Format(entry.Value)}").Order(StringComparer.Ordinal);
        string[] parts = [request.JobId, request.Options.ToString(), request.Name, request.StartFrom, .. values];
        return SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(parts));
    }

    /// <summary>
    /// The checksum and length of the inflated bytes. The header holds the time of compression, which a retry may change.
    /// </summary>
    private static ReadOnlySpan<byte> GzipTrailer(ReadOnlySpan<byte> gzip) => gzip[Math.Max(0, gzip.Length - 8)..];

    private static StoredJob Repeat(StoredJob earlier, byte[]? fingerprint) => earlier.Row.Fingerprint.AsSpan().SequenceEqual(fingerprint)
        ? earlier
        : throw RefusalException.At(
            Refusal.KeyReused, "Idempotency-Key", $"This key was used for a different request, job {earlier.Row.Id}.");

    private static ProblemRow ToRow(Submission submission, ReadOnlyMemory<byte> content, LoadedProblem loaded, Origin? source)
    {
        // The time limit may come from this process's own limits, so it is written down for the worker.
        bool staysNear = source is { StaysNear: true };
        var implied = OptionSet.Parse($"timeLimitSeconds={loaded.Options.TimeLimitSeconds:R}{(staysNear ? " warmStart=true" : "")}");
        var start = source is null ? null : new V1.Result
        {
            X = { StartOf(loaded, source.Result) },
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

    /// <summary>By name if both problems have the same names, and otherwise by position.</summary>
    private static IEnumerable<double> StartOf(LoadedProblem loaded, V1.Result source)
    {
        if (source.X.Count != loaded.Problem.VariableCount)
        {
            throw RefusalException.Invalid(
                "startFrom", $"That job's result has {source.X.Count} variables, but this problem has {loaded.Problem.VariableCount}.");
        }

        return loaded.VariableNames is { } names && source.Variables.Count == names.Count && names.All(source.Variables.ContainsKey)
            ? names.Select(name => source.Variables[name])
            : source.X;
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
