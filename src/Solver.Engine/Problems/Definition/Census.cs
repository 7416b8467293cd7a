using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Problems.Definition;

internal enum Degree
{
    Constant,
    Linear,
    Quadratic,
    Nonlinear,
}

/// <summary>The structure of a problem's functions, found without second derivatives and without writing wide sums out.</summary>
internal sealed class Census
{
    /// <summary>Small models are written out all the same, since only that shows which terms cancel.</summary>
    private const long ModestBytes = 1 << 20;

    /// <summary>About a second of counting. After it, a row with a wide sum is taken to hold every variable.</summary>
    private const long MostSteps = 200_000_000;

    private readonly bool[] isLinearRow;

    /// <exception cref="MemoryLimitException">The first derivatives pass the limit even so.</exception>
    public Census(Problem problem, long memoryLimitBytes)
    {
        var lifting = Lifting.Of(problem, ModestBytes, memoryLimitBytes, StopSignal.Never);
        JacobianNonzeros = CountNonzeros(lifting.Lifted.Functions.CreateEvaluator().JacobianPattern, problem);
        if (problem.Functions is ExpressionFunctions written)
        {
            bool[] affine = written.Graph.FindAffine();
            isLinearRow = [.. written.RowNodes.Select(node => affine[node])];

            // The objective is compiled apart from the rows, whose nonlinear terms would hide its own kind.
            var alone = new ExpressionFunctions(written.Graph, written.VariableCount, written.ObjectiveNode, []);
            var budget = new TableBudget(memoryLimitBytes, StopSignal.Never);
            Objective = DegreeOf(LiftedFunctions.Rewrite(alone, LiftedFunctions.FindSums(alone, onlyAffine: true), budget).Terms);
        }
        else
        {
            isLinearRow = Vectors.Build(problem.FirstSetRow, problem.IsLinearRow);
            Objective = problem.Functions is CompiledFunctions matrices ? DegreeOf(matrices) : Degree.Nonlinear;
        }

        IsQuadratic = Objective <= Degree.Quadratic && !isLinearRow.Contains(false) && problem.Sets.All(set => set.IsLinear);
    }

    /// <summary>Of the pairs' sides and the constraints.</summary>
    public long JacobianNonzeros { get; }

    public Degree Objective { get; }

    public bool IsQuadratic { get; }

    public bool IsLinearRow(int row) => isLinearRow[row];

    private static Degree DegreeOf(CompiledFunctions functions) =>
        !functions.IsQuadratic ? Degree.Nonlinear
        : functions.Quadratic.Values.Any(value => value != 0) ? Degree.Quadratic
        : functions.Linear.Any(value => value != 0) ? Degree.Linear
        : Degree.Constant;

    /// <summary>A row's columns are sorted, so those of its sums come last. Neighbouring rows mostly share them, and one walk.</summary>
    private static long CountNonzeros(SparsePattern lifted, Problem problem)
    {
        int n = problem.VariableCount, walk = 0, reached = 0;
        int[] reachedIn = new int[lifted.ColumnCount];
        ReadOnlySpan<int> walked = [];
        Stack<int> pending = [];
        long total = 0, steps = 0;
        for (int i = 0; i < problem.FirstSetRow; i++)
        {
            var row = lifted.Row(i);
            int ownCount = row.IndexOfAnyInRange(n, int.MaxValue);
            if (ownCount < 0 || steps > MostSteps)
            {
                total += ownCount < 0 ? row.Length : n;
                continue;
            }

            if (!row[ownCount..].SequenceEqual(walked))
            {
                walked = row[ownCount..];
                (walk, reached) = (walk + 1, 0);
                Reach(walked);
                while (pending.TryPop(out int sum))
                {
                    Reach(lifted.Row(problem.FirstSetRow + sum));
                }
            }

            total += reached;
            foreach (int j in row[..ownCount])
            {
                total += reachedIn[j] == walk ? 0 : 1;
            }
        }

        return total;

        void Reach(ReadOnlySpan<int> columns)
        {
            steps += columns.Length;
            foreach (int j in columns)
            {
                if (reachedIn[j] != walk)
                {
                    reachedIn[j] = walk;
                    reached += j < n ? 1 : 0;
                    if (j >= n)
                    {
                        pending.Push(j - n);
                    }
                }
            }
        }
    }
}
