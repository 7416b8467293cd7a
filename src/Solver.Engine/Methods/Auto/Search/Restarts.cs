using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>Runs the homotopy again, from other points and with other settings: a few planned runs, and then seeded random ones.</summary>
/// <param name="seed">Of the random runs.</param>
/// <param name="hasHomotopyFailed">The first routes gave no solution, so runs like theirs are a poor bet.</param>
/// <param name="firstNumber">The number in the plan of its first run.</param>
/// <param name="stride">2 where two threads share the plan.</param>
internal sealed class Restarts(long seed, bool hasHomotopyFailed, int firstNumber, int stride) : ISearchMove
{
    /// <summary>The rule below assumes basins of like size, and the best one is often among the smallest.</summary>
    private const int Caution = 3;

    /// <summary>Two minima are one if they differ by this much in the scaled objective plus this share of it.</summary>
    private const double SameMinimum = 1e-5, SameMinimumShare = 1e-4;

    /// <summary>Minima that differ by this share show a landscape in which more runs are likely to gain as much.</summary>
    private const double Disagreement = 0.03;

    /// <summary>
    /// Long runs are too dear to count basins with. The first ones are planned to differ most, so they end once this many on each thread
    /// have come to nothing new.
    /// </summary>
    private const int AgreeingLongRuns = 2;

    /// <summary>Beyond this scaled violation a run's objective says nothing of where it would end.</summary>
    private const double OnItsWay = 0.05;

    private readonly List<double> minima = [];
    private int steps, count, successes, cutOffs;

    public string Part => "restarts";

    public double WorkWeight => 1;

    /// <summary>How many times longer than the stopping rule asks to go on; 0 holds the restarts back.</summary>
    public double Patience { get; set; } = 1;

    /// <summary>
    /// Boender and Rinnooy Kan's rule: after n runs that found w different minima, w(n - 1)/(n - w - 2) are expected in all,
    /// and that is within a half of w once n > 2w² + 3w + 2.
    /// </summary>
    public bool CanGoOn(Candidate best) => Patience > 0 && !HaveLongRunsAgreed(best)
        && (successes == 0 || successes <= Caution * Patience * ((2 * minima.Count * minima.Count) + (3 * minima.Count) + 2));

    /// <summary>Two runs, or a run and the best point before it, have ended at minima that are far apart in their objective.</summary>
    public bool HaveDisagreed { get; set; }

    /// <summary>
    /// The same thread's workspace in another frame, in which every second run is made, or where runs are long, the first.
    /// </summary>
    public Workspace? OtherFrame { get; set; }

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        bool isOthersTurn = workspace.Structure.IsSmall ? ++steps % 2 == 0 : ++steps == 1;
        var frame = isOthersTurn && OtherFrame is not null ? OtherFrame : workspace;
        count += frame == workspace ? 1 : 0;
        return Run(frame, frame.Adopt(best)) is { } found ? workspace.Adopt(frame.FollowIfDiverged(found)) : null;
    }

    private bool HaveLongRunsAgreed(Candidate best) => best.Home.Structure.HasLongRuns && best.IsConverged && !HaveDisagreed
        && minima.Count <= 1 && successes + cutOffs >= AgreeingLongRuns * Patience;

    private static bool IsFarApart(double objective, Candidate best) => best.IsFeasible
        && Math.Abs(objective - best.Point.Objective)
        > Disagreement * Math.Max(best.Home.Structure.Objective.SizeAt(objective), best.ObjectiveSize);

    private static bool IsFarBelow(double objective, Candidate best) => objective < best.Point.Objective && IsFarApart(objective, best);

    /// <summary>A long run that has ended far below the best point, but not quite at a solution, gets a second try at its finish.</summary>
    private Candidate Polish(Workspace workspace, Candidate found, Candidate best, double allowance)
    {
        if (found.IsConverged || !IsFarBelow(found.Point.Objective, best) || !IsNear(workspace, found.Trial))
        {
            return found;
        }

        var again = workspace.Finish(GoOn(workspace, found.Trial, allowance));
        return again.IsBetterThan(found) ? again : found;
    }

    private Trial GoOn(Workspace workspace, Trial from, double allowance)
    {
        HaveDisagreed = true;
        workspace.Resources.WorkLimit = workspace.Resources.Work + allowance;
        return workspace.FollowHomotopy(from, workspace.Open, HomotopySettings.TightRelaxation);
    }

    private static bool IsNear(Workspace workspace, Trial trial) =>
        workspace.Structure.SuitsBarrier && workspace.ScaledViolation(trial.X) < AutoTolerances.NearlyFeasible;

    private Candidate? Run(Workspace workspace, Candidate best)
    {
        var plan = new RestartPlan(workspace, best, StartingPoints.Stream(seed, steps), hasHomotopyFailed);
        var (start, held, settings) = plan.Numbered(count == 0 ? 0 : firstNumber + (stride * (count - 1)));

        // A long run is made for a large gain, and the flips see to the small ones.
        bool mayCutOff = count > 0 && workspace.Structure.SuitsBarrier && best.IsConverged;
        settings = mayCutOff ? settings with { Cutoff = best.Point.Objective - (Disagreement * best.ObjectiveSize) } : settings;
        double allowance = workspace.Resources.WorkLimit - workspace.Resources.Work;
        var trial = workspace.FollowHomotopy(start, held, settings);
        if (trial.End == SolveEnd.CutOff)
        {
            cutOffs++;
            return null;
        }

        // A long run that has used up its steps on the way is no point to finish from. It goes on if it is far below the best point.
        if (workspace.Structure.HasLongRuns && best.IsFeasible && trial.End == SolveEnd.Unfinished && !IsNear(workspace, trial))
        {
            if (!IsFarBelow(trial.Objective, best) || !(workspace.ScaledViolation(trial.X) < OnItsWay))
            {
                return null;
            }

            trial = GoOn(workspace, trial, allowance);
        }

        bool isWorse = best.IsConverged
            && trial.Objective >= best.Point.Objective - (Standing.UnsolvedGain * best.ObjectiveSize);

        // The barrier path ends at a strongly stationary point as a rule, so one that is no better needs no finish.
        var found = isWorse && !workspace.Structure.SuitsEnvelope ? null : workspace.FlipBiactivePairs(workspace.Finish(trial));
        found = found is null ? null : Polish(workspace, found, best, allowance);
        if (found?.IsConverged ?? (trial.End == SolveEnd.Solved || (trial.End == SolveEnd.Unfinished && IsNear(workspace, trial))))
        {
            double objective = found?.Point.Objective ?? trial.Objective, resolution = SameMinimum / workspace.Problem.ObjectiveScale;
            double size = workspace.Structure.Objective.SizeAt(objective);
            HaveDisagreed |= IsFarApart(objective, best);
            successes++;
            if (!minima.Exists(known => Math.Abs(known - objective) <= resolution + (SameMinimumShare * size)))
            {
                minima.Add(objective);
            }
        }

        return found;
    }
}
