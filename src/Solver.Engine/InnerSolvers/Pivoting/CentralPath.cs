using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>
/// Mehrotra's predictor-corrector method for a square linear system with pairs. It keeps both sides of each pair positive and drives
/// their products and the residuals to 0 together. On a monotone problem every Newton matrix is regular, and the path ends in a solution
/// if there is a feasible point; otherwise the residuals stop falling.
/// </summary>
internal sealed class CentralPath
{
    /// <summary>A solvable problem takes some dozens of steps.</summary>
    private const int MostSteps = 150;

    /// <summary>The share of the way to the limits that a step goes.</summary>
    private const double BoundaryShare = 0.995;

    /// <summary>A run ends once so many steps in a row have each left more than this share of the error.</summary>
    private const int MostStalls = 8;
    private const double StallShare = 0.95;

    /// <summary>After a step shorter than this the second-order term misleads, and a plain step that centres this much is taken.</summary>
    private const double ShortStep = 0.1, Centring = 0.5;

    private readonly QuadraticProgram program;
    private readonly double[] lower, weights;
    private readonly Resources resources;
    private readonly SparseLu lu;
    private readonly SparseVectors matrix = new();
    private readonly int[] equations, sides;
    private readonly double[] values, changes, slacks, slackSteps, rightSides, step, gradient;
    private readonly int n;

    /// <summary>Pair k's product counts with <paramref name="weights"/>[k], such that their sum is convex.</summary>
    public CentralPath(QuadraticProgram program, double[] lower, double[] upper, double[] weights, Resources resources)
    {
        (this.program, this.lower, this.weights, this.resources, n) = (program, lower, weights, resources, program.VariableCount);
        equations = Vectors.Where(lower.Length, slot => lower[slot] == upper[slot]);
        sides = program.Pairs.Interleaved();
        lu = new SparseLu(n, resources);
        (values, changes) = (new double[lower.Length], new double[lower.Length]);
        (slacks, slackSteps, rightSides) = (new double[sides.Length], new double[sides.Length], new double[weights.Length]);
        (step, gradient) = (new double[n], new double[n]);
    }

    /// <summary>
    /// Moves x to the point of least error on the path, and returns that error: the largest violation of a limit or a pair.
    /// </summary>
    public double Solve(double[] x, double goal)
    {
        double[] point = [.. x];
        double least = Evaluate(point), previous = double.PositiveInfinity, previousResidual = double.PositiveInfinity;
        double size = Math.Max(1, Vectors.MaxAbs(Array.ConvertAll(sides, slot => values[slot] - lower[slot])));
        for (int s = 0; s < sides.Length; s++)
        {
            slacks[s] = size / Math.Sqrt(weights[s / 2]);
        }

        for (int steps = 0, stalls = 0; steps < MostSteps && stalls < MostStalls && least > goal && !resources.IsSpent; steps++)
        {
            resources.CountIteration(6 * program.ProductWork);
            double length = FindStep();
            Vectors.AddScaled(length, step, point);
            Vectors.AddScaled(length, slackSteps, slacks);
            double error = Evaluate(point), mu = MeanProduct(0);
            if (error < least)
            {
                least = error;
                point.CopyTo(x, 0);
            }

            double residual = Vectors.MaxAbs(Vectors.Build(sides.Length, s => values[sides[s]] - lower[sides[s]] - slacks[s]));
            bool gains = mu < StallShare * previous && length > 1 - StallShare && residual < Math.Max(goal, StallShare * previousResidual);
            (stalls, previous, previousResidual) = (gains ? 0 : stalls + 1, mu, residual);
        }

        return least;
    }

    private double Evaluate(double[] x)
    {
        program.SlotChanges(x, values);
        Vectors.AddScaled(1, program.Offsets, values.AsSpan(n));
        double error = program.Pairs.Gap(values, lower);
        Array.ForEach(sides, slot => error = Math.Max(error, lower[slot] - values[slot]));
        Array.ForEach(equations, slot => error = Math.Max(error, Math.Abs(values[slot] - lower[slot])));
        return error;
    }

    /// <summary>Fills the step, and returns its length.</summary>
    private double FindStep()
    {
        Factor();
        double mu = MeanProduct(0);
        double predicted = Direct(0, isCorrector: false);
        double length = Direct(mu * Math.Pow(MeanProduct(Math.Min(1, predicted)) / mu, 3), isCorrector: true);
        return Math.Min(1, BoundaryShare * (length < ShortStep ? Direct(Centring * mu, isCorrector: false) : length));
    }

    /// <summary>A pair's equation is b ∇a + a ∇b, divided by a + b. The rows are given as the columns of the transpose.</summary>
    private void Factor()
    {
        matrix.Clear();
        for (int s = 0; s < sides.Length; s += 2)
        {
            double sum = slacks[s] + slacks[s + 1];
            program.AddSlot(sides[s], slacks[s + 1] / sum, gradient);
            program.AddSlot(sides[s + 1], slacks[s] / sum, gradient);
            Gather(sides[s]);
            Gather(sides[s + 1]);
            matrix.Close();
        }

        foreach (int slot in equations)
        {
            program.AddSlot(slot, 1, gradient);
            Gather(slot);
            matrix.Close();
        }

        lu.Factor(matrix);
    }

    private void Gather(int slot)
    {
        foreach (int j in slot < n ? [slot] : program.Rows.Pattern.Row(slot - n))
        {
            if (gradient[j] != 0)
            {
                matrix.Add(j, gradient[j]);
                gradient[j] = 0;
            }
        }
    }

    /// <summary>The Newton step towards products of <paramref name="mu"/>, and the longest that keeps the slacks positive.</summary>
    private double Direct(double mu, bool isCorrector)
    {
        double Residual(int s) => values[sides[s]] - lower[sides[s]] - slacks[s];
        for (int k = 0, s = 0; k < weights.Length; k++, s += 2)
        {
            double a = slacks[s], b = slacks[s + 1];
            rightSides[k] = (mu / weights[k]) - (a * b) - (isCorrector ? slackSteps[s] * slackSteps[s + 1] : 0);
            step[k] = (rightSides[k] - (b * Residual(s)) - (a * Residual(s + 1))) / (a + b);
        }

        for (int e = 0; e < equations.Length; e++)
        {
            step[weights.Length + e] = lower[equations[e]] - values[equations[e]];
        }

        lu.SolveTransposed(step);
        program.SlotChanges(step, changes);
        double length = double.PositiveInfinity;
        for (int k = 0; k < weights.Length; k++)
        {
            // The smaller side's step is lost in the rounding of its row, so it comes from the product.
            int large = slacks[2 * k] > slacks[(2 * k) + 1] ? 2 * k : (2 * k) + 1, small = large ^ 1;
            slackSteps[large] = changes[sides[large]] + Residual(large);
            slackSteps[small] = (rightSides[k] - (slacks[small] * slackSteps[large])) / slacks[large];
        }

        for (int s = 0; s < sides.Length; s++)
        {
            length = slackSteps[s] < 0 ? Math.Min(length, -slacks[s] / slackSteps[s]) : length;
        }

        return length;
    }

    private double MeanProduct(double length)
    {
        double sum = 0;
        for (int s = 0; s < sides.Length; s += 2)
        {
            sum += weights[s / 2] * (slacks[s] + (length * slackSteps[s])) * (slacks[s + 1] + (length * slackSteps[s + 1]));
        }

        return sum / weights.Length;
    }
}
