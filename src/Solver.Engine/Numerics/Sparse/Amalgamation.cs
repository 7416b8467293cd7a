using Perp.Solver.Engine.Numerics.Dense;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// Groups columns into supernodes. Columns with the same rows go together for nothing; a group then takes in the child or the sibling
/// before it for as long as computing with the stored zeros costs less than handling two groups.
/// </summary>
internal static class Amalgamation
{
    /// <summary>The first column of each supernode, and last the number of columns.</summary>
    public static int[] Partition(EliminationTree tree)
    {
        int[] parents = tree.Parents, counts = tree.Counts;
        int n = parents.Length, groups = 0;
        int[] firsts = new int[n + 1], rowsBelow = new int[n];
        for (int next = 0; next < n;)
        {
            int first = next++;
            while (next < n && next - first < Panel.MaxWidth && parents[next - 1] == next && counts[next - 1] == counts[next] + 1)
            {
                next++;
            }

            int below = counts[next - 1] - 1, parent = parents[next - 1];
            while (groups > 0 && next - firsts[groups - 1] <= Panel.MaxWidth)
            {
                int otherFirst = firsts[groups - 1], otherBelow = rowsBelow[groups - 1], otherParent = parents[first - 1];
                bool isChild = otherParent >= 0 && otherParent < next;

                // Siblings' rows all lie in their parent's column, which bounds their union.
                int union = isChild || parent < 0 ? below : Math.Min(below + otherBelow, counts[parent]);
                double apart = Cycles(next - first, below) + Cycles(first - otherFirst, otherBelow);
                if (!(isChild || otherParent == parent) || Cycles(next - otherFirst, union) > apart)
                {
                    break;
                }

                (first, below) = (otherFirst, union);
                groups--;
            }

            (firsts[groups], rowsBelow[groups]) = (first, below);
            groups++;
        }

        firsts[groups] = n;
        return firsts[..(groups + 1)];
    }

    /// <summary>
    /// A rough cost of a supernode: its calls, scattering its product, passing over its entries here and in solves, and arithmetic.
    /// </summary>
    private static double Cycles(double width, double below)
    {
        double multiplications = width * ((below * (below + width) / 2) + (width * width / 6));
        return 400 + (15 * below) + (0.7 * below * below) + (3 * width * (width + below)) + (multiplications / 6);
    }
}
