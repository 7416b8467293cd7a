using Perp.Solver.Engine.InnerSolvers.Newton;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>The scaled problem's rows to first order. A QPCC's are filled once, and are exact.</summary>
internal sealed class LinearisedModel
{
    private readonly ScaledProblem problem;
    private readonly Resources resources;
    private readonly Lazy<Potential?> potential;

    public LinearisedModel(ScaledProblem problem, Resources resources)
    {
        (this.problem, this.resources) = (problem, resources);
        Program = QuadraticModel.Create(problem, problem.Form.Pairs);
        if (problem.Form.Problem.IsQuadratic)
        {
            double[] origin = new double[Program.VariableCount];
            QuadraticModel.Fill(Program, problem, origin, new double[Program.Offsets.Length], out double constant);
            Constant = constant;
        }

        potential = new(() => Potential.Of(problem, Program));
    }

    public QuadraticProgram Program { get; }

    /// <summary>A QPCC's scaled objective at the origin.</summary>
    public double Constant { get; }

    /// <summary>Only for a square QPCC.</summary>
    public Potential? Potential => potential.Value;

    /// <summary>The scaled slots at x, where the rows are then linearised. Null if they have no derivatives there.</summary>
    public double[]? LineariseAt(double[] x)
    {
        double[] values = [.. x, .. Program.Offsets];
        resources.Spend(Program.ProductWork);
        if (problem.Form.Problem.IsQuadratic)
        {
            Program.SlotChanges(x, values);
            Vectors.AddScaled(1, Program.Offsets, values.AsSpan(x.Length));
            return values;
        }

        resources.Spend(AutoTolerances.ProductsPerEvaluation * Program.ProductWork);
        if (!problem.Evaluate(x, out _, values.AsSpan(x.Length)) || !problem.Jacobian(Program.Linear, Program.Rows.Values))
        {
            return null;
        }

        for (int i = 0; i < Program.Offsets.Length; i++)
        {
            Program.Offsets[i] = values[x.Length + i] - Program.Rows.Dot(i, x);
        }

        return values;
    }
}
