using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>The best candidate so far. Each improvement becomes a line of the history, and what a stopped run returns.</summary>
internal sealed class Incumbent(MethodContext context, Workspace workspace)
{
    /// <summary>Each descent lowers the objective, so this only ends a crawl through gains that hardly count.</summary>
    private const int MostCertifiedDescents = 100;

    private readonly List<Workspace> workspaces = [workspace];
    private Candidate? best, certified;
    private double[]? multipliers;
    private long otherIterations;

    public Candidate Best => best!;

    public bool IsFinal => Best.IsFinal(workspace.Structure);

    public long Seed => context.Seed;

    /// <summary>How many the homotopy has reported.</summary>
    public int Subproblems { get; private set; }

    public void Count(Workspace other) => workspaces.Add(other);

    public void CountIterations(long iterations) => otherIterations += iterations;

    public void Tally() => context.InnerIterations = otherIterations + workspaces.Sum(each => each.Resources.Iterations);

    public void ReportSubproblem(double lambda, double[] x, double residual)
    {
        Subproblems++;
        context.OuterIterations++;
        Tally();
        context.Report("homotopy", lambda, workspace.Problem.ToUser(x), residual);
    }

    /// <summary>Keeps a point that is not yet finished, in case the run is stopped.</summary>
    public void Note(double[] x) => context.Offer(workspace.Problem.ToUser(x));

    /// <summary>True if the candidate is the new best.</summary>
    public bool Offer(string stage, Candidate candidate)
    {
        if (!candidate.IsBetterThan(best))
        {
            return false;
        }

        best = candidate;
        multipliers = workspace.Problem.UserMultipliers(best.Point.X, best.Trial.Y);
        var active = best.Point.IsDefined ? ActiveSet.At(context.Problem, best.Point) : null;
        context.OuterIterations++;
        Tally();
        context.Report(stage, null, best.Point.X, active?.Complete(multipliers, active.Signs).Residual, multipliers);
        return true;
    }

    /// <summary>A feasible start that beats the routes lies in a better basin, so its own branch is solved too.</summary>
    public void OfferStart()
    {
        var start = workspace.AssessPoint(workspace.Start.X);
        if (start.Point.IsFeasible && start.IsBetterThan(best))
        {
            Offer("start", workspace.FollowIfDiverged(workspace.Finish(start.Trial)));
        }
    }

    /// <summary>Follows descent directions at the biactive pairs until the point is B-stationary, or that cannot be decided.</summary>
    public void Descend()
    {
        workspace.Resources.WorkLimit = double.PositiveInfinity;
        if (!ReferenceEquals(best, certified))
        {
            Offer("descent", workspace.FlipBiactivePairs(Best));
        }

        for (int round = 0; round < MostCertifiedDescents && !ReferenceEquals(best, certified) && !Best.Point.IsBeyondAllBounds; round++)
        {
            certified = best;
            if (workspace.FollowCertifiedDescent(Best, ref multipliers!) is { } lower)
            {
                Offer("descent", lower);
            }
        }
    }

    public MethodOutcome Outcome(Ending ending) => new(Best.Point.X, multipliers, ending) { IsUnconverged = !Best.IsConverged };
}
