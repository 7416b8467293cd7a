namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>Items in doubly linked lists by their counts, so that one with the least count is found at once.</summary>
internal sealed class CountLists(int size)
{
    private readonly int[] first = new int[size + 1], next = new int[size], previous = new int[size], filed = new int[size];

    public void Clear()
    {
        Array.Fill(first, -1);
        Array.Fill(filed, -1);
    }

    /// <summary>An item with this count, or -1.</summary>
    public int First(int count) => first[count];

    public int Next(int item) => next[item];

    public bool Contains(int item) => filed[item] >= 0;

    public void File(int item, int count)
    {
        Remove(item);
        (next[item], previous[item], filed[item]) = (first[count], -1, count);
        if (first[count] >= 0)
        {
            previous[first[count]] = item;
        }

        first[count] = item;
    }

    public void Remove(int item)
    {
        if (filed[item] < 0)
        {
            return;
        }

        ref int link = ref previous[item] < 0 ? ref first[filed[item]] : ref next[previous[item]];
        link = next[item];
        if (next[item] >= 0)
        {
            previous[next[item]] = previous[item];
        }

        filed[item] = -1;
    }
}
