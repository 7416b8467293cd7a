using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>The user's own coefficients, in the arrangements that proofs need. Threads share it.</summary>
internal sealed class ProofData
{
    public const double Epsilon = OwnTerms.Epsilon;

    public ProofData(Problem problem, double tolerance)
    {
        double[] x = problem.IsQuadratic ? new double[problem.VariableCount] : [.. problem.Start];
        if (!problem.IsQuadratic)
        {
            problem.Variables.Project(x);
        }

        (Problem, Tolerance, Linear) = (problem, tolerance, new Linearisation(problem, x));
        (RowsOfVariables, Parallel) = (Linear.Jacobian.Pattern.Transposed(), new ParallelRows(problem, Linear.Jacobian));
        (IsLinearRow, IsInteger) = (Vectors.Build(problem.RowCount, problem.IsLinearRow), new bool[x.Length]);
        Array.ForEach(problem.Discrete.Integers, j => IsInteger[j] = true);
        var sizes = DataSizes.Of(problem);
        double LeewayAt(double size) => size > 0 ? Math.Min(tolerance, OwnTerms.Share(tolerance) * size) : tolerance;
        Leeway = Array.ConvertAll((double[])[.. sizes.Variables, .. sizes.Rows], LeewayAt);
        SetsOfVariables = new List<(OrderedSet, int)>?[x.Length];
        foreach (var set in problem.Discrete.Sets)
        {
            for (int place = 0; place < set.Variables.Length; place++)
            {
                (SetsOfVariables[set.Variables[place]] ??= []).Add((set, place));
            }
        }
    }

    public Problem Problem { get; }

    public double Tolerance { get; }

    /// <summary>By how much a feasible point may miss the limits of each slot: the tolerance, or less where the slot is tiny.</summary>
    public double[] Leeway { get; }

    public Linearisation Linear { get; }

    /// <summary>The entries of the first and second derivatives.</summary>
    public int EntryCount => Linear.Jacobian.Values.Length + Linear.HessianEntries;

    public SparsePattern RowsOfVariables { get; }

    public ParallelRows Parallel { get; }

    public bool[] IsLinearRow { get; }

    public bool[] IsInteger { get; }

    /// <summary>The ordered sets that each variable is in, with its place there; null for none.</summary>
    public List<(OrderedSet Set, int Place)>?[] SetsOfVariables { get; }

    /// <summary>
    /// A row of whole coefficients on integers takes only the multiples of their greatest common divisor. Whether none of those lies within
    /// its limits, which no branching could show where the integers have no bounds.
    /// </summary>
    public bool MissesEveryMultiple(int row)
    {
        var columns = Linear.Jacobian.Pattern.Row(row);
        var values = Linear.Jacobian.RowValues(row);
        double divisor = 0;
        for (int e = 0; e < columns.Length; e++)
        {
            if (!IsLinearRow[row] || !IsInteger[columns[e]] || !double.IsInteger(values[e]))
            {
                return false;
            }

            for (double rest = Math.Abs(values[e]); rest > 0;)
            {
                (divisor, rest) = (rest, divisor % rest);
            }
        }

        var (lower, upper, offset) = (Problem.RowLower[row], Problem.RowUpper[row], Linear.Offsets[row]);
        double leeway = (Tolerance * (1 + Vectors.SumAbs(values))) + (4 * Epsilon * (Math.Abs(lower) + Math.Abs(upper) + Math.Abs(offset)));
        return divisor > 0 && Math.Ceiling((lower - offset - leeway) / divisor) > Math.Floor((upper - offset + leeway) / divisor);
    }
}
