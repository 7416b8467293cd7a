using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Numerics.Sparse;

/// <summary>
/// Computes L supernode by supernode, looking left: each takes its entries of the matrix, subtracts the products of the earlier ones
/// that reach it, always in the same order, and is factored as a dense panel. It needs no memory but L's own.
/// </summary>
internal sealed unsafe class SupernodalFactor : IFactor
{
    private const double WorkBetweenPolls = 2e7;

    private readonly SupernodalLayout layout;
    private readonly SubtreeSchedule schedule;
    private readonly WorkTeam team;
    private readonly PanelKernels kernels;
    private readonly AlignedBuffer entries;
    private readonly double[] pivots;
    private readonly sbyte[] signs;

    /// <summary>For each thread, the position of every row within the supernode in hand.</summary>
    private readonly int[][] places;

    /// <summary>For each thread, the entries of a solution at those rows.</summary>
    private readonly AlignedBuffer[] gathered;

    private readonly Action<int> factorRuns, gatherSharedRows, factorSharedRows, solveRuns;

    // The factorisation or the solve under way.
    private double[] solution = [];
    private double* matrix;
    private double tiny, replacement;
    private int replaced, claimedRuns, shared, rowsPerTask;

    public SupernodalFactor(SupernodalLayout layout, double[] pivots, sbyte[] signs, WorkTeam team, PanelKernels kernels)
    {
        (this.layout, this.pivots, this.signs, this.team, this.kernels) = (layout, pivots, signs, team, kernels);
        entries = new AlignedBuffer(layout.ValueStarts[^1]);
        schedule = new SubtreeSchedule(layout, team.Threads);
        places = new int[Math.Clamp(schedule.Runs.Length, 1, team.Threads)][];
        gathered = new AlignedBuffer[places.Length];
        for (int thread = 0; thread < places.Length; thread++)
        {
            (places[thread], gathered[thread]) = (new int[pivots.Length], new AlignedBuffer(Panel.Padded(layout.MostRows)));
        }

        (factorRuns, gatherSharedRows, factorSharedRows, solveRuns) = (FactorRuns, GatherSharedRows, FactorSharedRows, SolveRuns);
    }

    public int Factor(ReadOnlySpan<double> values, double tiny, double replacement)
    {
        (this.tiny, this.replacement, replaced, claimedRuns) = (tiny, replacement, 0, 0);
        fixed (double* pinned = values)
        {
            matrix = pinned;
            team.For(places.Length, factorRuns);
            foreach (int supernode in schedule.Top)
            {
                FactorShared(supernode);
            }
        }

        return replaced;
    }

    public void Solve(double[] x)
    {
        fixed (double* l = entries, y = x, local = gathered[0])
        fixed (int* allRows = layout.Rows)
        {
            for (int s = 0; s < layout.Count; s++)
            {
                var panel = PanelOf(s, l);
                int* rows = allRows + layout.RowStarts[s];
                if (panel.Width == 1)
                {
                    for (int i = 1; i < panel.Rows; i++)
                    {
                        y[rows[i]] -= panel.Data[i] * y[rows[0]];
                    }

                    y[rows[0]] /= pivots[rows[0]];
                    continue;
                }

                Gather(y, rows, panel.Rows, local);
                kernels.SubstituteForward(panel, local);
                for (int i = 0; i < panel.Width; i++)
                {
                    y[rows[i]] = local[i] / pivots[rows[i]];
                }

                for (int i = panel.Width; i < panel.Rows; i++)
                {
                    y[rows[i]] = local[i];
                }
            }
        }

        // Going back, a supernode reads those above it and writes only its own entries, so the subtrees can go side by side.
        (solution, claimedRuns) = (x, 0);
        for (int k = schedule.Top.Length - 1; k >= 0; k--)
        {
            SubstituteBackward(new Interval(schedule.Top[k], schedule.Top[k] + 1), gathered[0]);
        }

        team.For(places.Length, solveRuns, parallel: layout.ValueStarts[^1] > SymmetricMatrix.SharedWork);
    }

    private void SolveRuns(int thread)
    {
        for (int run; (run = Interlocked.Increment(ref claimedRuns) - 1) < schedule.Runs.Length;)
        {
            SubstituteBackward(schedule.Runs[run], gathered[thread]);
        }
    }

    private void SubstituteBackward(Interval supernodes, AlignedBuffer scratch)
    {
        fixed (double* l = entries, y = solution, local = scratch)
        fixed (int* allRows = layout.Rows)
        {
            for (int s = supernodes.End - 1; s >= supernodes.Start; s--)
            {
                var panel = PanelOf(s, l);
                int* rows = allRows + layout.RowStarts[s];
                if (panel.Width == 1)
                {
                    for (int i = 1; i < panel.Rows; i++)
                    {
                        y[rows[0]] -= panel.Data[i] * y[rows[i]];
                    }

                    continue;
                }

                Gather(y, rows, panel.Rows, local);
                kernels.SubstituteBackward(panel, local);
                for (int i = 0; i < panel.Width; i++)
                {
                    y[rows[i]] = local[i];
                }
            }
        }
    }

    private static void Gather(double* x, int* rows, int count, double* local)
    {
        new Span<double>(local + Panel.Padded(count) - 8, 8).Clear();
        for (int i = 0; i < count; i++)
        {
            local[i] = x[rows[i]];
        }
    }

