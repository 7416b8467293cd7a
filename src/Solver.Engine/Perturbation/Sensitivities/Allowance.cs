namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>
/// The work that one result may spend on telling degenerate cases apart, beyond the two factorisations that decide most of them. It is
/// counted from sizes, so that results repeat.
/// </summary>
/// <param name="size">The entries of the problem's matrix.</param>
internal sealed class Allowance(int size)
{
    /// <summary>Thousands of factorisations of a small problem, and none of a large one: some hundredths of a second.</summary>
    private const int Entries = 100_000;

    /// <summary>Finite moves need no factorisation, so a few are made at any size.</summary>
    private int freeMoves = 8;
    private long left = Entries;

    /// <summary>Counts a factorisation, or other work of its order, if it is allowed.</summary>
    public bool AllowsFactorisation() => (left -= size) >= 0;

    public bool AllowsMove() => freeMoves-- > 0 || AllowsFactorisation();
}
