using Perp.Solver.Engine.Tests.Auto;

namespace Perp.Solver.Engine.Tests.Parameters;

/// <summary>A result that is handed to a problem which was written anew, or to a formula.</summary>
public class MatchingTests
{
    private static readonly SolverOptions Fast = new() { Effort = SearchEffort.Fast }, Judged = new() { MaxOuterIterations = 0 };

    [Theory]
    [InlineData("a b c", new[] { 1.0, 2, 3 })]
    [InlineData("c a b", new[] { 3.0, 1, 2 })]
    [InlineData("c new a", new[] { 3.0, 9, 1 })]
    [InlineData("b", new[] { 2.0 })]
    [InlineData("new c b a", new[] { 9.0, 3, 2, 1 })]
    public void Variables_are_matched_by_name_and_a_new_one_keeps_its_start(string names, double[] point)
    {
        var earlier = MpccSolver.Solve(Named("a b c").WithStart([1, 2, 3]), Judged);

        Assert.Equal(point, MpccSolver.Resolve(Named(names), earlier, Judged).X);
        Assert.Equal(point, MpccSolver.Solve(Named(names).WithStart(earlier.X), Judged).X);
    }

    [Fact]
    public void Without_names_on_either_side_the_position_counts()
    {
        var matrices = new QuadraticProblemBuilder { Start = [4, 5] }.Build();
        var named = MpccSolver.Solve(Named("a b").WithStart([1, 2]), Judged);

        Assert.Equal([1, 2], MpccSolver.Resolve(matrices, named, Judged).X);
        Assert.Equal([4, 5], MpccSolver.Resolve(Named("b a"), MpccSolver.Solve(matrices, Judged), Judged).X);
        Assert.Equal([1, 2], MpccSolver.Solve(Named("b a").WithStart([.. named.X]), Judged).X);
    }

    [Fact]
    public void A_result_that_does_not_fit_is_refused()
    {
        var (earlier, matrices) = (MpccSolver.Solve(Named("a b"), Judged), new QuadraticProblemBuilder { Start = [0] }.Build());

        var foreign = Assert.Throws<ProblemException>(() => MpccSolver.Resolve(Named("c d"), earlier));
        var larger = Assert.Throws<ProblemException>(() => MpccSolver.Resolve(matrices, earlier));

        Assert.Equal(("previous", "previous"), (foreign.Path, larger.Path));
        Assert.Contains("begins with 'a', and the problem with 'c'", foreign.Message, StringComparison.Ordinal);
        Assert.Contains("has 2 values, but the problem has 1 variable.", larger.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void The_old_branch_is_kept_in_any_order_of_variables_and_pairs(bool reverseVariables, bool reversePairs)
    {
        var earlier = MpccSolver.Solve(TwoPairs(false, false));

        var result = MpccSolver.Resolve(TwoPairs(reverseVariables, reversePairs).WithParameter("w", 2.1), earlier, Fast);

        Assert.Equal(reverseVariables ? [3, 0, 0, 2.1] : [2.1, 0, 0, 3], result.X, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_model_that_is_built_again_in_the_same_order_still_takes_Newtons_way()
    {
        var (earlier, history) = (MpccSolver.Solve(TwoPairs(false, false)), new History());

        var result = MpccSolver.Resolve(TwoPairs(false, false).WithParameter("w", 2.1), earlier, Fast, history);

        Assert.Equal("warm start", Assert.Single(history.Lines).Stage);
        Assert.Equal(2.1, result.X[0], 1e-9);
    }

    [Fact]
    public void A_formula_at_a_results_point_has_that_results_parameters()
    {
        var model = new ProblemBuilder();
        var (x, price) = (model.AddVariable("x"), model.AddParameter("price", 2));
        model.Maximize((price * x) - (x * x));
        var problem = model.Build();

        var first = MpccSolver.Solve(problem.WithParameter("price", 6));
        var second = MpccSolver.Resolve(problem.WithParameter("price", 8), first);

        Assert.Equal(18, (price * x).ValueAt(first.X), 1e-6);
        Assert.Equal(32, (price * x).ValueAt(second.X), 1e-6);
        Assert.Equal(6, (price * x).ValueAt([3]));
    }

    private static Problem Named(string names)
    {
        var model = new ProblemBuilder();
        Array.ForEach(names.Split(' '), name => model.AddVariable(name, start: 9));
        return model.Build();
    }

    /// <summary>Each of the four branches has a local minimum. The best has a = w and d = 3, so its pairs hold opposite sides.</summary>
    private static Problem TwoPairs(bool reverseVariables, bool reversePairs)
    {
        var model = new ProblemBuilder();
        var x = (reverseVariables ? "dcba" : "abcd").ToDictionary(name => name, name => model.AddVariable($"{name}"));
        model.Minimize(
            Expr.Square(x['a'] - model.AddParameter("w", 2)) + Expr.Square(x['b'] - 1) + Expr.Square(x['c'] - 1) + Expr.Square(x['d'] - 3));
        foreach (string pair in reversePairs ? ["cd", "ab"] : (string[])["ab", "cd"])
        {
            model.AddPair(x[pair[0]], x[pair[1]]);
        }

        return model.Build();
    }
}
