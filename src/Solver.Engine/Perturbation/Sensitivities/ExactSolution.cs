using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Systems;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// A point that meets the optimality conditions of a smooth piece to rounding. A solver's tolerance hides both small multipliers and
/// small distances from a limit, and here each is either 0 or not. The slots that are held are strong: equations, and limits with a
/// multiplier. A limit that is active without one is weak.
/// </summary>
internal sealed class ExactSolution
{
    /// <summary>A point that is solved needs a change of the held slots only where its tolerance hid one.</summary>
    private const int MostRounds = 20;

    private readonly Refinement refined;

    private ExactSolution(Refinement refined, sbyte[] activeSides)
    {
        (this.refined, ActiveSides) = (refined, activeSides);
        Weak = Vectors.Where(activeSides.Length, slot => activeSides[slot] != Set.Sides[slot]);
    }

    public WorkingSet Set => refined.Set;

    public BranchEquations Equations => refined.Equations;

    public SlotLimits Limits => refined.Limits;

    public Rounding Rounding => refined.Rounding;

    public Magnitudes Magnitudes => refined.Magnitudes;

    /// <summary>The limit that each slot is on, strongly or weakly.</summary>
    public sbyte[] ActiveSides { get; }

    public int[] Weak { get; }

    /// <summary>From a point that is nearly a solution, with a guess at the held slots. Null if there seems to be none near it.</summary>
    public static ExactSolution? Near(
        ParametricModel model, SlotLimits limits, sbyte[] sides, double[] point, double[] multipliers, FormulaPoint formulas) =>
        Find(model, limits, sides, (point, multipliers, new(new double[sides.Length], model.TermsAt(formulas, multipliers, limits))), null);

    /// <summary>The same point with multipliers for other limits, or null if it is no solution within those.</summary>
    public ExactSolution? Within(ParametricModel model, SlotLimits limits)
    {
        sbyte[] sides = Vectors.Build(ActiveSides.Length, slot =>
            limits.IsFixed(slot) ? (sbyte)-1 : Set.Sides[slot] == 0 ? default : limits.NearestSide(slot, Equations.ValueOf(slot)));
        var other = Find(model, limits, sides, (Equations.Point, Equations.Multipliers, Magnitudes), Set);
        bool Stays(int j) => Math.Abs(other.Equations.Point[j] - Equations.Point[j]) <= DoubtOf(j) + other.DoubtOf(j);
        return other is not null && Vectors.All(model.VariableCount, Stays) ? other : null;
    }

    /// <summary>The rounding in a variable, or in a row's multiplier.</summary>
    public double DoubtOf(int slot) => Set.Contains(slot) ? Rounding.OfUnknown(slot) + (Rounding.Share * Magnitudes.Unknowns[slot]) : 0;

    private static ExactSolution? Find(
        ParametricModel model, SlotLimits limits, sbyte[] sides, (double[] Point, double[] Y, Magnitudes Sizes) start, WorkingSet? known)
    {
        List<WorkingSet> tried = [];
        bool hasHeldWeak = false;
        for (int round = 0; round < MostRounds; round++)
        {
            var equations = model.Holding(limits, sides, start.Point, start.Y);
            bool Fits(WorkingSet? other) => other is not null && Vectors.All(sides.Length, k => sides[k] == 0 == (other.Sides[k] == 0));
            var set = !equations.Evaluate() ? null
                : tried.Append(known).LastOrDefault(Fits) is { } same ? same with { Sides = sides }
                : WorkingSet.Factor(sides, equations.Matrix(), model.Resources);
            if (set is null)
            {
                return null;
            }

            var refined = Refinement.Of(model, equations, limits, set, start.Sizes, mayFactor: true);
            List<(int Slot, sbyte Side)> weak = [];
            var changes = refined is null ? ReachedBounds(equations, limits)
                : refined.Unmet is [_, ..] unmet ? FirstOnRay(refined, unmet)
                : Violations(refined, weak);
            bool isViolated = changes.Count > 0;
            if (!isViolated)
            {
                if (refined is not { Unmet: [] })
                {
                    return null;
                }

                var solution = new ExactSolution(refined, Changed(sides, weak));
                solution.RoundToZero();

                // An unknown without a pivot keeps its start, and has no rounding to be measured by. A variable may get a pivot when the
                // weak slots are held, and a multiplier when they are released.
                bool holds = !hasHeldWeak && refined.Set.System.DependentSlots.Any(slot => slot < model.VariableCount)
                    && weak.Exists(limit => sides[limit.Slot] == 0);
                changes = [.. weak.Where(limit => sides[limit.Slot] == 0 == holds).Select(limit => Flip(refined, limit))];
                hasHeldWeak |= holds;
                if (changes.Count == 0)
                {
                    return equations.Evaluate() ? solution : null;
                }

                start = (equations.Point, equations.Multipliers, refined.Magnitudes);
            }

            // Changing all at once is quick, and changing only the first (Murty's rule) leaves a cycle.
            tried.Add(refined?.Set ?? set);
            sbyte[] next = Changed(sides, changes);
            sides = isViolated && tried.Exists(other => other.Sides.SequenceEqual(next)) ? Changed(sides, changes[..1]) : next;
        }

        return null;
    }

