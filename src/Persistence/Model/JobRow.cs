namespace Perp.Persistence.Model;

/// <summary>Where a job is in its life. The numbers are stored.</summary>
internal enum JobState
{
    Queued = 1,
    Running = 2,
    Succeeded = 3,
    Failed = 4,
    Cancelled = 5,
}

/// <summary>A job. It is also its own entry in the queue, so a job that is stored cannot be missing from there.</summary>
internal sealed class JobRow
{
    /// <summary>Rises with each submission and is never reused.</summary>
    public long Number { get; init; }

    /// <summary>What clients call the job.</summary>
    public Guid Id { get; init; }

    public required string Client { get; init; }

    public required string Name { get; init; }

    public JobState State { get; init; }

    public DateTime CreatedAt { get; init; }

    /// <summary>When the latest attempt began. A queued job that has one is an orphan.</summary>
    public DateTime? StartedAt { get; init; }

    public DateTime? FinishedAt { get; init; }

    /// <summary>The attempts begun, less those that were handed back.</summary>
    public int Attempts { get; init; }

    /// <summary>Drawn afresh for each attempt. Every write of a worker is conditional on it, which fences off earlier attempts.</summary>
    public Guid? LeaseToken { get; init; }

    /// <summary>By the database's clock, so that the clocks of the workers' machines play no part.</summary>
    public DateTime? LeaseExpiresAt { get; init; }

    /// <summary>The machine and process of the latest attempt.</summary>
    public string? Worker { get; init; }

    public bool CancelRequested { get; init; }

    /// <summary>The history holds exactly the sequences from 1 to this.</summary>
    public int LastSequence { get; init; }

    /// <summary>A hash of the client's idempotency key.</summary>
    public byte[]? IdempotencyKey { get; init; }

    /// <summary>A hash of the request that came with the key.</summary>
    public byte[]? Fingerprint { get; init; }

    /// <summary>The result without its vectors, as a <c>perp.v1.Result</c>.</summary>
    public byte[]? Summary { get; init; }

    public string? Error { get; init; }

    public bool IsFinished => State is not (JobState.Queued or JobState.Running);
}
