using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Local;

/// <summary>Turns a run that diverged into a witness of unboundedness, where there is one.</summary>
internal static class Rays
{
    /// <summary>A ray's entries below this share of its largest are noise.</summary>
    private const double RayNoise = 1e-9;

    /// <summary>The violation of a point on the walk, and the gain for each unit of a step that this violation could not fake.</summary>
    private const double WalkViolation = 1e-8, ClearSlope = 1e-7;

    /// <summary>The objective of a witness: twice the contract's, so that rounding cannot bring it back.</summary>
    public const double WitnessObjective = -2e20;

    /// <summary>Steps grow tenfold until one fails and twofold after, which reaches 1e40 in these rounds.</summary>
    private const int Growth = 10, CautiousGrowth = 2, MostRounds = 150, MostMisses = 4;

    /// <summary>
    /// Unboundedness is claimed only with a witness. From a trial that ran away, this takes ever longer steps, each projected back on
    /// the branch, until a feasible point has an objective past 1e20.
    /// </summary>
    public static Candidate FollowIfDiverged(this Workspace workspace, Candidate start)
    {
        double[] x = start.Trial.X, origin = workspace.Start.X;
        bool diverged = start.Trial.End == SolveEnd.Unbounded;

        // Along a curved valley the gradients flatten out, and a point far out on it passes for stationary. And a solver may crawl along a
        // ray.
        double distance = workspace.Distance(start);
        bool isCrawling = start.Trial.End == SolveEnd.Unfinished && distance > AutoTolerances.LargestTypicalSize
            && (workspace.Structure.IsQuadratic || start.IsFeasible);
        bool isFarOut = start.IsFeasible && distance > AutoTolerances.RunawayFactor;
        if (start.IsRayWitness || !(diverged || isFarOut || isCrawling))
        {
            return start;
        }

        var witness = workspace.Structure.HasObjective
            ? Follow(workspace, diverged ? start.Trial.Ray! : Vectors.Build(x.Length, j => x[j] - origin[j]), x)
            : null;
        bool isTrusted = start.IsConverged || !start.Point.IsBeyondAllBounds;
        var kept = diverged ? start.EndedAs(SolveEnd.Unfinished) : start;
        return witness ?? (isTrusted ? kept : workspace.AssessPoint(origin));
    }

    /// <summary>
    /// Far out, rounding hides violations that would rule a point out nearer home. So the walk begins at a modest distance, and counts
    /// only if some of its steps gain clearly between points that are feasible to the plain tolerance.
    /// </summary>
    private static Candidate? Follow(Workspace workspace, double[] ray, double[] from)
    {
        double length = Vectors.MaxAbs(ray), home = 1 + Vectors.MaxAbs(workspace.Start.X), previous = double.PositiveInfinity;
        if (!(length > 0 && double.IsFinite(length + Vectors.MaxAbs(from))))
        {
            return null;
        }

        double[] step = Vectors.Build(ray.Length, j => Math.Abs(ray[j]) < RayNoise * length ? 0 : ray[j] / length * home);
        double reach = 1 + Vectors.MaxAbs(from);
        var branch = workspace.AssessPoint(Vectors.Build(ray.Length, j => from[j] + (reach * step[j]))).Branch;

        // What the ray does not move stays where it ended, and what it does comes back.
        const double Far = AutoTolerances.LargestTypicalSize;
        double[] x = Vectors.Build(ray.Length, j => Math.Abs(from[j]) > Far * home ? Far * step[j] : from[j]);
        for (int round = 0, misses = 0, clearGains = 0; round < MostRounds && misses < MostMisses; round++)
        {
            double[] next = [.. x];
            Vectors.AddScaled(1, step, next);
            workspace.Sequential.Project(next, branch);
            var candidate = workspace.Assess(Trial.At(next, workspace.Problem.Form), branch);
            var point = candidate.Point;
            if (point.IsFeasible && point.Objective < WitnessObjective)
            {
                return clearGains >= 2 ? candidate with { IsRayWitness = true } : null;
            }

            double violation = workspace.ScaledViolation(next);
            if (!(point.Objective < previous && violation <= WalkViolation * (1 + Vectors.MaxAbs(next))))
            {
                Vectors.Scale(1.0 / Growth, step, step);
                misses++;
                continue;
            }

            double gain = (previous - point.Objective) / Math.Min(1, workspace.Structure.Objective.TypicalTerm);
            bool isClear = violation <= WalkViolation && gain > ClearSlope * Vectors.MaxAbs(step);
            clearGains += round > 0 && isClear ? 1 : 0;
            if (round > 0)
            {
                Vectors.Combine(-1, x, next, step);
            }

            Vectors.Scale(misses == 0 ? Growth : CautiousGrowth, step, step);
            (x, previous) = (next, point.Objective);
        }

        return null;
    }
}