    private Panel PanelOf(int s, double* l) =>
        new(l + layout.ValueStarts[s], layout.RowStarts[s + 1] - layout.RowStarts[s], layout.Width(s));

    /// <summary>KKT systems are full of lone short columns, from slacks and controls, for which a tile is all overhead.</summary>
    private PanelKernels KernelsFor(Panel panel) => panel.Width == 1 && panel.Rows <= 4 ? PlainKernels.Instance : kernels;

    private void FactorRuns(int thread)
    {
        double work = 0;
        fixed (double* l = entries)
        {
            for (int run; (run = Interlocked.Increment(ref claimedRuns) - 1) < schedule.Runs.Length;)
            {
                for (int s = schedule.Runs[run].Start; s < schedule.Runs[run].End; s++)
                {
                    if ((work += layout.Work[s]) > WorkBetweenPolls)
                    {
                        team.Stop.ThrowIfStopped();
                        work = 0;
                    }

                    var panel = PanelOf(s, l);
                    var rows = new Interval(0, panel.Rows);
                    Assemble(s, panel, places[thread]);
                    SubtractContributions(s, rows, l, places[thread]);
                    FactorRows(s, rows, l);
                }
            }
        }
    }

    private void FactorShared(int supernode)
    {
        team.Stop.ThrowIfStopped();
        fixed (double* l = entries)
        {
            // Each task looks at every contribution, so there are only as many as it takes to keep the threads level.
            var panel = PanelOf(supernode, l);
            bool parallel = layout.Work[supernode] > SymmetricMatrix.SharedWork;
            shared = supernode;
            rowsPerTask = Panel.RowsPerTask * Panel.Tasks(parallel ? (panel.Rows / (4 * team.Threads)) + 1 : panel.Rows);
            Assemble(supernode, panel, places[0]);
            team.For((panel.Rows + rowsPerTask - 1) / rowsPerTask, gatherSharedRows, parallel);
            FactorRows(supernode, new Interval(0, panel.DiagonalRows), l);
            team.For(Panel.Tasks(panel.Rows - panel.DiagonalRows), factorSharedRows, parallel);
        }
    }

    private void GatherSharedRows(int task)
    {
        fixed (double* l = entries)
        {
            var rows = new Interval(task * rowsPerTask, Math.Min((task + 1) * rowsPerTask, PanelOf(shared, l).Rows));
            SubtractContributions(shared, rows, l, places[0]);
        }
    }

    private void FactorSharedRows(int task)
    {
        fixed (double* l = entries)
        {
            var panel = PanelOf(shared, l);
            FactorRows(shared, panel.TaskRows(panel.DiagonalRows, task), l);
        }
    }

    private void Assemble(int s, Panel panel, int[] rowPlaces)
    {
        layout.MarkPlaces(s, rowPlaces);
        new Span<double>(panel.Data, panel.Length).Clear();
        int[] given = layout.Entries, offsets = layout.EntryOffsets;
        for (int e = layout.EntryStarts[s], end = layout.EntryStarts[s + 1]; e < end; e++)
        {
            panel.Data[offsets[e]] = matrix[given[e]];
        }
    }

    private void SubtractContributions(int s, Interval rows, double* l, int[] rowPlaces)
    {
        var target = PanelOf(s, l);
        var targetRows = layout.RowsOf(s);
        bool isLong = layout.Work[s] > WorkBetweenPolls;
        fixed (int* allRows = layout.Rows, positions = rowPlaces)
        fixed (double* allPivots = pivots)
        {
            for (int c = layout.ContributionStarts[s]; c < layout.ContributionStarts[s + 1]; c++)
            {
                if (isLong && c % 8 == 0)
                {
                    team.Stop.ThrowIfStopped();
                }

                var (from, columns) = layout.Contributions[c];
                var source = PanelOf(from, l);
                double* d = allPivots + layout.FirstColumns[from];
                if (source.Rows - columns.Start == target.Rows && columns.Start % 8 == 0)
                {
                    kernels.SubtractProduct(source, d, rows.Shifted(columns.Start), columns, target);
                    continue;
                }

                int first = rows.Start == 0 ? columns.Start : FirstFrom(layout.RowsOf(from), targetRows[rows.Start]);
                int end = rows.End == target.Rows ? source.Rows : FirstFrom(layout.RowsOf(from), targetRows[rows.End]);
                if (first < end)
                {
                    KernelsFor(source).ScatterProduct(
                        source, d, new Interval(first, end), columns, target, allRows + layout.RowStarts[from], positions);
                }
            }
        }
    }

    private static int FirstFrom(ReadOnlySpan<int> sorted, int value) => sorted.BinarySearch(value) is var k && k < 0 ? ~k : k;

    private void FactorRows(int s, Interval rows, double* l)
    {
        fixed (double* d = &pivots[layout.FirstColumns[s]])
        fixed (sbyte* expected = &signs[layout.FirstColumns[s]])
        {
            var rule = new PivotRule(expected, tiny, replacement);
            var panel = PanelOf(s, l);
            KernelsFor(panel).FactorRows(panel, rows, d, ref rule);
            if (rule.Replaced > 0)
            {
                Interlocked.Add(ref replaced, rule.Replaced);
            }
        }
    }
}
