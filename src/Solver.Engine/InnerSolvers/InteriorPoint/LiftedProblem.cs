using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>Where the pairs' terms go.</summary>
internal enum Placement
{
    Objective,
    RowForEach,
    RowForAll,
}

/// <summary>How the sides of the pairs are measured.</summary>
internal enum SideUnits
{
    Scaled,
    User,

    /// <summary>The products keep the proportions that the user gave them, and have the scaled ones' typical size.</summary>
    Proportional,
}

/// <summary>
/// A standard form as a smooth program. Each row in a pair gets a slack variable, so that pair k is two variables with sides (a, b),
/// and has the term Weight × φ(uₐ a, u_b b). φ is the product, or an envelope if one is set, and the u are <see cref="Units"/>.
/// </summary>
internal sealed class LiftedProblem : IEvaluator
{
    private readonly ScaledProblem inner;
    private readonly Placement placement;
    private readonly int n, m;
    private readonly int[] liftedRows, sideSlots, sideVariables, jacobianTargets, hessianTargets;
    private readonly double[] sides, rowOrigins, innerJacobian, innerHessian;

    public LiftedProblem(ScaledProblem inner, Placement placement)
    {
        (this.inner, this.placement, n, m) = (inner, placement, inner.Form.VariableCount, inner.Form.Rows.Length);
        var pairs = inner.Form.Pairs;
        sideSlots = pairs.Interleaved();
        liftedRows = Array.ConvertAll(Vectors.Where(sideSlots.Length, s => sideSlots[s] >= n), s => sideSlots[s] - n);
        int variables = n;
        sideVariables = Array.ConvertAll(sideSlots, slot => slot < n ? slot : variables++);
        (sides, Units) = (new double[sideSlots.Length], Vectors.Filled(sideSlots.Length, 1));
        rowOrigins = new double[m];
        (innerJacobian, innerHessian) = (new double[inner.JacobianPattern.Count], new double[inner.HessianPattern.Count]);

        Coordinates jacobian = new(), hessian = new();
        jacobian.Add(inner.JacobianPattern);
        hessian.Add(inner.HessianPattern);
        for (int s = 0; s < liftedRows.Length; s++)
        {
            jacobian.Add(liftedRows[s], n + s);
        }

        for (int k = 0; k < pairs.Count; k++)
        {
            int a = sideVariables[2 * k], b = sideVariables[(2 * k) + 1];
            hessian.Add(a, a);
            hessian.Add(Math.Max(a, b), Math.Min(a, b));
            hessian.Add(b, b);
            if (placement != Placement.Objective)
            {
                jacobian.Add(RowOf(k), a);
                jacobian.Add(RowOf(k), b);
            }
        }

        int rows = placement == Placement.Objective || pairs.Count == 0 ? m : RowOf(pairs.Count - 1) + 1;
        JacobianPattern = jacobian.ToPattern(rows, variables, out jacobianTargets);
        HessianPattern = hessian.ToPattern(variables, variables, out hessianTargets);
    }

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    public double Weight { get; set; }

    /// <summary>What is taken off each of the pairs' rows, so that their limit can move while the solver runs.</summary>
    public double Allowance { get; set; }

    public bool IgnoresObjective { get; set; }

    public Envelope? Smoothing { get; set; }

    /// <summary>Two for each pair.</summary>
    public double[] Units { get; }

    public bool IsInObjective => placement == Placement.Objective;

    private double ObjectiveWeight => IgnoresObjective ? 0 : 1;

    /// <summary>Σ φ at the point evaluated last.</summary>
    public double Sum() => Vectors.Sum(sides.Length / 2, k => Term(sides[2 * k], sides[(2 * k) + 1]));

    /// <summary>Chooses the <see cref="Units"/>, at the inner problem's present scales.</summary>
    public void UseUnits(SideUnits kind)
    {
        for (int s = 0; s < Units.Length; s++)
        {
            Units[s] = kind == SideUnits.Scaled ? 1 : inner.Form.SideUnits[sideSlots[s]] / inner.Scales[sideSlots[s]];
        }

        if (kind == SideUnits.Proportional && Units.Length > 0)
        {
            double mean = Vectors.GeometricMean(Units);
            for (int s = 0; s < Units.Length; s += 2)
            {
                Units[s] = Units[s + 1] = Math.Sqrt(Units[s] * Units[s + 1]) / mean;
            }
        }
    }

