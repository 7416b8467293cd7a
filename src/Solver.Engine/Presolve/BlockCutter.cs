using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Presolve;

/// <summary>A part of a problem as a problem of its own, with the whole's index of each of its variables and rows.</summary>
internal sealed record Block(Problem Problem, int[] Variables, int[] Rows);

/// <summary>
/// Copies the terms of each of the <see cref="Blocks"/>, coefficient for coefficient. The blocks' objectives add up to the whole's but
/// for its constant.
/// </summary>
internal sealed class BlockCutter(Problem problem, CompiledFunctions terms, Blocks blocks)
{
    private readonly int n = problem.VariableCount;

    public Block[] Cut()
    {
        var rows = Enumerable.Range(0, problem.RowCount).ToLookup(blocks.OfRow);
        var slots = Enumerable.Range(0, terms.Tape?.SlotCount ?? n).ToLookup(blocks.OfSlot);
        var products = Entries(terms.Quadratic, Enumerable.Range(0, n)).ToLookup(term => Owner([term.Row, term.Column]));
        var atoms =
            (terms.Tape is { } tape ? Entries(tape.Outputs, [tape.ObjectiveOutput]) : []).ToLookup(term => blocks.OfSlot(term.Column));
        var sets = problem.Discrete.Sets.ToLookup(set => Owner(set.Variables));
        return Vectors.Build(blocks.Count, b => Cut(b, [.. rows[b]], slots[b], [.. products[b]], [.. atoms[b]], [.. sets[b]]));
    }

    private static IEnumerable<Entry> Entries(RowMatrix matrix, IEnumerable<int> rows) =>
        from row in rows
        from e in Enumerable.Range(matrix.Pattern.RowStarts[row], matrix.Pattern.Row(row).Length)
        where matrix.Values[e] != 0
        select new Entry(row, matrix.Pattern.Columns[e], matrix.Values[e]);

    private static RowMatrix Matrix(IEnumerable<Entry> entries, Func<int, int> rowOf, Dictionary<int, int> placeOf, int rows, int columns)
    {
        var coordinates = new Coordinates();
        foreach (var (row, column, value) in entries)
        {
            coordinates.Add(rowOf(row), placeOf[column], value);
        }

        return coordinates.ToMatrix(rows, columns);
    }

    private int Owner(int[] variables) => variables.Max(blocks.OfSlot);

    private Block Cut(int number, int[] rows, IEnumerable<int> ownSlots, Entry[] products, Entry[] atoms, OrderedSet[] orderedSets)
    {
        int[] plainRows = Array.FindAll(rows, row => row < problem.FirstSetRow);
        ConvexSet[] sets = [.. rows[plainRows.Length..].Select(row => problem.Sets[row - problem.FirstSetRow])];
        Entry[] linear = [.. Entries(terms.Rows, plainRows)], outputs = terms.Tape is null
            ? []
            : [.. Entries(terms.Tape.Outputs, plainRows), .. atoms];
        int[] slots = WithArguments(
        [
            .. ownSlots, .. linear.Concat(outputs).Concat(products).Select(entry => entry.Column), .. products.Select(entry => entry.Row),
            .. sets.SelectMany(set => set.Variables), .. orderedSets.SelectMany(set => set.Variables),
        ]);
        int[] variables = Array.FindAll(slots, slot => slot < n), pairs = Array.FindAll(rows, row => row < problem.PairCount);
        var placeOf = slots.Index().ToDictionary(item => item.Item, item => item.Index);
        int[] Placed(IEnumerable<int> indices) => [.. indices.Select(j => placeOf[j])];
        int PlaceOfRow(int row) => Array.BinarySearch(plainRows, row) is >= 0 and int place ? place : plainRows.Length;
        var functions = new CompiledFunctions(
            0,
            Array.ConvertAll(variables, j => blocks.OfSlot(j) == number ? terms.Linear[j] : 0),
            Matrix(
                [.. products, .. variables.Select(j => new Entry(j, j, 0))], j => placeOf[j], placeOf, variables.Length, variables.Length),
            Matrix(linear, PlaceOfRow, placeOf, plainRows.Length, variables.Length),
            Array.ConvertAll(plainRows, row => terms.Offsets[row]),
            outputs.Length == 0 ? null : CutTape(slots, placeOf, Matrix(outputs, PlaceOfRow, placeOf, plainRows.Length + 1, slots.Length)));
        var part = new Problem(
            functions,
            problem.Variables.Select(variables),
            Array.ConvertAll(variables, j => problem.Start[j]),
            problem.Constraints.Select(Array.ConvertAll(plainRows[(2 * pairs.Length)..], row => row - problem.FirstConstraintRow)),
            problem.Pairs.Select(pairs),
            maximize: false,
            Array.ConvertAll(sets, set => set with { Variables = Placed(set.Variables) }),
            discrete: new DiscreteChoices(
                Placed(variables.Where(j => problem.Discrete.IsInteger(j))),
                Array.ConvertAll(orderedSets, set => set with { Variables = Placed(set.Variables) })));
        return new Block(part, variables, rows);
    }

    /// <summary>The slots in their order, with the constant ones that they are computed from.</summary>
    private int[] WithArguments(int[] slots)
    {
        HashSet<int> found = [.. slots];
        for (var pending = new Stack<int>(found); pending.TryPop(out int slot);)
        {
            foreach (int argument in slot < n ? [] : terms.Tape!.Arguments(slot - n))
            {
                if (found.Add(argument))
                {
                    pending.Push(argument);
                }
            }
        }

        return [.. found.Order()];
    }

    private Tape CutTape(int[] slots, Dictionary<int, int> placeOf, RowMatrix outputs)
    {
        var (tape, steps) = (terms.Tape!, slots.Where(slot => slot >= n).Select(slot => slot - n).ToArray());
        List<int> starts = [0], edges = [];
        foreach (int step in steps)
        {
            edges.AddRange(Enumerable.Range(tape.EdgeStarts[step], tape.Arguments(step).Length));
            starts.Add(edges.Count);
        }

        return new Tape(
            slots.Length - steps.Length,
            Array.ConvertAll(steps, step => tape.Instructions[step]),
            [.. starts],
            [.. edges.Select(edge => placeOf[tape.EdgeSlots[edge]])],
            [.. edges.Select(edge => tape.EdgeWeights[edge])],
            outputs);
    }

    private readonly record struct Entry(int Row, int Column, double Value);
}
