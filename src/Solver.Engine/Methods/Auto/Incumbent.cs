using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto;

/// <summary>The best candidate so far. Each improvement becomes a line of the history, and what a stopped run returns.</summary>
internal sealed class Incumbent(MethodContext context, Lane lane)
{
    private const int MostCertifiedDescents = 100;

    private readonly List<Lane> lanes = [lane];
    private Candidate? best, certified;
    private double[]? multipliers;
    private long otherIterations;

    public Candidate Best => best!;

    /// <summary>Nothing could be better: the problem is unbounded, or has no objective and a feasible point.</summary>
    public bool IsFinal => Best.Point.IsBeyondAllBounds || (Best.IsConverged && context.Problem.Functions.HasConstantObjective);

    public void Count(Lane other) => lanes.Add(other);

    public void CountIterations(long iterations) => otherIterations += iterations;

    public void Tally() => context.InnerIterations = otherIterations + lanes.Sum(each => each.Resources.Iterations);

    public void ReportSubproblem(double lambda, double[] x, double residual)
    {
        context.OuterIterations++;
        Tally();
        context.Report("homotopy", lambda, lane.Problem.ToUser(x), residual);
    }

    /// <summary>Keeps a point that is not yet finished, in case the run is stopped.</summary>
    public void Note(double[] x) => context.Offer(lane.Problem.ToUser(x));

    /// <summary>True if the candidate is the new best.</summary>
    public bool Offer(string stage, Candidate candidate)
    {
        candidate = lane.FollowIfDiverged(candidate);
        if (!candidate.IsBetterThan(best))
        {
            return false;
        }

        best = candidate;
        multipliers = lane.Problem.UserMultipliers(best.Point.X, best.Trial.Y);
        var active = best.Point.IsDefined ? ActiveSet.At(context.Problem, best.Point) : null;
        context.OuterIterations++;
        Tally();
        context.Report(stage, null, best.Point.X, active?.Complete(multipliers, active.Signs).Residual, multipliers);
        return true;
    }

    /// <summary>Follows descent directions at the biactive pairs until the point is B-stationary, or that cannot be decided.</summary>
    public void Descend()
    {
        lane.Resources.WorkLimit = double.PositiveInfinity;
        if (!ReferenceEquals(best, certified))
        {
            Offer("descent", lane.FlipBiactivePairs(Best));
        }

        for (int round = 0; round < MostCertifiedDescents && !ReferenceEquals(best, certified) && !Best.Point.IsBeyondAllBounds; round++)
        {
            certified = best;
            if (lane.FollowCertifiedDescent(Best, context.Options, ref multipliers!) is { } lower)
            {
                Offer("descent", lower);
            }
        }
    }

    public MethodOutcome Outcome(Ending ending) => new(Best.Point.X, multipliers, ending) { IsUnconverged = !Best.IsConverged };
}
