using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.BranchAndBound;
using Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Trees;

/// <summary>Sets up the certified tree of a convex QPCC, with the node solver that suits it.</summary>
internal sealed class ConvexTree(MethodContext context, Workspace workspace, Trial? start)
{
    /// <summary>A node of the local solvers may take a tenth of a second, or as long as the routes have.</summary>
    private const double LeastNodeWork = 1e8;

    /// <summary>Beyond this many slots the root alone takes more pivots than a barrier method would be worth.</summary>
    private const int MostSimplexSlots = 100_000;

    /// <summary>A dense tableau of so many slots is swept in milliseconds, and of so many in about a second.</summary>
    private const int CheapTableauSlots = 400, MostTableauSlots = 3000;

    private readonly double mostNodeWork = Math.Max(LeastNodeWork, workspace.Resources.Work);
    private (ProofData Data, LinearModel Model)? shared;
    private Lazy<DualActiveSet?>? root;

    /// <summary>The workspace may be that of the problem without its discrete choices. The local solvers begin at the start.</summary>
    public static Tree For(MethodContext context, Workspace workspace, Trial? start = null)
    {
        var checker = new ProofChecker(context.Problem, context.Options.Tolerance, context.Stop, workspace.Structure.Convexity);
        var (maker, isLinear) =
            (new ConvexTree(context, workspace, start), checker.IsLinear && workspace.Structure.Slots <= MostSimplexSlots);
        Func<ProofChecker, (IRelaxation, Resources)> create = isLinear ? maker.BySimplex : maker.ByActiveSet;
        return new Tree(context, workspace.Resources.Team, checker, TreeParts.Certified(checker, context.Seed, create, isLinear));
    }

    /// <summary>The objective curves in every variable that is not fixed, and a dense tableau is worth its price.</summary>
    public static bool SuitsTableau(Workspace workspace)
    {
        var (structure, problem) = (workspace.Structure, workspace.Problem.Form.Problem);
        double bytes = sizeof(double) * (double)structure.Slots * structure.Slots;
        return structure.Convexity is { SpareShare: > 0, Diagonal: var diagonal } && bytes <= workspace.Options.MemoryLimitBytes / 4.0
            && structure.Slots <= (structure.IsSparse ? CheapTableauSlots : MostTableauSlots) && diagonal.Length <= 2 * structure.Slots
            && Vectors.Where(diagonal.Length, j => diagonal[j] == 0 && problem.Variables.Lower[j] < problem.Variables.Upper[j]).Length == 0;
    }

    /// <summary>The tree's problem changes when it gets cuts.</summary>
    private LinearModel ModelOf(ProofChecker own)
    {
        double[]? curvatures = own.Hessian is null ? null : own.Convexity!.Diagonal;
        shared = shared?.Data == own.Data ? shared : (own.Data, new LinearModel(own.Data, own.Limits, curvatures));
        return shared!.Value.Model;
    }

    private (IRelaxation, Resources) BySimplex(ProofChecker own)
    {
        var resources = new Resources(workspace.Resources.Team, context.Options.MemoryLimitBytes);
        return (new SimplexRelaxation(ModelOf(own), own, resources), resources);
    }

    private (IRelaxation, Resources) ByActiveSet(ProofChecker own)
    {
        // A large problem's first worker borrows the routes' solvers, with their analysis and their memory.
        bool borrows = root is null && workspace.Structure.SuitsBarrier;
        var resources = borrows ? workspace.Resources : new Resources(workspace.Resources.Team, context.Options.MemoryLimitBytes);
        IRelaxation Local() => new LocalRelaxation(borrows ? workspace : workspace.ForAnotherThread(resources), own)
        {
            Start = start,
            MostWork = mostNodeWork,
        };
        root ??= new(own.Hessian is { } q && SuitsTableau(workspace) ? ActiveSetRelaxation.SolveRoot(ModelOf(own), q, resources) : null);
        return (root.Value is { } solved ? new ActiveSetRelaxation(ModelOf(own), solved, own, resources, Local) : Local(), resources);
    }
}
