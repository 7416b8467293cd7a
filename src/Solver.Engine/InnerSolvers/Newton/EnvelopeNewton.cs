using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;
using static Perp.Solver.Engine.InnerSolvers.Newton.NewtonSettings;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>How a subproblem ended.</summary>
internal enum SubproblemEnd
{
    Converged,

    /// <summary>Rounding or the step limit stopped it first.</summary>
    Stalled,

    /// <summary>It falls without end along <see cref="EnvelopeNewton.Direction"/>.</summary>
    Diverged,
}

/// <summary>
/// Newton's method with an exact line search on the piecewise quadratic s(x) = ½ xᵀQx + cᵀx + ½ proximal ‖x - x̄‖² + weight P(v(x) +
/// y/weight), where weight = 1/(λ(1 - β)) and P is the <see cref="SlotPenalty"/>. With the pairs coupled this is the Lasry–Lions
/// subproblem, shifted by the multipliers y. Without, it is one step of the proximal method of multipliers for a quadratic program.
/// </summary>
internal sealed class EnvelopeNewton
{
    private readonly Resources resources;
    private readonly INewtonSystem system;
    private readonly SlotPenalty penalty;
    private readonly int n;
    private readonly double[] slope, gradient, travel, curved, changes, previousMultipliers;
    private double lastShift;
    private int exactPause;

    public EnvelopeNewton(QuadraticProgram program, Resources resources)
    {
        (Program, this.resources, n) = (program, resources, program.VariableCount);
        int slots = program.SlotCount;
        system = INewtonSystem.For(program, resources);
        penalty = new SlotPenalty(slots, program.Pairs);
        (X, Direction, slope, gradient, travel, curved) =
            (new double[n], new double[n], new double[n], new double[n], new double[n], new double[n]);
        (Y, Values, Lower, Upper) = (new double[slots], new double[slots], new double[slots], new double[slots]);
        (changes, previousMultipliers) = (new double[slots], new double[slots]);
    }

    public QuadraticProgram Program { get; }

    public double[] X { get; }

    /// <summary>The slots' multipliers: at most 0 at a lower limit and at least 0 at an upper one.</summary>
    public double[] Y { get; }

    /// <summary>The slots at <see cref="X"/>, after a subproblem.</summary>
    public double[] Values { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] Direction { get; }

    public double Weight { get; set; } = 1;

    public double Proximal { get; set; }

    public double Beta
    {
        get => penalty.Envelope.Beta;
        set => penalty.Envelope = new Envelope(value);
    }

    /// <summary>‖Qx + c + Rᵀy‖∞ after a subproblem.</summary>
    public double DualResidual { get; private set; }

    /// <summary>
    /// The change of the multipliers over the weight, which bounds both the violation and the slack of whatever has a multiplier.
    /// </summary>
    public double PrimalResidual { get; private set; }

    public double Objective => 0.5 * (Vectors.Dot(slope, X) + Vectors.Dot(Program.Linear, X));

    /// <summary>How far the last subproblem moved x.</summary>
    public ReadOnlySpan<double> Travel => travel;

    /// <summary>The multipliers before the last subproblem.</summary>
    public ReadOnlySpan<double> PreviousY => previousMultipliers;

    public long Steps { get; private set; }

    public int WedgeCount => penalty.WedgeCount;

    public bool IsSpent => resources.IsSpent;

    public void Reload() => system.Reload();

    /// <summary>
    /// Multipliers that are not unique can be huge and cancel, and as a starting guess their rounding would drown the rest.
    /// </summary>
    public void ForgetWildMultipliers()
    {
        if (!(Vectors.MaxAbs(Y) <= LargestStartingMultiplier))
        {
            Array.Clear(Y);
        }
    }

    /// <summary>Whether Q + diag(shifts) is positive definite.</summary>
    public bool IsDefinite(Func<int, double> shifts) =>
        system.Factor(Vectors.Build(Y.Length, k => k < n ? shifts(k) : 0), new double[Program.Pairs.Count], 1, 0);

