using static Perp.Solver.Engine.InnerSolvers.CoordinateSearch.CoordinateSearchSettings;

namespace Perp.Solver.Engine.InnerSolvers.CoordinateSearch;

/// <summary>
/// Iterated local search: force a few neighbouring units uphill, hold them while the rest settles, let go, and keep the result if it
/// is better. This finds the flips that pay only once the continuous variables have followed, which annealing prices too high.
/// </summary>
internal sealed class Kicks(BoxPoint point, CoordinateDescent descent, SplitMix64 random)
{
    private readonly BoxModel model = point.Model;
    private readonly List<int> held = [];

    public void Run(long work)
    {
        double precision = KickPrecision / model.Size;
        long settling = Math.Min(work, SweepsToSettle * model.SweepWork);
        for (long limit = point.Work + work; point.MayGoOn(limit);)
        {
            double before = point.Objective;
            int unit = random.Below(model.Units.Length);
            do
            {
                Kick(unit);
                var row = model.Rows.Pattern.Row(model.Units[unit] is var (a, b, _) && b >= 0 && random.Below(2) == 0 ? b : a);
                unit = model.UnitOf[row[random.Below(row.Length)]];
            }
            while (held.Count < MostKickedUnits && random.Below(2) == 0);

            descent.Run(precision, settling);
            foreach (int variable in held)
            {
                point.Held[variable] = false;
                descent.Disturb(model.UnitOf[variable]);
            }

            held.Clear();
            descent.Run(precision, settling);
            if (point.Objective < before)
            {
                descent.Keep();
            }
            else
            {
                descent.Undo();
            }
        }
    }

    private void Kick(int unit)
    {
        var (first, second, _) = model.Units[unit];
        int raised = second >= 0 && point.X[second] != model.Axes[second].Lower ? second : first;
        var move = point.Propose(unit, double.PositiveInfinity);
        if (second >= 0 && point.X[raised] != model.Axes[raised].Lower && (move.Variable == raised || random.Below(2) == 0))
        {
            move = new Move(-1, raised, model.Axes[raised].Lower, 0);
        }

        double highest = point.Objective == 0 ? double.PositiveInfinity : LargestRise * Math.Abs(point.Objective);
        if (move.Change < highest && !point.Held[move.Variable])
        {
            descent.Make(move);
            point.Held[move.Variable] = true;
            held.Add(move.Variable);
        }
    }
}
