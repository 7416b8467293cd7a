using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>The best candidate so far. Each improvement becomes a line of the history, and what a stopped run returns.</summary>
internal sealed class Incumbent(MethodContext context, Workspace first)
{
    /// <summary>Each descent lowers the objective, so this only ends a crawl through gains that hardly count.</summary>
    private const int MostCertifiedDescents = 100;

    /// <summary>Solvers minimise other norms of the violation than the largest entry, so one minimum may show within this factor.</summary>
    private const double SameViolationFactor = 100;

    /// <summary>Long runs do not resolve a violation of so few tolerances, and it is no ground for the word infeasible.</summary>
    private const double UnresolvedTolerances = 100;

    /// <summary>A point this many times further out than the start may have lowered its violation by running away.</summary>
    private const double FarOut = 100;

    private readonly List<Resources> threads = [first.Resources];
    private Candidate? best, certified;
    private Workspace? movedTo;
    private double[]? multipliers;
    private long otherIterations;
    private double leastLocalViolation = double.PositiveInfinity;
    private int failedRelaxations;
    private bool isStationary;

    public Candidate Best => best!;

    public bool IsEmpty => best is null;

    /// <summary>The main thread's workspace in the frame of the best point.</summary>
    public Workspace Workspace => best?.Home ?? first;

    /// <summary>Where the search runs: around the user's start, unless the problem as a whole lies far from it.</summary>
    public Workspace SearchWorkspace => movedTo ?? (Workspace.UserStart == first.UserStart && IsFeasible ? Workspace : first);

    public bool IsFeasible => best?.IsStrictlyFeasible == true;

    /// <summary>The judge would call the best point solved, and have nothing to warn of.</summary>
    public bool HasSolution => IsFeasible && ReferenceEquals(best, certified) && isStationary;

    public bool IsFinal => best?.IsFinal == true;

    /// <summary>The first routes found no feasible point.</summary>
    public bool NeededRescue { get; set; }

    /// <summary>Those of the user's rows at the best point.</summary>
    public double[]? Multipliers => multipliers;

    public long Seed => context.Seed;

    /// <summary>The routes' random choices.</summary>
    public Random Random => field ??= StartingPoints.Stream(context.Seed, 0);

    /// <summary>A homotopy was ended by the limit on outer iterations.</summary>
    public bool WasCutShort { get; private set; }

    /// <summary>
    /// Two routes have found no point even with the pairs relaxed to g, h ≥ 0, and where the rows are nonlinear, from other starts.
    /// </summary>
    public bool HasFailedRelaxation => failedRelaxations >= 2 && !IsFeasible && (first.Structure.HasLinearRows || HasSecondOpinion);

    /// <summary>The relaxation has failed, but that may be the fault of one route or one start.</summary>
    public bool DoubtsRelaxation => failedRelaxations > 0 && !IsFeasible && !HasFailedRelaxation;

    public bool HasSecondOpinion { get; set; }

    /// <summary>
    /// A run has ended at a local minimum of the violation, and not for want of work, and no other has come much nearer to feasibility,
    /// unless by going far out. A point that passes the tolerance may be a flip of a pair away from a solution.
    /// </summary>
    public bool IsAtLocalMinimum => double.IsFinite(leastLocalViolation)
        && (first.Structure is { IsSmall: true, Pairs: 0 } || !Best.Point.PassesTolerance)
        && !(first.Structure.HasLongRuns && context.BestViolation <= UnresolvedTolerances * context.Options.Tolerance)
        && (leastLocalViolation <= SameViolationFactor * Best.Point.Violation || Workspace.Distance(Best) > FarOut);

    public void Count(Workspace other) => threads.Add(other.Resources);

    public void CountIterations(long iterations) => otherIterations += iterations;

    public void Tally() => context.InnerIterations = otherIterations + (long)Vectors.Sum(threads.Count, k => threads[k].Iterations);

    /// <summary>Adds a line for a point of the user's that a route has passed through.</summary>
    public void Report(string stage, double? lambda, double[] x, double? residual)
    {
        context.OuterIterations++;
        Tally();
        context.Report(stage, lambda, x, residual);
    }

    /// <summary>The settings with a line of history for each subproblem, and the user's limit on their number.</summary>
    public HomotopySettings Observed(HomotopySettings settings, string stage, Workspace workspace)
    {
        int subproblems = 0, most = context.Options.MaxOuterIterations;
        return settings with
        {
            MostSubproblems = most,
            Observer = (lambda, x, residual) =>
            {
                WasCutShort |= ++subproblems >= most;
                Report(stage, lambda, workspace.Problem.ToUser(x), residual);
            },
        };
    }

