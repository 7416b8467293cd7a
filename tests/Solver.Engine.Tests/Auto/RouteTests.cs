using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static Perp.Solver.Engine.Expr;

namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>Problems that have a solution by a theorem or by construction, and what is said where none is found.</summary>
public class RouteTests
{
    private static Matrix<double> Draw(int rows, int columns, Random random) =>
        Matrix<double>.Build.Random(rows, columns, new Normal(0, 1, random));

    /// <summary>Solves 0 ≤ z ⊥ M z + q ≥ 0, checks the answer, and returns the stages of the history.</summary>
    private static string[] SolveLcp(Matrix<double> m, Vector<double> q)
    {
        var history = new History();
        var problem = new QuadraticProblemBuilder { G = Matrix<double>.Build.SparseIdentity(q.Count), H = m, HOffset = q }.Build();

        var result = MpccSolver.Solve(problem, progress: history);

        var z = Vector<double>.Build.DenseOfEnumerable(result.X);
        Assert.Equal((SolveStatus.Solved, false), (result.Status, result.Proven));
        Assert.True(z.PointwiseMinimum((m * z) + q).InfinityNorm() <= 1e-8);
        return [.. history.Lines.Select(line => line.Stage).Distinct()];
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_monotone_problem_of_half_rank_is_solved_on_the_central_path(int seed)
    {
        var random = new Random(seed);
        var root = Draw(40, 80, random);
        var m = root.TransposeThisAndMultiply(root);
        var z = Vector<double>.Build.Dense(80, j => j % 2 * random.Next(3));

        Assert.Equal(["central path"], SolveLcp(m, Vector<double>.Build.Dense(80, j => (1 - (j % 2)) * random.Next(3)) - (m * z)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_bimatrix_game_is_solved_by_pivoting(int seed)
    {
        var random = new Random(seed);
        var costs = Matrix<double>.Build.Dense(90, 90, (i, j) => i < 45 == j < 45 ? 0 : random.Next(1, 30));

        Assert.Equal(["pivoting"], SolveLcp(costs, Vector<double>.Build.Dense(90, -1)));
    }

    /// <summary>Contacts with more of them than degrees of freedom, which have a solution by Anitescu and Potra's theorem.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Redundant_contacts_with_friction_and_very_different_masses_are_solved(int seed)
    {
        const int Contacts = 30, Freedoms = 24;
        var random = new Random(seed);
        var tangents = Draw(Contacts, Freedoms, random);
        var directions = Draw(Contacts, Freedoms, random).Stack(tangents).Stack(-tangents);
        var inverseMasses = Matrix<double>.Build.DenseDiagonal(Freedoms, Freedoms, j => Math.Pow(10, -j % 5));
        var mobility = directions * inverseMasses * directions.Transpose();
        var m = Matrix<double>.Build.Dense(4 * Contacts, 4 * Contacts, (i, j) => (i / Contacts, j / Contacts) switch
        {
            ( < 3, < 3) => mobility[i, j],
            _ when i % Contacts != j % Contacts => 0,
            (1 or 2, 3) => 1,
            (3, 0) => 0.4,
            (3, 1 or 2) => -1,
            _ => 0,
        });

        SolveLcp(m, Vector<double>.Build.DenseOfEnumerable([.. directions * Draw(Freedoms, 1, random).Column(0), .. new double[Contacts]]));
    }

    /// <summary>
    /// On the optimality conditions of a concave quadratic over a cube, the linear objective equals that quadratic, whose minimum is at
    /// a corner. Without the pairs it is unbounded.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void An_objective_that_is_unbounded_off_the_pairs_does_not_drag_the_run_away(int seed)
    {
        const int Size = 12;
        var random = new Random(seed);
        var root = Draw(Size, Size, random);
        var (q, c) = (-root.TransposeThisAndMultiply(root), 5 * Draw(Size, 1, random).Column(0).PointwiseAbs());
        var model = new ProblemBuilder();
        var (x, price) = (model.AddVariables("x", Size), model.AddVariables("price", Size));
        model.Minimize(Sum(x.Select((value, j) => 0.5 * ((c[j] * value) - price[j]))));
        for (int j = 0; j < Size; j++)
        {
            model.AddPair(x[j], Sum(x.Select((value, k) => q[j, k] * value)) + c[j] + price[j]);
            model.AddPair(price[j], 1 - x[j]);
        }

        var corners = Enumerable.Range(0, 1 << Size).Select(bits => Vector<double>.Build.Dense(Size, j => (bits >> j) & 1));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal(corners.Min(corner => corner * ((0.5 * q * corner) + c)), result.Objective!.Value, 1e-6);
    }

    /// <summary>
    /// The profit's slope fades as the price grows, so a huge price passes the tolerance. The true one has 5 (p - 1) = 1.
    /// </summary>
    [Fact]
    public void Newton_pivoting_finds_the_equilibrium_where_the_residual_also_fades_far_out()
    {
        var model = new ProblemBuilder();
        var price = model.AddVariable("price", start: 1.1);
        model.AddPair(price, Exp(-5 * price) * ((5 * (price - 1)) - 1), lower: 1);

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal((SolveStatus.Solved, 0), (result.Status, result.Warnings.Count));
        Assert.Equal(1.2, result.X[0], 1e-5);
    }

    [Fact]
    public void An_ill_conditioned_fit_is_refined_until_it_is_stationary()
    {
        var model = new ProblemBuilder();
        var a = model.AddVariables("a", 7);
        model.Minimize(Sum(Enumerable.Range(0, 30).Select(i => Square(Sum(a.Select((c, k) => Math.Pow(i / 12.0, k) * (c - k)))))));

        var result = MpccSolver.Solve(model.Build());

        Assert.Equal(SolveStatus.Solved, result.Status);
        Assert.Equal([0, 1, 2, 3, 4, 5, 6], result.X, (x, y) => Math.Abs(x - y) < 1e-3);
    }

    [Fact]
    public void A_local_verdict_says_what_was_tried_and_the_history_shows_it()
    {
        var (model, history) = (new ProblemBuilder(), new History());
        DecisionVariable x = model.AddVariable("left"), y = model.AddVariable("right");
        model.Minimize(x + y);
        model.AddPair(x, y);
        model.AddConstraint(x * y >= 1);

        var result = MpccSolver.Solve(model.Build(), progress: history);

        Assert.Equal((SolveStatus.Infeasible, false), (result.Status, result.Proven));
        Assert.Matches(@"^Tried: homotopy, a feasibility phase, relative misses, relaxation, weak penalty.*\(in left", result.Message);
        Assert.All(["feasibility", "relaxation", "weak penalty"], stage => Assert.Contains(history.Lines, line => line.Stage == stage));
    }

    [Fact]
    public void A_run_that_its_limits_cut_short_is_not_called_infeasible()
    {
        var model = new ProblemBuilder();
        DecisionVariable x = model.AddVariable("x"), y = model.AddVariable("y");
        model.AddPair(x, y);
        model.AddConstraint(x * y >= 1);

        Assert.Equal(SolveStatus.LimitReached, MpccSolver.Solve(model.Build(), new SolverOptions { MaxOuterIterations = 1 }).Status);
    }
}
