using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Problems.Definition;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>
/// Goes on with a problem's independent blocks apart, since a search of the whole would have to be lucky in all of them at once. Each stage
/// is made in every block before the next begins, and their best points and bounds add up to the whole's.
/// </summary>
internal sealed class BlockRun : IStagedRun
{
    /// <summary>Up to this many blocks each get a whole problem's least search, and more of them share that.</summary>
    private const double FullSearches = 8;

    private readonly MethodContext context;
    private readonly WorkTeam team;
    private readonly Block[] blocks;
    private readonly MethodContext[] parts;
    private readonly IStagedRun?[] runs;
    private readonly double[] wholePoint, start;
    private readonly (int Outer, long Inner) before;

    /// <summary>The context holds the best point that the first routes have found for the whole.</summary>
    public BlockRun(MethodContext context, WorkTeam team, Block[] blocks, double[] start)
    {
        (this.context, this.team, this.blocks, this.start, wholePoint) = (context, team, blocks, start, context.BestPoint ?? start);
        parts = Array.ConvertAll(blocks, block => context.For(block.Problem, seeksBound: true, Math.Min(1, FullSearches / blocks.Length)));
        (runs, before) = (new IStagedRun?[blocks.Length], (context.OuterIterations, context.InnerIterations));
    }

    public bool IsSettled => Runs.All(run => run.IsSettled) || parts.Any(part => part.Bound == double.PositiveInfinity) || IsWithinGap;

    public bool IsFeasible => Runs.All(run => run.IsFeasible);

    public bool HasSolution => Runs.All(run => run.HasSolution);

    public bool IsWarm => false;

    public bool CanProve => Runs.All(run => run.CanProve);

    public bool CanGoOn => Runs.Any(run => run.CanGoOn);

    public string StopNote => Runs.Select(run => run.StopNote).MaxBy(note => note.Length) ?? "";

    private IEnumerable<IStagedRun> Runs => runs.OfType<IStagedRun>();

    private bool IsWithinGap => HasSolution && double.IsFinite(context.BestObjective)
        && new Gap(ObjectiveMeasure.Of(context.Problem), context.BestObjective, context.Bound)
            .IsClosed(context.GapTolerance, isExhausted: Runs.All(run => run.IsSettled));

    /// <summary>A block begins where the whole has ended if that is feasible for it, and is then never worse.</summary>
    public void Begin() => InEachBlock(k =>
    {
        var (problem, variables, _) = blocks[k];
        double[] x = Array.ConvertAll(variables, j => wholePoint[j]);
        parts[k].Offer(x);
        x = new EvaluatedPoint(problem, x, context.Options.Tolerance).IsFeasible ? x : Array.ConvertAll(variables, j => start[j]);
        (runs[k] = StagedRuns.For(parts[k], team, x)).Begin();
    });

    public void Rescue() => InEachBlock(k => runs[k]!.Rescue());

    public void Search(SearchEffort level)
    {
        // Objectives of opposite signs cancel, and their gaps do not.
        double share = Size(context) / parts.Sum(Size) is > 0 and < 1 and var ratio ? ratio : 1;
        Array.ForEach(parts, part => part.GapTolerance = Math.Min(part.GapTolerance, share * context.GapTolerance));
        InEachBlock(k =>
        {
            var run = runs[k]!;
            if (level switch { SearchEffort.Fast => !run.IsFeasible, SearchEffort.Exhaustive => run.CanGoOn, _ => true } && !run.IsSettled)
            {
                run.Search(level);
            }
        });
    }

    public void Tally()
    {
        foreach (var run in Runs)
        {
            run.Tally();
        }

        context.OuterIterations = (int)Math.Min(int.MaxValue, before.Outer + parts.Sum(part => (long)part.OuterIterations));
        context.InnerIterations = before.Inner + parts.Sum(part => part.InnerIterations);
    }

    public MethodOutcome Conclude()
    {
        MethodOutcome[] outcomes = [.. Runs.Select(run => run.Conclude())];
        var (x, y) = Join(k => (outcomes[k].X, outcomes[k].RowMultipliers));
        var failed = Array.Find(outcomes, outcome => outcome.Ending == Ending.ProvenInfeasible)
            ?? Array.Find(outcomes, outcome => outcome.Ending == Ending.Finished && outcome.Reason != "")
            ?? Array.Find(outcomes, outcome => outcome.Reason != "");

        // Where there are discrete choices, it is their search whose end counts.
        var searches = outcomes.Where((_, k) => context.Problem.Discrete.IsEmpty || !blocks[k].Problem.Discrete.IsEmpty);
        var ending = failed?.Ending ?? (IsWithinGap && !context.Problem.Functions.HasConstantObjective
            ? Ending.ProvenOptimal
            : searches.Select(outcome => outcome.Ending).FirstOrDefault(own => own is Ending.WorkLimit or Ending.IterationLimit));
        return new MethodOutcome(x, y, ending, failed?.Reason ?? "") { IsUnconverged = outcomes.Any(outcome => outcome.IsUnconverged) };
    }

    private static double Size(MethodContext of) =>
        of.Problem.Functions.HasConstantObjective ? 0 : ObjectiveMeasure.Of(of.Problem).SizeAt(of.BestObjective);

    /// <summary>Blocks run side by side, unless one is so large that it has more use for the threads itself.</summary>
    private void InEachBlock(Action<int> stage)
    {
        try
        {
            team.For(blocks.Length, stage, parallel: 2 * blocks.Max(block => block.Variables.Length) <= start.Length);
        }
        finally
        {
            Report();
        }
    }

    private void Report()
    {
        var (x, y) = Join(k => (parts[k].BestPoint, parts[k].BestMultipliers));
        var (best, measure) = (context.BestObjective, ObjectiveMeasure.Of(context.Problem));
        bool isInfeasible = parts.Any(part => part.Bound == double.PositiveInfinity);
        double sum = parts.Sum(part => part.Problem.Functions.HasConstantObjective ? 0 : part.Bound);
        context.RaiseBound(isInfeasible ? double.PositiveInfinity : sum + measure.Constant);
        Tally();
        context.Offer(x, y);
        if (best - context.BestObjective > Standing.SolvedGain * measure.SizeAt(context.BestObjective))
        {
            context.Report("blocks", null, x, null, y);
        }

        context.ReportBound();
    }

    private (double[] X, double[] Y) Join(Func<int, (double[]? X, double[]? Y)> ofBlock)
    {
        var (x, y) = ((double[])[.. wholePoint], new double[context.Problem.RowCount]);
        for (int k = 0; k < blocks.Length; k++)
        {
            var (ownX, ownY) = ofBlock(k);
            Vectors.Scatter(ownX, blocks[k].Variables, x);
            Vectors.Scatter(ownY, blocks[k].Rows, y);
        }

        return (x, y);
    }
}
