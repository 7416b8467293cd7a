using Perp.Persistence.Model;
using Perp.Solver.Engine;

namespace Perp.Api.Workers;

/// <summary>
/// Takes the solver's lines without ever making it wait, and numbers them on from the history of earlier attempts. When the storage falls
/// behind, or the history is past its limit, lines are folded into later ones before they get a number, so there is still no gap.
/// </summary>
internal sealed class HistoryBuffer(long job, int lastSequence, int maxLines) : IProgress<Iteration>
{
    public const int MaxUnstored = 2000;

    private readonly List<IterationRow> unstored = [];
    private int sequence = lastSequence;
    private double lastKeptSeconds;
    private Iteration? folded;

    public void Report(Iteration value)
    {
        lock (unstored)
        {
            folded = folded is null ? value : value with { InnerIterations = folded.InnerIterations + value.InnerIterations };
            if (unstored.Count < MaxUnstored && (sequence < maxLines || value.ElapsedSeconds >= lastKeptSeconds + 1))
            {
                Keep();
            }
        }
    }

    /// <summary>Numbers the latest line if it was held back, once the solve is over.</summary>
    public void Complete()
    {
        lock (unstored)
        {
            Keep();
        }
    }

    /// <summary>The lines not known to be stored. They never change, so a write whose fate is unknown can be repeated.</summary>
    public IterationRow[] Unstored()
    {
        lock (unstored)
        {
            return [.. unstored];
        }
    }

    public void MarkStored(int count)
    {
        lock (unstored)
        {
            unstored.RemoveRange(0, count);
        }
    }

    private void Keep()
    {
        if (folded is not null)
        {
            unstored.Add(ToRow(folded with { Sequence = ++sequence }, job));
            (lastKeptSeconds, folded) = (folded.ElapsedSeconds, null);
        }
    }

    private static IterationRow ToRow(Iteration line, long job) => new()
    {
        JobNumber = job,
        Sequence = line.Sequence,
        Stage = line.Stage,
        Lambda = line.Lambda,
        Objective = line.Objective,
        Bound = line.Bound,
        Violation = line.Violation,
        StationarityResidual = line.StationarityResidual,
        InnerIterations = line.InnerIterations,
        ElapsedSeconds = line.ElapsedSeconds,
    };
}
