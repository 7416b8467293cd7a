using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Reference.FirstOrder;

/// <summary>One coordinate of a standard pair: sign × (quantity - offset).</summary>
internal readonly record struct Side(int Quantity, double Sign, double Offset)
{
    public Side Negated => this with { Sign = -Sign };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double[] quantities) => Sign * (quantities[Quantity] - Offset);
}

/// <summary>
/// A problem in the paper's form, where every constraint is a standard pair Fᵢ(x) ∈ D. A pair with two limits splits its h into
/// two new variables h⁺ - h⁻, which follow the problem's own. The pairs' sides refer to a vector of quantities:
/// the problem's rows, then h⁺, h⁻ and the link h - h⁺ + h⁻ of each split, and last the constant 0.
/// </summary>
internal sealed class PairForm
{
    private readonly Problem problem;
    private readonly EqualityForm equalityForm;
    private readonly List<(Side, Side)> pairs = [];

    /// <summary>The row of each h that is split.</summary>
    private readonly int[] splits;
    private readonly Side zero;

    /// <summary>Without <paramref name="withSets"/> the balls and simplices are left to the inner solver's projection.</summary>
    public PairForm(Problem problem, EqualityForm equalityForm, bool withSets)
    {
        (this.problem, this.equalityForm) = (problem, equalityForm);
        splits = [.. Enumerable.Range(0, problem.PairCount).Where(HasTwoLimits).Select(g => problem.PairCount + g)];
        zero = new Side(QuantityCount - 1, 0, 0);
        for (int g = 0, next = problem.RowCount; g < problem.PairCount; g++)
        {
            AddPair(g, next);
            next += HasTwoLimits(g) ? 3 : 0;
        }

        for (int row = problem.FirstConstraintRow; row < (withSets ? problem.RowCount : problem.FirstSetRow); row++)
        {
            AddConstraint(row);
        }

        Pairs = [.. pairs];
        Bounds = new Limits(
            [.. problem.Variables.Lower, .. new double[2 * splits.Length]],
            [.. problem.Variables.Upper, .. Vectors.Filled(2 * splits.Length, double.PositiveInfinity)]);
    }

    public (Side First, Side Second)[] Pairs { get; }

    /// <summary>Of the problem's variables and the new ones.</summary>
    public Limits Bounds { get; }

    public int QuantityCount => problem.RowCount + (3 * splits.Length) + 1;

    /// <summary>A point of the problem, with the h⁺ and h⁻ that satisfy their links.</summary>
    public double[] Lift(ReadOnlySpan<double> x, double[] rows) =>
        [.. x, .. splits.SelectMany(h => new[] { Math.Max(rows[h], 0), Math.Max(-rows[h], 0) })];

    /// <summary>Fills in the quantities after the rows. The map is linear, so it serves for directions too.</summary>
    public void Complete(ReadOnlySpan<double> x, Span<double> quantities)
    {
        for (int k = 0, j = problem.VariableCount, q = problem.RowCount; k < splits.Length; k++, j += 2, q += 3)
        {
            (quantities[q], quantities[q + 1], quantities[q + 2]) = (x[j], x[j + 1], quantities[splits[k]] - x[j] + x[j + 1]);
        }
    }

    /// <summary>
    /// The transpose of <see cref="Complete"/>: moves the later quantities' weights to the rows and to the new variables.
    /// </summary>
    public void PullBack(Span<double> weights, Span<double> gradient)
    {
        for (int k = 0, j = problem.VariableCount, q = problem.RowCount; k < splits.Length; k++, j += 2, q += 3)
        {
            double link = weights[q + 2];
            weights[splits[k]] += link;
            (gradient[j], gradient[j + 1]) = (weights[q] - link, weights[q + 1] + link);
        }
    }

    /// <summary>As <see cref="PullBack"/> with every coefficient squared, which gives the diagonal of a Hessian.</summary>
    public void PullBackSquares(Span<double> weights, Span<double> diagonal)
    {
        for (int k = 0, j = problem.VariableCount, q = problem.RowCount; k < splits.Length; k++, j += 2, q += 3)
        {
            double link = weights[q + 2];
            weights[splits[k]] += link;
            (diagonal[j], diagonal[j + 1]) = (weights[q] + link, weights[q + 1] + link);
        }
    }

    private bool HasTwoLimits(int row) =>
        double.IsFinite(problem.RowLower[row]) && double.IsFinite(problem.RowUpper[row]) && problem.RowLower[row] < problem.RowUpper[row];

    private Side AboveLower(int row) => new(row, 1, problem.RowLower[row]);

    private Side BelowUpper(int row) => new(row, -1, problem.RowUpper[row]);

    private void AddPair(int g, int firstNewQuantity)
    {
        var h = new Side(problem.PairCount + g, 1, 0);
        switch (double.IsFinite(problem.RowLower[g]), double.IsFinite(problem.RowUpper[g]))
        {
            case (true, false):
                pairs.Add((AboveLower(g), h));
                break;
            case (false, true):
                pairs.Add((BelowUpper(g), h.Negated));
                break;
            case (false, false):
                AddEquality(h);
                break;
            case (true, true) when HasTwoLimits(g):
                pairs.Add((AboveLower(g), new Side(firstNewQuantity, 1, 0)));
                pairs.Add((BelowUpper(g), new Side(firstNewQuantity + 1, 1, 0)));
                AddEquality(new Side(firstNewQuantity + 2, 1, 0));
                break;
            default:
                AddEquality(AboveLower(g));
                break;
        }
    }

    /// <summary>c ≥ 0 is the pair (c, 0).</summary>
    private void AddConstraint(int row)
    {
        if (problem.RowLower[row] == problem.RowUpper[row])
        {
            AddEquality(AboveLower(row));
            return;
        }

        foreach (var slack in (ReadOnlySpan<Side>)[AboveLower(row), BelowUpper(row)])
        {
            if (double.IsFinite(slack.Offset))
            {
                pairs.Add((slack, zero));
            }
        }
    }

    private void AddEquality(Side c) => pairs.AddRange(equalityForm switch
    {
        EqualityForm.PositiveConstant => [(c, zero with { Sign = 1, Offset = -1 })],
        EqualityForm.Opposite => [(c, c.Negated)],
        _ => (List<(Side, Side)>)[(c, zero), (c.Negated, zero)],
    });
}
