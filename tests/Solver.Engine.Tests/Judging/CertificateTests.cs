using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Solving;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Judging;

/// <summary>The judge is handed a point, with no multipliers, so every expected value follows from the problem alone.</summary>
public class CertificateTests
{
    private static SolveResult Judged(ProblemBuilder model, double[] x, Ending ending = Ending.Finished, double[]? multipliers = null)
    {
        var (problem, options) = (model.Build(), new SolverOptions { Diagnostics = true });
        var verdict = Judge.Assess(problem, options, new MethodOutcome(x, multipliers, ending), StopSignal.Never, 1);
        return ResultBuilder.Build(
            problem, options, verdict, double.NegativeInfinity, Judge.Diagnose(problem, options, verdict, StopSignal.Never), default);
    }

    /// <summary>min a x + b y with 0 ≤ x ⊥ y ≥ 0 has the multipliers (-a, -b) at the origin.</summary>
    [Theory]
    [InlineData(1, 2, Stationarity.S, true)]
    [InlineData(0, 2, Stationarity.S, true)]
    [InlineData(-1, 0, Stationarity.M, false)]
    [InlineData(-1, -2, Stationarity.C, false)]
    [InlineData(-1, 2, Stationarity.W, false)]
    public void The_signs_at_a_biactive_pair_give_the_class(double a, double b, Stationarity expected, bool bStationary)
    {
        foreach (double flip in new[] { 1.0, -1.0 })
        {
            var model = new ProblemBuilder();
            DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
            model.Minimize(flip * ((a * x) + (b * y)));
            model.AddPair(x, y, lower: flip > 0 ? 0 : double.NegativeInfinity, upper: flip > 0 ? double.PositiveInfinity : 0);

            var result = Judged(model, [0, 0]);

            Assert.Equal((SolveStatus.Solved, expected, bStationary), (result.Status, result.Stationarity, result.BStationary));
            Assert.Equal([0], result.BiactivePairs);
            Assert.Equal(-flip * a, result.Multipliers.G[0], 1e-8);
            Assert.Equal(-flip * b, result.Multipliers.H[0], 1e-8);
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1.0 / 64, 1)]
    public void A_violation_that_only_the_rounding_of_huge_terms_excuses_gets_a_warning(double miss, int warnings)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.AddConstraint(x - y == 0);

        var result = Judged(model, [1e13 + miss, 1e13]);

