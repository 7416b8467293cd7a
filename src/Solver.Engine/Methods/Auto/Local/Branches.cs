using Perp.Solver.Engine.Presolve;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Between choices of sides and limits on slots.</summary>
internal static class Branches
{
    /// <summary>Two scaled sides below this differ only by the solvers' error.</summary>
    private const double Indistinct = 1e-10;

    /// <summary>The upper limits with each held side brought down to its lower limit.</summary>
    public static double[] UpperLimits(this ScaledProblem problem, Held[] held)
    {
        double[] upper = [.. problem.Upper];
        for (int pair = 0; pair < held.Length; pair++)
        {
            if (held[pair] != Held.Neither)
            {
                int slot = problem.SlotOf(pair, held[pair]);
                upper[slot] = problem.Lower[slot];
            }
        }

        return upper;
    }

    public static int SlotOf(this ScaledProblem problem, int pair, Held side) =>
        (side == Held.First ? problem.Form.Pairs.First : problem.Form.Pairs.Second)[pair];

    public static Held Other(this Held side) => side == Held.First ? Held.Second : Held.First;

    /// <summary>A side's scaled distance from its limit.</summary>
    public static double SideValue(this ScaledProblem problem, Trial trial, int pair, Held side)
    {
        int slot = problem.SlotOf(pair, side);
        return (trial.Values[slot] - problem.Form.Lower[slot]) * problem.Scales[slot];
    }

    /// <summary>A side's scaled multiplier. If it is positive, the objective would gain by letting the side grow.</summary>
    public static double SideMultiplier(this ScaledProblem problem, Trial trial, int pair, Held side)
    {
        int slot = problem.SlotOf(pair, side);
        return trial.Y[slot] * problem.ObjectiveScale / problem.Scales[slot];
    }

    /// <summary>Holds the smaller side of each pair; where both vanish, the one that is pressed harder against its limit.</summary>
    public static Held[] NearestBranch(this ScaledProblem problem, Trial trial)
    {
        var branch = new Held[problem.Form.Pairs.Count];
        for (int pair = 0; pair < branch.Length; pair++)
        {
            double first = problem.SideValue(trial, pair, Held.First), second = problem.SideValue(trial, pair, Held.Second);
            bool holdFirst = Math.Max(first, second) > Indistinct
                ? first <= second
                : problem.SideMultiplier(trial, pair, Held.First) <= problem.SideMultiplier(trial, pair, Held.Second);
            branch[pair] = holdFirst ? Held.First : Held.Second;
        }

        return branch;
    }
}
