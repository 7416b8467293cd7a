using Perp.Solver.Engine.LinearAlgebra;

namespace Perp.Solver.Engine.Auto.Local;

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
        if (start.Trial.End == TrialEnd.Diverged)
        {
            return Follow(lane, start, start.Trial.Ray!) ?? start with { Trial = start.Trial with { End = TrialEnd.Unfinished } };
        }

        // Along a curved valley the gradients flatten out, and a point far out on it passes for stationary.
        bool isFarOut = start.Point.IsFeasible && !start.Point.IsBeyondAllBounds && Vectors.MaxAbs(x) > 1e6 * (1 + Vectors.MaxAbs(origin));
        return (isFarOut ? Follow(lane, start, Vectors.Build(x.Length, j => x[j] - origin[j])) : null) ?? start;
    }

    private static Candidate? Follow(Lane lane, Candidate start, double[] ray)
    {
        double[] x = start.Trial.X;
        double length = Vectors.MaxAbs(ray), previous = start.Point.IsFeasible ? start.Point.Objective : double.PositiveInfinity;
        if (!(length > 0 && double.IsFinite(length + Vectors.MaxAbs(x))))
        {
            return null;
        }

        double[] step = [.. ray.Select(value => Math.Abs(value) < 1e-9 * length ? 0 : value / length * (1 + Vectors.MaxAbs(x)))];
        var branch = start.Branch;
        for (int round = 0, misses = 0; round < 150 && misses < 4; round++)
        {
            double[] next = [.. x];
            Vectors.AddScaled(1, step, next);
            branch = round == 0 ? lane.AssessPoint(next).Branch : branch;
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
