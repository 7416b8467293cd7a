using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// Checks certificates against the user's own coefficients, so that no proof rests on presolve, scaling or a solver being right.
/// With L = f + Σ yᵢ (rowᵢ - limitᵢ), every point x' of a certificate's branch has f(x') ≥ L(x) + ∇L(x)ᵀ(x' - x), and each column of ∇L is
/// charged at the bound that could gain most from it. A column without that bound must cancel to the rounding of its own terms: the
/// proof is then exact for data that differ from the user's in their last digits. Being small is not enough.
/// </summary>
internal sealed class ProofChecker
{
    /// <summary>A column that is within this share of its terms was meant to cancel.</summary>
    private const double MeantToCancel = 1e-6;

    /// <summary>A correction may push other columns off. Half of these keep every multiplier, and the rest do without the noise.</summary>
    private const int MostCorrections = 8;

    /// <summary>A variable whose implied bounds agree to this share of their size, or to this share of the tolerance, is fixed.</summary>
    private const double FixedWidth = 1e-10, FixedTolerances = 1e-4;

    private readonly Problem problem;
    private readonly double tolerance;
    private readonly StopSignal stop;
    private readonly Linearisation data;
    private readonly ImpliedLimits implied;
    private readonly Convexity? convexity;
    private readonly RowMatrix? q;

    /// <summary>Without <paramref name="convexity"/> it can only refute feasibility, by the linear rows.</summary>
    public ProofChecker(Problem problem, double tolerance, StopSignal stop, Convexity? convexity = null)
    {
        (this.problem, this.tolerance, this.stop) = (problem, tolerance, stop);
        double[] x = problem.IsQuadratic ? new double[problem.VariableCount] : [.. problem.Start];
        if (!problem.IsQuadratic)
        {
            problem.Variables.Project(x);
        }

        data = new Linearisation(problem, x);
        implied = new ImpliedLimits(problem, data, tolerance, stop);
        this.convexity = convexity?.AssumedFixed.All(IsFixed) == true ? convexity : null;
        q = this.convexity is null ? null : data.ObjectiveHessian();
    }

    /// <summary>The linear rows and the pairs contradict each other, without any branching.</summary>
    public bool IsContradictory => implied.IsContradictory;

    /// <summary>Whether the certificate shows that no point of its branch is feasible.</summary>
    public bool Refutes(Certificate certificate) => certificate.RefutesFeasibility && Reaches(certificate, null, double.Epsilon);

    /// <summary>Whether it shows that no point of its branch has an objective more than <paramref name="gap"/> below that at x.</summary>
    public bool Bounds(Certificate certificate, double[] x, double gap)
    {
        if (certificate.RefutesFeasibility || q is null)
        {
            return Refutes(certificate);
        }

        var (objective, rounding) = VariableObjective(x);
        return Reaches(certificate, q, objective + rounding - gap);
    }

    private bool IsFixed(int j) =>
        implied.Upper[j] - implied.Lower[j] is var width and < double.PositiveInfinity
        && width <= (FixedWidth * Math.Abs(implied.Lower[j])) + (FixedTolerances * tolerance);

    private bool Reaches(Certificate certificate, RowMatrix? objective, double needed)
    {
        var rows = new Limits([.. implied.Rows.Lower], [.. implied.Rows.Upper]);
        foreach (var (end, holdsG) in certificate.Choices)
        {
            ImpliedLimits.Choose(problem, rows, end, holdsG);
        }

        double Usable(int i) =>
            problem.IsLinearRow(i) && double.IsFinite(Limit(rows, i, certificate.Y[i]) + certificate.Y[i]) ? certificate.Y[i] : 0;
        var lagrangian = new Lagrangian(data, objective, certificate.X, Vectors.Build(problem.RowCount, Usable), stop);
        for (int corrections = 0; ; corrections++)
        {
            lagrangian.Evaluate();
            if (Bound(lagrangian, rows, objective is not null) >= needed)
            {
                return true;
            }

            if (corrections == MostCorrections)
            {
                return false;
            }

            if (corrections == MostCorrections / 2)
            {
                lagrangian.DropFaintMultipliers();
            }

            lagrangian.Cancel(Vectors.Build(problem.VariableCount, j => MustCancel(lagrangian, j)));
        }
    }

    private static double Limit(Limits rows, int row, double multiplier) => multiplier < 0 ? rows.Lower[row] : rows.Upper[row];

    private bool MustCancel(Lagrangian lagrangian, int j) =>
        double.IsInfinity(lagrangian.Slopes[j] > 0 ? implied.Lower[j] : implied.Upper[j])
        || Math.Abs(lagrangian.Slopes[j]) <= MeantToCancel * lagrangian.Terms[j];

    /// <summary>A lower bound on the objective less its constant. Farkas' bound must also outlast the tolerance on every row.</summary>
    private double Bound(Lagrangian lagrangian, Limits rows, bool withObjective)
    {
        double[] x = withObjective ? lagrangian.X : new double[problem.VariableCount];
        var (bound, rounding) = withObjective ? VariableObjective(x) : (0, 0);
        double sum = Math.Abs(bound);
        for (int i = 0; i < problem.RowCount; i++)
        {
            if (lagrangian.Y[i] is not 0 and var y)
            {
                double limit = Limit(rows, i, y), term = y * (data.Jacobian.Dot(i, x) + data.Offsets[i] - limit);
                double size = data.Jacobian.AbsoluteDot(i, x) + Math.Abs(data.Offsets[i]) + Math.Abs(limit);
                double ofRow = (data.Jacobian.Pattern.Row(i).Length + 2) * ImpliedLimits.Epsilon * size;
                rounding += Math.Abs(y) * (ofRow + (withObjective ? 0 : tolerance));
                (bound, sum) = (bound + term, sum + Math.Abs(term));
            }
        }

        for (int j = 0; j < x.Length; j++)
        {
            double charge = Charge(lagrangian, j, x[j], withObjective ? convexity!.SpareShare * convexity.Diagonal[j] : 0);
            (bound, sum) = (bound - charge, sum + Math.Abs(charge));
        }

        return bound - rounding - ((problem.RowCount + x.Length) * ImpliedLimits.Epsilon * sum);
    }

    /// <summary>The most that the Lagrangian can fall as variable j leaves x.</summary>
    private double Charge(Lagrangian lagrangian, int j, double x, double curvature)
    {
        double slope = Math.Abs(lagrangian.Slopes[j]), rounding = lagrangian.Rounding(j);
        if (slope <= rounding)
        {
            return slope * Math.Abs(x);
        }

        double room = lagrangian.Slopes[j] > 0 ? x - implied.Lower[j] : implied.Upper[j] - x;
        double atBound = (slope * room) + (rounding * Math.Abs(room));
        return curvature > 0 ? Math.Min(atBound, (slope + rounding) * (slope + rounding) / (2 * curvature)) : atBound;
    }

    /// <summary>cᵀx + ½ xᵀQx, and a bound on its rounding.</summary>
    private (double Value, double Rounding) VariableObjective(double[] x)
    {
        double value = 0, size = 0;
        int longest = 0;
        for (int j = 0; j < x.Length; j++)
        {
            value += x[j] * (data.Gradient[j] + q!.Dot(j, x) - (0.5 * q.RowValues(j)[^1] * x[j]));
            size += Math.Abs(x[j]) * (Math.Abs(data.Gradient[j]) + q.AbsoluteDot(j, x));
            longest = Math.Max(longest, q.Pattern.Row(j).Length);
        }

        return (value, (longest + x.Length + 2) * ImpliedLimits.Epsilon * size);
    }
}