    /// <summary>The largest min(a, b) and the largest product at a lifted point, in <see cref="Units"/>.</summary>
    public (double Gap, double Product) Complementarity(ReadOnlySpan<double> lifted)
    {
        double gap = 0, product = 0;
        for (int s = 0; s < sides.Length; s += 2)
        {
            double a = Side(s, lifted), b = Side(s + 1, lifted);
            (gap, product) = (Math.Max(gap, Math.Abs(Math.Min(a, b))), Math.Max(product, a * b));
        }

        return (gap, product);
    }

    /// <summary>
    /// Puts x and the slots' limits into an iterate, with <paramref name="termLimit"/> above the pairs' rows.
    /// With an envelope the sides have no lower limits.
    /// </summary>
    public void Load(BarrierIterate point, ReadOnlySpan<double> x, double[] upper, double termLimit = 0)
    {
        double[] rows = new double[m];
        bool defined = inner.Evaluate(x, out _, rows);
        x.CopyTo(point.V);
        for (int slot = 0; slot < n + m; slot++)
        {
            int k = slot < n ? slot : point.N + slot - n;
            (point.Lower[k], point.Upper[k]) = (inner.Lower[slot], upper[slot]);
        }

        for (int i = 0; i < m; i++)
        {
            // An equation is measured from its limit, so that a tiny miss is not lost in rounding.
            bool isEquation = inner.Form.Lower[n + i] == inner.Form.Upper[n + i];
            rowOrigins[i] = isEquation ? inner.Lower[n + i] : 0;
            point.Lower[point.N + i] -= rowOrigins[i];
            point.Upper[point.N + i] -= rowOrigins[i];
        }

        for (int s = 0; s < liftedRows.Length; s++)
        {
            int k = point.N + liftedRows[s];
            (point.V[n + s], point.Lower[n + s], point.Upper[n + s]) = (defined ? rows[liftedRows[s]] : 0, point.Lower[k], point.Upper[k]);
            point.Lower[k] = point.Upper[k] = 0;
        }

        foreach (int variable in Smoothing is null ? [] : sideVariables)
        {
            point.Lower[variable] = double.NegativeInfinity;
        }

        point.Lower.AsSpan(point.N + m).Fill(double.NegativeInfinity);
        point.Upper.AsSpan(point.N + m).Fill(termLimit);
    }

    /// <summary>
    /// Lets the sides' multipliers take up the slope that a rise of the weight is about to add. The iterate then stays stationary, and the
    /// barrier's curvature outweighs the products' concavity. Otherwise the next steps would run into the limits, one pair after another.
    /// </summary>
    public void BraceSides(BarrierIterate point, double rise)
    {
        for (int s = 0; s < sides.Length; s++)
        {
            point.RaiseLowerMultiplier(sideVariables[s], rise * Units[s] * Side(s ^ 1, point.X));
        }
    }

    /// <summary>An iterate's estimates for slot multipliers of the inner problem.</summary>
    public double[] LiftMultipliers(BarrierIterate point, ReadOnlySpan<double> multipliers)
    {
        double[] lifted = new double[point.V.Length];
        multipliers[..n].CopyTo(lifted);
        multipliers[n..].CopyTo(lifted.AsSpan(point.N));
        for (int s = 0; s < liftedRows.Length; s++)
        {
            lifted[n + s] = multipliers[n + liftedRows[s]];
        }

        return lifted;
    }

