using Perp.Benchmarks.Experiments;
using Perp.Solver.Engine;

namespace Perp.Benchmarks.Tests;

public class ResolveTests
{
    [Fact]
    public void The_control_problem_touches_its_wall_and_is_solved_again_as_well_as_cold()
    {
        var result = MpccSolver.Solve(ResolveExperiment.Control(12));
        string table = ResolveExperiment.Measure([("control", () => ResolveExperiment.Control(4))], threads: 1).ToString();

        Assert.Contains(result.Values.H, reaction => reaction > 1e-3);
        Assert.Matches(@"\| control \| 16 \|.*\| yes \|\n\| median \|", table);
    }
}
