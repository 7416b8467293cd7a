using Perp.Formats;
using Perp.Persistence.Model;

namespace Perp.Api.Workers;

internal static class StoredProblem
{
    private static readonly ReadLimits Accepted = ReadLimits.Local with { MaxNesting = int.MaxValue };

    /// <summary>Reads a job's problem. It passed the limits of the process that accepted it, and must not fail on another's.</summary>
    public static LoadedProblem Load(ProblemRow problem) =>
        ProblemReader.Read(problem.Content, MediaTypes.Find(problem.MediaType)!.Value, Accepted, OptionSet.Parse(problem.Options));
}
