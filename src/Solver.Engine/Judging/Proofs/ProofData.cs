using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>The user's own coefficients, in the arrangements that proofs need. Threads share it.</summary>
internal sealed class ProofData
{
    /// <summary>The unit roundoff, twice: once for the data and once for each operation on them.</summary>
    public const double Epsilon = 2.3e-16;

    public ProofData(Problem problem, double tolerance)
    {
        double[] x = problem.IsQuadratic ? new double[problem.VariableCount] : [.. problem.Start];
        if (!problem.IsQuadratic)
        {
            problem.Variables.Project(x);
        }

        (Problem, Tolerance, Linear) = (problem, tolerance, new Linearisation(problem, x));
        (RowsOfVariables, Parallel) = (Linear.Jacobian.Pattern.Transposed(), new ParallelRows(problem, Linear.Jacobian));
        (IsLinearRow, IsInteger) = (Vectors.Build(problem.RowCount, problem.IsLinearRow), new bool[x.Length]);
        Array.ForEach(problem.Discrete.Integers, j => IsInteger[j] = true);
        SetsOfVariables = new List<(OrderedSet, int)>?[x.Length];
        foreach (var set in problem.Discrete.Sets)
        {
            for (int place = 0; place < set.Variables.Length; place++)
            {
                (SetsOfVariables[set.Variables[place]] ??= []).Add((set, place));
            }
        }
    }

    public Problem Problem { get; }

    public double Tolerance { get; }

    public Linearisation Linear { get; }

    /// <summary>The entries of the first and second derivatives.</summary>
    public int EntryCount => Linear.Jacobian.Values.Length + Linear.HessianEntries;

    public SparsePattern RowsOfVariables { get; }

    public ParallelRows Parallel { get; }

    public bool[] IsLinearRow { get; }

    public bool[] IsInteger { get; }

    /// <summary>The ordered sets that each variable is in, with its place there; null for none.</summary>
    public List<(OrderedSet Set, int Place)>?[] SetsOfVariables { get; }
}