    /// <summary>The inner problem's slots and their multipliers. A side's multiplier takes in its pair's term.</summary>
    public (double[] Values, double[] Multipliers) Read(BarrierIterate point)
    {
        double[] values = [.. point.X[..n], .. point.V.AsSpan(point.N, m)], multipliers = [.. new double[n], .. point.Y.AsSpan(0, m)];
        Vectors.AddScaled(1, rowOrigins, values.AsSpan(n));
        for (int s = 0; s < liftedRows.Length; s++)
        {
            values[n + liftedRows[s]] = point.V[n + s];
        }

        double[] sum = new double[n];
        if (inner.Evaluate(values.AsSpan(0, n), out _, new double[m]) && inner.Gradient(ObjectiveWeight, point.Y.AsSpan(0, m), sum))
        {
            Vectors.Scale(-1, sum, multipliers);
        }

        Vectors.Scale(ObjectiveWeight, multipliers, multipliers);
        return (values, multipliers);
    }

    public bool Evaluate(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        bool defined = inner.Evaluate(x[..n], out objective, rows[..m]);
        objective *= ObjectiveWeight;
        Vectors.AddScaled(-1, rowOrigins, rows[..m]);
        for (int s = 0; s < liftedRows.Length; s++)
        {
            rows[liftedRows[s]] -= x[n + s];
        }

        rows[m..].Fill(-Allowance);
        for (int s = 0; s < sides.Length; s += 2)
        {
            double a = sides[s] = Side(s, x), b = sides[s + 1] = Side(s + 1, x);
            ref double target = ref placement == Placement.Objective ? ref objective : ref rows[RowOf(s / 2)];
            target += Weight * Term(a, b);
        }

        return defined && double.IsFinite(objective);
    }

    public bool Gradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient)
    {
        double[] values = new double[JacobianPattern.Count];
        bool defined = Jacobian(gradient, values);
        Vectors.Scale(objectiveWeight, gradient, gradient);
        new RowMatrix(JacobianPattern, values).AddTransposed(rowWeights, gradient);
        return defined;
    }

    public bool Jacobian(Span<double> objectiveGradient, Span<double> values)
    {
        bool defined = inner.Jacobian(objectiveGradient[..n], innerJacobian);
        Vectors.Scale(ObjectiveWeight, objectiveGradient[..n], objectiveGradient[..n]);
        objectiveGradient[n..].Clear();
        int next = Scatter(innerJacobian, jacobianTargets, values);
        for (int s = 0; s < liftedRows.Length; s++)
        {
            values[jacobianTargets[next++]] = -1;
        }

        for (int s = 0; s < sides.Length; s++)
        {
            var (byFirst, bySecond) = Smoothing?.Gradient(sides[s & ~1], sides[s | 1]) ?? (sides[s | 1], sides[s & ~1]);
            ref double target = ref placement == Placement.Objective
                ? ref objectiveGradient[sideVariables[s]]
                : ref values[jacobianTargets[next++]];
            target += Weight * Units[s] * (s % 2 == 0 ? byFirst : bySecond);
        }

        return defined;
    }

    public bool Hessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> values)
    {
        bool defined = inner.Hessian(ObjectiveWeight * objectiveWeight, rowWeights[..m], innerHessian);
        int next = Scatter(innerHessian, hessianTargets, values);
        for (int s = 0; s < sides.Length; s += 2)
        {
            double weight = Weight * (placement == Placement.Objective ? objectiveWeight : rowWeights[RowOf(s / 2)]);
            var (aa, ab, bb) = Smoothing is { } envelope ? envelope.Hessian(envelope.RegionOf(sides[s], sides[s + 1])) : (0, 1, 0);
            values[hessianTargets[next++]] += weight * aa * Units[s] * Units[s];
            values[hessianTargets[next++]] += weight * ab * Units[s] * Units[s + 1];
            values[hessianTargets[next++]] += weight * bb * Units[s + 1] * Units[s + 1];
        }

        return defined;
    }

    private static int Scatter(double[] source, int[] targets, Span<double> values)
    {
        values.Clear();
        for (int e = 0; e < source.Length; e++)
        {
            values[targets[e]] = source[e];
        }

        return source.Length;
    }

    private double Term(double a, double b) => Smoothing?.Value(a, b) ?? (a * b);

    private double Side(int side, ReadOnlySpan<double> lifted) =>
        Units[side] * (lifted[sideVariables[side]] - inner.Lower[sideSlots[side]]);

    private int RowOf(int pair) => placement == Placement.RowForEach ? m + pair : m;
}
