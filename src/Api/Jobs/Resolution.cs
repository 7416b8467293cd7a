using Perp.Formats;

namespace Perp.Api.Jobs;

/// <summary>A request to solve a job's problem again, as either protocol delivers it. An empty text means that none was given.</summary>
/// <param name="JobId">The job whose problem, options and point are taken.</param>
/// <param name="Parameters">The values that change.</param>
/// <param name="Options">These win over the old job's.</param>
internal sealed record Resolution(string JobId, IReadOnlyList<KeyValuePair<string, double>> Parameters, OptionSet Options)
{
    public string Name { get; init; } = "";

    public string IdempotencyKey { get; init; } = "";

    /// <summary>A job whose point is taken in place of the old job's.</summary>
    public string StartFrom { get; init; } = "";
}
