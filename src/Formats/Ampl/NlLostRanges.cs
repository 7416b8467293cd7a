using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Ampl;

/// <summary>
/// Finds the pairs that Pyomo has turned into equations. It takes a pair's limits from one side, and stands a free slack for the other.
/// If the range is that other side, the pair has no limits, and the range's upper end is nowhere in the file.
/// </summary>
internal static class NlLostRanges
{
    /// <summary>Pyomo 6.10 fails on a range that it takes for the side with the limits, so no order of the sides is a mend.</summary>
    private const string Cause =
        "Pyomo writes a pair of inequality(lower, a, upper) and b as the equation a = lower. Add two variables p and n with b == p - n, "
        + "and write complements(a >= lower, p >= 0) and complements(a <= upper, n >= 0). If the equation is meant, make it a constraint.";

    public static DocumentError? Find(NlSegments body, Limits pairs) =>
        Enumerable.Range(0, pairs.Count).Where(i => IsLost(body, body.Pairs[i])).ToArray() is [int first, .. var others]
            ? new DocumentError(
                "nl.r",
                $"The range of {pairs.Describe("pair", first)}{(others is [] ? "" : $" and of {others.Length} more")} is lost. {Cause}")
            : null;

    private static bool IsLost(NlSegments body, NlPair pair) =>
        pair is { HasLower: false, HasUpper: false }
        && body.Expressions.VariablesOf(body.Rows[pair.Row].Terms).ToArray() is [int slack]
        && !body.Expressions.VariablesOf(body.Rows[pair.Row].Expression).Any()
        && slack != pair.Variable
        && double.IsInfinity(body.Bounds.Lower[slack]) && double.IsInfinity(body.Bounds.Upper[slack]);
}