    /// <summary>Keeps a point of the user's that is not yet finished, in case the run is stopped.</summary>
    public void Note(double[] x) => context.Offer(x);

    /// <summary>Goes on in another frame, with the same best point.</summary>
    public void MoveTo(Workspace workspace)
    {
        bool wasCertified = ReferenceEquals(best, certified);
        (movedTo, best) = (workspace, workspace.Adopt(Best));
        certified = wasCertified ? best : certified;
    }

    /// <summary>True if the candidate is the new best.</summary>
    public bool Offer(string stage, Candidate candidate) => Offer(stage, candidate, best);

    private bool Offer(string stage, Candidate candidate, Candidate? rival)
    {
        if (candidate.Trial.End == SolveEnd.Infeasible)
        {
            leastLocalViolation = Math.Min(leastLocalViolation, candidate.Point.Violation);
        }

        if (!candidate.IsBetterThan(rival))
        {
            return false;
        }

        best = candidate;
        multipliers = Workspace.Problem.UserMultipliers(best.Point.X, best.Trial.Y);
        var active = best.Point.IsDefined ? ActiveSet.At(context.Problem, best.Point) : null;
        context.OuterIterations++;
        Tally();
        context.Report(stage, null, best.Point.X, active?.Complete(multipliers, active.Signs).Residual, multipliers);
        return true;
    }

    /// <summary>Offers where a route ended. While there is no solution, the history shows even a route that gained nothing.</summary>
    public void OfferRoute(string stage, Candidate candidate)
    {
        failedRelaxations += candidate.Trial.FailsRelaxation ? 1 : 0;
        if (!OfferAndDescend(stage, candidate) && !HasSolution)
        {
            Report(stage, null, candidate.Point.X, null);
        }
    }

    /// <summary>Offers where a run ended, or the ray along which it ran away, and descends from the best point.</summary>
    public bool OfferAndDescend(string stage, Candidate candidate)
    {
        // A point that its solver took for converged and the judge does not gives way to one that is as good.
        var rival = best is null || HasSolution ? best : best.EndedAs(SolveEnd.Unfinished);
        first.Resources.WorkLimit = double.PositiveInfinity;
        bool isBest = Offer(stage, candidate.Home.FollowIfDiverged(candidate), candidate.IsConverged ? rival : best);
        Descend();
        return isBest;
    }

    /// <summary>Follows descent directions at the biactive pairs until the point is B-stationary, or that cannot be decided.</summary>
    public void Descend()
    {
        first.Resources.WorkLimit = double.PositiveInfinity;

        // On a large convex problem a flip costs as much as the certifier, and gains nothing where that finds no descent.
        bool flipsFirst = !first.HasDearSteps && first.Structure is not { IsConvex: true, IsLinear: false, IsSmall: false };
        if (!ReferenceEquals(best, certified) && flipsFirst)
        {
            Offer("descent", Workspace.FlipBiactivePairs(Best));
        }

        for (int round = 0; round < MostCertifiedDescents && !ReferenceEquals(best, certified) && !Best.Point.IsBeyondAllBounds; round++)
        {
            certified = best;
            var certifier = Certify();
            isStationary = certifier?.ShowsStationarity(isUnconverged: !Best.IsConverged) == true;

            // Where a long run has not converged, its direction is the one that it was crawling along.
            if (certifier?.Descent is { } direction && (Best.IsConverged || isStationary || !Workspace.Structure.SuitsBarrier))
            {
                Offer("descent", Workspace.FollowDescent(Best, direction));
            }
        }
    }

    public MethodOutcome Outcome(Ending ending) =>
        new(Best.Point.X, multipliers, ending) { IsUnconverged = !Best.IsConverged, HasDearSteps = first.HasDearSteps };

    /// <summary>Asks the judge's certifier about the best point, and keeps its multipliers if they show a class.</summary>
    private Certifier? Certify()
    {
        if (!Best.IsFeasible || ActiveSet.At(context.Problem, Best.Point) is not { } active)
        {
            return null;
        }

        var certifier = new Certifier(active, context.Options.Tolerance, first.Resources);
        certifier.Consider(multipliers);
        if (!(first.HasDearSteps && certifier.ShowsStationarity(!Best.IsConverged)))
        {
            certifier.DecideBStationarity();
        }

        multipliers = certifier.Class == Stationarity.None ? multipliers : certifier.Best.Y[context.Problem.VariableCount..];
        return certifier;
    }
}
