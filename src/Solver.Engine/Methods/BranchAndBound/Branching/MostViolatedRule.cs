using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Branching;

/// <summary>The split whose sides are furthest from the point, and the nearer side first. It answers at any node.</summary>
internal sealed class MostViolatedRule : IBranchingRule
{
    public static Branch Among(List<Split> splits)
    {
        var best = splits[0];
        splits.ForEach(split => best = split.First * split.Second > best.First * best.Second ? split : best);
        return new(best, best.First <= best.Second ? 0 : 1);
    }

    public Branch? Choose(IBranchingNode node) => Among(node.Splits);
}
