namespace Perp.Solver.Engine.Numerics.Matrices;

/// <summary>Numbers that are joined into sets, each of which is known by its least member.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] parents = Vectors.Build(count, k => k);

    public int Count => count;

    public int Root(int member)
    {
        while (parents[member] != member)
        {
            member = parents[member] = parents[parents[member]];
        }

        return member;
    }

    public void Join(int first, int second)
    {
        var (a, b) = (Root(first), Root(second));
        parents[Math.Max(a, b)] = Math.Min(a, b);
    }
}
