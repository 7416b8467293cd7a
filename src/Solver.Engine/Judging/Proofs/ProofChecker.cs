using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.Judging.Proofs.ProofData;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// Checks certificates against the user's own coefficients, so that no proof rests on presolve, scaling or a solver being right.
/// With L = f + Σ yᵢ (rowᵢ - limitᵢ), every point x' within the limits has f(x') ≥ L(x) + ∇L(x)ᵀ(x' - x), and each column of ∇L is
/// charged at the bound that could gain most from it. A column without that bound must cancel to the rounding of its own terms: the
/// proof is then exact for data that differ from the user's in their last digits. Being small is not enough. Objectives are meant
/// without their constant term. It belongs to one thread.
/// </summary>
internal sealed class ProofChecker
{
    /// <summary>A correction may push other columns off. Half of these keep every multiplier, and the rest do without the noise.</summary>
    public const int MostCorrections = 8;

    /// <summary>A column that is within this share of its terms was meant to cancel.</summary>
    private const double MeantToCancel = 1e-6;

    /// <summary>A variable whose implied bounds agree to this share of their size, or to this share of the tolerance, is fixed.</summary>
    private const double FixedWidth = 1e-10, FixedTolerances = 1e-4;

    private readonly Convexity? convexity;
    private readonly RowMatrix? q;
    private readonly Lagrangian lagrangian;
    private readonly int[] termCounts;
    private readonly int n;

    /// <summary>Without <paramref name="convexity"/> it can only refute feasibility, by the linear rows.</summary>
    public ProofChecker(Problem problem, double tolerance, StopSignal stop, Convexity? convexity = null)
    {
        (Data, n) = (new ProofData(problem, tolerance), problem.VariableCount);
        Limits = new ImpliedLimits(Data, stop);
        this.convexity = convexity?.AssumedFixed.All(IsFixed) == true ? convexity : null;
        q = this.convexity is null ? null : Data.Linear.ObjectiveHessian();
        q = q?.Values.AsSpan().ContainsAnyExcept(0.0) == true ? q : null;
        termCounts = Vectors.Build(n, j => Data.RowsOfVariables.Row(j).Length + (q?.Pattern.Row(j).Length ?? 0));
        Array.ForEach(q?.Pattern.Columns ?? [], j => termCounts[j]++);
        lagrangian = new Lagrangian(Data.Linear, q, termCounts, stop);
    }

    /// <summary>A copy for another thread.</summary>
    public ProofChecker(ProofChecker other, StopSignal stop)
    {
        (Data, n, convexity, q, Limits) = (other.Data, other.n, other.convexity, other.q, new ImpliedLimits(other.Limits));
        (termCounts, lagrangian) = (other.termCounts, new Lagrangian(Data.Linear, q, other.termCounts, stop));
    }

    public ProofData Data { get; }

    public Convexity? Convexity => convexity;

    /// <summary>The lower triangle of Q, or null if the objective is linear or not convex.</summary>
    public RowMatrix? Hessian => q;

    /// <summary>The objective has no quadratic term, not even in fixed variables.</summary>
    public bool IsLinear => convexity is not null && q is null;

    /// <summary>Certificates speak of the points within these.</summary>
    public ImpliedLimits Limits { get; }

    /// <summary>The entries that its checks and its limits have read.</summary>
    public long Work => lagrangian.Work + Limits.Work;

    /// <summary>
    /// The lower bound that the certificate shows: ∞ if it refutes feasibility, and -∞ if it shows nothing. While that is below
    /// <paramref name="wanted"/>, the multipliers are corrected so that their columns cancel.
    /// </summary>
    public double Bound(Certificate certificate, double wanted, int mostCorrections = MostCorrections)
    {
        bool withObjective = !certificate.RefutesFeasibility;
        if (withObjective && convexity is null)
        {
            return double.NegativeInfinity;
        }

        Load(certificate);
        double best = double.NegativeInfinity;
        for (int corrections = 0; ; corrections++)
        {
            lagrangian.Evaluate();
            double bound = Weigh(withObjective), refuted = bound > 0 ? double.PositiveInfinity : best;
            best = withObjective ? (bound > best ? bound : best) : refuted;
            if (best >= wanted || corrections == mostCorrections)
            {
                return best;
            }

            if (corrections == MostCorrections / 2)
            {
                lagrangian.DropFaintMultipliers();
            }

            lagrangian.Cancel(Vectors.Build(n, MustCancel));
        }
    }

