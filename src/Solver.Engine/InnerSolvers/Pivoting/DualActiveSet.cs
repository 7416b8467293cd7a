using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.CoordinateSearch;
using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.InnerSolvers.Pivoting.PivotingSettings;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>The slots, their multipliers and the limit that each is held at: -1 for the lower, 1 for the upper, 0 for none.</summary>
internal sealed record ActiveSetPoint(double[] Values, double[] Multipliers, sbyte[] Sides)
{
    public ActiveSetPoint Copy() => new(Values[..], Multipliers[..], Sides[..]);

    public void CopyTo(ActiveSetPoint other)
    {
        Values.CopyTo(other.Values, 0);
        Multipliers.CopyTo(other.Multipliers, 0);
        Sides.CopyTo(other.Sides, 0);
    }
}

/// <summary>
/// The dual method of Goldfarb and Idnani (1983) for a strictly convex quadratic program without offsets, on a dense tableau. The matrix
/// [Q Aᵀ; A 0] is swept so that it maps the held slots' values and the others' multipliers to minus the held slots' multipliers and the
/// others' values. Every iterate is stationary with multipliers of the right signs, so its Lagrangian is a lower bound.
/// </summary>
internal sealed class DualActiveSet
{
    /// <summary>Sweeps are merged so many at a time. More would make each column dearer than the merges get cheaper.</summary>
    private const int MergedSweeps = 48;

    /// <summary>A slot whose diagonal entry has fallen below this share of its first depends on the held ones.</summary>
    private const double Dependence = 1e-12;

    private readonly QuadraticProgram program;
    private readonly Resources resources;
    private readonly double[] values, multipliers, column, firstDiagonal;
    private readonly sbyte[] sides;
    private long pivotsLeft;

    /// <summary>Starts at the minimum over the variables that are not fixed.</summary>
    public DualActiveSet(QuadraticProgram program, double[] lower, double[] upper, Resources resources)
        : this(program, null, [.. lower], [.. upper], resources)
    {
        for (int j = 0; j < program.VariableCount; j++)
        {
            (sides[j], values[j]) = (-1, lower[j] == upper[j] ? lower[j] : 0);
            if (lower[j] < upper[j])
            {
                Exchange(j, 0);
            }
        }

        Matrix.Diagonal.CopyTo(firstDiagonal, 0);
        Refine();
    }

    /// <summary>Goes on from where another has ended, whose sweeps must all be merged.</summary>
    public DualActiveSet(DualActiveSet root, Resources resources)
        : this(root.program, root, [.. root.Lower], [.. root.Upper], resources) => root.Point.CopyTo(Point);

    private DualActiveSet(QuadraticProgram program, DualActiveSet? root, double[] lower, double[] upper, Resources resources)
    {
        (this.program, this.resources, Lower, Upper) = (program, resources, lower, upper);
        Matrix = new SweptMatrix(root?.Matrix.Merged ?? Assemble(program, resources), isShared: root is not null, resources);
        (column, firstDiagonal) = (new double[lower.Length], root?.firstDiagonal ?? new double[lower.Length]);
        (values, multipliers, sides) =
            Point = new ActiveSetPoint(new double[lower.Length], new double[lower.Length], new sbyte[lower.Length]);
    }

    public SweptMatrix Matrix { get; }

    public ActiveSetPoint Point { get; }

    /// <summary>They may be narrowed between runs.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>Nothing is merged while it is set, so that the sweeps can be taken back.</summary>
    public bool IsLookingAhead { get; set; }

    /// <summary>The Lagrangian.</summary>
    public double Objective { get; set; }

    /// <summary>
    /// Holds the slots that a point holds, and takes its values. Releasing comes first, so that the held ones stay independent.
    /// </summary>
    public void MoveTo(ActiveSetPoint point)
    {
        Array.ForEach(Vectors.Where(sides.Length, k => sides[k] != 0 && point.Sides[k] == 0), k => Exchange(k, 0));
        Array.ForEach(Vectors.Where(sides.Length, k => sides[k] == 0 && point.Sides[k] != 0), k => Exchange(k, point.Sides[k]));
        point.CopyTo(Point);
    }

    /// <summary>Without a cutoff, <see cref="SolveEnd.Infeasible"/> comes with no certificate.</summary>
    public SolveEnd Run(long mostPivots, double cutoff)
    {
        pivotsLeft = mostPivots;
        for (int slot; (slot = FindViolated()) >= 0;)
        {
            int side = values[slot] < Lower[slot] ? -1 : 1;
            if (sides[slot] != 0)
            {
                Objective += Math.Abs(multipliers[slot] * (values[slot] - LimitOf(slot, side)));
                Exchange(slot, 0);
            }

            if (Reach(slot, side, cutoff) is { } end)
            {
                return end;
            }
        }

        return double.IsFinite(Objective) ? SolveEnd.Solved : SolveEnd.Unfinished;
    }

