using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Definition;

/// <summary>
/// How large the user's data say that each variable and row is, which is all that one near 0 can be measured against. A bound speaks of
/// its variable, and a row's constant of the value at which each variable would match it alone. The user's unit stands unless all of
/// these are far larger or all far smaller, so no stray 1e-17 or safeguard of 1e15 decides. It shares nothing with presolve's units.
/// </summary>
internal sealed class DataSizes
{
    /// <summary>The user's unit stands while it is within this factor of the data.</summary>
    private const double KeptFactor = 32;

    /// <summary>A lone figure below this is rounding that was folded in before its terms could be seen, as in 0.1 + 0.2 - 0.3.</summary>
    private const double FoldedRounding = 1e-14;

    /// <summary>
    /// So is any figure below this share of the largest that rows tie it to, and below the other, as in a table that was once converted.
    /// </summary>
    private const double TiedRoundingShare = 1e-13, LargestTiedRounding = 1e-11;

    /// <summary>Sizes stay within 2^±200, so that their squares and products cannot overflow.</summary>
    private const int LargestExponent = 200;

    /// <summary>Each sweep carries sizes along a chain of rows that is written in order, and one row further against the order.</summary>
    private const int MostSweeps = 8;

    private static readonly ConditionalWeakTable<Problem, DataSizes> Known = [];

    private readonly Problem problem;
    private readonly Linearisation linear;
    private readonly double[] start, least, most, roundings;
    private readonly int[] counts;

    private DataSizes(Problem problem)
    {
        int n = problem.VariableCount;
        (this.problem, start, least, most, counts) = (problem, [.. problem.Start], new double[n], new double[n], new int[n]);
        problem.Variables.Project(start);
        linear = new Linearisation(problem, start);
        double[] written = new double[problem.RowCount];
        if (problem.Functions.Terms is not null)
        {
            int rows = problem.FirstSetRow;
            problem.Functions.EvaluateAsWritten(new double[n], out _, new double[rows], written.AsSpan(0, rows));
        }

        double[] constants = Vectors.Build(problem.RowCount, row => ConstantOf(row, written[row]));
        roundings = FindRoundings(constants);
        NoteBoundsAndMinima();
        int[] homogeneous = Vectors.Where(problem.RowCount, row => !NoteConstant(row, constants[row]) && problem.IsLinearRow(row));
        Variables = Vectors.Build(n, Choose);
        for (int sweep = 0; sweep < MostSweeps && Spread(homogeneous);)
        {
            sweep++;
        }

        Array.ForEach(Vectors.Where(n, j => counts[j] == 0), j => Variables[j] = 1);
        Rows = Vectors.Build(problem.RowCount, row => problem.IsLinearRow(row) ? LargestTerm(row) : 0);
        ConstantErrors = Vectors.Build(problem.RowCount, row => (FoldedRounding * written[row])
            + (IsRounding(row, constants[row]) && KeptFactor * KeptFactor * constants[row] < Rows[row] ? 2 * constants[row] : 0));
    }

    /// <summary>Powers of two.</summary>
    public double[] Variables { get; }

    /// <summary>A linear row's largest term when each variable has its size, and 0 for a nonlinear one.</summary>
    public double[] Rows { get; }

    /// <summary>What rounding may have put into a linear row's constant: all of it, if it is too small to be meant.</summary>
    public double[] ConstantErrors { get; }

    /// <summary>The median of what the variables change the objective by when each moves by its size.</summary>
    public double Objective => field > 0 ? field : field = TypicalChange();

    public static DataSizes Of(Problem problem) => Known.GetValue(problem.UnitsFrom ?? problem, static problem => new(problem));

    /// <summary>How large a move of each variable is worth calling large, at this point.</summary>
    public double[] At(double[] x) => Vectors.Build(x.Length, j => Math.Max(Variables[j], Math.Abs(x[j])));

    private double Range(int j) => problem.Variables.Upper[j] - problem.Variables.Lower[j];

    private void Note(int j, double size)
    {
        size = Math.Abs(size);
        if (size is > 0 and < double.PositiveInfinity)
        {
            (least[j], most[j]) = (counts[j]++ == 0 || size < least[j] ? size : least[j], Math.Max(most[j], size));
        }
    }

    private void NoteBoundsAndMinima()
    {
        for (int j = 0; j < start.Length; j++)
        {
            Note(j, Math.Abs(problem.Variables.Lower[j]) > roundings[j] ? problem.Variables.Lower[j] : 0);
            Note(j, Math.Abs(problem.Variables.Upper[j]) > roundings[j] ? problem.Variables.Upper[j] : 0);
            Note(j, Range(j));
            if (problem.Functions.Terms is { } terms)
            {
                Note(j, Math.Abs(terms.Linear[j] / terms.Quadratic.RowValues(j)[^1]) is var place && place > roundings[j] ? place : 0);
            }
        }
    }

    /// <summary>The largest term that no variable moves: a limit, a constant as it was written, or a fixed variable's.</summary>
    private double ConstantOf(int row, double written)
    {
        bool isLinear = problem.IsLinearRow(row);
        double offset = isLinear ? linear.Offsets[row] : (row < problem.FirstSetRow ? problem.Functions.Terms?.Offsets[row] ?? 0 : 0);
        var (lower, upper) = problem.ThresholdsOf(row);
        double Distance(double limit) => double.IsFinite(limit) ? Math.Abs(limit - offset) : 0;
        double constant = Math.Max(Math.Max(Distance(lower), Distance(upper)), isLinear ? written : 0);
        var columns = linear.Jacobian.Pattern.Row(row);
        var slopes = linear.Jacobian.RowValues(row);
        for (int e = 0; e < columns.Length && isLinear; e++)
        {
            constant = Range(columns[e]) == 0 ? Math.Max(constant, Math.Abs(slopes[e] * start[columns[e]])) : constant;
        }

        return constant;
    }

