using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.BranchAndBound.Cuts;
using Perp.Solver.Engine.Methods.BranchAndBound.Disjunctions;
using Perp.Solver.Engine.Methods.BranchAndBound.Nodes;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Tests.Auto;

public class CuttingPlaneTests
{
    /// <summary>The cuts' problem has the same optimum, although its relaxation is tighter.</summary>
    [Fact]
    public void Cuts_remove_no_optimum()
    {
        int strengthened = 0;
        for (int seed = 0; seed < 160; seed += 2)
        {
            var qpcc = new RandomMixedQpcc(seed);
            var (problem, unit) = qpcc.Build(decades: seed % 3, maximize: false);
            var resources = new Resources(WorkTeam.Serial, long.MaxValue);
            var checker = new ProofChecker(problem, 1e-8, StopSignal.Never, Convexity.Of(problem, _ => false, resources));
            var loop = new CutLoop(checker, DisjunctionList.Of(problem, checker.Limits), [new IntersectionCuts()], resources);

            var stronger = loop.Strengthen(PrimalBound.None);

            if (stronger is not null && qpcc.MinimumByEnumeration() is < double.PositiveInfinity and var minimum)
            {
                strengthened++;
                Assert.True(stronger.Data.Problem.RowCount > problem.RowCount);
                Assert.Equal(minimum, MpccSolver.Solve(stronger.Data.Problem).Objective!.Value / unit, 1e-5);
            }
        }

        Assert.True(strengthened >= 5, $"{strengthened}");
    }
}
