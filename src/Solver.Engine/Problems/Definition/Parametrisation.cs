using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>An end of a constraint's range that is a formula in the parameters, by its node in the graph.</summary>
internal readonly record struct MovingLimit(int Constraint, bool IsUpper, int Node);

/// <summary>How a problem depends on its parameters. All its versions for other values share this.</summary>
internal sealed class Parametrisation
{
    private const double NoLimit = 1e20;

    /// <summary>The share of a formula's largest term by which rounding alone may move it.</summary>
    private const double Rounding = 1e-15;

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

    /// <summary>The constraints with their moving limits at these values, which may leave a range empty.</summary>
    /// <param name="constraints">The limits that do not move are taken from here.</param>
    /// <param name="values">One for each parameter.</param>
    public Limits Move(Limits constraints, double[] values)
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

        // With p = 0.1 the range from 3 p to 0.3 is one number, although its ends cross as doubles.
        foreach (var (i, isUpper, node) in MovingLimits)
        {
            double excess = moved.Lower[i] - moved.Upper[i];
            if (excess > 0 && double.IsFinite(excess) && excess <= Rounding * LargestTerm(node, nodes))
            {
                moved.Lower[i] = moved.Upper[i] = isUpper ? moved.Lower[i] : moved.Upper[i];
            }
        }

        return moved;
    }

    /// <summary>The largest magnitude among a node and the terms that it adds up.</summary>
    private double LargestTerm(int node, double[] values)
    {
        var graph = Limits.Graph;
        double largest = 0;
        HashSet<int> seen = [];
        Stack<int> open = new([node]);
        Span<int> buffer = stackalloc int[3];
        while (open.TryPop(out int next))
        {
            largest = Math.Max(largest, Math.Abs(values[next]));
            bool isSum = graph.Nodes[next].Op is Op.Add or Op.Subtract or Op.Negate;
            foreach (int term in isSum && seen.Add(next) ? graph.Arguments(next, buffer) : [])
            {
                open.Push(term);
            }
        }

        return largest;
    }
}
