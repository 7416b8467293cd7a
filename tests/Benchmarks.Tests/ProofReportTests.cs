using Perp.Benchmarks.Bilevel;

namespace Perp.Benchmarks.Tests;

public sealed class ProofReportTests
{
    private const double Cap = 32;

    [Fact]
    public void The_ratio_counts_an_open_run_at_the_cap_and_leaves_out_what_neither_closes()
    {
        ProofRun[] runs =
        [
            new("a", "perp", true, 1, 1, Cap), new("a", "scip", true, 1, 8, Cap),
            new("b", "perp", true, 1, 2, Cap), new("b", "scip", false, 1, 45, Cap),
            new("c", "perp", false, 1, 33, Cap), new("c", "scip", true, 1, 16, Cap),
            new("d", "perp", false, 1, 33, Cap), new("d", "scip", false, 1, 33, Cap),
        ];

        // The cube root of 8 · 16 · ½.
        Assert.Contains("| scip | 4 | 2 | 0 | 3 | 4.00 |", ProofReport.Summary(runs).ToString());
    }

    [Theory]
    [InlineData(-100.0, null, 0)]
    [InlineData(-99.9999, null, 0)]
    [InlineData(-99.9, null, 1)]
    [InlineData(-100.0, -101.0, 1)]
    [InlineData(null, null, 1)]
    public void A_closed_run_is_wrong_without_a_point_or_beside_a_better_one(double? objective, double? best, int wrong)
    {
        ProofRun[] runs = [new("a", "perp", false, -100, Cap, Cap), new("a", "cbc", true, objective, Cap, Cap) { Best = best }];

        Assert.Contains($"| cbc | 1 | 1 | {wrong} |", ProofReport.Summary(runs).ToString());
    }

    [Fact]
    public void The_log_keeps_the_last_of_repeated_runs()
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            ProofRun first = new("a,1", "scip", false, null, 31, Cap), other = new("a,1", "perp", true, 0.1, 2, Cap) { Best = 0.1 };
            var again = first with { IsClosed = true, Objective = 0.25, BigM = 30 };
            Array.ForEach([first, other, again], run => new ProofLog(folder.FullName).Append(run));

            Assert.Equal([again, other], new ProofLog(folder.FullName).Read());
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
