using Perp.Formats;
using Perp.Persistence.Model;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Workers;

internal static class StoredProblem
{
    private static readonly ReadLimits Accepted = ReadLimits.Local with { MaxNesting = int.MaxValue, WasAccepted = true };

    /// <summary>Reads a job's problem. It passed the limits of the process that accepted it, and must not fail on another's.</summary>
    public static LoadedProblem Load(ProblemRow problem) =>
        ProblemReader.Read(problem.Content, MediaTypes.Find(problem.MediaType)!, Accepted, OptionSet.Parse(problem.Options));

    /// <summary>Adds the point that the job has from another job, if it has one.</summary>
    public static LoadedProblem WithStart(LoadedProblem loaded, ProblemRow problem) =>
        (problem.Start is null ? null : V1.Result.Parser.ParseFrom(problem.Start)) switch
        {
            null => loaded,
            { Status: V1.ResultStatus.Unspecified } start => loaded with { Problem = loaded.Problem.WithStart(start.X) },
            var previous => loaded with { Previous = Messages.ToResult(previous) },
        };
}
