using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;
using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>
/// The Newton equations with the slacks and the bounds' multipliers eliminated:
/// [H + Σₓ + δI, Jᵀ; J, -(Σₛ + δI)⁻¹ - softness I] [dx; dy] = -[∇ₓφ + Jᵀy; residual + (Σₛ + δI)⁻¹(∇ₛφ - y)].
/// δ grows until the inertia is (n, m), which makes dx a descent direction on the linearised constraints.
/// </summary>
internal sealed class KktSystem
{
    private readonly BarrierIterate point;
    private readonly QuasiDefiniteSystem system;
    private readonly SparsePattern hessianPattern;
    private readonly double[] curvature, hessianDiagonal, slackCompliance, solution, shiftShares;
    private readonly int n, m;
    private double lastShift, leastShare = 1;
    private int streak;

    public KktSystem(BarrierIterate point, Resources resources)
    {
        (this.point, n, m, hessianPattern) = (point, point.N, point.M, point.Functions.HessianPattern!);
        var jacobian = point.Jacobian.Pattern;
        int[] starts = [.. hessianPattern.RowStarts, .. new int[m]], columns = [.. hessianPattern.Columns, .. new int[jacobian.Count + m]];
        for (int i = 0; i < m; i++)
        {
            starts[n + i + 1] = starts[n + i] + jacobian.Row(i).Length + 1;
            jacobian.Row(i).CopyTo(columns.AsSpan(starts[n + i]));
            columns[starts[n + i + 1] - 1] = n + i;
        }

        system = new QuasiDefiniteSystem(new SparsePattern(n + m, starts, columns), n, resources);
        shiftShares = Vectors.Filled(n, 1);
        (curvature, hessianDiagonal, slackCompliance, solution) = (new double[n + m], new double[n], new double[m], new double[n + m]);
    }

    /// <summary>Each variable gets its own share of δ, and not all of it.</summary>
    public bool SharesOutShift { get; init; }

    /// <summary>The relative residual that a solve may leave.</summary>
    public double Accuracy { get; set; } = RefinementTolerance;

    /// <summary>The δ of the last factorisation.</summary>
    public double Shift { get; private set; }

    public double EvaluationWork => EvaluationWorkPerEntry * (system.Matrix.Values.Length + (EntriesPerSlot * solution.Length));

    public void Forget() => (lastShift, Shift, streak) = (0, 0, 0);

    /// <summary>Factors at the iterate, with δ at least <paramref name="leastShift"/>. False if no δ gives the right inertia.</summary>
    public bool Factor(double objectiveWeight, double leastShift, double softness)
    {
        var hessian = system.Matrix.Values.AsSpan(0, hessianPattern.Count);
        if (!point.Functions.Hessian(objectiveWeight, point.Y, hessian))
        {
            Vectors.ZeroNonFinite(hessian);
        }

        point.BarrierCurvature(curvature);
        if (SharesOutShift)
        {
            ShareOutShift(hessian);
        }

        Load();

        // After a step that needed much correction the next will too, so doing without is tried only now and then.
        bool keepsCorrection = Shift > leastShift && Shift > PersistentShift && ++streak % StepsPerUncorrectedTry != 0;
        double shift = keepsCorrection ? Math.Max(leastShift, Shift / ShiftDecay) : leastShift;
        while (!FactorWith(shift, softness))
        {
            shift = NextShift(shift, leastShift);
            if (shift > LargestShift)
            {
                return false;
            }
        }

        (Shift, lastShift) = (shift, shift > leastShift ? shift : lastShift);
        return true;
    }

    /// <summary>
    /// Factors with I in place of H, which makes a solve a least-squares estimate of the multipliers.
    /// With Σ kept, a slot that is close to its limit hardly counts in it.
    /// </summary>
    public bool FactorProjection(bool keepBarrier)
    {
        system.Matrix.Values.AsSpan(0, hessianPattern.Count).Clear();
        point.BarrierCurvature(curvature);
        for (int k = 0; k < curvature.Length; k++)
        {
            curvature[k] = keepBarrier ? 1 + curvature[k] : 1;
        }

        Load();
        return FactorWith(0, ProjectionSoftness);
    }

