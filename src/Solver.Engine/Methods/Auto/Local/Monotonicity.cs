using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>
/// A square linear problem is monotone if the sum of its pairs' products, in the user's proportions, is convex wherever its equations
/// hold. So are a positive semidefinite LCP and the optimality conditions of a convex quadratic program.
/// </summary>
internal static class Monotonicity
{
    /// <summary>
    /// The sum is tested with this share of each variable's terms added to its curvature, and with the equations penalised by a weight
    /// that outdoes that. It only chooses a route, so a near miss does no harm.
    /// </summary>
    private const double Slack = 1e-6, EquationWeight = 1e7;

    /// <summary>The weight of each pair's scaled product, with a geometric mean of 1.</summary>
    public static double[] Weights(ScaledProblem problem)
    {
        var pairs = problem.Form.Pairs;
        double Unit(int slot) => problem.Form.SideUnits[slot] / problem.Scales[slot];
        double[] weights = Vectors.Build(pairs.Count, k => Unit(pairs.First[k]) * Unit(pairs.Second[k]));
        Vectors.Scale(1 / Vectors.GeometricMean(weights), weights, weights);
        return weights;
    }

    /// <summary>It is decided only where one side of each pair is in one variable, so that the sum is as sparse as the rows.</summary>
    public static bool Holds(ScaledProblem problem, Resources resources)
    {
        var program = QuadraticModel.Create(problem, SlotPairs.None);
        var pairs = problem.Form.Pairs;
        int n = program.VariableCount;
        QuadraticModel.Fill(program, problem, new double[n], new double[program.Offsets.Length], out _);
        double[] weights = Weights(problem), terms = new double[n];
        var hessian = new Coordinates();
        for (int k = 0; k < pairs.Count; k++)
        {
            var first = Gradient(program, pairs.First[k]);
            var second = Gradient(program, pairs.Second[k]);
            if (Math.Min(first.Length, second.Length) > 1)
            {
                return false;
            }

            foreach (var (i, a) in first)
            {
                foreach (var (j, b) in second)
                {
                    double term = weights[k] * a * b;
                    hessian.Add(Math.Max(i, j), Math.Min(i, j), i == j ? 2 * term : term);
                    terms[i] += Math.Abs(term);
                    terms[j] += Math.Abs(term);
                }
            }
        }

        double largest = Vectors.MaxAbs(terms);
        for (int j = 0; j < n; j++)
        {
            hessian.Add(j, j, Slack * (terms[j] > 0 ? terms[j] : largest));
        }

        int[] equations = Vectors.Where(program.Offsets.Length, i => problem.Lower[n + i] == problem.Upper[n + i]);
        var rows = program.Rows.SelectRows(equations, Vectors.Filled(equations.Length, 1));
        var sum = new QuadraticProgram(hessian.ToMatrix(n, n), new double[n], rows, new double[equations.Length], SlotPairs.None);
        return INewtonSystem.For(sum, resources).Factor(
            Vectors.Build(sum.SlotCount, k => k < n ? 0.0 : 1), [], EquationWeight * largest, 0);
    }

    private static (int Variable, double Slope)[] Gradient(QuadraticProgram program, int slot) =>
        slot - program.VariableCount is >= 0 and int row
            ? Vectors.Build(program.Rows.RowValues(row).Length, e => (program.Rows.Pattern.Row(row)[e], program.Rows.RowValues(row)[e]))
            : [(slot, 1)];
}
