using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;

/// <summary>The neighbours of an ordered set that are not 0 begin at some place or before it, or else after it.</summary>
internal sealed class OrderedSetDisjunction(OrderedSet set) : Disjunction
{
    public override int[] Slots => set.Variables;

    /// <summary>The place is the centre of the members' sizes.</summary>
    public override Split? FindSplit(double[] values, double[] resolution, double least, ImpliedLimits limits)
    {
        bool IsZero(int j) => (limits.Lower[j] >= 0 && limits.Upper[j] <= 0) || Math.Abs(values[j]) <= least * resolution[j];
        double[] sizes = Array.ConvertAll(set.Variables, j => IsZero(j) ? 0 : Math.Abs(values[j]) / resolution[j]);
        int first = Array.FindIndex(sizes, size => size > 0), last = Array.FindLastIndex(sizes, size => size > 0);
        if (last - first < set.Width)
        {
            return null;
        }

        double centre = Vectors.Dot(sizes, Vectors.Build(sizes.Length, place => (double)place)) / Vectors.SumAbs(sizes);
        int at = Math.Clamp((int)(centre - (0.5 * (set.Width - 1))), first, last - set.Width);
        return new Split(this, at, Vectors.SumAbs(sizes.AsSpan(at + set.Width)), Vectors.SumAbs(sizes.AsSpan(0, at + 1)));
    }

    public override BoundChange? OnlyChange(Split split, int side) => null;

    public override void Choose(Split split, int side, ImpliedLimits limits) =>
        MakeZero(side == 0 ? set.Variables.AsSpan((int)split.At + set.Width) : set.Variables.AsSpan(0, (int)split.At + 1), limits);

    public override void Hold(double[] values, double[] resolution, ImpliedLimits limits, bool decidesTies)
    {
        int first = set.NearestWindow(values).First;
        MakeZero(set.Variables.AsSpan(0, first), limits);
        MakeZero(set.Variables.AsSpan(Math.Min(set.Variables.Length, first + set.Width)), limits);
    }

    public override bool Separates(double[] values, double[] other, double[] resolution) =>
        Array.Exists(set.Variables, j => values[j] == 0 && Math.Abs(other[j]) > resolution[j]);

    private static void MakeZero(ReadOnlySpan<int> variables, ImpliedLimits limits)
    {
        foreach (int j in variables)
        {
            limits.Fix(j, 0);
        }
    }
}
