using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.LinearAlgebra;
using Perp.Solver.Engine.Running;

namespace Perp.Solver.Engine.Auto.Local;

/// <summary>Leaves a point that is optimal on its branch for a better one on another branch through the same point.</summary>
internal static class Descent
{
    /// <summary>A scaled side this small counts as 0.</summary>
    private const double Vanishing = 1e-6;

    /// <summary>
    /// At a biactive pair whose held side has a positive multiplier, holding the other side instead keeps the point feasible and frees
    /// the side that wants to grow. Multipliers that are not unique can promise a gain that is not there, so it is tried twice at most.
    /// </summary>
    public static Candidate FlipBiactivePairs(this Lane lane, Candidate start, double workLimit, Action<Candidate>? improved = null)
    {
        var (best, current) = (start, start);
        for (int misses = 0; misses < 2 && current.IsConverged && lane.Resources.Work < workLimit;)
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

            current = lane.SolveBranch(current.Trial, branch, double.PositiveInfinity, isClose: false);
            if (current.Trial.End == TrialEnd.Diverged)
            {
                return lane.FollowRay(current) ?? best;
            }

            misses = current.IsBetterThan(best) ? 0 : misses + 1;
            if (misses == 0)
            {
                best = current;
                improved?.Invoke(best);
            }
        }

        return best;
    }

    /// <summary>Asks the certifier for a descent direction on any branch, and follows it. Null if there is none, or it leads nowhere.</summary>
    public static Candidate? FollowCertifiedDescent(this Lane lane, Candidate start, SolverOptions options, ref double[] userMultipliers)
    {
        var (problem, form) = (lane.Problem.Form.Problem, lane.Problem.Form);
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
        double[] moved = lane.Problem.FromUser(x), rows = new double[form.Rows.Length];
        if (!lane.Problem.Evaluate(moved, out double objective, rows))
        {
            return null;
        }

        var probe = Trial.Of(TrialEnd.Unfinished, lane.Problem, [.. moved, .. rows], new double[form.SlotCount], objective) with { Y = start.Trial.Y };
        var next = lane.SolveBranch(probe, lane.Problem.NearestBranch(probe), double.PositiveInfinity, isClose: false);
        next = next.Trial.End == TrialEnd.Diverged ? lane.FollowRay(next) : lane.FlipBiactivePairs(next, double.PositiveInfinity);
        return next?.IsBetterThan(start) == true ? next : null;
    }

    /// <summary>
    /// Unboundedness is claimed only with a witness. From a trial that ran away, this takes ever longer steps, each projected back on
    /// the branch, until a feasible point has an objective past 1e20. Null if the objective stops falling first.
    /// </summary>
    public static Candidate? FollowRay(this Lane lane, Candidate start)
    {
        double[] x = start.Trial.X, ray = start.Trial.Ray!;
        double length = Vectors.MaxAbs(ray), previous = double.PositiveInfinity;
        if (!(length > 0 && double.IsFinite(length + Vectors.MaxAbs(x))))
        {
            return null;
        }

        double[] step = [.. ray.Select(value => Math.Abs(value) < 1e-9 * length ? 0 : value / length * (1 + Vectors.MaxAbs(x)))];
        var branch = start.Branch;
        for (int round = 0, misses = 0; round < 150 && misses < 4; round++)
        {
            double[] next = [.. x], rows = new double[lane.Problem.Form.Rows.Length];
            Vectors.AddScaled(1, step, next);
            if (round == 0 && lane.Problem.Evaluate(next, out _, rows))
            {
                branch = lane.Problem.NearestBranch(Trial.Of(TrialEnd.Unfinished, lane.Problem, [.. next, .. rows], start.Trial.Y, 0));
            }

            lane.Sequential.Project(next, branch);
            var candidate = lane.Assess(Trial.At(next, lane.Problem.Form), branch);
            if (candidate.Point.IsBeyondAllBounds && candidate.Point.Objective < -2e20)
            {
                return candidate;
            }

            bool gains = candidate.Point.Objective < previous && candidate.Point.Violation <= 1e-8 * (1 + Vectors.MaxAbs(next));
            step = gains ? [.. next.Select((value, j) => (misses == 0 ? 10 : 2) * (value - x[j]))] : [.. step.Select(value => value / 10)];
            (x, previous, misses) = gains ? (next, candidate.Point.Objective, misses) : (x, previous, misses + 1);
        }

        return null;
    }
}
