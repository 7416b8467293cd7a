using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Tree;

/// <summary>A way to divide a node in two sides, 0 and 1, neither of which holds the relaxation's point.</summary>
/// <param name="Id">The disjunction.</param>
/// <param name="At">Where an integer's range or an ordered set is divided.</param>
/// <param name="First">How far the point is from side 0, in the solver's resolution.</param>
/// <param name="Second">The same for side 1.</param>
internal readonly record struct Split(int Id, double At, double First, double Second)
{
    public double Distance(int side) => side == 0 ? First : Second;
}

/// <summary>All that makes a problem combinatorial, numbered: the ends of its pairs, then its integers, then its ordered sets.</summary>
internal sealed class Disjunctions
{
    private readonly (Choice G, Choice H)[] ends;
    private readonly int[] integers;
    private readonly OrderedSet[] sets;

    /// <summary>Leaves out the ends that the limits have decided, and all of them unless <paramref name="withPairs"/>.</summary>
    public Disjunctions(Problem problem, ImpliedLimits root, bool withPairs = true)
    {
        Choice Side(int k, bool holdsG) => Choice.Of(problem, new PairEnd(k / 2, IsUpper: k % 2 == 1), holdsG);
        int[] open =
            Vectors.Where(withPairs ? 2 * problem.PairCount : 0, k => !root.Implies(Side(k, true)) && !root.Implies(Side(k, false)));
        ends = Vectors.Build(open.Length, k => (Side(open[k], holdsG: true), Side(open[k], holdsG: false)));
        (integers, sets) = (problem.Discrete.Integers, problem.Discrete.Sets);
    }

    public int Count => ends.Length + integers.Length + sets.Length;

    /// <summary>The slots that a disjunction speaks of.</summary>
    public int[] Slots(int id) => id < ends.Length ? [ends[id].G.Slot, ends[id].H.Slot]
        : id < ends.Length + integers.Length ? [integers[id - ends.Length]]
        : SetOf(id).Variables;

    /// <summary>The variable that a split divides, or -1 if it divides a pair or a set.</summary>
    public int IntegerOf(Split split) => split.Id - ends.Length is var k && k >= 0 && k < integers.Length ? integers[k] : -1;

    /// <summary>Lists the disjunctions that the values miss by more than so many resolutions.</summary>
    public void FindViolated(double[] values, double[] resolution, double least, ImpliedLimits limits, List<Split> found)
    {
        found.Clear();
        for (int id = 0; id < ends.Length; id++)
        {
            ref readonly var end = ref ends[id];
            double first = end.G.Excess(values[end.G.Slot]), second = end.H.Excess(values[end.H.Slot]);
            if (first > least * resolution[end.G.Slot] && second > least * resolution[end.H.Slot] && !IsDecided(id, limits))
            {
                found.Add(new Split(id, 0, first / resolution[end.G.Slot], second / resolution[end.H.Slot]));
            }
        }

        for (int k = 0; k < integers.Length; k++)
        {
            int j = integers[k];
            double value = Math.Max(limits.Lower[j], Math.Min(values[j], limits.Upper[j])), floor = Math.Floor(value);
            if (DiscreteChoices.Fraction(value) > least * Math.Min(resolution[j], TreeSettings.IntegerResolution))
            {
                found.Add(new Split(ends.Length + k, floor, (value - floor) / resolution[j], (floor + 1 - value) / resolution[j]));
            }
        }

        for (int id = ends.Length + integers.Length; id < Count; id++)
        {
            int[] members = SetOf(id).Variables;
            double Size(int j) =>
                IsZero(j, limits) || Math.Abs(values[j]) <= least * resolution[j] ? 0 : Math.Abs(values[j]) / resolution[j];
            if (SplitSet(id, Array.ConvertAll(members, Size)) is { } split)
            {
                found.Add(split);
            }
        }
    }

    /// <summary>The choice that makes one side, or null for an ordered set, whose sides take several.</summary>
    public Choice? OnlyChoice(Split split, int side)
    {
        if (split.Id < ends.Length)
        {
            return side == 0 ? ends[split.Id].G : ends[split.Id].H;
        }

        return split.Id < ends.Length + integers.Length ? new(integers[split.Id - ends.Length], IsUpper: side == 0, split.At + side) : null;
    }

