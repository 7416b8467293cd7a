using Perp.Solver.Engine.Numerics.Execution;
using static Perp.Solver.Engine.InnerSolvers.Newton.NewtonSettings;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>The matrix Q + shift I + weight RᵀDR, where R holds the slots' gradients and D is the penalty's Hessian.</summary>
internal interface INewtonSystem
{
    /// <summary>
    /// D has <paramref name="curvature"/> on its diagonal and <paramref name="cross"/> between each pair's slots. False unless positive
    /// definite.
    /// </summary>
    bool Factor(double[] curvature, double[] cross, double weight, double shift);

    void Solve(Span<double> rhs);

    /// <summary>The program's matrices have new values.</summary>
    void Reload();

    /// <summary>
    /// Dense factors can be updated, at n² a change, so they win unless a sparse factorisation costs about as little as that.
    /// </summary>
    static INewtonSystem For(QuadraticProgram program, Resources resources)
    {
        double n = program.VariableCount;
        if (n <= LargestAlwaysDense || program.Hessian.Values.Length > DenseHessianShare * n * n
            || program.Rows.Values.Length > DenseRowsShare * n * n)
        {
            return new DenseNewtonSystem(program, resources);
        }

        var sparse = new SparseNewtonSystem(program, resources);
        return sparse.StepWork > MostSparseStepWork * n * n ? new DenseNewtonSystem(program, resources) : sparse;
    }
}
