using Perp.Api.Workers;
using Perp.Persistence.Model;
using Perp.Solver.Engine;

namespace Perp.Api.Tests.Queue;

public class HistoryBufferTests
{
    [Theory]
    [InlineData(1, 1_000_000, 100)]
    [InlineData(2, 1_000_000, 10_000)]
    [InlineData(3, 500, 100)]
    public void However_the_storage_lags_the_history_is_bounded_and_loses_neither_a_number_nor_a_step(
        int seed, int maxLines, int linesPerWrite)
    {
        const int Earlier = 7, Reported = 30_000;
        var random = new Random(seed);
        var buffer = new HistoryBuffer(1, Earlier, maxLines);
        var stored = new List<IterationRow>();
        for (int i = 1; i <= Reported; i++)
        {
            buffer.Report(new Iteration { InnerIterations = 2, ElapsedSeconds = i / 1000.0 });
            if (random.Next(linesPerWrite) == 0)
            {
                var batch = buffer.Unstored();
                Assert.InRange(batch.Length, 0, HistoryBuffer.MaxUnstored);
                stored.AddRange(batch);
                buffer.MarkStored(batch.Length);
            }
        }

        buffer.Complete();
        stored.AddRange(buffer.Unstored());
        Assert.Equal(Enumerable.Range(Earlier + 1, stored.Count), stored.Select(line => line.Sequence));
        Assert.Equal((2 * Reported, Reported / 1000.0), (stored.Sum(line => line.InnerIterations), stored[^1].ElapsedSeconds));
        Assert.InRange(stored.Count, 1, maxLines + (Reported / 1000) + 1);
        Assert.Equal(seed == 1, stored.Count == Reported);
    }
}
