using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;
using static System.FormattableString;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>An end of a constraint's range that is a formula in the parameters, by its node in the graph.</summary>
internal readonly record struct MovingLimit(int Constraint, bool IsUpper, int Node);

/// <summary>How a problem depends on its parameters. All its versions for other values share this.</summary>
internal sealed class Parametrisation
{
    private const double NoLimit = 1e20;

    private readonly Dictionary<string, int> places;
    private readonly int variableCount;

    /// <summary>In the graph, parameter k is the variable n + k.</summary>
    public Parametrisation(ExpressionGraph graph, int variableCount, string[] names, MovingLimit[] movingLimits)
    {
        (this.variableCount, Names, MovingLimits) = (variableCount, names, movingLimits);
        places = names.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        Limits = new ExpressionFunctions(graph, variableCount + names.Length, graph.Constant(0), [.. movingLimits.Select(end => end.Node)]);
    }

    public string[] Names { get; }

    /// <summary>The problem's functions in (x, p).</summary>
    public required IProblemFunctions Whole { get; init; }

    /// <summary>The problem's functions in x for given values.</summary>
    public required Func<double[], IProblemFunctions> FunctionsAt { get; init; }

    public MovingLimit[] MovingLimits { get; }

    /// <summary>A row in (x, p) for each of the <see cref="MovingLimits"/>.</summary>
    public ExpressionFunctions Limits { get; }

    public int IndexOf(string name) => places.GetValueOrDefault(name, -1);

    /// <summary>The constraints with their moving limits at these values.</summary>
    /// <param name="constraints">The limits that do not move are taken from here.</param>
    /// <param name="values">One for each parameter.</param>
    /// <param name="pathOf">A constraint's place, should its range be empty.</param>
    public Limits Move(Limits constraints, double[] values, Func<int, string> pathOf)
    {
        if (MovingLimits.Length == 0)
        {
            return constraints;
        }

        // Variables do not occur in a limit, and whatever follows the parameters in the graph is a callback's value.
        double[] nodes = new double[MovingLimits.Max(end => end.Node) + 1];
        Limits.Graph.Evaluate([.. new double[variableCount], .. values, .. new double[nodes.Length]], nodes);
        var moved = constraints with { Lower = [.. constraints.Lower], Upper = [.. constraints.Upper] };
        foreach (var (i, isUpper, node) in MovingLimits)
        {
            double limit = nodes[node];
            (isUpper ? moved.Upper : moved.Lower)[i] = Math.Abs(limit) >= NoLimit ? limit * double.PositiveInfinity : limit;
        }

        foreach (var (i, _, _) in MovingLimits)
        {
            var (lower, upper, name) = (moved.Lower[i], moved.Upper[i], moved.Describe("constraint", i));
            if (!(lower <= upper && lower < NoLimit && upper > -NoLimit))
            {
                throw new ProblemException(
                    pathOf(i), Invariant($"With these parameters the range of {name} is from {lower} to {upper}, which holds no number."));
            }
        }

        return moved;
    }
}
