namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>A record of what some dual pivots change in a tableau, from which they are taken back for less than they cost.</summary>
internal sealed class LookAhead(Tableau tableau)
{
    private readonly Stack<(int Place, int Slot)> exchanges = new();
    private readonly Stack<(double[] Array, int First)> runs = new();
    private int[] indices = new int[256];
    private double[] figures = new double[256];
    private int count;

    /// <summary>An entry is about to change.</summary>
    public void Note(double[] array, int index)
    {
        Begin(array, 1);
        (indices[count], figures[count]) = (index, array[index]);
        count++;
    }

    /// <summary>The entries of the slots in these places are about to change.</summary>
    public void NoteBasic(double[] array, ReadOnlySpan<int> places)
    {
        Begin(array, places.Length);
        var (slots, list, old, next) = (tableau.Basis.Slots, indices, figures, count);
        foreach (int place in places)
        {
            (list[next], old[next]) = (slots[place], array[slots[place]]);
            next++;
        }

        count = next;
    }

    /// <summary>A place is about to get another slot, and these slots other reduced costs.</summary>
    public void NotePivot(int place, ReadOnlySpan<int> slots)
    {
        exchanges.Push((place, tableau.Basis.Slots[place]));
        Note(tableau.Reduced, tableau.Basis.Slots[place]);
        Begin(tableau.Reduced, slots.Length);
        var (reduced, list, old, next) = (tableau.Reduced, indices, figures, count);
        foreach (int slot in slots)
        {
            (list[next], old[next]) = (slot, reduced[slot]);
            next++;
        }

        count = next;
    }

    public void Undo()
    {
        while (runs.TryPop(out var run))
        {
            var (array, list, old) = (run.Array, indices, figures);
            for (int k = run.First; k < count; k++)
            {
                array[list[k]] = old[k];
            }

            count = run.First;
        }

        while (exchanges.TryPop(out var exchange))
        {
            tableau.Basis.UndoExchange(exchange.Place, exchange.Slot);
        }
    }

    private void Begin(double[] array, int length)
    {
        runs.Push((array, count));
        if (count + length > indices.Length)
        {
            Array.Resize(ref indices, 2 * (count + length));
            Array.Resize(ref figures, indices.Length);
        }
    }
}