    /// <summary>Makes the choices of one side.</summary>
    public void Choose(Split split, int side, ImpliedLimits limits)
    {
        if (OnlyChoice(split, side) is { } choice)
        {
            limits.Add(choice);
        }
        else
        {
            var (set, at) = (SetOf(split.Id), (int)split.At);
            MakeZero(side == 0 ? set.Variables.AsSpan(at + set.Width) : set.Variables.AsSpan(0, at + 1), limits);
        }
    }

    /// <summary>
    /// Decides a disjunction in the way that is nearest to the values. A pair that they satisfy in both ways is left open unless
    /// <paramref name="decidesTies"/>.
    /// </summary>
    public void Hold(int id, double[] values, double[] resolution, ImpliedLimits limits, bool decidesTies)
    {
        if (id < ends.Length)
        {
            var (g, h) = ends[id];
            double first = g.Excess(values[g.Slot]) / resolution[g.Slot], second = h.Excess(values[h.Slot]) / resolution[h.Slot];
            if (!IsDecided(id, limits) && (decidesTies || first > 1 || second > 1))
            {
                limits.Add(first <= second ? g : h);
            }
        }
        else if (id < ends.Length + integers.Length)
        {
            int j = integers[id - ends.Length];
            limits.Add(new Choice(j, IsUpper: false, Math.Round(values[j])));
            limits.Add(new Choice(j, IsUpper: true, Math.Round(values[j])));
        }
        else
        {
            var (set, first) = (SetOf(id), SetOf(id).NearestWindow(values).First);
            MakeZero(set.Variables.AsSpan(0, first), limits);
            MakeZero(set.Variables.AsSpan(Math.Min(set.Variables.Length, first + set.Width)), limits);
        }
    }

    /// <summary>Whether another point leaves the side of a disjunction that the first one takes.</summary>
    public bool Parts(int id, double[] values, double[] other, double[] resolution)
    {
        if (id >= ends.Length)
        {
            return Slots(
                id).Any(j => Math.Abs(values[j] - other[j]) > resolution[j] && (id < ends.Length + integers.Length || values[j] == 0));
        }

        bool Holds(Choice side, double[] at) => side.Excess(at[side.Slot]) <= resolution[side.Slot];
        return !((Holds(ends[id].G, values) && Holds(ends[id].G, other)) || (Holds(ends[id].H, values) && Holds(ends[id].H, other)));
    }

    private static bool IsZero(int j, ImpliedLimits limits) => limits.Lower[j] >= 0 && limits.Upper[j] <= 0;

    private static void MakeZero(ReadOnlySpan<int> variables, ImpliedLimits limits)
    {
        foreach (int j in variables)
        {
            limits.Add(new Choice(j, IsUpper: false, 0));
            limits.Add(new Choice(j, IsUpper: true, 0));
        }
    }

    private bool IsDecided(int end, ImpliedLimits limits) => limits.Implies(ends[end].G) || limits.Implies(ends[end].H);

    private OrderedSet SetOf(int id) => sets[id - ends.Length - integers.Length];

    /// <summary>
    /// The neighbours that are not 0 begin at some place or before it, or else after it. That place is the sizes' centre.
    /// </summary>
    private Split? SplitSet(int id, double[] sizes)
    {
        int width = SetOf(id).Width, first = Array.FindIndex(sizes, size => size > 0), last = Array.FindLastIndex(sizes, size => size > 0);
        if (last - first < width)
        {
            return null;
        }

        double centre = Vectors.Dot(sizes, Vectors.Build(sizes.Length, place => (double)place)) / Vectors.SumAbs(sizes);
        int at = Math.Clamp((int)(centre - (0.5 * (width - 1))), first, last - width);
        return new Split(id, at, Vectors.SumAbs(sizes.AsSpan(at + width)), Vectors.SumAbs(sizes.AsSpan(0, at + 1)));
    }
}
