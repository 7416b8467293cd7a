using Google.Protobuf.WellKnownTypes;
using Perp.Formats;
using Perp.Persistence.Jobs;
using Perp.Persistence.Model;
using Perp.Solver.Engine;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Jobs;

/// <summary>Stored rows as the contract's messages. The two enumerations of states have the same numbers.</summary>
internal static class JobMessages
{
    /// <summary>A job that was read without its result has the result's summary.</summary>
    public static V1.Job ToMessage(this StoredJob job)
    {
        var row = job.Row;
        var message = new V1.Job
        {
            Id = row.Id.ToString(),
            Name = row.Name,
            State = (V1.JobState)row.State,
            CreatedAt = ToTimestamp(row.CreatedAt),
            StartedAt = ToTimestamp(row.StartedAt),
            FinishedAt = ToTimestamp(row.FinishedAt),
            Attempts = row.Attempts,
            Progress = job.Progress?.ToMessage(),
            Result = (job.Result ?? row.Summary) is { } result ? V1.Result.Parser.ParseFrom(result) : null,
        };
        if (row.Error is not null)
        {
            message.Error = row.Error;
        }

        return message;
    }

    public static V1.Iteration ToMessage(this IterationRow line) => Messages.ToMessage(line.ToIteration());

    public static Iteration ToIteration(this IterationRow line) => new()
    {
        Sequence = line.Sequence,
        Stage = line.Stage,
        Lambda = line.Lambda,
        Objective = line.Objective,
        Bound = line.Bound,
        Violation = line.Violation,
        StationarityResidual = line.StationarityResidual,
        InnerIterations = line.InnerIterations,
        ElapsedSeconds = line.ElapsedSeconds,
    };

    public static string WhyNoResult(JobRow job) => $"The job has no result: its state is {ContractJson.Name((V1.JobState)job.State)}.";

    /// <summary>SQLite forgets that a time is UTC.</summary>
    private static Timestamp? ToTimestamp(DateTime? time) =>
        time is { } utc ? DateTime.SpecifyKind(utc, DateTimeKind.Utc).ToTimestamp() : null;
}
