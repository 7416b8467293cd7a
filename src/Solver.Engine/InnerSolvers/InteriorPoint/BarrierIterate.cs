using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;
using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>
/// A primal-dual point of: minimise f(x) subject to c(x) - s = 0 and lower ≤ v ≤ upper, where v = [x; s].
/// A slot with equal limits is fixed, which makes its row an equation. Every other slot lies strictly inside its limits.
/// </summary>
internal sealed class BarrierIterate
{
    private readonly double[] lowerMultipliers, upperMultipliers, sum;
    private int[] lowerBounded = [], upperBounded = [], elastic = [];

    public BarrierIterate(IEvaluator functions)
    {
        Functions = functions;
        (N, M) = (functions.JacobianPattern.ColumnCount, functions.JacobianPattern.RowCount);
        (Lower, Upper, V, Trial) = (new double[N + M], new double[N + M], new double[N + M], new double[N + M]);
        (lowerMultipliers, upperMultipliers, sum, Fixed) = (new double[N + M], new double[N + M], new double[N + M], new bool[N + M]);
        (Y, Residual, TrialResidual, Gradient) = (new double[M], new double[M], new double[M], new double[N]);
        Jacobian = new RowMatrix(functions.JacobianPattern, new double[functions.JacobianPattern.Count]);
    }

    public IEvaluator Functions { get; }

    public int N { get; }

