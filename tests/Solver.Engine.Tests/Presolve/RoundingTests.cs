namespace Perp.Solver.Engine.Tests.Presolve;

/// <summary>A figure that is 0 on paper and 1e-16 in doubles decides nothing.</summary>
public class RoundingTests
{
    /// <summary>With a x = a x₀ and x - y ≤ x₀, y ≥ 0 holds exactly, so y may be 0 on a pair that otherwise asks for y = 5.</summary>
    [Fact]
    public void A_bound_that_is_rounding_does_not_settle_a_pair()
    {
        var random = new Random(1);
        for (int k = 0; k < 200; k++)
        {
            decimal a = random.Next(1, 20), x0 = random.Next(1, 100) / 10m, b = random.Next(1, 9), shift = k % 2 * 1000;
            var model = new ProblemBuilder();
            DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
            model.Minimize(y);
            model.AddConstraint((double)a * x == (double)(a * (x0 + shift)));
            model.AddConstraint(((double)b * x) - (7 * y) <= (double)(b * (x0 + shift)));
            model.AddPair(y, 5 - y);

            var result = MpccSolver.Solve(model.Build());

            Assert.Equal(SolveStatus.Solved, result.Status);
            Assert.Equal(0, result.Objective!.Value, 1e-8);
        }
    }

    [Fact]
    public void Fixed_variables_that_cancel_do_not_make_a_problem_infeasible()
    {
        var model = new ProblemBuilder();
        DecisionVariable a = model.AddVariable("a", 0.7, 0.7), b = model.AddVariable("b", 0.1, 0.1);
        DecisionVariable spare = model.AddVariable("spare"), price = model.AddVariable("price", lower: 3);
        model.Minimize(price);
        model.AddConstraint(spare >= 0.8 - a - b);
        model.AddPair(spare, price);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, 3), (result.Status, result.Objective));
    }

    [Fact]
    public void A_variable_that_nothing_uses_stays_at_its_start()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariable("x");
        model.AddVariable("idle", lower: 0, start: 2.5);
        model.AddConstraint(model.AddVariable("capped", start: -4) <= 10);
        model.Minimize(Expr.Exp(x) - x);

        Assert.Equal([2.5, -4], MpccSolver.Solve(model.Build()).X.Skip(1));
    }
}
