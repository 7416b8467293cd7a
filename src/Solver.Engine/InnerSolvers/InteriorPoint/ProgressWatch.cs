using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>Notices when the steps on one barrier problem have stopped paying.</summary>
internal sealed class ProgressWatch
{
    private int shortSteps, idleSteps, levelSteps, crawlSteps;
    private double violationBeforeShortSteps, lastObjective, markedObjective, leastError = double.MaxValue;

    /// <summary>Many short steps in a row have left the violation almost as it was.</summary>
    public bool IsCrawling { get; private set; }

    /// <summary>No step could be taken, or for some time none has changed the objective.</summary>
    public bool IsStuck { get; private set; }

    public void Restart() =>
        (shortSteps, idleSteps, levelSteps, leastError, IsCrawling, IsStuck) = (0, 0, 0, double.MaxValue, false, false);

    /// <summary>Told the error before each step; true once it is small and has stopped falling, or the steps only crawl.</summary>
    public bool HasLevelledOff(double error, double objective, bool isDamped)
    {
        bool halves = error < leastError / 2;
        (leastError, levelSteps) = halves ? (error, 0) : (leastError, levelSteps + 1);
        bool moves = halves || !isDamped || Math.Abs(objective - markedObjective) > CrawlShare * Math.Abs(objective);
        (markedObjective, crawlSteps) = moves ? (objective, 0) : (markedObjective, crawlSteps + 1);
        return (error <= AcceptableError && levelSteps >= LevelStepsToStall) || crawlSteps >= CrawlSteps;
    }

    public void Record(bool stepped, double length, bool tiny, double violation, double objective)
    {
        if (length > ShortStep || violation < ShortStepsDecay * violationBeforeShortSteps || shortSteps == 0)
        {
            (shortSteps, violationBeforeShortSteps) = (0, violation);
        }

        shortSteps += length <= ShortStep ? 1 : 0;
        bool idle = violation < NearlyFeasible
            && Math.Abs(objective - lastObjective) <= NegligibleChange * (LeastMagnitude + Math.Abs(objective));
        int idleness = tiny ? IdleStepsPerTinyStep : 1;
        idleSteps = tiny || idle ? idleSteps + idleness : 0;
        lastObjective = objective;
        IsCrawling = shortSteps >= ShortStepsToCrawl;
        IsStuck = !stepped || idleSteps >= IdleStepsToStall || shortSteps >= ShortStepsToStall;
    }
}
