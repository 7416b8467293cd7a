using System.Runtime.CompilerServices;
using Perp.Solver.Engine.Numerics.Execution;
using static Perp.Solver.Engine.InnerSolvers.CoordinateSearch.CoordinateSearchSettings;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>Puts Lowered, unless it is -1, on its lower bound, and then Variable on Value. The objective rises by Change.</summary>
internal readonly record struct Move(int Lowered, int Variable, double Value, double Change);

/// <summary>
/// A feasible point with its gradient and objective, so that a move is priced in constant time and made in that of a row of Q.
/// </summary>
internal sealed class BoxPoint(BoxModel model, StopSignal stop)
{
    private readonly Axis[] axes = model.Axes;
    private readonly double[] gradient = new double[model.Size];
    private long nextPoll = WorkBetweenPolls;

    public BoxModel Model { get; } = model;

    public double[] X { get; } = new double[model.Size];

    /// <summary>Variables that no proposal moves.</summary>
    public bool[] Held { get; } = new bool[model.Size];

    public double Objective { get; private set; }

    public long Work { get; private set; }

    public long Moves { get; private set; }

    public bool IsUnbounded => !(Objective > UnboundedObjective);

    /// <summary>Goes to x, which may be <see cref="X"/> itself, and computes the gradient and objective afresh.</summary>
    public void Reset(double[] x)
    {
        x.CopyTo(X, 0);
        Model.Rows.Multiply(X, gradient);
        double objective = 0;
        for (int i = 0; i < X.Length; i++)
        {
            objective += X[i] * ((gradient[i] / 2) + Model.Linear[i]);
            gradient[i] += Model.Linear[i];
        }

        Objective = objective;
    }

    /// <summary>Whether the search may go on, with this limit on <see cref="Work"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayGoOn(long limit)
    {
        if (Work >= nextPoll)
        {
            nextPoll = Work + WorkBetweenPolls;
            stop.ThrowIfStopped();
        }

        return Work < limit && !IsUnbounded;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int i, double value)
    {
        double step = value - X[i];
        if (step != 0)
        {
            Objective += Change(i, step, gradient[i]);
            X[i] = value;
            Model.Rows.AddRow(i, step, gradient);
            Work += MoveWork + Model.Rows.Pattern.Row(i).Length;
            Moves++;
        }
    }

    public void Make(in Move move)
    {
        if (move.Lowered >= 0)
        {
            Set(move.Lowered, axes[move.Lowered].Lower);
        }

        Set(move.Variable, move.Value);
    }

    /// <summary>
    /// The best way to change a unit, uphill if there is no other; its change is infinite if there is none at all.
    /// A step to the minimum along an axis counts as a change only if it gains more than <paramref name="negligible"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Move Propose(int unit, double negligible)
    {
        Work += VisitWork;
        var (a, b, coupling) = Model.Units[unit];
        if (b >= 0 && X[b] != axes[b].Lower)
        {
            (a, b) = (b, a);
        }

        double change = Alternative(a, gradient[a], -1, negligible, out double value);
        double drop = axes[a].Lower - X[a];
        if (b < 0 || (drop != 0 && Held[a]))
        {
            return new Move(-1, a, value, change);
        }

        double lowering = Change(a, drop, gradient[a]);
        if (drop != 0 && lowering < change)
        {
            (value, change) = (axes[a].Lower, lowering);
        }

        double flip = lowering + Alternative(b, gradient[b] + (coupling * drop), a, negligible, out double raised);
        return flip < change ? new Move(a, b, raised, flip) : new Move(-1, a, value, change);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Change(int i, double step, double slope) => step * (slope + (axes[i].Curvature * step / 2));

    /// <summary>The minimum along an axis if that is a real step, and otherwise a bound that the variable is not at.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Alternative(int i, double slope, int lowered, double negligible, out double value)
    {
        var (lower, upper, curvature) = axes[i];
        double x = value = X[i];
        if (Held[i] || lower == upper)
        {
            return double.PositiveInfinity;
        }

        if (curvature > 0)
        {
            value = double.MinNative(upper, double.MaxNative(lower, x - (slope / curvature)));
            double change = Change(i, value - x, slope);
            if (change < -negligible)
            {
                return change;
            }

            value = x - lower > upper - x ? lower : upper;
            return double.IsFinite(value) ? Change(i, value - x, slope) : double.PositiveInfinity;
        }

        if (double.IsFinite(upper - lower) && (x == lower | x == upper))
        {
            value = x == lower ? upper : lower;
            return Change(i, value - x, slope);
        }

        (value, double better) = BetterEnd(i, slope, lowered);
        return better;
    }

    private (double Value, double Change) BetterEnd(int i, double slope, int lowered)
    {
        var (down, up) = (Towards(i, axes[i].Lower, slope, lowered), Towards(i, axes[i].Upper, slope, lowered));
        return down.Change <= up.Change ? down : up;
    }

    /// <summary>
    /// A move to a bound on an axis that is not convex, or far along it if the bound is infinite and the objective falls for ever.
    /// </summary>
    private (double Value, double Change) Towards(int i, double bound, double slope, int lowered)
    {
        if (double.IsFinite(bound))
        {
            return (bound, bound == X[i] ? double.PositiveInfinity : Change(i, bound - X[i], slope));
        }

        double direction = Math.Sign(bound), bend = -axes[i].Curvature, drop = RayDrop + Math.Abs(Objective);
        double length = 0;
        if (bend > 0)
        {
            length = Math.Sqrt(2 * drop / bend) + (4 * Math.Abs(slope) / bend);
        }
        else if (direction * slope < 0)
        {
            length = drop / (-direction * CertainSlope(i, lowered));
        }

        return length > 0 && double.IsFinite(length)
            ? (X[i] + (direction * length), Change(i, direction * length, slope))
            : (X[i], double.PositiveInfinity);
    }

    /// <summary>A slope computed afresh, and 0 if it may be rounding error: that must not pass for an unbounded ray.</summary>
    private double CertainSlope(int i, int lowered)
    {
        var columns = Model.Rows.Pattern.Row(i);
        var values = Model.Rows.RowValues(i);
        double slope = Model.Linear[i], size = Math.Abs(slope);
        for (int k = 0; k < columns.Length; k++)
        {
            double term = values[k] * (columns[k] == lowered ? axes[lowered].Lower : X[columns[k]]);
            slope += term;
            size += Math.Abs(term);
        }

        Work += columns.Length;
        return Math.Abs(slope) > SlopeRounding * size ? slope : 0;
    }
}
