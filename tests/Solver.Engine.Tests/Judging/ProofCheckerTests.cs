using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Tests.Judging;

/// <summary>The checker is handed certificates, true and false ones, so nothing here depends on a solver.</summary>
public class ProofCheckerTests
{
    private static ProofChecker CheckerOf(Problem problem, Func<int, bool>? isFixed = null) => new(
        problem, 1e-8, StopSignal.Never, Convexity.Of(problem, isFixed ?? (_ => false), new Resources(WorkTeam.Serial, long.MaxValue)));

    /// <summary>min x + (1 + tilt) y over x + y ≥ 1 with free variables is 1 without a tilt, and unbounded with any.</summary>
    [Theory]
    [InlineData(0, true)]
    [InlineData(1e-12, false)]
    public void A_column_without_a_bound_must_cancel_to_its_rounding(double tilt, bool holds)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.Minimize(x + ((1 + tilt) * y));
        model.AddConstraint(x + y >= 1);

        var roughly = new Certificate([1, 0], [-1 + 1e-9], RefutesFeasibility: false);

        Assert.Equal(holds, CheckerOf(model.Build()).Bound(roughly, wanted: 1 - 1e-6) >= 1 - 1e-6);
    }

    /// <summary>x + y ≥ 2 and x - y ≤ 1 leave no point with y = 0, but they do leave one with x = 0.</summary>
    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_certificate_refutes_only_its_own_branch(bool holdsG, bool refutes)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.AddPair(x, y);
        model.AddConstraint(x + y >= 2);
        model.AddConstraint(x - y <= 1);

        var (checker, farkas) = (CheckerOf(model.Build()), new Certificate([0, 0], [0, 2, -1, 1], RefutesFeasibility: true));
        checker.Limits.Add(BoundChange.Of(model.Build(), new PairEnd(0, IsUpper: false), holdsG));

        Assert.Equal(refutes ? double.PositiveInfinity : double.NegativeInfinity, checker.Bound(farkas, wanted: 0));
    }

    [Theory]
    [InlineData(1e-6, true)]
    [InlineData(1e-9, false)]
    public void A_contradiction_within_the_tolerance_is_none(double overlap, bool isContradictory)
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", lower: 1), y = model.AddVariable("y", lower: 1);
        model.AddConstraint(x + y <= 2 - overlap);

        Assert.Equal(isContradictory, CheckerOf(model.Build()).Limits.IsContradictory);
    }

    [Fact]
    public void Convexity_that_rests_on_a_variable_being_fixed_counts_only_if_it_is()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x", -1, 1), y = model.AddVariable("y", -1, 1);
        model.Minimize((x * x) - (y * y));

        var atSaddle = new Certificate([0, 0], [], RefutesFeasibility: false);

        Assert.Equal(double.NegativeInfinity, CheckerOf(model.Build(), isFixed: j => j == 1).Bound(atSaddle, wanted: -1e-6));
    }
}
