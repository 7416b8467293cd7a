using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Leaves a point that is optimal on its branch for a better one on another branch through the same point.</summary>
internal static class Descent
{
    /// <summary>A scaled side this small counts as 0.</summary>
    private const double Vanishing = 1e-6;

    /// <summary>
    /// At a biactive pair whose held side has a positive multiplier, holding the other side instead keeps the point feasible and frees
    /// the side that wants to grow. Multipliers that are not unique can promise a gain that is not there, so it is tried twice at most.
    /// </summary>
    public static Candidate FlipBiactivePairs(this Lane lane, Candidate start)
    {
        var (best, current) = (start, start);
        for (int misses = 0; misses < 2 && current.IsConverged && !lane.Resources.IsSpent;)
        {
            Held[] branch = [.. current.Branch];
            for (int pair = 0; pair < branch.Length; pair++)
            {
                if (lane.Problem.SideMultiplier(current.Trial, pair, branch[pair]) > Vanishing
                    && lane.Problem.SideValue(current.Trial, pair, branch[pair].Other()) <= Vanishing)
                {
                    branch[pair] = branch[pair].Other();
                }
            }

            if (branch.AsSpan().SequenceEqual(current.Branch))
            {
                return best.IsBetterThan(current) ? best : current;
            }

            current = lane.FollowIfDiverged(lane.SolveBranch(current.Trial, branch, double.PositiveInfinity, isClose: false));
            (best, misses) = current.IsBetterThan(best) ? (current, 0) : (best, misses + 1);
        }

        return best;
    }

    /// <summary>Asks the certifier for a descent direction on any branch, and follows it. Null if there is none.</summary>
    public static Candidate? FollowCertifiedDescent(this Lane lane, Candidate start, SolverOptions options, ref double[] userMultipliers)
    {
        var problem = lane.Problem.Form.Problem;
        if (!start.Point.IsFeasible || ActiveSet.At(problem, start.Point) is not { } active)
        {
            return null;
        }

        var certifier = new Certifier(active, options.Tolerance, lane.Resources);
        certifier.Consider(userMultipliers);
        certifier.DecideBStationarity();
        if (certifier.Class != Stationarity.None)
        {
            userMultipliers = certifier.Best.Y[problem.VariableCount..];
        }

        if (certifier.Descent is not { } direction)
        {
            return null;
        }

        // A short step along the direction shows which side of each pair it keeps at 0.
        double[] x = [.. start.Point.X];
        Vectors.AddScaled(1e-5 / Vectors.MaxAbs(direction), direction, x);
        var probe = lane.AssessPoint(lane.Problem.FromUser(x));
        var next = lane.SolveBranch(start.Trial, probe.Branch, double.PositiveInfinity, isClose: false, activeSetFirst: true);
        return lane.FlipBiactivePairs(lane.FollowIfDiverged(next));
    }
}