    /// <summary>The step in all slots and in the rows' multipliers, for the merit function's gradient ∇φ over the slots.</summary>
    public bool Solve(double[] gradient, ReadOnlySpan<double> residual, double[] slotStep, double[] multiplierStep)
    {
        gradient.AsSpan(0, n).CopyTo(solution);
        point.Jacobian.AddTransposed(point.Y, solution);
        for (int j = 0; j < n; j++)
        {
            solution[j] = point.Fixed[j] ? 0 : -solution[j];
        }

        for (int i = 0; i < m; i++)
        {
            solution[n + i] = -((residual.IsEmpty ? 0 : residual[i]) + (slackCompliance[i] * (gradient[n + i] - point.Y[i])));
        }

        system.Solve(solution, MostRefinements, Accuracy);
        solution.AsSpan(0, n).CopyTo(slotStep);
        solution.AsSpan(n).CopyTo(multiplierStep);
        for (int i = 0; i < m; i++)
        {
            // Each formula is the accurate one on its own side: the multiplier's for a slack near its limit, the row's for a loose one.
            slotStep[n + i] = slackCompliance[i] < LooseCompliance || residual.IsEmpty
                ? slackCompliance[i] * (multiplierStep[i] + point.Y[i] - gradient[n + i])
                : point.Jacobian.Dot(i, slotStep) + residual[i];
        }

        return Vectors.AllFinite(slotStep) && Vectors.AllFinite(multiplierStep);
    }

    /// <summary>The δ to try after one that gave the wrong inertia.</summary>
    private double NextShift(double failed, double leastShift)
    {
        if (failed <= leastShift)
        {
            double guess = lastShift == 0 ? FirstShift : Math.Max(LeastShift, lastShift / ShiftDecay);
            return Math.Max(ShiftOverDamping * leastShift, guess);
        }

        return failed * (lastShift == 0 ? FirstShiftGrowth : ShiftGrowth);
    }

    /// <summary>
    /// Gives each variable a share of δ by the size of its row of H. A few huge multipliers, as degenerate constraints have them, then
    /// damp only their own variables, where δI would bring all the others to a crawl.
    /// </summary>
    private void ShareOutShift(ReadOnlySpan<double> hessian)
    {
        Array.Clear(shiftShares);
        for (int i = 0; i < n; i++)
        {
            for (int e = hessianPattern.RowStarts[i]; e < hessianPattern.RowStarts[i + 1]; e++)
            {
                int j = hessianPattern.Columns[e];
                double size = point.Fixed[i] || point.Fixed[j] ? 0 : Math.Abs(hessian[e]);
                shiftShares[i] += size;
                shiftShares[j] += i == j ? 0 : size;
            }
        }

        double largest = Math.Max(OrdinaryCurvature, Vectors.MaxAbs(shiftShares));
        leastShare = Math.Max(LeastShiftShare, OrdinaryCurvature / largest);
        for (int j = 0; j < n; j++)
        {
            shiftShares[j] = Math.Max(leastShare, shiftShares[j] / largest);
        }
    }

    /// <summary>Copies the Jacobian in, and cuts the fixed variables out of both blocks.</summary>
    private void Load()
    {
        var matrix = system.Matrix;
        for (int i = 0; i < m; i++)
        {
            point.Jacobian.RowValues(i).CopyTo(matrix.RowValues(n + i));
        }

        bool[] isFixed = point.Fixed;
        if (isFixed.AsSpan(0, n).Contains(true))
        {
            int[] columns = matrix.Pattern.Columns;
            for (int e = 0; e < columns.Length; e++)
            {
                matrix.Values[e] = columns[e] < n && isFixed[columns[e]] ? 0 : matrix.Values[e];
            }
        }

        for (int j = 0; j < n; j++)
        {
            if (isFixed[j])
            {
                matrix.RowValues(j).Clear();
            }

            hessianDiagonal[j] = isFixed[j] ? 1 : system.Diagonal(j) + curvature[j];
        }
    }

    private bool FactorWith(double shift, double softness)
    {
        double[] weights = system.ResidualWeights, values = system.Matrix.Values;
        for (int j = 0; j < n; j++)
        {
            double size = Math.Abs(system.Diagonal(j) = hessianDiagonal[j] + (shift * shiftShares[j]));
            system.Regularisation[j] = StaticRegularisation;
            weights[j] = size <= 1 ? 1 : 1 / Math.Sqrt(size);
        }

        // A row is regularised in proportion to its diagonal in the Schur complement, which also covers redundant equations.
        var pattern = system.Matrix.Pattern;
        for (int i = 0; i < m; i++)
        {
            double schur = EmptyRowDiagonal;
            for (int e = pattern.RowStarts[n + i]; e < pattern.RowStarts[n + i + 1] - 1; e++)
            {
                double term = values[e] * weights[pattern.Columns[e]];
                schur += term * term;
            }

            schur = schur <= EmptyRowDiagonal ? 1 : schur;
            double ofEquation = point.IsElastic(n + i) ? point.Compliance : 0;
            slackCompliance[i] = point.Fixed[n + i] ? ofEquation : 1 / (curvature[n + i] + (shift * leastShare) + LeastSlackCurvature);
            system.Diagonal(n + i) = -(slackCompliance[i] + softness);
            system.Regularisation[n + i] = StaticRegularisation * schur;
            weights[n + i] = 1 / Math.Sqrt(schur + slackCompliance[i] + softness);
        }

        return system.Factor();
    }
}
