using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Solver.Engine.Presolve;

/// <summary>
/// Finds the parts of a problem that share no variable, fixed ones aside: in no row, pair, set or term of the objective. It numbers the
/// slots of the tape, the first of which are the variables, and then the rows.
/// </summary>
internal sealed class Blocks
{
    /// <summary>Each block costs about a millisecond to set up, so beyond this many, neighbours are put together.</summary>
    private const int MostBlocks = 256;

    private readonly Problem problem;
    private readonly CompiledFunctions terms;
    private readonly DisjointSets tied;
    private readonly int[] numbers;
    private readonly bool[] isConstant;
    private readonly int firstRow;

    private Blocks(Problem problem, CompiledFunctions terms, bool isConvex)
    {
        (this.problem, this.terms, firstRow) = (problem, terms, terms.Tape?.SlotCount ?? problem.VariableCount);
        (tied, numbers) = (new DisjointSets(firstRow + problem.RowCount), new int[firstRow + problem.RowCount]);
        isConstant =
            Vectors.Build(tied.Count, k => k < problem.VariableCount && problem.Variables.Lower[k] == problem.Variables.Upper[k]);
        JoinTerms();
        JoinRows();

        // What needs no search goes with the first block.
        bool[] hasSearch = new bool[tied.Count];
        foreach (int slot in Vectors.Where(tied.Count, slot => !isConstant[slot] && IsSearched(slot, isConvex)))
        {
            hasSearch[tied.Root(slot)] = true;
        }

        int[] searched = Vectors.Where(tied.Count, slot => hasSearch[slot]);
        Count = Math.Min(searched.Length, MostBlocks);
        for (int k = 0; k < searched.Length; k++)
        {
            numbers[searched[k]] = (int)((long)k * Count / searched.Length);
        }
    }

    public int Count { get; }

    /// <summary>The blocks, if at least two of them have a search of their own to make; else none.</summary>
    public static Block[] Of(Problem problem, bool isConvex) =>
        problem.Functions.Terms is { } terms && new Blocks(problem, terms, isConvex) is { Count: > 1 } blocks
            ? new BlockCutter(problem, terms, blocks).Cut()
            : [];

    public bool IsConstant(int slot) => isConstant[slot];

    /// <summary>That of a variable or another slot of the tape. A constant one belongs to the first, and others may borrow it.</summary>
    public int OfSlot(int slot) => numbers[tied.Root(slot)];

    public int OfRow(int row) => OfSlot(firstRow + row);

    private void Join(int slot, ReadOnlySpan<int> others)
    {
        foreach (int other in others)
        {
            if (!isConstant[slot] && !isConstant[other])
            {
                tied.Join(slot, other);
            }
        }
    }

    private void JoinTerms()
    {
        for (int j = 0; j < problem.VariableCount; j++)
        {
            var columns = terms.Quadratic.Pattern.Row(j);
            for (int e = 0; e < columns.Length; e++)
            {
                Join(j, terms.Quadratic.RowValues(j)[e] == 0 ? [] : columns.Slice(e, 1));
            }
        }

        for (int slot = problem.VariableCount; slot < firstRow; slot++)
        {
            var arguments = terms.Tape!.Arguments(slot - problem.VariableCount);
            isConstant[slot] = true;
            foreach (int argument in arguments)
            {
                isConstant[slot] &= isConstant[argument];
            }

            Join(slot, arguments);
        }

        foreach (var set in problem.Discrete.Sets)
        {
            Join(Array.Find(set.Variables, j => !isConstant[j]), set.Variables);
        }
    }

    private void JoinRows()
    {
        for (int row = 0; row < problem.RowCount; row++)
        {
            int set = row - problem.FirstSetRow;
            Join(firstRow + row, set < 0 ? terms.Rows.Pattern.Row(row) : problem.Sets[set].Variables);
            Join(firstRow + row, set < 0 && terms.Tape is { } tape ? tape.Outputs.Pattern.Row(row) : []);
            Join(firstRow + row, row < problem.PairCount ? [firstRow + problem.PairCount + row] : []);
        }
    }

    /// <summary>Whether a slot makes its block combinatorial, or may give it several minima. A pair of constants makes none.</summary>
    private bool IsSearched(int slot, bool isConvex) => slot switch
    {
        _ when slot >= firstRow => slot < firstRow + problem.PairCount && tied.Root(slot) < firstRow,
        _ when slot >= problem.VariableCount || problem.Discrete.Involves(slot) => true,
        _ => !isConvex && (terms.Quadratic.RowValues(slot)[^1] < 0 || terms.Quadratic.RowValues(slot)[..^1].ContainsAnyExcept(0.0)),
    };
}
