using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Leaves a point that is optimal on its branch for a better one on another branch through the same point.</summary>
internal static class Descent
{
    /// <summary>A scaled side this small counts as 0.</summary>
    private const double Vanishing = 1e-6;

    /// <summary>A step this long lifts a side clear of what counts as 0, and is too short to reach another limit.</summary>
    private const double ProbeLength = 10 * Vanishing;

    /// <summary>
    /// At a biactive pair whose held side has a positive multiplier, holding the other side instead keeps the point feasible and frees
    /// the side that wants to grow. Multipliers that are not unique can promise a gain that is not there, so it is tried twice at most.
    /// </summary>
    public static Candidate FlipBiactivePairs(this Workspace workspace, Candidate start)
    {
        var (best, current) = (start, start);
        for (int misses = 0; misses < 2 && current.IsConverged && !workspace.Resources.IsSpent;)
        {
            Held[] branch = [.. current.Branch];
            for (int pair = 0; pair < branch.Length; pair++)
            {
                if (workspace.Problem.SideMultiplier(current.Trial, pair, branch[pair]) > Vanishing
                    && workspace.Problem.SideValue(current.Trial, pair, branch[pair].Other()) <= Vanishing)
                {
                    branch[pair] = branch[pair].Other();
                }
            }

            if (branch.AsSpan().SequenceEqual(current.Branch))
            {
                return best.IsBetterThan(current) ? best : current;
            }

            current = workspace.FollowIfDiverged(workspace.SolveBranch(current.Trial, branch, double.PositiveInfinity, isClose: false));
            misses = current.IsBetterThan(best) ? 0 : misses + 1;
            best = misses == 0 ? current : best;
        }

        return best;
    }

    /// <summary>Solves the branch into which a descent direction leads. The direction is in the user's variables.</summary>
    public static Candidate FollowDescent(this Workspace workspace, Candidate start, double[] direction)
    {
        // A short step along the direction shows which side of each pair it keeps at 0.
        double[] x = [.. start.Point.X], units = workspace.Frame.Units;
        Vectors.AddScaled(ProbeLength / Vectors.MaxAbs(Vectors.Build(x.Length, j => direction[j] / units[j])), direction, x);
        var probe = workspace.AssessPoint(workspace.Problem.FromUser(x));
        var next = workspace.SolveBranch(start.Trial, probe.Branch, double.PositiveInfinity, isClose: false, activeSetFirst: true);
        return workspace.FlipBiactivePairs(workspace.FollowIfDiverged(next));
    }
}
