using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>Runs the homotopy again, from other points and with other settings: a few planned runs, and then seeded random ones.</summary>
internal sealed class Restarts(long seed) : ISearchMove
{
    /// <summary>The rule below assumes basins of like size, and the best one is often among the smallest.</summary>
    private const int Caution = 8;

    /// <summary>Two minima are one if they differ by this much in the scaled objective plus this share of it.</summary>
    private const double SameMinimum = 1e-5, SameMinimumShare = 1e-4;

    private readonly List<double> minima = [];
    private int steps, count, successes;

    public double WorkWeight => 1;

    /// <summary>How many times longer than the stopping rule asks to go on.</summary>
    public int Patience { get; set; } = 1;

    /// <summary>
    /// Boender and Rinnooy Kan's rule: after n runs that found w different minima, w(n - 1)/(n - w - 2) are expected in all,
    /// and that is within a half of w once n > 2w² + 3w + 2.
    /// </summary>
    public bool CanGoOn(Candidate best) =>
        successes == 0 || successes <= Caution * Patience * ((2 * minima.Count * minima.Count) + (3 * minima.Count) + 2);

    /// <summary>The same thread's workspace in another frame, in which every second run is made.</summary>
    public Workspace? OtherFrame { get; set; }

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        var frame = ++steps % 2 == 0 && OtherFrame is not null ? OtherFrame : workspace;
        count += frame == workspace ? 1 : 0;
        return Run(frame, frame.Adopt(best)) is { } found ? workspace.Adopt(frame.FollowIfDiverged(found)) : null;
    }

    private Candidate? Run(Workspace workspace, Candidate best)
    {
        var (start, held, settings) = new RestartPlan(workspace, best, StartingPoints.Stream(seed, steps)).Numbered(count);
        var trial = workspace.FollowHomotopy(start, held, settings);
        bool isWorse = best.IsConverged
            && trial.Objective >= best.Point.Objective - (AutoTolerances.UnconvergedGain * best.ObjectiveSize);

        // The barrier path ends at a strongly stationary point as a rule, so one that is no better needs no finish.
        var found = isWorse && !workspace.Structure.SuitsEnvelope ? null : workspace.FlipBiactivePairs(workspace.Finish(trial));
        if (found?.IsConverged ?? trial.End == TrialEnd.Converged)
        {
            double objective = found?.Point.Objective ?? trial.Objective, resolution = SameMinimum / workspace.Problem.ObjectiveScale;
            double size = workspace.Structure.Objective.SizeAt(objective);
            successes++;
            if (!minima.Exists(known => Math.Abs(known - objective) <= resolution + (SameMinimumShare * size)))
            {
                minima.Add(objective);
            }
        }

        return found;
    }
}
