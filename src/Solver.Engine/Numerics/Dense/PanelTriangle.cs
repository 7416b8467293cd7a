using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>The lower triangle of a square matrix, as panels of full width from left to right.</summary>
internal readonly struct PanelTriangle
{
    private const int Width = Panel.MaxWidth;

    public PanelTriangle(int size)
    {
        Size = size;
        PanelCount = (size + Width - 1) / Width;
        int last = Math.Max(0, PanelCount - 1), rest = size - (last * Width);
        Buffer = new AlignedBuffer(Start(last) + (Panel.Padded(rest) * rest));
    }

    public int Size { get; }

    public int PanelCount { get; }

    public AlignedBuffer Buffer { get; }

    public ref double this[int i, int j]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            int panel = (int)((uint)j / Width), first = panel * Width;
            return ref Buffer.Span[(int)Start(panel) + Panel.Offset(i - first, j - first, Math.Min(Width, Size - first))];
        }
    }

    /// <summary>A panel within the pinned buffer.</summary>
    public unsafe Panel PanelAt(double* pinned, int panel)
    {
        int rows = Size - (panel * Width);
        return new Panel(pinned + Start(panel), rows, Math.Min(Width, rows));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Start(long panel) => panel * Width * (Panel.Padded(Size) - (Width / 2 * (panel - 1)));
}