        Assert.Equal((SolveStatus.Solved, miss), (result.Status, result.Violation));
        Assert.Equal(warnings, result.Warnings.Count(warning => warning.Contains("rounding of huge terms", StringComparison.Ordinal)));
    }

    /// <summary>At the origin min -x - 2y has the multipliers (1, 2), which show class C, and a descent along each axis.</summary>
    [Theory]
    [InlineData(1, 2, null)]
    [InlineData(0, 0, false)]
    public void Where_steps_are_dear_only_multipliers_that_show_no_class_are_searched_from(double g, double h, bool? bStationary)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize(-x - (2 * y));
        model.AddPair(x, y);
        var outcome = new MethodOutcome([0, 0], [g, h], Ending.Finished) { HasDearSteps = true };

        var verdict = Judge.Assess(model.Build(), new SolverOptions(), outcome, StopSignal.Never, 1);

        var found = verdict.Certificate!;
        Assert.Equal((SolveStatus.Solved, Stationarity.C, bStationary), (verdict.Status, found.Class, found.BStationary));
    }

    /// <summary>
    /// Scheel and Scholtes' example: the origin is the global minimum, and the multipliers (4t - 1, 3 - 4t) are never both ≤ 0.
    /// </summary>
    [Fact]
    public void A_minimum_can_be_B_stationary_without_being_strongly_stationary()
    {
        var model = new ProblemBuilder();
        var z = model.AddVariables("z", 3);
        model.Minimize(z[0] + z[1] - z[2]);
        model.AddConstraint(z[2] <= 4 * z[0]);
        model.AddConstraint(z[2] <= 4 * z[1]);
        model.AddPair(z[0], z[1]);

        var result = Judged(model, [0, 0, 0]);

        Assert.Equal((Stationarity.M, true), (result.Stationarity, result.BStationary));
        Assert.Equal(0, result.Multipliers.G[0] * result.Multipliers.H[0]);
        Assert.Equal(2, result.Multipliers.G[0] + result.Multipliers.H[0], 1e-7);
        Assert.Equal((false, true), (result.Diagnostics!.MpccLicq, result.Diagnostics.MpccMfcq));
    }

    [Fact]
    public void Of_several_multipliers_the_strongest_are_returned_whatever_the_method_offered()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize(x + y);
        model.AddConstraint(x - y == 0);
        model.AddPair(x, y);

        var result = Judged(model, [0, 0], multipliers: [4, -6, -5]);

        Assert.Equal(Stationarity.S, result.Stationarity);
        Assert.True(result.Multipliers.G[0] <= 0 && result.Multipliers.H[0] <= 0);
    }

    [Theory]
    [InlineData(0.5, 0, false, SolveStatus.Feasible)]
    [InlineData(1, 0, true, SolveStatus.Solved)]
    [InlineData(1, 1e-7, false, SolveStatus.Infeasible)]
    [InlineData(1, 1, true, SolveStatus.LimitReached)]
    [InlineData(1, -2, false, SolveStatus.EvaluationError)]
    public void The_point_decides_the_status(double xValue, double yValue, bool stopped, SolveStatus expected)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize(Square(x - 1));
        model.AddConstraint(Log(1 + y) <= 5, "growth");
        model.AddPair(x, y, name: "switch");

        var result = Judged(model, [xValue, yValue], stopped ? Ending.Stopped : Ending.Finished, multipliers: [1, 0, 0]);

        Assert.Equal(expected, result.Status);
        Assert.Contains(
            expected switch { SolveStatus.Infeasible => "pair 'switch'", SolveStatus.EvaluationError => "constraint 'growth'", _ => "" },
            result.Message);
        Assert.Equal(expected == SolveStatus.Solved, result.Stationarity != Stationarity.None);
    }

    [Fact]
    public void A_kink_is_solved_only_if_one_side_passes()
    {
        var model = new ProblemBuilder();
        var x = model.AddVariable("x");
        model.Minimize(Abs(x));
        var onKink = Judged(model, [0]);
        model.AddConstraint(x >= 0);

        Assert.Equal((SolveStatus.Feasible, null), (onKink.Status, onKink.BStationary));
        Assert.Contains("kink", Assert.Single(onKink.Warnings));
        Assert.Equal(SolveStatus.Solved, Judged(model, [0]).Status);
    }

    [Fact]
    public void A_row_may_miss_by_the_rounding_of_its_largest_term()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.AddConstraint(x - y == 0);

        Assert.Equal(SolveStatus.Solved, Judged(model, [1e10, 1e10 + 1e-5]).Status);
        Assert.Equal(SolveStatus.Infeasible, Judged(model, [1e8, 1e8 + 1e-5]).Status);
    }

    /// <summary>All at the origin of 0 ≤ x ⊥ y ≥ 0, with a third variable z and the constraints of the case.</summary>
    [Theory]
    [InlineData("nothing more", true, true, true)]
    [InlineData("z >= 0 twice", false, true, true)]
    [InlineData("x = y", false, false, true)]
    [InlineData("x = -y", false, false, false)]
    [InlineData("z >= 0 and z <= 0", false, false, false)]
    [InlineData("z^2 <= 0", false, false, false)]
    public void Each_qualification_is_decided(string constraints, bool licq, bool mfcq, bool bccq)
    {
        var model = new ProblemBuilder();
        DecisionVariable x =
            model.AddVariable("x", lower: constraints == "nothing more" ? 0 : -1), y = model.AddVariable("y"), z = model.AddVariable("z");
        model.AddPair(x, y);
        Relation[] relations = constraints switch
        {
            "z >= 0 twice" => [z >= 0, 2 * z >= 0],
            "x = y" => [x - y == 0],
            "x = -y" => [x + y == 0],
            "z >= 0 and z <= 0" => [z >= 0, z <= 0],
            "z^2 <= 0" => [z * z <= 0],
            _ => [],
        };
        Array.ForEach(relations, relation => model.AddConstraint(relation));

        var found = Judged(model, [0, 0, 0]).Diagnostics!;

        Assert.Equal((licq, mfcq, bccq), (found.MpccLicq, found.MpccMfcq, found.Bccq));
    }
}
