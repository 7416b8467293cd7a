using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Turns a run that diverged into a witness of unboundedness, where there is one.</summary>
internal static class Rays
{
    /// <summary>
    /// Unboundedness is claimed only with a witness. From a trial that ran away, this takes ever longer steps, each projected back on
    /// the branch, until a feasible point has an objective past 1e20.
    /// </summary>
    public static Candidate FollowIfDiverged(this Lane lane, Candidate start)
    {
        double[] x = start.Trial.X, origin = lane.Start.X;
        bool diverged = start.Trial.End == TrialEnd.Diverged;

        // Along a curved valley the gradients flatten out, and a point far out on it passes for stationary.
        bool isFarOut = start.Point.IsFeasible && Vectors.MaxAbs(x) > 1e6 * (1 + Vectors.MaxAbs(origin));
        if (start.IsRayWitness || !(diverged || isFarOut))
        {
            return start;
        }

        var witness = Follow(lane, diverged ? start.Trial.Ray! : Vectors.Build(x.Length, j => x[j] - origin[j]), x);
        bool isTrusted = start.IsConverged
            || (!start.Point.IsBeyondAllBounds && (!start.Point.IsFeasible || start.Point.Violation <= 1e-6));
        return witness ?? (isTrusted ? start with { Trial = start.Trial with { End = diverged ? TrialEnd.Unfinished : start.Trial.End } }
            : lane.AssessPoint(origin));
    }

    /// <summary>
    /// Far out, rounding hides violations that would rule a point out nearer home. So the walk begins at a modest distance, and counts
    /// only if some of its steps gain clearly between points that are feasible to the plain tolerance.
    /// </summary>
    private static Candidate? Follow(Lane lane, double[] ray, double[] from)
    {
        double length = Vectors.MaxAbs(ray), home = 1 + Vectors.MaxAbs(lane.Start.X), previous = double.PositiveInfinity;
        if (!(length > 0 && double.IsFinite(length + Vectors.MaxAbs(from))))
        {
            return null;
        }

        double[] step = Vectors.Build(ray.Length, j => Math.Abs(ray[j]) < 1e-9 * length ? 0 : ray[j] / length * home);
        double reach = 1 + Vectors.MaxAbs(from);
        var branch = lane.AssessPoint(Vectors.Build(ray.Length, j => from[j] + (reach * step[j]))).Branch;

        // What the ray does not move stays where it ended, and what it does comes back.
        double[] x = Vectors.Build(ray.Length, j => Math.Abs(from[j]) > 1e3 * home ? 1e3 * step[j] : from[j]);
        for (int round = 0, misses = 0, clearGains = 0; round < 150 && misses < 4; round++)
        {
            double[] next = [.. x];
            Vectors.AddScaled(1, step, next);
            lane.Sequential.Project(next, branch);
            var candidate = lane.Assess(Trial.At(next, lane.Problem.Form), branch);
            var point = candidate.Point;
            if (point.IsFeasible && point.Objective < -2e20)
            {
                return clearGains >= 2 ? candidate with { IsRayWitness = true } : null;
            }

            bool gains = point.Objective < previous && point.Violation <= 1e-8 * (1 + Vectors.MaxAbs(next));
            clearGains += round > 0 && point.Violation <= 1e-8 && previous - point.Objective > 1e-7 * Vectors.MaxAbs(step) ? 1 : 0;
            double growth = misses == 0 ? 10 : 2;
            step = Vectors.Build(x.Length, j => !gains ? step[j] / 10 : growth * (round == 0 ? step[j] : next[j] - x[j]));
            (x, previous, misses) = gains ? (next, point.Objective, misses) : (x, previous, misses + 1);
        }

        return null;
    }
}
