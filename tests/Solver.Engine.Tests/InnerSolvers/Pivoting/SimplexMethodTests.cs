using MathNet.Numerics.LinearAlgebra;
using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Tests.InnerSolvers.Pivoting;

/// <summary>Small whole numbers make most of these programs degenerate. Every end is checked by its certificate.</summary>
public class SimplexMethodTests
{
    private const double Infinity = double.PositiveInfinity, Tolerance = 1e-7;
    private const long Pivots = 5000;

    [Fact]
    public void The_optimum_is_that_of_the_best_vertex()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var program = LinearProgram.Draw(random, 3, random.Next(1, 4), isBoxed: true, isFeasible: trial % 2 == 0);
            double best = program.BestVertex();
            Assert.Equal(best < Infinity ? SolveEnd.Solved : SolveEnd.Infeasible, program.SolveAndCertify());
            Assert.True(best == Infinity || Math.Abs(best - program.Method.Objective) <= Tolerance);
        }
    }

    [Theory]
    [InlineData(4, 3, 600)]
    [InlineData(10, 14, 300)]
    [InlineData(40, 40, 60)]
    public void Programs_with_free_slots_end_in_a_dual_solution_Farkas_multipliers_or_a_ray(int n, int m, int trials)
    {
        var random = new Random(2);
        var ends = Enumerable.Range(0, trials)
            .Select(trial => LinearProgram.Draw(random, n, random.Next(1, m + 1), isBoxed: false, trial % 2 == 0).SolveAndCertify());
        Assert.Equal([SolveEnd.Solved, SolveEnd.Infeasible, SolveEnd.Unbounded], ends.Distinct().Order());
    }

    [Fact]
    public void Beales_example_does_not_cycle()
    {
        var rows = Matrix<double>.Build.DenseOfRowArrays([0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]);
        var program = new LinearProgram(rows, [0, 0, -1]);
        Array.Copy(new[] { -0.75, 20, -0.5, 6 }, program.Method.Costs, 4);
        Array.Fill(program.Method.Upper, Infinity, 0, 4);
        Array.Fill(program.Method.Lower, -Infinity, 4, 3);
        Assert.Equal(SolveEnd.Solved, program.SolveAndCertify());
        Assert.Equal(-1.25, program.Method.Objective, Tolerance);
    }

    [Fact]
    public void A_warm_start_follows_changes_of_the_limits()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 40; trial++)
        {
            var program = LinearProgram.Draw(random, 12, 8, isBoxed: true, isFeasible: true);
            var (lower, upper) = (program.Method.Lower, program.Method.Upper);
            for (int change = 0; change < 10; change++)
            {
                Assert.Equal(SolveEnd.Solved, program.SolveAndCertify());
                Assert.Equal(SolveEnd.Solved, program.Method.Solve(mostPivots: 0));
                int j = random.Next(12);
                double former = upper[j];
                upper[j] = lower[j];
                program.SolveAndCertify();
                upper[j] = former + random.Next(2);
            }
        }
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1.001)]
    public void A_cutoff_ends_the_solve_only_at_a_true_bound_beyond_it(double share)
    {
        int cut = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            var (full, early) = (Branched(seed, out double root), Branched(seed, out _));
            if (full.SolveAndCertify() == SolveEnd.Solved && full.Method.Objective > root + 0.01)
            {
                double cutoff = root + (share * (full.Method.Objective - root));
                if (early.SolveAndCertify(cutoff) == SolveEnd.CutOff)
                {
                    Assert.InRange(early.Method.Objective, cutoff, full.Method.Objective + Tolerance);
                    cut++;
                }
            }
        }

        Assert.Equal(share < 1, cut > 0);

        static LinearProgram Branched(int seed, out double root)
        {
            var program = LinearProgram.Draw(new Random(seed), 16, 8, isBoxed: true, isFeasible: true);
            program.SolveAndCertify();
            root = program.Method.Objective;
            Array.Copy(program.Method.Lower, program.Method.Upper, 3);
            return program;
        }
    }

    [Fact]
    public void A_solve_that_runs_out_of_pivots_can_be_taken_up_again()
    {
        var program = LinearProgram.Draw(new Random(4), 20, 15, isBoxed: true, isFeasible: true);
        Assert.Equal(SolveEnd.Unfinished, program.Method.Solve(mostPivots: 2));
        Assert.Equal(SolveEnd.Solved, program.SolveAndCertify());
    }

    /// <summary>The slots are slopes × x + constants.</summary>
    private sealed class LinearProgram
    {
        private readonly Basis basis;
        private readonly Matrix<double> slopes;
        private readonly Vector<double> constants;

        public LinearProgram(Matrix<double> rows, double[] offsets)
        {
            var (m, n, resources) = (rows.RowCount, rows.ColumnCount, new Resources(WorkTeam.Serial, long.MaxValue));
            basis = new Basis(RowMatrix.FromDense(m, n, rows.ToRowMajorArray()), offsets, resources);
            basis.Choose([.. Enumerable.Range(n, m)]);
            Method = new SimplexMethod(basis, resources);
            (slopes, constants) = (Matrix<double>.Build.DenseIdentity(n).Stack(rows), Of([.. new double[n], .. offsets]));
        }

        public SimplexMethod Method { get; }

        /// <summary>Limits lie on or near a planted point, which a row may miss unless the program is to be feasible.</summary>
        public static LinearProgram Draw(Random random, int n, int m, bool isBoxed, bool isFeasible)
        {
            var rows = Matrix<double>.Build.Dense(m, n, (_, _) => random.Next(n) < 5 ? random.Next(-2, 3) : 0);
            var program = new LinearProgram(rows, [.. Enumerable.Range(0, m).Select(_ => (double)random.Next(-2, 3))]);
            var planted = (program.slopes * Vector<double>.Build.Dense(n, _ => random.Next(-2, 3))) + program.constants;
            for (int k = 0; k < n + m; k++)
            {
                double Room() => (k >= n || !isBoxed) && random.Next(3) == 0 ? Infinity : random.Next(3);
                double centre = planted[k] + (isFeasible || k < n ? 0 : random.Next(-5, 6));
                (program.Method.Lower[k], program.Method.Upper[k]) = (centre - Room(), centre + Room());
                program.Method.Costs[k] = k < n || random.Next(4) == 0 ? random.Next(-3, 4) : 0;
            }

            return program;
        }

        /// <summary>The least objective over all feasible points at which three slots are on limits.</summary>
        public double BestVertex()
        {
            var planes = Enumerable.Range(0, constants.Count)
                .SelectMany(k => new[] { (Slot: k, Limit: Method.Lower[k]), (Slot: k, Limit: Method.Upper[k]) })
                .Where(plane => double.IsFinite(plane.Limit)).ToList();
            var objectives =
                from a in planes
                from b in planes.Where(plane => plane.Slot > a.Slot)
                from c in planes.Where(plane => plane.Slot > b.Slot)
                let corner = new[] { a, b, c }
                let normals = Matrix<double>.Build.DenseOfRowVectors(corner.Select(plane => slopes.Row(plane.Slot)))
                where Math.Abs(normals.Determinant()) > 0.5
                let slots = (slopes * normals.Solve(Of([.. corner.Select(plane => plane.Limit - constants[plane.Slot])]))) + constants
                where IsFeasible(slots)
                select slots * Of(Method.Costs);
            return objectives.Append(Infinity).Min();
        }

        public SolveEnd SolveAndCertify(double cutoff = Infinity)
        {
            var end = Method.Solve(Pivots, cutoff);
            Vector<double> costs = Of(Method.Costs), y = Of(Method.Multipliers), slots = (slopes * Of(basis.Values[..basis.N])) + constants;
            Assert.NotEqual(SolveEnd.Unfinished, end);
            Assert.True(end is SolveEnd.Infeasible or SolveEnd.CutOff || IsFeasible(slots));
            if (end == SolveEnd.Unbounded)
            {
                var ray = slopes * Of(Method.Ray);
                Assert.True(costs * ray < -Tolerance);
                Assert.All(ray, (rate, k) => Assert.True(Math.Abs(rate) <= Tolerance || double.IsInfinity(Limit(k, rate))));
                return end;
            }

            // The Lagrangian does not depend on x, so its value bounds the objective, which for Farkas' lemma is 0.
            var weights = end == SolveEnd.Infeasible ? y : costs + y;
            Assert.InRange((weights * slopes).InfinityNorm(), 0, Tolerance);
            double bound = (weights * constants) - y.Select((value, k) => Math.Abs(value) > 1e-9 ? value * Limit(k, value) : 0).Sum();
            if (end == SolveEnd.Infeasible)
            {
                Assert.True(bound > Tolerance);
            }
            else
            {
                Assert.Equal(costs * slots, bound, 1e-6);
                Assert.Equal(Method.Objective, bound, 1e-6);
            }

            return end;
        }

        private static Vector<double> Of(double[] values) => Vector<double>.Build.Dense(values);

        private double Limit(int slot, double sign) => sign > 0 ? Method.Upper[slot] : Method.Lower[slot];

        private bool IsFeasible(Vector<double> slots) =>
            slots.Index().All(slot => slot.Item >= Method.Lower[slot.Index] - 1e-8 && slot.Item <= Method.Upper[slot.Index] + 1e-8);
    }
}
