using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>What a factorisation does with a bad pivot. The default rule refuses any that is not positive and finite.</summary>
internal unsafe struct PivotRule(sbyte* expectedSigns, double tiny, double replacement)
{
    /// <summary>The smallest normal double: the reciprocal of a smaller one may overflow.</summary>
    private const double SmallestPivot = 2.2250738585072014e-308;

    public int Replaced { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Accept(ref double pivot, int column)
    {
        if (expectedSigns is null)
        {
            return pivot is >= SmallestPivot and <= double.MaxValue;
        }

        double size = Math.Abs(pivot);
        if (!(size > tiny && size is >= SmallestPivot and <= double.MaxValue))
        {
            pivot = expectedSigns[column] < 0 ? -replacement : replacement;
            Replaced++;
        }

        return true;
    }
}
