using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;

/// <summary>One end of a pair: either g is at that limit, or h has the sign that it has away from it.</summary>
internal sealed class PairDisjunction(Problem problem, PairEnd end) : Disjunction
{
    private readonly BoundChange g = BoundChange.Of(problem, end, holdsG: true), h = BoundChange.Of(problem, end, holdsG: false);

    public override int[] Slots => [g.Slot, h.Slot];

    public bool IsDecided(ImpliedLimits limits) => limits.Implies(g) || limits.Implies(h);

    public override Split? FindSplit(double[] values, double[] resolution, double least, ImpliedLimits limits)
    {
        double first = g.Excess(values[g.Slot]), second = h.Excess(values[h.Slot]);
        return first > least * resolution[g.Slot] && second > least * resolution[h.Slot] && !IsDecided(limits)
            ? new Split(this, 0, first / resolution[g.Slot], second / resolution[h.Slot])
            : null;
    }

    public override BoundChange? OnlyChange(Split split, int side) => side == 0 ? g : h;

    public override void Hold(double[] values, double[] resolution, ImpliedLimits limits, bool decidesTies)
    {
        double first = g.Excess(values[g.Slot]) / resolution[g.Slot], second = h.Excess(values[h.Slot]) / resolution[h.Slot];
        if (!IsDecided(limits) && (decidesTies || first > 1 || second > 1))
        {
            limits.Add(first <= second ? g : h);
        }
    }

    public override bool Separates(double[] values, double[] other, double[] resolution)
    {
        bool HoldsAtBoth(BoundChange side) =>
            side.Excess(values[side.Slot]) <= resolution[side.Slot] && side.Excess(other[side.Slot]) <= resolution[side.Slot];
        return !HoldsAtBoth(g) && !HoldsAtBoth(h);
    }
}