    /// <summary>Minimises s from <see cref="X"/> until ‖∇s‖∞ ≤ tolerance, and then updates the multipliers.</summary>
    public SubproblemEnd Minimize(double tolerance, long mostSteps, bool couple)
    {
        Refresh();
        penalty.Reset(Values, Y, Weight, Lower, Upper, couple);
        var end = SubproblemEnd.Stalled;
        double least = double.PositiveInfinity;
        for (int step = 0, idle = 0; ; step++)
        {
            double norm = Differentiate(HoldingBandShare * tolerance / Weight);
            if (norm <= tolerance)
            {
                end = SubproblemEnd.Converged;
                break;
            }

            // Once the gradient is as small as the rounding in its terms, further steps only stir it.
            bool gains = norm < GradientDecay * least
                || norm > GradientRounding * (Vectors.MaxAbs(slope) + (Weight * Vectors.MaxAbs(penalty.Excess)));
            idle = gains ? 0 : idle + 1;
            least = Math.Min(least, norm);
            if (step >= mostSteps || IsSpent || idle >= MostIdleSteps || !double.IsFinite(norm) || !FindDirection())
            {
                break;
            }

            double length = SearchLine();
            if (length * Vectors.MaxAbs(Direction) > DivergentStep * (1 + Vectors.MaxAbs(X)) || Vectors.MaxAbs(X) > DivergentSize)
            {
                return SubproblemEnd.Diverged;
            }

            if (length == 0)
            {
                break;
            }

            Move(length);
        }

        UpdateMultipliers();
        return end;
    }

    private void Refresh()
    {
        Array.Clear(travel);
        Program.Hessian.MultiplySymmetric(X, slope);
        Vectors.AddScaled(1, Program.Linear, slope);
        Program.SlotChanges(X, Values);
        Vectors.AddScaled(1, Program.Offsets, Values.AsSpan(n));
        resources.Spend(2 * Program.ProductWork);
    }

    private double Differentiate(double band)
    {
        penalty.Differentiate(band);
        penalty.Excess.AsSpan(0, n).CopyTo(gradient);
        Program.Rows.AddTransposed(penalty.Excess.AsSpan(n), gradient);
        for (int j = 0; j < n; j++)
        {
            gradient[j] = (Weight * gradient[j]) + slope[j] + (Proximal * travel[j]);
        }

        return Vectors.MaxAbs(gradient);
    }

    /// <summary>
    /// The exact Hessian if it is positive definite; else without the wedge's negative eigenvalue; else with a multiple of I added.
    /// </summary>
    private bool FindDirection()
    {
        bool factored = false;
        if (penalty.WedgeCount > 0 && exactPause-- <= 0)
        {
            penalty.Curve(convexify: false);
            factored = system.Factor(penalty.Curvature, penalty.Cross, Weight, Proximal);
            exactPause = factored ? 0 : StepsBetweenExactTries;
        }

        if (!factored)
        {
            penalty.Curve(convexify: true);
            double shift = 0;
            while (!system.Factor(penalty.Curvature, penalty.Cross, Weight, Proximal + shift))
            {
                double growth = lastShift == 0 ? FirstShiftGrowth : ShiftGrowth;
                shift = shift == 0 ? Math.Max(lastShift / ShiftGrowth, SmallestShiftPerWeight * (1 + Weight)) : shift * growth;
                if (!(shift < LargestShift))
                {
                    return false;
                }
            }

            lastShift = shift > 0 ? shift : lastShift;
        }

        Vectors.Scale(-1, gradient, Direction);
        system.Solve(Direction);
        return true;
    }

    private double SearchLine()
    {
        Program.Hessian.MultiplySymmetric(Direction, curved);
        Program.SlotChanges(Direction, changes);
        double length = ExactLineSearch.Minimize(
            penalty,
            changes,
            Weight,
            Vectors.Dot(slope, Direction) + (Proximal * Vectors.Dot(travel, Direction)),
            Vectors.Dot(curved, Direction) + (Proximal * Vectors.Dot(Direction, Direction)),
            out int trials);
        Steps++;
        resources.CountIteration(StepOverheadWork + (2 * Program.ProductWork) + (TrialWorkPerSlot * trials * changes.Length));
        return length;
    }

    private void Move(double length)
    {
        Vectors.AddScaled(length, Direction, X);
        Vectors.AddScaled(length, Direction, travel);
        Vectors.AddScaled(length, curved, slope);
        Vectors.AddScaled(length, changes, Values);
        penalty.Move(changes, length);
    }

    private void UpdateMultipliers()
    {
        Y.CopyTo(previousMultipliers, 0);
        penalty.NextMultipliers(Weight, Y);
        Vectors.AddScaled(-Proximal, travel, gradient);
        DualResidual = Vectors.MaxAbs(gradient);
        Vectors.Combine(-1, previousMultipliers, Y, changes);
        PrimalResidual = Vectors.MaxAbs(changes) / Weight;
    }
}
