using Perp.Solver.Engine.Solving;

namespace Perp.Solver.Engine.Tests.Solving;

public class RehearsalTests
{
    /// <summary>It runs on a thread of its own, where an exception would end the user's process.</summary>
    [Fact]
    public void The_rehearsal_goes_the_whole_way_to_a_proof() =>
        Assert.True(Rehearsal.Run() is { Status: SolveStatus.Solved, Proven: true });
}