    /// <summary>Whether every multiplier that is more than noise has the limit which its sign asks for.</summary>
    public bool CanUseAll(double[] y)
    {
        double noise = MeantToCancel * Vectors.MaxAbs(y);
        return Vectors.All(y.Length, i => Math.Abs(y[i]) <= noise || double.IsFinite(Limit(i, y[i])));
    }

    /// <summary>cᵀx + ½ xᵀQx, and a bound on its rounding.</summary>
    public (double Value, double Rounding) Objective(double[] x)
    {
        double value = 0, size = 0;
        int longest = 0;
        double[] linear = Data.Linear.Gradient;
        for (int j = 0; j < x.Length; j++)
        {
            (value, size) = (value + (x[j] * linear[j]), size + Math.Abs(x[j] * linear[j]));
            if (q is not null && x[j] != 0)
            {
                value += x[j] * (q.Dot(j, x) - (0.5 * q.RowValues(j)[^1] * x[j]));
                size += Math.Abs(x[j]) * q.AbsoluteDot(j, x);
                longest = Math.Max(longest, q.Pattern.Row(j).Length);
            }
        }

        return (value, (longest + x.Length + 2) * Epsilon * size);
    }

    private bool IsFixed(int j) =>
        Limits.Upper[j] - Limits.Lower[j] is var width and < double.PositiveInfinity
        && width <= (FixedWidth * Math.Abs(Limits.Lower[j])) + (FixedTolerances * Data.Tolerance);

    /// <summary>A multiplier is of use only on a linear row that has the limit which its sign asks for.</summary>
    private void Load(Certificate certificate)
    {
        var (given, y) = (certificate.Y, lagrangian.Y);
        lagrangian.HasObjective = !certificate.RefutesFeasibility;
        certificate.X.CopyTo(lagrangian.X, 0);
        if (certificate.RefutesFeasibility)
        {
            Array.Clear(lagrangian.X);
        }

        for (int i = 0; i < y.Length; i++)
        {
            y[i] = given[i] != 0 && Data.IsLinearRow[i] && double.IsFinite(Limit(i, given[i]) + given[i]) ? given[i] : 0;
        }
    }

    private double Limit(int row, double multiplier) => (multiplier < 0 ? Limits.Lower : Limits.Upper)[n + row];

    private bool MustCancel(int j) =>
        double.IsInfinity(lagrangian.Slopes[j] > 0 ? Limits.Lower[j] : Limits.Upper[j])
        || Math.Abs(lagrangian.Slopes[j]) <= MeantToCancel * lagrangian.Terms[j];

    /// <summary>The Lagrangian's least value within the limits. Farkas' bound must also outlast the tolerance on every row.</summary>
    private double Weigh(bool withObjective)
    {
        double[] x = lagrangian.X;
        var (bound, rounding) = withObjective ? Objective(x) : (0, 0);
        var (jacobian, offsets) = (Data.Linear.Jacobian, Data.Linear.Offsets);
        double sum = Math.Abs(bound);
        foreach (int i in lagrangian.Rows)
        {
            double y = lagrangian.Y[i], limit = Limit(i, y), value = jacobian.Dot(i, x) + offsets[i] - limit;
            double size = jacobian.AbsoluteDot(i, x) + Math.Abs(offsets[i]) + Math.Abs(limit);
            rounding += Math.Abs(y) * (((jacobian.Pattern.Row(i).Length + 2) * Epsilon * size) + (withObjective ? 0 : Data.Leeway[n + i]));
            (bound, sum) = (bound + (y * value), sum + Math.Abs(y * value));
        }

        for (int j = 0; j < x.Length; j++)
        {
            if (lagrangian.Slopes[j] != 0)
            {
                double charge = Charge(j, x[j], withObjective && q is not null ? convexity!.SpareShare * convexity.Diagonal[j] : 0);
                (bound, sum) = (bound - charge, sum + Math.Abs(charge));
            }
        }

        return bound - rounding - ((offsets.Length + x.Length) * Epsilon * sum);
    }

    /// <summary>The most that the Lagrangian can fall as variable j leaves x.</summary>
    private double Charge(int j, double x, double curvature)
    {
        double slope = Math.Abs(lagrangian.Slopes[j]), rounding = lagrangian.Rounding(j);
        if (slope <= rounding)
        {
            return slope * Math.Abs(x);
        }

        double room = lagrangian.Slopes[j] > 0 ? x - Limits.Lower[j] : Limits.Upper[j] - x;
        double atBound = (slope * room) + (rounding * Math.Abs(room));
        return curvature > 0 ? Math.Min(atBound, (slope + rounding) * (slope + rounding) / (2 * curvature)) : atBound;
    }
}
