using System.Diagnostics;
using Perp.Persistence.Model;
using Perp.Persistence.Storages;

namespace Perp.Persistence.Jobs;

/// <summary>A worker's right to write to one job, for as long as the job's row holds the token.</summary>
/// <param name="Job">The job as it was just before the claim.</param>
/// <param name="Token">Identifies this attempt.</param>
/// <param name="Duration">How long after a renewal the job may be taken away.</param>
internal sealed record Lease(JobRow Job, Guid Token, TimeSpan Duration)
{
    public const int MaxAttempts = 3;

    /// <summary>A commit on a busy disk takes about this long.</summary>
    private const double LeastPatienceSeconds = 0.2;

    /// <summary>This process's timestamp from before the claim was sent.</summary>
    public long AskedAt { get; } = Stopwatch.GetTimestamp();

    public int Attempt => Job.Attempts + 1;

    public bool IsLastAttempt => Attempt >= MaxAttempts;

    /// <summary>How long a write waits for its connection: so short a part of the lease that fresh ones can still be tried.</summary>
    public TimeSpan Patience =>
        TimeSpan.FromSeconds(Math.Clamp(Duration.TotalSeconds / 10, LeastPatienceSeconds, Storage.Silence.TotalSeconds));
}

/// <summary>What a worker learns when it renews its lease.</summary>
internal enum LeaseState
{
    Held,
    CancelRequested,

    /// <summary>The job was deleted or taken away, and nothing was written.</summary>
    Lost,
}

/// <summary>How a job ended.</summary>
internal sealed record Outcome(JobState State, byte[]? Result = null, byte[]? Summary = null, string? Error = null);
