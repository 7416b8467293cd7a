namespace Perp.Solver.Engine.Methods.BranchAndBound.Nodes;

/// <summary>
/// The nodes that wait, the lowest bound first. Once they fill their memory, new ones go on a stack that is emptied first: the search then
/// goes deep, and the stack holds no more than a few paths.
/// </summary>
internal sealed class OpenNodes(long mostBytes)
{
    private readonly PriorityQueue<Node, (double Bound, long Order)> queue = new();
    private readonly Stack<(Node Node, double LeastBound)> deep = new();
    private long order;

    public int Count => queue.Count + deep.Count;

    public long Bytes { get; private set; }

    public double LeastBound => Math.Min(
        queue.TryPeek(out var node, out _) ? node.Bound : double.PositiveInfinity,
        deep.TryPeek(out var top) ? top.LeastBound : double.PositiveInfinity);

    public void Add(Node node)
    {
        Bytes += node.Bytes;
        if (Bytes > mostBytes || deep.Count > 0)
        {
            deep.Push((node, deep.TryPeek(out var top) ? Math.Min(top.LeastBound, node.Bound) : node.Bound));
        }
        else
        {
            queue.Enqueue(node, (node.Bound, --order));
        }
    }

    public Node Take()
    {
        var node = deep.TryPop(out var top) ? top.Node : queue.Dequeue();
        Bytes -= node.Bytes;
        return node;
    }

    public void Clear()
    {
        queue.Clear();
        deep.Clear();
        Bytes = 0;
    }
}
