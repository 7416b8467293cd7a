using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.Reference.FirstOrder;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Branching;

/// <summary>By how much each side of each disjunction has raised the objective so far, for each unit of its distance.</summary>
internal sealed class Pseudocosts(int disjunctions)
{
    private readonly double[] sums = new double[2 * disjunctions];
    private readonly int[] counts = new int[2 * disjunctions];
    private readonly List<(int Side, double Rate)> news = [];
    private double total;
    private int totalCount;

    /// <summary>How often the side that is less known has been seen.</summary>
    public int Experience(int id) => Math.Min(counts[2 * id], counts[(2 * id) + 1]);

    /// <summary>A side that has not been seen is taken to be like the others.</summary>
    public double Gain(Split split, int side)
    {
        int k = (2 * split.Of.Id) + side;
        double rate = counts[k] > 0 ? sums[k] / counts[k] : (totalCount > 0 ? total / totalCount : 1);
        return rate * split.Distance(side);
    }

    public void Record(Split split, int side, double gain)
    {
        news.Add(((2 * split.Of.Id) + side, Math.Max(0, gain) / split.Distance(side)));
        Add(news[^1]);
    }

    public void CopyFrom(Pseudocosts other)
    {
        other.sums.CopyTo(sums, 0);
        other.counts.CopyTo(counts, 0);
        (total, totalCount) = (other.total, other.totalCount);
        news.Clear();
    }

    /// <summary>Takes over what a copy has recorded since it was made.</summary>
    public void Learn(Pseudocosts copy) => copy.news.ForEach(Add);

    private void Add((int Side, double Rate) item)
    {
        (sums[item.Side], total) = (sums[item.Side] + item.Rate, total + item.Rate);
        counts[item.Side]++;
        totalCount++;
    }
}
