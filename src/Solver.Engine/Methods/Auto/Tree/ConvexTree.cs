using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Methods.Auto.Tree;

/// <summary>Sets up the certified tree of a convex QPCC, with the node solver that suits it.</summary>
internal static class ConvexTree
{
    /// <summary>A node may take a tenth of a second, or as long as the routes have.</summary>
    private const double LeastNodeWork = 1e8, NodeRuns = 1;

    /// <summary>Beyond this many slots the root alone takes more pivots than a barrier method would be worth.</summary>
    private const int MostSimplexSlots = 100_000;

    /// <summary>The workspace may be that of the problem without its discrete choices.</summary>
    public static SearchTree For(MethodContext context, Workspace workspace, Trial? start = null)
    {
        var (structure, team) = (workspace.Structure, workspace.Resources.Team);
        var checker = new ProofChecker(context.Problem, context.Options.Tolerance, context.Stop, structure.Convexity);
        (ProofData Data, LinearModel Model)? linear = null;
        bool isLinear = checker.IsLinear && structure.Slots <= MostSimplexSlots;
        double mostNodeWork = Math.Max(LeastNodeWork, NodeRuns * workspace.Resources.Work);
        return new SearchTree(context, team, checker, CreateSolver, certifies: true) { TakesCuts = isLinear };

        (INodeSolver, Resources) CreateSolver(ProofChecker own)
        {
            if (isLinear)
            {
                // The tree's problem changes when it gets cuts.
                linear = linear?.Data == own.Data ? linear : (own.Data, new LinearModel(own.Data, own.Limits));
                var resources = new Resources(team, context.Options.MemoryLimitBytes);
                return (new SimplexNodes(linear!.Value.Model, own, resources), resources);
            }

            var lane = workspace.ForAnotherThread();
            return (new WorkspaceNodes(lane, own) { Start = start, MostWork = mostNodeWork }, lane.Resources);
        }
    }
}