    /// <summary>A step of iterative refinement on the equations of stationarity and of the rows, and the objective afresh.</summary>
    public void Refine()
    {
        int n = program.VariableCount;
        double[] residual = new double[values.Length], inputs = new double[values.Length];
        program.Hessian.MultiplySymmetric(values.AsSpan(0, n), residual.AsSpan(0, n));
        Vectors.AddScaled(1, program.Linear, residual.AsSpan(0, n));
        program.Rows.AddTransposed(multipliers.AsSpan(n), residual);
        program.Rows.Multiply(values, residual.AsSpan(n));
        for (int k = 0; k < values.Length; k++)
        {
            residual[k] = k < n ? residual[k] + multipliers[k] : values[k] - residual[k];
            inputs[k] = k < n == (sides[k] == 0) ? residual[k] : 0;
        }

        Matrix.Multiply(inputs, column);
        for (int k = 0; k < values.Length; k++)
        {
            values[k] += sides[k] == 0 ? column[k] - (residual[k] - inputs[k]) : 0;
            multipliers[k] -= sides[k] == 0 ? 0 : column[k] + (residual[k] - inputs[k]);
        }

        program.Hessian.MultiplySymmetric(values.AsSpan(0, n), residual.AsSpan(0, n));
        Objective = Vectors.Dot(values.AsSpan(0, n), program.Linear) + (0.5 * Vectors.Dot(values.AsSpan(0, n), residual.AsSpan(0, n)));
        resources.Spend(3 * program.ProductWork);
    }

    private static SymmetricMatrix Assemble(QuadraticProgram program, Resources resources)
    {
        resources.RequireMemory("The active set's tableau", sizeof(double) * (double)program.SlotCount * program.SlotCount / 2);
        var matrix = new SymmetricMatrix(program.SlotCount, resources.Team);
        matrix.SetLower(RowMatrix.Stack(program.VariableCount, program.Hessian, program.Rows));
        return matrix;
    }

    private double LimitOf(int slot, int side) => side < 0 ? Lower[slot] : Upper[slot];

    /// <summary>
    /// A slot whose limit has moved or that was left on its way, or else the slot whose violation promises the largest gain; or -1.
    /// </summary>
    private int FindViolated()
    {
        var (best, bestScore, diagonal) = (-1, 0.0, Matrix.Diagonal);
        for (int slot = 0; slot < values.Length; slot++)
        {
            double value = values[slot], excess = value < Lower[slot] ? Lower[slot] - value : value - Upper[slot];
            if (excess > PrimalTolerance && excess > PrimalShare * Math.Abs(value))
            {
                double score = sides[slot] != 0 || multipliers[slot] != 0
                    ? double.MaxValue
                    : excess * excess / (Math.Abs(diagonal[slot]) + LeastPivot);
                (best, bestScore) = score > bestScore ? (slot, score) : (best, bestScore);
            }
        }

        return best;
    }

    /// <summary>
    /// Pulls a slot to its limit, and releases each held one whose multiplier reaches 0 on the way. Null once it is there.
    /// </summary>
    private SolveEnd? Reach(int slot, int side, double cutoff)
    {
        while (!(Objective > cutoff))
        {
            resources.CountIteration(WorkPerPivot + (WorkPerSlot * values.Length));
            if (pivotsLeft-- <= 0)
            {
                return SolveEnd.Unfinished;
            }

            Matrix.FindColumn(slot, column);
            double excess = side * (values[slot] - LimitOf(slot, side));
            double curvature = column[slot] < Dependence * firstDiagonal[slot] ? -column[slot] : 0;
            var (blocking, step) = FindBlocking(side, curvature > 0 ? excess / curvature : double.PositiveInfinity);
            if (double.IsInfinity(step) && double.IsInfinity(cutoff))
            {
                return SolveEnd.Infeasible;
            }

            // Along a ray of the multipliers the bound rises without end, so it is followed to as far again beyond the cutoff.
            step = double.IsInfinity(step) ? ((2 * (cutoff - Objective)) + (LeastPivot * Math.Abs(cutoff))) / excess : step;
            Move(slot, side * step);
            Objective += step * (excess - (0.5 * curvature * step));
            if (blocking < 0 && curvature > 0)
            {
                (values[slot], sides[slot]) = (LimitOf(slot, side), (sbyte)side);
                Sweep(slot, -1);
                return null;
            }

            if (blocking >= 0)
            {
                multipliers[blocking] = 0;
                Exchange(blocking, 0);
            }
        }

        return SolveEnd.CutOff;
    }

    private (int Slot, double Step) FindBlocking(int side, double step)
    {
        int best = -1;
        for (int k = 0; k < sides.Length; k++)
        {
            if (sides[k] * side * column[k] is > LeastPivot and var rate && Lower[k] < Upper[k] && sides[k] * multipliers[k] < step * rate)
            {
                (best, step) = (k, Math.Max(0, sides[k] * multipliers[k]) / rate);
            }
        }

        return (best, step);
    }

    private void Move(int slot, double change)
    {
        for (int k = 0; k < sides.Length; k++)
        {
            if (sides[k] == 0)
            {
                values[k] += change * column[k];
            }
            else
            {
                multipliers[k] -= change * column[k];
            }
        }

        multipliers[slot] += change;
    }

    /// <summary>Holds a slot on a side, or with the side 0 releases it. The point stays.</summary>
    private void Exchange(int slot, int side)
    {
        Matrix.FindColumn(slot, column);
        sides[slot] = (sbyte)side;
        Sweep(slot, side == 0 ? 1 : -1);
    }

    private void Sweep(int slot, int sign)
    {
        Matrix.Sweep(slot, sign, column);
        if (!IsLookingAhead && Matrix.Waiting >= MergedSweeps)
        {
            Matrix.Merge();
        }
    }
}
