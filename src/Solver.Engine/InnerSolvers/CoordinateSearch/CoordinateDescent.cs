using System.Runtime.CompilerServices;
using static Perp.Solver.Engine.InnerSolvers.CoordinateSearch.CoordinateSearchSettings;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>
/// Makes downhill moves until none is left, looking only at units that a move has disturbed, so that repairing a local change in a
/// sparse problem takes local work. It remembers what it changed, for <see cref="Undo"/>.
/// </summary>
internal sealed class CoordinateDescent(BoxPoint point)
{
    private readonly BoxModel model = point.Model;
    private readonly Queue<int> disturbed = new();
    private readonly bool[] isDisturbed = new bool[point.Model.Units.Length], isChanged = new bool[point.Model.Size];
    private readonly List<(int Variable, double Value)> changes = [];

    /// <summary>A long row disturbs everything, and then the units are taken in turn: this many more, from the cursor.</summary>
    private int sweepLeft, cursor;

    /// <summary>Descends from anywhere. Gains below precision × |objective| are ignored.</summary>
    public void RunEverywhere(double precision, long work)
    {
        sweepLeft = model.Units.Length;
        Run(precision, work);
        Keep();
    }

    /// <summary>Descends among the disturbed units, and gives up after the given work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(double precision, long work)
    {
        for (long limit = point.Work + work; Next(out int unit);)
        {
            if (point.MayGoOn(limit))
            {
                double negligible = precision * Math.Abs(point.Objective);
                var move = point.Propose(unit, negligible);
                if (move.Change < -negligible)
                {
                    Make(move);
                }
            }
        }
    }

    public void Make(in Move move)
    {
        if (move.Lowered >= 0)
        {
            Set(move.Lowered, model.Axes[move.Lowered].Lower);
        }

        Set(move.Variable, move.Value);
    }

    public void Disturb(int unit)
    {
        if (!isDisturbed[unit])
        {
            isDisturbed[unit] = true;
            disturbed.Enqueue(unit);
        }
    }

    /// <summary>Returns to the point that was last kept.</summary>
    public void Undo()
    {
        foreach (var (variable, value) in changes)
        {
            point.Set(variable, value);
        }

        Keep();
    }

    public void Keep()
    {
        foreach (var (variable, _) in changes)
        {
            isChanged[variable] = false;
        }

        changes.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Set(int variable, double value)
    {
        if (!isChanged[variable])
        {
            isChanged[variable] = true;
            changes.Add((variable, point.X[variable]));
        }

        point.Set(variable, value);
        var row = model.Rows.Pattern.Row(variable);
        if (LongRowDivisor * row.Length > model.Units.Length)
        {
            sweepLeft = model.Units.Length;
            return;
        }

        foreach (int neighbour in row)
        {
            Disturb(model.UnitOf[neighbour]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Next(out int unit)
    {
        if (sweepLeft > 0)
        {
            sweepLeft--;
            unit = cursor;
            cursor = cursor + 1 == isDisturbed.Length ? 0 : cursor + 1;
            return true;
        }

        if (disturbed.TryDequeue(out unit))
        {
            isDisturbed[unit] = false;
            return true;
        }

        return false;
    }
}
