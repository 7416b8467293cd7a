using static Perp.Solver.Engine.InnerSolvers.InteriorPoint.InteriorPointSettings;

namespace Perp.Solver.Engine.InnerSolvers.InteriorPoint;

/// <summary>Pairs (violation θ, barrier objective φ) that a new point must beat in one of the two (Wächter and Biegler, 2006).</summary>
internal sealed class Filter
{
    private readonly List<(double Violation, double Objective)> entries = [];

    public double MostViolation { get; set; }

    public static bool Improves(double violation, double objective, double oldViolation, double oldObjective) =>
        violation < (1 - ViolationMargin) * oldViolation || AtMost(objective, oldObjective - (ObjectiveMargin * oldViolation));

    /// <summary>a ≤ b, up to rounding.</summary>
    public static bool AtMost(double a, double b) => a <= b + (Rounding * Math.Abs(b));

    public void Clear() => entries.Clear();

    public void Add(double violation, double objective)
    {
        entries.RemoveAll(entry => entry.Violation >= violation && entry.Objective >= objective);
        entries.Add((violation, objective));
    }

    public bool Accepts(double violation, double objective)
    {
        foreach (var entry in entries)
        {
            if (!Improves(violation, objective, entry.Violation, entry.Objective))
            {
                return false;
            }
        }

        return violation <= MostViolation && double.IsFinite(objective);
    }
}
