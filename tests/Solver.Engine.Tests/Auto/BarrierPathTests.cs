using Perp.Solver.Engine.InnerSolvers.InteriorPoint;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Presolve;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>The homotopy of a large sparse QPCC.</summary>
public class BarrierPathTests
{
    private static readonly SolverOptions Fast = new() { Effort = SearchEffort.Fast };

    /// <summary>A load lifts a membrane off a floor towards a wave, which dips below the floor in places.</summary>
    private static Problem Membrane(int side)
    {
        var model = new ProblemBuilder();
        DecisionVariable[] height = model.AddVariables("y", side * side), load = model.AddVariables("u", side * side);
        Expr At(int i, int j) => Math.Min(i, j) < 0 || Math.Max(i, j) == side ? 0 : height[(side * i) + j];
        List<Expr> costs = [];
        for (int k = 0; k < height.Length; k++)
        {
            var (i, j) = Math.DivRem(k, side);
            var bend = (4 * At(i, j)) - At(i - 1, j) - At(i + 1, j) - At(i, j - 1) - At(i, j + 1);
            model.AddPair(height[k], (0.01 * side * side * bend) - load[k] + 0.3);
            costs.Add(Square(height[k] - (Math.Sin(7.0 * i / side) * Math.Cos(5.0 * j / side))) + (0.1 * Square(load[k])));
        }

        model.Minimize(Sum(costs));
        return model.Build();
    }

    [Fact]
    public void It_takes_dozens_of_steps_and_the_same_ones_on_any_threads()
    {
        var problem = Membrane(60);

        var (one, two) = (MpccSolver.Solve(problem, Fast with { Threads = 1 }), MpccSolver.Solve(problem, Fast with { Threads = 2 }));

        Assert.Equal((SolveStatus.Solved, true), (one.Status, one.BStationary));
        Assert.InRange(one.InnerIterations, 1, 48);
        Assert.Equal(one.X, two.X);
    }

    [Fact]
    public void Braced_sides_keep_a_central_point_stationary_under_a_larger_weight()
    {
        var problem = Membrane(8);
        var form = Presolver.Run(problem, problem.Start, Fast.Tolerance, StopSignal.Never);
        var workspace = new Workspace(form, Fast, WorkTeam.Serial, problem.Start);
        var lifted = new LiftedProblem(workspace.Problem, Placement.Objective) { Weight = 1 };
        var solver = new InteriorPointSolver(lifted, workspace.Resources);
        lifted.UseUnits(SideUnits.Proportional);
        lifted.Load(solver.Point, workspace.Start.X, workspace.Problem.Upper);
        Assert.True(solver.StartCold(0.1) && solver.Solve(new BarrierGoal(0.01, 1e-6, 100)) == BarrierEnd.Solved);

        lifted.Weight = 100;
        solver.Point.Reevaluate();
        double unbraced = solver.Point.DualError(1);
        lifted.BraceSides(solver.Point, 99);

        Assert.True(unbraced > 1);
        Assert.InRange(solver.Point.DualError(1), 0, 1e-6);
    }
}
