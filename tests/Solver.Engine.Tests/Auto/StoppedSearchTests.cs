using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Auto.Routes;
using Perp.Solver.Engine.Methods.Auto.Search;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Tests.Auto;

public class StoppedSearchTests
{
    private static readonly RandomQpcc Small = RandomQpcc.Draw(2, variables: 6, constraints: 1, pairs: 3);

    private static MethodContext ContextOf(Problem problem) => new(problem, new SolverOptions(), StopSignal.Never, 1, 0, _ => { });

    /// <summary>After routes that long the balanced budget is 0, and rounds of that size would never end.</summary>
    [Fact]
    public async Task A_thorough_search_does_work_after_routes_too_long_for_a_balanced_one()
    {
        var problem = Small.AsMatrices();
        var context = ContextOf(problem);
        var form = Presolver.Run(problem, problem.Start, 1e-8, StopSignal.Never);
        var workspace = new Workspace(form, context.Options, WorkTeam.Serial, problem.Start);
        var incumbent = new Incumbent(context, workspace);
        incumbent.Offer("finish", new EnvelopeRoute().Follow(workspace, incumbent));
        workspace.Resources.Spend(1e11);
        var budget = new SearchBudget(workspace.Structure, workspace.Resources.Work);
        var search = new BranchSearch(context, workspace, incumbent, new BoundSearch(context, workspace, incumbent));

        await Task.Run(() => search.Run(SearchEffort.Thorough)).WaitAsync(TimeSpan.FromMinutes(1));

        Assert.Equal(0, budget.Of(SearchEffort.Balanced, isFeasible: true));
        Assert.True(budget.Round(SearchEffort.Thorough, isFeasible: true) > 0);
        Assert.Equal(Small.MinimumByEnumeration(), incumbent.Best.Point.Objective, 1e-6);
    }

    /// <summary>A stopped run returns the context's best point, and on a large problem has no time to find multipliers again.</summary>
    [Fact]
    public void A_point_that_is_reported_again_with_its_multipliers_keeps_them()
    {
        var problem = Small.AsMatrices();
        var result = MpccSolver.Solve(problem);
        double[] x = [.. result.X], multipliers = [.. result.Multipliers.G, .. result.Multipliers.H, .. result.Multipliers.Constraints];
        var context = ContextOf(problem);

        context.Report("homotopy", 1, x, null);
        context.Report("finish", null, x, 0, multipliers);

        Assert.Equal(multipliers, context.BestMultipliers);
    }
}