    public int M { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool[] Fixed { get; }

    /// <summary>The finite limits of the slots that are not fixed.</summary>
    public int LimitCount => lowerBounded.Length + upperBounded.Length;

    /// <summary>
    /// ν. An equation with the limit 0 may be missed by w at the cost w²/(2ν), so it holds up to ν times its multiplier. 0 keeps it exact.
    /// </summary>
    public double Compliance { get; set; }

    public double[] V { get; }

    public Span<double> X => V.AsSpan(0, N);

    /// <summary>The rows' multipliers.</summary>
    public double[] Y { get; }

    public double Objective { get; private set; }

    /// <summary>c(x) - s.</summary>
    public double[] Residual { get; }

    public double[] Gradient { get; }

    public RowMatrix Jacobian { get; }

    public double[] Trial { get; }

    public double TrialObjective { get; private set; }

    public double[] TrialResidual { get; }

    /// <summary>
    /// Moves x, and then s = c(x), inside the limits by a share <paramref name="push"/>. False if the functions are undefined there.
    /// </summary>
    public bool MoveInside(double push)
    {
        for (int k = 0; k < V.Length; k++)
        {
            Fixed[k] = Upper[k] - Lower[k] <= FixedWidth * Math.Min(LargestFixedScale, Math.Abs(Lower[k]));
        }

        lowerBounded = Vectors.Where(V.Length, k => !Fixed[k] && double.IsFinite(Lower[k]));
        upperBounded = Vectors.Where(V.Length, k => !Fixed[k] && double.IsFinite(Upper[k]));
        elastic = Vectors.Where(V.Length, IsElastic);
        for (int j = 0; j < N; j++)
        {
            Trial[j] = Inside(j, V[j], push);
        }

        if (!Functions.Evaluate(Trial.AsSpan(0, N), out double objective, TrialResidual))
        {
            return false;
        }

        TrialObjective = objective;
        for (int i = 0; i < M; i++)
        {
            Trial[N + i] = Inside(N + i, TrialResidual[i], push);
            TrialResidual[i] -= Trial[N + i];
        }

        return AcceptTrial();
    }

    /// <summary>Gives each bound the multiplier μ/distance, or the slot's estimate where that has the bound's sign and is larger.</summary>
    public void CentreMultipliers(double mu, ReadOnlySpan<double> estimates)
    {
        Array.Clear(lowerMultipliers);
        Array.Clear(upperMultipliers);
        foreach (int k in lowerBounded)
        {
            lowerMultipliers[k] = Math.Max(mu / (V[k] - Lower[k]), estimates.IsEmpty ? 0 : -estimates[k]);
        }

        foreach (int k in upperBounded)
        {
            upperMultipliers[k] = Math.Max(mu / (Upper[k] - V[k]), estimates.IsEmpty ? 0 : estimates[k]);
        }
    }

    public void FillBoundMultipliers(double value)
    {
        CentreMultipliers(0, []);
        Array.ForEach(lowerBounded, k => lowerMultipliers[k] = value);
        Array.ForEach(upperBounded, k => upperMultipliers[k] = value);
    }

    public bool IsElastic(int k) => Compliance > 0 && k >= N && Fixed[k] && Lower[k] == 0;

    /// <summary>The most by which an elastic equation is missed, in units of what its row is allowed.</summary>
    public double LargestMiss(double[] allowed)
    {
        double largest = 0;
        foreach (int k in elastic)
        {
            largest = Math.Max(largest, Math.Abs(V[k] + Residual[k - N]) / allowed[k - N]);
        }

        return largest;
    }

    /// <summary>The largest distance of an elastic equation's miss from ν times its multiplier.</summary>
    public double ElasticError()
    {
        double error = 0;
        foreach (int k in elastic)
        {
            error = Math.Max(error, Math.Abs(V[k] - (Compliance * Y[k - N])));
        }

        return error;
    }

    /// <summary>The net multiplier of a slot's two bounds.</summary>
    public double BoundMultiplier(int k) => upperMultipliers[k] - lowerMultipliers[k];

    /// <summary>Evaluates V + step × direction. A slack follows its row whenever that takes it further from its only limit.</summary>
    public bool EvaluateTrial(ReadOnlySpan<double> direction, double step)
    {
        for (int k = 0; k < V.Length; k++)
        {
            Trial[k] = Fixed[k] ? V[k] : StrictlyInside(k, V[k] + (step * direction[k]));
        }

        foreach (int k in elastic)
        {
            Trial[k] = V[k] + (step * direction[k]);
        }

        bool defined = Functions.Evaluate(Trial.AsSpan(0, N), out double objective, TrialResidual);
        TrialObjective = objective;
        for (int i = 0, k = N; i < M; i++, k++)
        {
            double row = TrialResidual[i];
            if (row > Trial[k] ? double.IsInfinity(Upper[k]) : double.IsInfinity(Lower[k]))
            {
                Trial[k] = row;
            }

            TrialResidual[i] = row - Trial[k];
        }

        return defined;
    }

    /// <summary>Moves to the point evaluated last. Where it has no derivatives, stays and answers false.</summary>
    public bool AcceptTrial()
    {
        if (!Functions.Jacobian(Gradient, Jacobian.Values) && !ForgetFixedDerivatives())
        {
            Functions.Evaluate(X, out _, TrialResidual);
            Functions.Jacobian(Gradient, Jacobian.Values);
            ForgetFixedDerivatives();
            return false;
        }

        Trial.CopyTo(V, 0);
        TrialResidual.CopyTo(Residual, 0);
        Objective = TrialObjective;
        return true;
    }

    /// <summary>Evaluates again where it stands, after rejected trials or a change of the functions.</summary>
    public bool Reevaluate() => EvaluateTrial(V, 0) && AcceptTrial();

    public double Barrier(double[] v, double mu)
    {
        // Multiplying distances in runs saves most of the logarithms.
        double logarithms = 0, product = 1, drift = 0;
        for (int b = 0; b < LimitCount; b++)
        {
            bool lower = b < lowerBounded.Length;
            int k = lower ? lowerBounded[b] : upperBounded[b - lowerBounded.Length];
            double distance = lower ? v[k] - Lower[k] : Upper[k] - v[k];
            drift += double.IsInfinity(Upper[k] - Lower[k]) ? distance : 0;
            product *= distance;
            if (product is < SmallestProduct or > LargestProduct)
            {
                (logarithms, product) = (logarithms + Math.Log(product), 1);
            }
        }

        double misses = 0;
        foreach (int k in elastic)
        {
            misses += v[k] * v[k] / (2 * Compliance);
        }

        return misses + (mu * ((BarrierDrift * drift) - logarithms - Math.Log(product)));
    }

    /// <summary>objectiveWeight ∇f plus the barrier's gradient, over all slots.</summary>
    public void BarrierGradient(double objectiveWeight, double mu, Span<double> gradient)
    {
        Vectors.Scale(objectiveWeight, Gradient, gradient);
        gradient[N..].Clear();
        foreach (int k in elastic)
        {
            gradient[k] = V[k] / Compliance;
        }

        foreach (int k in lowerBounded)
        {
            gradient[k] += mu * ((double.IsInfinity(Upper[k]) ? BarrierDrift : 0) - (1 / (V[k] - Lower[k])));
        }

        foreach (int k in upperBounded)
        {
            gradient[k] -= mu * ((double.IsInfinity(Lower[k]) ? BarrierDrift : 0) - (1 / (Upper[k] - V[k])));
        }
    }

    /// <summary>Σ = multiplier/distance, the primal-dual stand-in for the barrier's Hessian.</summary>
    public void BarrierCurvature(Span<double> curvature)
    {
        curvature.Clear();
        foreach (int k in lowerBounded)
        {
            curvature[k] += lowerMultipliers[k] / (V[k] - Lower[k]);
        }

        foreach (int k in upperBounded)
        {
            curvature[k] += upperMultipliers[k] / (Upper[k] - V[k]);
        }
    }

    /// <summary>The longest step up to 1 that keeps a share 1 - τ of each distance.</summary>
    public double LongestStep(double[] direction, double tau)
    {
        double step = 1;
        foreach (int k in lowerBounded)
        {
            step = step * direction[k] < tau * (Lower[k] - V[k]) ? tau * (Lower[k] - V[k]) / direction[k] : step;
        }

        foreach (int k in upperBounded)
        {
            step = step * direction[k] > tau * (Upper[k] - V[k]) ? tau * (Upper[k] - V[k]) / direction[k] : step;
        }

        return step;
    }

    /// <summary>The lower limits come first, and then the upper ones. The distance is that of <paramref name="v"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BarrierLimit LimitAt(int b, double[] v)
    {
        bool isLower = b < lowerBounded.Length;
        int k = isLower ? lowerBounded[b] : upperBounded[b - lowerBounded.Length];
        return isLower ? new(k, 1, v[k] - Lower[k], lowerMultipliers[k]) : new(k, -1, Upper[k] - v[k], upperMultipliers[k]);
    }

    /// <summary>
    /// The longest step up to 1 that keeps a share 1 - τ of each limit's multiplier, when it aims at μ plus its offset, if there are any.
    /// </summary>
    public double LongestMultiplierStep(double[] origin, double[] direction, double mu, double[] offsets, double tau)
    {
        double step = 1;
        for (int b = 0; b < LimitCount; b++)
        {
            var limit = LimitAt(b, origin);
            double rise = limit.Rise(direction, offsets.Length == 0 ? mu : mu + offsets[b]);
            step = step * rise < -tau * limit.Multiplier ? -tau * limit.Multiplier / rise : step;
        }

        return step;
    }

    /// <summary>Takes that step, which goes with the direction that has led here from <paramref name="origin"/>.</summary>
    public void StepBoundMultipliers(double[] origin, double[] direction, double mu, double[] offsets, double tau)
    {
        double step = LongestMultiplierStep(origin, direction, mu, offsets, tau);
        for (int b = 0; b < LimitCount; b++)
        {
            var limit = LimitAt(b, origin);
            double stepped = limit.Multiplier + (step * limit.Rise(direction, offsets.Length == 0 ? mu : mu + offsets[b]));
            double centre = mu / LimitAt(b, V).Distance;
            (limit.Sign > 0 ? lowerMultipliers : upperMultipliers)[limit.Slot] =
                Math.Min(Math.Max(stepped, centre / MultiplierRange), centre * MultiplierRange);
        }
    }

    /// <summary>A fixed slot has no multiplier to raise.</summary>
    public void RaiseLowerMultiplier(int k, double rise) => lowerMultipliers[k] += Fixed[k] ? 0 : rise;

    /// <summary>‖∇L‖∞, divided by the mean multiplier's excess over <see cref="MultiplierScale"/>.</summary>
    public double DualError(double objectiveWeight)
    {
        Vectors.Scale(objectiveWeight, Gradient, sum);
        Vectors.Scale(-1, Y, sum.AsSpan(N));
        Jacobian.AddTransposed(Y, sum);
        double error = 0, total = 0;
        for (int k = 0; k < sum.Length; k++)
        {
            error = Fixed[k] ? error : Math.Max(error, Math.Abs(sum[k] + BoundMultiplier(k)));
            total += lowerMultipliers[k] + upperMultipliers[k] + (k < N ? 0 : Math.Abs(sum[k]));
        }

        return error / Math.Max(1, total / (MultiplierScale * (1 + M + LimitCount)));
    }

    /// <summary>The largest |z × distance - μ|, beyond what the rounding of the distance explains.</summary>
    public double CentralityError(double mu)
    {
        double error = 0;
        foreach (int k in lowerBounded)
        {
            double rounding = DistanceRounding * lowerMultipliers[k] * Math.Abs(Lower[k]);
            error = Math.Max(error, Math.Abs((lowerMultipliers[k] * (V[k] - Lower[k])) - mu) - rounding);
        }

        foreach (int k in upperBounded)
        {
            double rounding = DistanceRounding * upperMultipliers[k] * Math.Abs(Upper[k]);
            error = Math.Max(error, Math.Abs((upperMultipliers[k] * (Upper[k] - V[k])) - mu) - rounding);
        }

        return error;
    }

    /// <summary>The value, or the nearest number inside the limit that rounding has let it reach.</summary>
    private double StrictlyInside(int k, double value)
    {
        if (value <= Lower[k])
        {
            return Math.BitIncrement(Lower[k]);
        }

        return value >= Upper[k] ? Math.BitDecrement(Upper[k]) : value;
    }

    private double Inside(int k, double value, double push)
    {
        double width = Upper[k] - Lower[k];
        if (Fixed[k])
        {
            return Lower[k];
        }

        if (double.IsFinite(Lower[k]))
        {
            value = Math.Max(value, Math.BitIncrement(Lower[k] + (push * Math.Min(width, Math.Max(1, Math.Abs(Lower[k]))))));
        }

        return double.IsFinite(Upper[k])
            ? Math.Min(value, Math.BitDecrement(Upper[k] - (push * Math.Min(width, Math.Max(1, Math.Abs(Upper[k]))))))
            : value;
    }

    /// <summary>A fixed variable needs no derivative, so √x may be fixed at 0.</summary>
    private bool ForgetFixedDerivatives()
    {
        for (int e = 0; e < Jacobian.Values.Length; e++)
        {
            Jacobian.Values[e] = Fixed[Jacobian.Pattern.Columns[e]] ? 0 : Jacobian.Values[e];
        }

        for (int j = 0; j < N; j++)
        {
            Gradient[j] = Fixed[j] ? 0 : Gradient[j];
        }

        return Vectors.AllFinite(Gradient) && Vectors.AllFinite(Jacobian.Values);
    }
}
