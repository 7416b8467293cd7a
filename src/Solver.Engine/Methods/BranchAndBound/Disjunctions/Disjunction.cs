using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;

/// <summary>A way to divide a node in two sides, 0 and 1, neither of which holds the relaxation's point.</summary>
/// <param name="Of">The disjunction that is divided.</param>
/// <param name="At">Where an integer's range or an ordered set is divided.</param>
/// <param name="First">How far the point is from side 0, in the relaxation's resolution.</param>
/// <param name="Second">The same for side 1.</param>
internal readonly record struct Split(Disjunction Of, double At, double First, double Second)
{
    public double Distance(int side) => side == 0 ? First : Second;
}

/// <summary>
/// One thing that makes a problem combinatorial. It speaks of the user's slots, which are the variables and then the rows, and holds no
/// state, so all threads share it. A resolution is the distance that a relaxation cannot tell from 0 in each slot.
/// </summary>
internal abstract class Disjunction
{
    /// <summary>Its place in its <see cref="DisjunctionList"/>.</summary>
    public int Id { get; set; }

    public abstract int[] Slots { get; }

    /// <summary>A ray that leaves it is cut off on both sides of a split. That is not so where it has endless alternatives.</summary>
    public virtual bool CutsOffRays => true;

    /// <summary>Null unless the values miss it by more than so many resolutions.</summary>
    public abstract Split? FindSplit(double[] values, double[] resolution, double least, ImpliedLimits limits);

    /// <summary>The one change that makes a side, or null if that takes several.</summary>
    public abstract BoundChange? OnlyChange(Split split, int side);

    public virtual void Choose(Split split, int side, ImpliedLimits limits) => limits.Add(OnlyChange(split, side)!.Value);

    /// <summary>
    /// Decides it in the way that is nearest to the values. Where they satisfy it in two ways, it is left open unless
    /// <paramref name="decidesTies"/>.
    /// </summary>
    public abstract void Hold(double[] values, double[] resolution, ImpliedLimits limits, bool decidesTies);

    /// <summary>Whether another point leaves the alternative that the first one takes.</summary>
    public abstract bool Separates(double[] values, double[] other, double[] resolution);
}
