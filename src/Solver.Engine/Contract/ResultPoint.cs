using System.Collections.ObjectModel;

namespace Perp.Solver.Engine;

/// <summary>
/// A result's point, which keeps what its numbers mean. So <see cref="SolveResult.X"/> alone can be handed to a problem whose variables
/// have another order, or to a formula whose parameters were declared with other values.
/// </summary>
/// <param name="values">One for each variable of the problem that was solved.</param>
/// <param name="names">Those variables' distinct names, or null if they have none.</param>
/// <param name="parameters">The values that the parameters had.</param>
internal sealed class ResultPoint(IList<double> values, string?[]? names, IReadOnlyDictionary<string, double> parameters)
    : ReadOnlyCollection<double>(values)
{
    public string?[]? Names => names;

    public IReadOnlyDictionary<string, double> Parameters => parameters;

    /// <summary>
    /// A point in the order of a problem's variables: by name if both have names, and otherwise by position. A variable that the point
    /// does not name keeps its own start.
    /// </summary>
    /// <exception cref="ProblemException">No name is shared, or without names the sizes differ. It has the given path.</exception>
    public static double[] Match(IReadOnlyList<double> point, string?[]? variables, double[] ownStart, string path)
    {
        if (variables is null || point is not ResultPoint { Names: { } given } || ReferenceEquals(given, variables))
        {
            return point.Count == ownStart.Length
                ? [.. point]
                : throw new ProblemException(
                    path, $"The point has {Counted(point.Count, "value")}, but the problem has {Counted(ownStart.Length, "variable")}.");
        }

        var values = given.Zip(point).ToDictionary(entry => entry.First!, entry => entry.Second);
        return variables.Any(name => values.ContainsKey(name!))
            ? [.. variables.Select((name, j) => values.GetValueOrDefault(name!, ownStart[j]))]
            : throw new ProblemException(
                path,
                $"Variables are matched by name, and the result has none of this problem's: it begins with '{given[0]}', and the problem "
                + $"with '{variables[0]}'.");
    }

    private static string Counted(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
