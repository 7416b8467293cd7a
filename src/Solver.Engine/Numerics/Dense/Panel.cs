namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>
/// A few columns of a lower triangle, from their diagonal down. Rows are stored in blocks of eight, and each block column by column,
/// so that every kernel reads whole cache lines in order and nothing needs packing. The rows that fill up the last block are zero.
/// Entries above the diagonal are scratch: kernels may write them, and no result depends on them.
/// </summary>
internal readonly unsafe struct Panel(double* data, int rows, int width)
{
    /// <summary>Three blocks of this width take half of a 32 KiB first-level cache.</summary>
    public const int MaxWidth = 96;

    /// <summary>The rows that one thread takes at a time.</summary>
    public const int RowsPerTask = 48;

    public double* Data { get; } = data;

    public int Rows { get; } = rows;

    public int Width { get; } = width;

    public int Length => Padded(Rows) * Width;

    /// <summary>The end of the blocks that hold a diagonal entry.</summary>
    public int DiagonalRows => Math.Min(Rows, Padded(Width));

    public ref double this[int i, int j] => ref Data[Offset(i, j, Width)];

    public static int Padded(int rows) => (rows + 7) & ~7;

    public static int Blocks(int rows) => (rows + 7) >> 3;

    public static int Tasks(int rows) => (rows + RowsPerTask - 1) / RowsPerTask;

    public static int Offset(int i, int j, int width) => ((i & ~7) * width) + (j << 3) + (i & 7);

    /// <summary>The entries of whole blocks of rows.</summary>
    public Span<double> Entries(Interval range) => new(Data + (range.Start * Width), (Padded(range.End) - range.Start) * Width);

    /// <summary>One task's share of the rows from <paramref name="first"/> down.</summary>
    public Interval TaskRows(int first, int task) => new(first + (task * RowsPerTask), Math.Min(Rows, first + ((task + 1) * RowsPerTask)));
}

/// <summary>The indices from Start up to, but without, End.</summary>
internal readonly record struct Interval(int Start, int End)
{
    public int Length => End - Start;

    public Interval Shifted(int by) => new(Start + by, End + by);
}
