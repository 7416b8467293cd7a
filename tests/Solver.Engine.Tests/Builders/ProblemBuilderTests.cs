using Perp.Solver.Engine.Problems.Definition;
using static Perp.Solver.Engine.Expr;
using static Perp.Solver.Engine.Tests.Derivatives.DerivativeCheck;

namespace Perp.Solver.Engine.Tests.Builders;

public class ProblemBuilderTests
{
    private const double Infinity = double.PositiveInfinity;

    private readonly ProblemBuilder model = new();
    private readonly DecisionVariable x, y;

    public ProblemBuilderTests() => (x, y) = (model.AddVariable("x", -1, 5, start: 2), model.AddVariable("y", -1e20, 1e30));

    [Fact]
    public void Relations_and_pairs_have_the_bodies_and_limits_of_a_document()
    {
        model.Maximize(x * y);
        model.AddConstraint(x + y <= 4);
        model.AddConstraint(1 >= x * y);
        model.AddConstraint(x == y);
        model.AddConstraint(-3 <= x - y <= 3, "band");
        Assert.Equal(4, model.AddConstraint(Infinity >= y >= 1));
        model.AddPair(x, y);
        model.AddPair(y, 2 * x, -Infinity, 7);
        Assert.Equal(2, model.AddVariablePair(x, y + 1));
        var problem = model.Build();

        Assert.Equal([2, 3, 2, 3, 4, 4, 1, -5, -1, -1, 3, -6], Values(problem.CreateEvaluator(), [2, 3]));
        Assert.Equal([-Infinity, 0, 0, -3, 1], problem.Constraints.Lower);
        Assert.Equal([0, Infinity, 0, 3, Infinity], problem.Constraints.Upper);
        Assert.Equal([0, -Infinity, -1], problem.Pairs.Lower);
        Assert.Equal([Infinity, 7, 5], problem.Pairs.Upper);
        Assert.Equal([-1, -Infinity, 5, Infinity, 2, 0], problem.Variables.Lower.Concat(problem.Variables.Upper).Concat(problem.Start));
        Assert.Equal("constraint 'band'", problem.DescribeRow(9));
        Assert.True(problem.Maximize);
    }

    [Fact]
    public void A_built_problem_is_not_changed_by_later_use_of_its_builder()
    {
        double[] center = [1];
        model.Minimize(x * y);
        model.AddBall([x], 1, center);
        var problem = model.Build();

        center[0] = 100;
        var z = model.AddVariable("z");
        model.Maximize(Exp(z));
        model.AddPair(x, z);
        model.AddSimplex([y, z]);

        Assert.Equal(3, model.Build().VariableCount);
        Assert.Equal([0, 6], Values(problem.CreateEvaluator(), [2, 3]));
        Assert.Equal((2, 0, -Infinity), (problem.VariableCount, problem.PairCount, problem.Variables.Lower[1]));
    }

    [Fact]
    public void Bad_input_names_its_place_and_cause_and_adds_nothing()
    {
        model.AddConstraint(x <= 1, "cap");
        model.AddVariable("v[1]");
        model.AddBall([x], 1);
        var stranger = new ProblemBuilder().AddVariable("s");

        Refused("variables[3].name", "'x' is already taken", () => model.AddVariable("x"));
        Refused("variables[3].name", "'v[1]' is already taken", () => model.AddVariables("v", 2));
        Refused("variables[3].name", "needs a name", () => model.AddVariable(" "));
        Refused("variables[3]", "2 is above the upper limit 1", () => model.AddVariable("z", 2, 1));
        Refused("variables[3]", "NaN", () => model.AddVariable("z", double.NaN));
        Refused("variables[3]", "at least 0", () => model.AddVariables("z", -1));
        Refused("variables[3].start", "finite", () => model.AddVariable("z", start: Infinity));
        Refused("constraints[1]", "<=, >= or ==", () => model.AddConstraint(x < 1));
        Refused("constraints[1]", "A range is", () => model.AddConstraint(x <= y <= 1));
        Refused("constraints[1]", "A range is", () => model.AddConstraint(0 <= y >= 1));
        Refused("constraints[1]", "above", () => model.AddConstraint(2 <= y <= 1));
        Refused("constraints[1].name", "'cap'", () => model.AddConstraint(y <= 1, "cap"));
        Refused("complementarities[0]", "above", () => model.AddPair(x, y, upper: -1));
        Refused("sets[1].variables", "already in set 0", () => model.AddSimplex([y, x]));
        Refused("sets[1].variables", "another builder", () => model.AddSimplex([stranger]));
        Refused("sets[1].variables", "at least one", () => model.AddSimplex([]));
        Refused("sets[1].radius", "above 0", () => model.AddBall([y], 0));
        Refused("sets[1].center", "2 values for 1 variables", () => model.AddBall([y], 1, [0, 0]));
        Refused("variables", "at least one", () => new ProblemBuilder().Build());

        var problem = model.Build();
        Assert.Equal((3, 1, 0, 1), (problem.VariableCount, problem.ConstraintCount, problem.PairCount, problem.Sets.Count));
    }

    [Fact]
    public void A_bad_formula_is_named_when_the_problem_is_built()
    {
        model.Maximize(x + double.NaN);
        Refused("maximize", "finite", () => model.Build());
        model.Minimize(Callback([x, x], _ => 0, (_, _) => { }));
        Refused("minimize", "twice", () => model.Build());
        model.Minimize(x);
        model.AddSimplex([model.AddVariable("debt", upper: -1)]);
        Refused("sets[0].variables", "variable 'debt'", () => model.Build());
        model.AddPair(x, y * new ProblemBuilder().AddVariable("s"));
        Refused("complementarities[0].h", "'s' belongs to another builder", () => model.Build());
    }

    [Fact]
    public void A_formula_has_a_value_at_a_point()
    {
        var cube = Callback([y], v => Math.Pow(v[0], 3), (v, gradient) => gradient[0] = 3 * v[0] * v[0]);

        Assert.Equal(3, y.ValueAt([2, 3]));
        Assert.Equal(56, (Sum([x, x * cube]) + Sum([])).ValueAt([2, 3]));
        Assert.True(double.IsNaN(Log(-x).ValueAt([2, 3])));
    }

    [Fact]
    public void What_a_callback_throws_comes_out_of_the_solve()
    {
        model.Minimize(Callback([x], _ => throw new FormatException(), (_, _) => { }));
        Assert.Throws<FormatException>(() => MpccSolver.Solve(model.Build(), new SolverOptions { Method = SolverMethod.Ll1 }));
    }

    internal static void Refused(string path, string cause, Action action)
    {
        var exception = Assert.Throws<ProblemException>(action);
        Assert.Equal(path, exception.Path);
        Assert.Contains(cause, exception.Message, StringComparison.Ordinal);
    }
}