    private static sbyte[] Changed(sbyte[] sides, List<(int Slot, sbyte Side)> changes)
    {
        sbyte[] changed = [.. sides];
        changes.ForEach(change => changed[change.Slot] = change.Side);
        return changed;
    }

    private static (int, sbyte) Flip(Refinement refined, (int Slot, sbyte Side) limit) =>
        (limit.Slot, refined.Set.Sides[limit.Slot] == 0 ? limit.Side : default);

    /// <summary>The changes that the signs of the inequalities' margins ask for. Those whose margin is 0 are added to the list.</summary>
    private static List<(int Slot, sbyte Side)> Violations(Refinement refined, List<(int Slot, sbyte Side)> weak)
    {
        var (sides, limits, changes) = (refined.Set.Sides, refined.Limits, new List<(int, sbyte)>());
        for (int slot = 0; slot < sides.Length; slot++)
        {
            sbyte side = sides[slot] != 0 ? sides[slot] : limits.NearestSide(slot, refined.Equations.ValueOf(slot));
            if (!limits.IsFixed(slot) && double.IsFinite(limits.At(slot, side)) && refined.SignOf(slot, side) is <= 0 and var sign)
            {
                (sign == 0 ? weak : changes).Add(sign == 0 ? (slot, side) : Flip(refined, (slot, side)));
            }
        }

        return changes;
    }

    /// <summary>The ratio test of the simplex method.</summary>
    private static List<(int Slot, sbyte Side)> FirstOnRay(Refinement refined, int[] unmet)
    {
        var (ray, sides) = (refined.Set.RayOf(unmet, refined.Equations.Errors()), refined.Set.Sides);
        var blockers =
            from slot in Enumerable.Range(0, sides.Length)
            let side = sides[slot] != 0 ? sides[slot] : (sbyte)(ray.Gain(slot, 1) < 0 ? 1 : -1)
            where ray.Gain(slot, side) < 0 && !refined.Limits.IsFixed(slot) && double.IsFinite(refined.Limits.At(slot, side))
            orderby refined.Margin(slot, side) / -ray.Gain(slot, side)
            select Flip(refined, (slot, side));
        return [.. blockers.Take(1)];
    }

    /// <summary>Beyond a bound the functions may be undefined, and callbacks are stopped at it.</summary>
    private static List<(int Slot, sbyte Side)> ReachedBounds(BranchEquations equations, SlotLimits limits) =>
    [
        .. from j in Enumerable.Range(0, equations.VariableCount)
           let side = limits.NearestSide(j, equations.Point[j])
           where !equations.IsHeld(j) && limits.Room(j, side, equations.Point[j]) <= 0
           select (j, side),
    ];

    /// <summary>What rounding has left of a 0 would pass for a true coefficient in each derivative that it is a factor of.</summary>
    private void RoundToZero()
    {
        int n = Equations.VariableCount;
        foreach (int slot in Set.System.Slots)
        {
            ref double unknown = ref slot < n ? ref Equations.Point[slot] : ref Equations.Multipliers[slot - n];
            bool isAllowed = slot >= n || (Limits.Lower[slot] <= 0 && Limits.Upper[slot] >= 0);
            unknown = isAllowed && Math.Abs(unknown) <= DoubtOf(slot) ? 0 : unknown;
        }
    }
}
