using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>Notices when the steps on one barrier problem have stopped paying.</summary>
internal sealed class ProgressWatch
{
    private int shortSteps, idleSteps;
    private double violationBeforeShortSteps, lastObjective;

    /// <summary>Many short steps in a row have left the violation almost as it was.</summary>
    public bool IsCrawling { get; private set; }

    /// <summary>No step could be taken, or for some time none has changed the objective.</summary>
    public bool IsStuck { get; private set; }

    public void Restart() => (shortSteps, idleSteps, IsCrawling, IsStuck) = (0, 0, false, false);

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
