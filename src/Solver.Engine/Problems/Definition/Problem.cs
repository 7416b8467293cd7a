using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine;

/// <summary>
/// An optimisation problem with complementarity constraints. It is immutable, and may be solved from several threads at once.
/// </summary>
/// <remarks>
/// Its functions are the objective and one vector of rows, laid out as [g | h | constraints | sets].
/// Whoever constructs it has checked the sizes and that no limits cross, except those that move with the parameters.
/// </remarks>
public sealed partial class Problem
{
    internal Problem(
        IProblemFunctions functions,
        Limits variables,
        double[] start,
        Limits constraints,
        Limits pairs,
        bool maximize,
        IReadOnlyList<ConvexSet>? sets = null,
        IReadOnlyList<string>? warnings = null,
        DiscreteChoices? discrete = null)
    {
        Discrete = discrete ?? DiscreteChoices.None;
        Sets = sets ?? [];
        Functions = functions;
        Variables = ConvexSet.TightenBounds(variables, Sets);
        Start = start;
        Constraints = constraints;
        Pairs = pairs;
        Maximize = maximize;
        Warnings = warnings ?? [];
        RowLower =
            [.. pairs.Lower, .. Vectors.Filled(pairs.Count, double.NegativeInfinity), .. constraints.Lower, .. OfSets(set => set.RowLower)];
        RowUpper =
            [.. pairs.Upper, .. Vectors.Filled(pairs.Count, double.PositiveInfinity), .. constraints.Upper, .. OfSets(set => set.RowUpper)];
        double[] OfSets(Func<ConvexSet, double> limit) => Vectors.Build(Sets.Count, s => limit(Sets[s]));
    }

    /// <summary>The number of variables.</summary>
    public int VariableCount => Variables.Count;

    /// <summary>The number of ordinary constraints.</summary>
    public int ConstraintCount => Constraints.Count;

    /// <summary>The number of complementarity pairs.</summary>
    public int PairCount => Pairs.Count;

    /// <summary>The number of integer variables.</summary>
    public int IntegerCount => Discrete.Integers.Length;

    /// <summary>The number of special ordered sets.</summary>
    public int SosCount => Discrete.Sets.Length;

    internal DiscreteChoices Discrete { get; }

    internal IProblemFunctions Functions { get; }

    internal Limits Variables { get; }

    /// <summary>As the user gave it: it may lie outside the bounds.</summary>
    internal double[] Start { get; }

    internal Limits Constraints { get; }

    /// <summary>The limits of each pair's g: lower ≤ g ≤ upper ⊥ h.</summary>
    internal Limits Pairs { get; }

    /// <summary>The user maximises. The functions then already hold -f, so every method minimises.</summary>
    internal bool Maximize { get; }

    internal IReadOnlyList<ConvexSet> Sets { get; }

    internal IReadOnlyList<string> Warnings { get; }

    /// <summary>Each row's lower limit; an h has none.</summary>
    internal double[] RowLower { get; }

    internal double[] RowUpper { get; }

    internal int RowCount => RowLower.Length;

    /// <summary>Rows from here on are ordinary: the constraints, then one for each set.</summary>
    internal int FirstConstraintRow => 2 * PairCount;

    internal int FirstSetRow => FirstConstraintRow + ConstraintCount;

    /// <summary>A quadratic objective and linear rows.</summary>
    internal bool IsQuadratic => Functions.IsQuadratic && Sets.All(set => set.IsLinear);

    /// <summary>The same problem from another start.</summary>
    /// <param name="start">
    /// One finite value for each variable, or a result's <see cref="SolveResult.X"/>. That is matched by name if both problems have
    /// names, and a variable that it lacks keeps its start.
    /// </param>
    /// <exception cref="ProblemException">The start does not fit the variables, or has a value that is not finite.</exception>
    public Problem WithStart(IReadOnlyList<double> start)
    {
        ArgumentNullException.ThrowIfNull(start);
        double[] matched = ResultPoint.Match(start, Variables.Names, Start, "start");
        return matched.All(double.IsFinite)
            ? new Problem(Functions, Variables, matched, Constraints, Pairs, Maximize, Sets, Warnings, Discrete)
            {
                Parametrisation = Parametrisation,
                ParameterValues = ParameterValues,
            }
            : throw new ProblemException("start", "Every value of the start must be finite.");
    }

    /// <summary>The problem within other bounds and without its discrete choices.</summary>
    internal Problem Continuous(Limits bounds, double[] start) => new(Functions, bounds, start, Constraints, Pairs, Maximize, Sets);

    internal Problem WithChoices(DiscreteChoices choices) =>
        new(Functions, Variables, Start, Constraints, Pairs, Maximize, Sets, discrete: choices) { UnitsFrom = UnitsFrom ?? this };

    /// <summary>Whether nothing but linear terms of rows and its bounds speak of a variable.</summary>
    internal bool IsOnlyInLinearTerms(int variable) => !Functions.IsInObjectiveOrNonlinear(variable) && !Discrete.Involves(variable);

    /// <summary>An evaluator of all rows, for one thread.</summary>
    internal IEvaluator CreateEvaluator() =>
        Sets.Count == 0 ? Functions.CreateEvaluator() : new SetRowsEvaluator(Functions.CreateEvaluator(), Sets);

    /// <summary>The values at which a row becomes active: its limits, or 0 for an h.</summary>
    internal (double Lower, double Upper) ThresholdsOf(int row) =>
        row >= PairCount && row < FirstConstraintRow ? (0, 0) : (RowLower[row], RowUpper[row]);

    internal bool IsLinearRow(int row) => row < FirstSetRow ? Functions.IsLinearRow(row) : Sets[row - FirstSetRow].IsLinear;
}