    /// <summary>For each variable, the value below which a figure that speaks of it is rounding.</summary>
    private double[] FindRoundings(double[] constants)
    {
        var (tied, pattern, largest) = (new DisjointSets(start.Length), linear.Jacobian.Pattern, new double[start.Length]);
        for (int row = 0; row < constants.Length; row++)
        {
            // A pair ties its two sides.
            var columns = pattern.Row(row);
            var partner = row < problem.PairCount ? pattern.Row(problem.PairCount + row) : columns;
            foreach (int j in columns)
            {
                tied.Join(j, partner.IsEmpty ? columns[0] : partner[0]);
            }
        }

        foreach (int row in Vectors.Where(constants.Length, row => problem.IsLinearRow(row) && LargestSlope(row) > 0))
        {
            int root = tied.Root(pattern.Row(row)[0]);
            largest[root] = Math.Max(largest[root], constants[row] / LargestSlope(row));
        }

        return Vectors.Build(start.Length, j => Math.Min(LargestTiedRounding, TiedRoundingShare * largest[tied.Root(j)]));
    }

    private double LargestSlope(int row) => Vectors.MaxAbs(linear.Jacobian.RowValues(row));

    private bool IsRounding(int row, double constant) =>
        problem.IsLinearRow(row) && linear.Jacobian.Pattern.Row(row) is [int j, ..] && constant <= roundings[j] * LargestSlope(row);

    /// <summary>
    /// False for a row without a constant. A nonlinear row's slopes may be near 0 by chance, so it can only speak of small.
    /// </summary>
    private bool NoteConstant(int row, double constant)
    {
        var columns = linear.Jacobian.Pattern.Row(row);
        var slopes = linear.Jacobian.RowValues(row);
        bool isLinear = problem.IsLinearRow(row), counts = constant > 0 && !IsRounding(row, constant);
        for (int e = 0; e < columns.Length && counts; e++)
        {
            Note(columns[e], isLinear || constant < Math.Abs(slopes[e]) ? constant / slopes[e] : 0);
        }

        return counts;
    }

    /// <summary>It is 0 while nothing speaks of the variable.</summary>
    private double Choose(int j)
    {
        double size = counts[j] == 0 ? 0 : (counts[j] == 1 && most[j] < FoldedRounding ? 1 : Math.Clamp(1, least[j], most[j]));
        size = Range(j) > 0 ? Math.Min(size, Range(j)) : size;
        return size == 0 ? 0
            : size is > 1 / KeptFactor and < KeptFactor || Range(j) == 0 ? 1
            : Math.ScaleB(1, Math.Clamp(Math.ILogB(size), -LargestExponent, LargestExponent));
    }

    /// <summary>In a row without a constant, a variable of which nothing has spoken yet must match the others. True if one has.</summary>
    private bool Spread(int[] rows)
    {
        bool hasSpread = false;
        foreach (int row in rows)
        {
            var columns = linear.Jacobian.Pattern.Row(row);
            double largest = LargestTerm(row);
            for (int e = 0; e < columns.Length; e++)
            {
                if (columns[e] is var j && counts[j] == 0)
                {
                    Note(j, largest / linear.Jacobian.RowValues(row)[e]);
                    hasSpread |= (Variables[j] = Choose(j)) > 0;
                }
            }
        }

        return hasSpread;
    }

    private double LargestTerm(int row)
    {
        var columns = linear.Jacobian.Pattern.Row(row);
        var slopes = linear.Jacobian.RowValues(row);
        double largest = 0;
        for (int e = 0; e < columns.Length; e++)
        {
            double term = Range(columns[e]) > 0 ? Math.Abs(slopes[e]) * Variables[columns[e]] : 0;
            largest = term > largest ? term : largest;
        }

        return largest;
    }

    /// <summary>
    /// The start may be a minimum, so the slope is also taken about one size away. No two moves are alike, or they might follow a valley.
    /// </summary>
    private double TypicalChange()
    {
        double Moved(int j)
        {
            double above = problem.Variables.Upper[j] - start[j], below = start[j] - problem.Variables.Lower[j];
            double share = (1 + ((j + 1) * Math.Sqrt(2) % 1)) / 2;
            return start[j] + (share * (above >= below ? Math.Min(Variables[j], above) : -Math.Min(Variables[j], below)));
        }

        double[] moved = Vectors.Build(start.Length, Moved);
        double[] there = new double[moved.Length], rows = new double[problem.RowCount];
        var evaluator = problem.CreateEvaluator();
        evaluator.Evaluate(moved, out _, rows);
        evaluator.Gradient(1, new double[rows.Length], there);
        Vectors.ZeroNonFinite(there);
        double[] changes = Array.FindAll(
            Vectors.Build(moved.Length, j => Range(j) > 0 ? Math.Max(Math.Abs(linear.Gradient[j]), Math.Abs(there[j])) * Variables[j] : 0),
            change => change is > 0 and < double.PositiveInfinity);
        return changes.Length == 0 ? 1 : Vectors.Sorted(changes, change => change)[changes.Length / 2];
    }
}
