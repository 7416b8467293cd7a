using Perp.Solver.Engine;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Formats.Tests.Ampl;

/// <summary>The reader and the .sol writer against the AMPL solver library.</summary>
public class NlOracleTests(AmplLibrary library) : IClassFixture<AmplLibrary>
{
    [Theory]
    [InlineData(NlEncoding.Text)]
    [InlineData(NlEncoding.LittleEndian)]
    [InlineData(NlEncoding.BigEndian)]
    public void Limits_values_and_derivatives_agree_with_the_library(NlEncoding encoding)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            byte[] nl = new RandomNl(seed).Write(encoding);
            var expected = library.Evaluate(nl);
            var loaded = ProblemReader.Read(nl, DocumentFormat.Nl);
            AssertLimits(expected, loaded);
            AssertFunctions(expected, loaded);
        }
    }

    [Theory]
    [InlineData("g3 1 1 0")]
    [InlineData("g4 2 1 0 7")]
    [InlineData("g3 1 3 0 1e-9")]
    [InlineData("g")]
    public void The_library_reads_the_point_the_duals_and_the_message(string firstLine)
    {
        // Minimise (x - 3)² + (y - 5)² + 2y with x + y ≤ b and, between x's bounds, x - y = c. So x = (b + c)/2 and y = (b - c)/2, and at
        // b = 6 and c = 0 the slopes by x and y are 0 and -2. The minimum's derivatives by b and c are then -1 and +1.
        var read = Solve(Samples.Nl.With("g3 1 1 0", firstLine).With("0 1 4\n", "0 2.75 3.25\n"));
        AssertClose([3, 3], read["x"], 1e-6);
        AssertClose([-1, 1], read["duals"], 1e-6);
        Assert.Equal([0], read["code"]);
        Assert.Equal([2], read["messageLines"]);
    }

    [Fact]
    public void The_duals_of_a_maximum_are_its_own_derivatives()
    {
        var read = Solve(Samples.Nl.With("O0 0\n", "O0 1\no16\n").With("0 0\n1 2\n", "0 0\n1 -2\n").With("0 1 4\n", "0 2.75 3.25\n"));
        AssertClose([1, -1], read["duals"], 1e-6);
    }

    [Theory]
    [InlineData(SolveStatus.Feasible, 100)]
    [InlineData(SolveStatus.Infeasible, 200)]
    [InlineData(SolveStatus.Unbounded, 300)]
    [InlineData(SolveStatus.LimitReached, 470)]
    [InlineData(SolveStatus.EvaluationError, 500)]
    [InlineData(null, 500)]
    public void Each_status_has_its_code(SolveStatus? status, double code)
    {
        var result = status is null ? null : new SolveResult { Status = status.Value, X = [0.1, -2e-30] };
        var read = ReadBack(Samples.Nl, result);
        Assert.Equal([code], read["code"]);
        Assert.Equal(result?.X ?? [0, 1.25], read["x"]);
    }

    private static void AssertLimits(Dictionary<string, double[]> expected, LoadedProblem loaded)
    {
        var (problem, layout) = (loaded.Problem, loaded.Layout!);
        Assert.Equal(expected["start"], problem.Start);
        Assert.Equal(expected["lower"], problem.Variables.Lower);
        Assert.Equal(expected["upper"], problem.Variables.Upper);
        Assert.Equal(layout.ConstraintRows.Select(row => expected["rowLower"][row]), problem.Constraints.Lower);
        Assert.Equal(layout.ConstraintRows.Select(row => expected["rowUpper"][row]), problem.Constraints.Upper);
        int[] paired = [.. layout.PairRows.Select(row => (int)expected["pairedVariable"][row] - 1)];
        Assert.Equal(paired.Select(j => problem.Start[j]), problem.Evaluate(problem.Start).Rows[..problem.PairCount]);
        Assert.Equal(paired.Select(j => expected["lower"][j]), problem.Pairs.Lower);
        Assert.Equal(paired.Select(j => expected["upper"][j]), problem.Pairs.Upper);
    }

    private static void AssertFunctions(Dictionary<string, double[]> expected, LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        var evaluator = problem.CreateEvaluator();
        int[] nlRows = [.. loaded.Layout!.PairRows, .. loaded.Layout.ConstraintRows];
        double sign = problem.Maximize ? -1 : 1;
        double[] rows = new double[problem.RowCount], gradient = new double[problem.VariableCount];
        double[] jacobian = new double[evaluator.JacobianPattern.Count], hessian = new double[evaluator.HessianPattern!.Count];
        double[] weights = [.. new double[problem.PairCount], .. nlRows.Select(row => row + 1.0)];
        Assert.True(evaluator.Evaluate(problem.Start, out double objective, rows) && evaluator.Jacobian(gradient, jacobian));
        Assert.True(evaluator.Hessian(sign, weights, hessian));

        AssertClose(expected["objective"], [sign * objective]);
        AssertClose(expected["gradient"], [.. gradient.Select(slope => sign * slope)]);
        AssertClose([.. nlRows.Select(row => expected["rows"][row])], rows[problem.PairCount..]);
        for (int k = 0; k < nlRows.Length; k++)
        {
            AssertClose(expected[$"jacobian{nlRows[k]}"], DenseRow(evaluator.JacobianPattern, jacobian, problem.PairCount + k));
        }

        for (int i = 0; i < gradient.Length; i++)
        {
            AssertClose(expected["hessian"][(i * gradient.Length)..][..(i + 1)], DenseRow(evaluator.HessianPattern, hessian, i)[..(i + 1)]);
        }
    }

    private static double[] DenseRow(SparsePattern pattern, double[] values, int row) =>
        [.. Enumerable.Range(0, pattern.ColumnCount).Select(column => pattern.IndexOf(row, column) is >= 0 and int k ? values[k] : 0)];

    private static void AssertClose(double[] expected, double[] actual, double tolerance = 1e-10) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance * Math.Max(1, Math.Abs(a)));

    private Dictionary<string, double[]> Solve(string nl) => ReadBack(nl, MpccSolver.Solve(Reading.ReadNl(nl).Problem));

    private Dictionary<string, double[]> ReadBack(string nl, SolveResult? result)
    {
        using var sol = new StringWriter();
        SolWriter.Write(sol, Reading.ReadNl(nl), ["first", "", "a name with\n\nOptions\n in it"], result);
        return library.ReadSolution(Reading.Bytes(nl), sol.ToString());
    }
}
