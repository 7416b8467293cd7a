using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// What one vector w of an update does to one column l of the factor (Gill, Golub, Murray and Saunders, method C1):
/// w ← w + MinusP l, then l ← l + Beta w. That cancels when the pivot grows by orders of magnitude. Gamma, the old pivot over the new,
/// is then set, and the same l is formed as Gamma l + Beta w from the old w.
/// </summary>
internal readonly record struct Rotation(double MinusP, double Beta, double Gamma)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(ref double l, ref double w)
    {
        double reduced = w + (MinusP * l);
        l = Gamma > 0 ? (Gamma * l) + (Beta * w) : l + (Beta * reduced);
        w = reduced;
    }
}
