using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.Generators;
using Perp.Solver.Engine.Problems.Definition;
using static Perp.Solver.Engine.Tests.Derivatives.DerivativeCheck;

namespace Perp.Solver.Engine.Tests.Generators;

public class GeneratorTests
{
    private static readonly QpecFamily Small = new() { Controls = 20, Pairs = 24, Seed = 3 };

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(6, 18, 12)]
    [InlineData(10, 24, 0)]
    [InlineData(1, 5, 5)]
    public void The_planted_point_is_strongly_stationary_with_the_degeneracy_asked_for(int first, int second, int mixed)
    {
        var (_, model, planted) =
            (Small with { FirstLevelDegeneracy = first, SecondLevelDegeneracy = second, MixedDegeneracy = mixed }).Generate();
        var x = Column(planted!.X);
        var slacks = (Column(model.ConstraintUpper!) - (model.Constraints! * x)).Zip(planted.ConstraintMultipliers).ToArray();
        var (g, h) = (model.G! * x, (model.H! * x) + Column(model.HOffset!));
        var (yG, yH) = (planted.GMultipliers, planted.HMultipliers);
        int[] biactive = [.. Enumerable.Range(0, 24).Where(i => IsZero(g[i]) && IsZero(h[i]))];
        var lagrangian = (model.Quadratic! * x) + Column(model.Linear!)
            + (Column(planted.ConstraintMultipliers) * model.Constraints!) + (Column(yG) * model.G!) + (Column(yH) * model.H!);

        Assert.InRange(lagrangian.InfinityNorm(), 0, 1e-10);
        Assert.All(slacks, row => Assert.True(IsZero(Math.Min(row.First, row.Second))));
        Assert.All(Enumerable.Range(0, 24), i => Assert.True(IsZero(Math.Min(g[i], h[i])) && IsZero(g[i] * yG[i]) && IsZero(h[i] * yH[i])));
        Assert.All(biactive, i => Assert.True(yG[i] <= 0 && yH[i] <= 0));
        Assert.Equal(first, slacks.Count(row => IsZero(row.First) && row.Second == 0));
        Assert.Equal(second, biactive.Length);
        Assert.Equal(mixed, biactive.Count(i => yG[i] * yH[i] == 0));
        Close(planted.Objective, Values(model.Build().CreateEvaluator(), planted.X)[^1], 1e-12);
    }

    [Fact]
    public void High_degeneracy_has_the_papers_shares() => Assert.Equal(
        new QpecFamily { FirstLevelDegeneracy = 30, SecondLevelDegeneracy = 300, MixedDegeneracy = 200 },
        new QpecFamily().WithHighDegeneracy());

    [Theory]
    [InlineData(1e4, 2e4)]
    [InlineData(3, 50)]
    public void The_matrices_have_the_conditioning_asked_for(double quadratic, double pair)
    {
        var model = (Small with { QuadraticCondition = quadratic, PairCondition = pair }).Generate().Model;
        var m = model.H!.SubMatrix(0, 24, 20, 24);

        Assert.True(model.Quadratic!.IsSymmetric());
        Close(1, Eigenvalues(model.Quadratic).Min(), 1e-9);
        Close(quadratic, model.Quadratic.ConditionNumber(), 1e-9);
        Close(pair, m.ConditionNumber(), 1e-9);
        Assert.False(m.IsSymmetric());
        Assert.True(Eigenvalues(m + m.Transpose()).Min() < 0);
        Assert.Equal((10, 0.0), (model.Constraints!.RowCount, model.Constraints.SubMatrix(0, 10, 20, 24).FrobeniusNorm()));
    }

    [Theory]
    [InlineData(0.25)]
    [InlineData(0.05)]
    [InlineData(1)]
    public void The_bound_family_is_indefinite_with_the_density_asked_for_and_a_feasible_start(double density)
    {
        var model = new BoundFamily { Controls = 20, Pairs = 50, Density = density, Seed = 1 }.Generate().Model;
        var problem = model.Build();
        double[] spectrum = Eigenvalues(Matrix<double>.Build.DenseOfMatrix(model.Quadratic!));

        Assert.True(model.Quadratic!.IsSymmetric());
        Assert.InRange(model.Quadratic.Enumerate().Count(value => value != 0) / (120.0 * 120), 0.85 * density, 1.15 * density);
        Assert.True(spectrum.Min() < -1 && spectrum.Max() > 1);
        Assert.Equal((120, 0, 50), (problem.VariableCount, problem.ConstraintCount, problem.PairCount));
        Assert.Equal(0, Violations.Of(problem, problem.Start, Values(problem.CreateEvaluator(), problem.Start).AsSpan(..^1)));
        Assert.All(model.Upper!.Skip(20), upper => Assert.Equal(20, upper));
    }

    [Fact]
    public void The_seed_decides_the_problem()
    {
        var bound = new BoundFamily { Controls = 3, Pairs = 4 };
        Assert.Equal(Small.Generate().Model.Linear, Small.Generate().Model.Linear);
        Assert.NotEqual(Small.Generate().Model.Linear, (Small with { Seed = 3 + (1L << 32) }).Generate().Model.Linear);
        Assert.Equal(bound.Generate().Model.Quadratic, bound.Generate().Model.Quadratic);
        Assert.NotEqual(bound.Generate().Model.Quadratic, (bound with { Seed = 1 }).Generate().Model.Quadratic);
    }

    [Fact]
    public void The_smallest_sizes_work()
    {
        Assert.Equal(2, new QpecFamily { Controls = 1, Pairs = 1 }.Generate().Model.Build().VariableCount);
        Assert.Equal(2, new BoundFamily { Controls = 0, Pairs = 1, Density = 0 }.Generate().Model.Build().VariableCount);
    }

    [Fact]
    public void An_option_out_of_range_is_named()
    {
        static string PathOf(Func<GeneratedProblem> generate) => Assert.Throws<ProblemException>(generate).Path;

        Assert.Equal("pairs", PathOf((Small with { Pairs = int.MaxValue }).Generate));
        Assert.Equal("mixedDegeneracy", PathOf((Small with { MixedDegeneracy = 1 }).Generate));
        Assert.Equal("firstLevelDegeneracy", PathOf((Small with { FirstLevelDegeneracy = 11 }).Generate));
        Assert.Equal("pairCondition", PathOf((Small with { PairCondition = double.NaN }).Generate));
        Assert.Equal("density", PathOf(new BoundFamily { Pairs = 400_000 }.Generate));
    }

    private static bool IsZero(double value) => Math.Abs(value) < 1e-10;

    private static Vector<double> Column(IEnumerable<double> values) => Vector<double>.Build.DenseOfEnumerable(values);

    private static double[] Eigenvalues(Matrix<double> symmetric) =>
        [.. symmetric.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real)];
}
