using System.Diagnostics;
using Perp.Persistence.Model;

namespace Perp.Persistence.Jobs;

/// <summary>A worker's right to write to one job, for as long as the job's row holds the token.</summary>
/// <param name="Job">The job as it was just before the claim.</param>
/// <param name="Token">Identifies this attempt.</param>
/// <param name="Duration">How long after a renewal the job may be taken away.</param>
internal sealed record Lease(JobRow Job, Guid Token, TimeSpan Duration)
{
    public const int MaxAttempts = 3;

    /// <summary>This process's timestamp from before the claim was sent.</summary>
    public long AskedAt { get; } = Stopwatch.GetTimestamp();

    public int Attempt => Job.Attempts + 1;

    public bool IsLastAttempt => Attempt >= MaxAttempts;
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
