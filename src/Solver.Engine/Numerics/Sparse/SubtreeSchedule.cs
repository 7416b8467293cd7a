using Perp.Solver.Engine.Numerics.Dense;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// Divides supernodes among threads. Runs of whole subtrees need nothing from each other, so each goes to one thread.
/// The supernodes above them follow in order, and the threads share the rows of each.
/// </summary>
internal sealed class SubtreeSchedule
{
    public SubtreeSchedule(SupernodalLayout layout, int threads)
    {
        double[] subtreeWork = (double[])layout.Work.Clone();
        double total = 0;
        for (int s = 0; s < layout.Count; s++)
        {
            total += layout.Work[s];
            if (layout.Parents[s] >= 0)
            {
                subtreeWork[layout.Parents[s]] += subtreeWork[s];
            }
        }

        if (threads == 1 || total < 2 * SymmetricMatrix.SharedWork)
        {
            (Runs, Top) = ([new Interval(0, layout.Count)], []);
            return;
        }

        double share = total / (4 * threads), work = 0;
        var (runs, top) = (new List<(double Work, Interval Run)>(), new List<int>());
        for (int s = 0, first = 0; s < layout.Count; s++)
        {
            if (subtreeWork[s] > share)
            {
                top.Add(s);
                first = s + 1;
                continue;
            }

            work += layout.Work[s];
            bool endsSubtree = layout.Parents[s] < 0 || subtreeWork[layout.Parents[s]] > share;
            if (endsSubtree && (work > share / 4 || s + 1 == layout.Count || subtreeWork[s + 1] > share))
            {
                runs.Add((work, new Interval(first, s + 1)));
                (first, work) = (s + 1, 0);
            }
        }

        Runs = [.. runs.OrderByDescending(run => run.Work).Select(run => run.Run)];
        Top = [.. top];
    }

    /// <summary>The longest first.</summary>
    public Interval[] Runs { get; }

    public int[] Top { get; }
}
