using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// The user's rows in a measure without units, which is fixed around one point. In a nonlinear problem, a row whose positive terms add up
/// to P and whose negative ones to N misses by log(P/N). That is linear in the argument of an exponential and in the logarithms of a
/// product's factors, so Newton's method crosses hundreds of powers of e in a few steps. Any other row's miss is divided by its terms.
/// </summary>
internal sealed class RelativeRows
{
    private readonly Problem problem;
    private readonly OwnTerms around;
    private readonly double[] scales, values, positive, negative;

    /// <summary>What is added to P and to N, or NaN for a row that is measured by its scale.</summary>
    private readonly double[] floors;
    private Magnitude[] slots = [];

    /// <summary>Terms below <paramref name="leastScale"/> are taken to be that large.</summary>
    public RelativeRows(Problem problem, double[] x, double tolerance, double leastScale)
    {
        int count = problem.RowCount;
        (this.problem, around) = (problem, new OwnTerms(problem, x, tolerance));
        (values, positive, negative) = (new double[count], new double[count], new double[count]);
        scales = Vectors.Build(count, row => Math.Max(leastScale, around.ScaleOf(row)) is > 0 and var scale ? scale : 1);
        Evaluate(x);
        floors = Vectors.Build(count, row =>
        {
            var (lower, upper) = problem.ThresholdsOf(row);
            var (above, below) = Parts(row, Math.Abs(values[row] - lower) < Math.Abs(upper - values[row]) ? lower : upper);
            bool hasBothSigns = Math.Min(above, below) + (problem.IsLinearRow(row) ? 0 : leastScale) > 0;
            return positive[row] + negative[row] > 0 && hasBothSigns ? leastScale : double.NaN;
        });
    }

    /// <summary>False where a row is undefined.</summary>
    public bool Evaluate(double[] x)
    {
        bool isDefined = problem.CreateEvaluator().Evaluate(x, out _, values);
        if (problem.Functions.Terms is { Tape: { } tape } terms)
        {
            slots = Magnitudes.Of(tape, x);
            for (int row = 0; row < terms.Offsets.Length; row++)
            {
                (positive[row], negative[row]) = (Math.Max(0, terms.Offsets[row]), Math.Max(0, -terms.Offsets[row]));
                ForEachTerm(terms.Rows, row, (_, term) => (term > 0 ? positive : negative)[row] += Math.Abs(term));
                ForEachTerm(tape.Outputs, row, (_, term) => (term > 0 ? positive : negative)[row] += Math.Abs(term));
            }
        }

        return isDefined;
    }

    public double Value(int row) => values[row];

    /// <summary>How far the row is above a limit, at the last point.</summary>
    public double Excess(int row, double limit)
    {
        if (double.IsNaN(floors[row]) || double.IsInfinity(limit))
        {
            return (values[row] - limit) / scales[row];
        }

        var (above, below) = Parts(row, limit);
        return Math.Log(above + floors[row]) - Math.Log(below + floors[row]);
    }

    /// <summary>
    /// The derivatives of each row's excess over its limit, where the last point is the one that the measure was fixed around.
    /// </summary>
    public RowMatrix Jacobian(double[] x, double[] limits)
    {
        var jacobian = new RowMatrix(around.Linear.Jacobian.Pattern, [.. around.Linear.Jacobian.Values]);
        for (int row = 0; row < limits.Length; row++)
        {
            Vectors.Scale(1 / scales[row], jacobian.RowValues(row), jacobian.RowValues(row));
        }

        if (problem.Functions.Terms is { Tape: { } tape } terms)
        {
            // With each term divided by its side's sum, the rows have the slopes of log P - log N.
            RowMatrix Weighted(RowMatrix matrix)
            {
                var weighted = new RowMatrix(matrix.Pattern, [.. matrix.Values]);
                for (int row = 0; row < terms.Offsets.Length; row++)
                {
                    var (above, below) = Parts(row, limits[row]);
                    ForEachTerm(matrix, row, (e, term) => weighted.Values[e] /=
                        double.IsNaN(floors[row]) ? scales[row] : floors[row] + (term > 0 || (term == 0 && above > below) ? above : below));
                }

                return weighted;
            }

            var code = tape with { Outputs = Weighted(tape.Outputs) };
            var evaluator = terms.With(0, terms.Linear, terms.Quadratic, Weighted(terms.Rows), terms.Offsets, code).CreateEvaluator();
            evaluator.Evaluate(x, out _, new double[terms.Offsets.Length]);
            evaluator.Jacobian(new double[x.Length], jacobian.Values.AsSpan(0, evaluator.JacobianPattern.Count));
        }

        Vectors.ZeroNonFinite(jacobian.Values);
        return jacobian;
    }

    private (double Above, double Below) Parts(int row, double limit) =>
        (positive[row] + Math.Max(0, -limit), negative[row] + Math.Max(0, limit));

    private void ForEachTerm(RowMatrix matrix, int row, Action<int, double> visit)
    {
        for (int e = matrix.Pattern.RowStarts[row]; e < matrix.Pattern.RowStarts[row + 1]; e++)
        {
            visit(e, matrix.Values[e] * slots[matrix.Pattern.Columns[e]].Value);
        }
    }
}
