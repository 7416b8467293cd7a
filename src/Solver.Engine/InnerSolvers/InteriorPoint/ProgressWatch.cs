namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>Notices when the steps on one barrier problem have stopped paying.</summary>
internal sealed class ProgressWatch
{
    private const int Patience = 12;

    private int shortSteps, idleSteps;
    private double violationBeforeShortSteps, lastObjective;

    /// <summary>Many short steps in a row have left the violation almost as it was.</summary>
    public bool IsCrawling { get; private set; }

    /// <summary>No step could be taken, or for some time none has changed the objective.</summary>
    public bool IsStuck { get; private set; }

    public void Restart() => (shortSteps, idleSteps, IsCrawling, IsStuck) = (0, 0, false, false);

    public void Record(bool stepped, double length, bool tiny, double violation, double objective)
    {
        if (length > 0.02 || violation < 0.8 * violationBeforeShortSteps || shortSteps == 0)
        {
            (shortSteps, violationBeforeShortSteps) = (0, violation);
        }

        shortSteps += length <= 0.02 ? 1 : 0;
        bool idle = violation < 1e-6 && Math.Abs(objective - lastObjective) <= 1e-11 * (1e-3 + Math.Abs(objective));
        idleSteps = tiny ? idleSteps + 3 : idle ? idleSteps + 1 : 0;
        lastObjective = objective;
        IsCrawling = shortSteps >= Patience;
        IsStuck = !stepped || idleSteps >= 6 || shortSteps >= 3 * Patience;
    }
}
