using Perp.Solver.Engine.Auto.Local;
using Perp.Solver.Engine.Auto.Search;
using Perp.Solver.Engine.Presolve;
using Perp.Solver.Engine.Running;

namespace Perp.Solver.Engine.Auto;

/// <summary>Presolve, one homotopy, the finish on its branch, and then a search for better branches within the effort.</summary>
internal sealed class AutoMethod : IMethod
{
    public MethodOutcome Run(MethodContext context, double[] start)
    {
        var options = context.Options;
        using var team = context.CreateTeam();
        var form = Presolver.Run(context.Problem, start, context.Stop);
        var lane = new Lane(form, options, team, start);
        void Report(string stage, Candidate c)
        {
            context.InnerIterations = lane.Resources.Iterations;
            context.Report(stage, null, c.Point.X, null, lane.Problem.UserMultipliers(c.Point.X, c.Trial.Y));
        }

        bool barrier = Tuning.A.Or(0) == 1;
        var settings = new HomotopySettings(Tuning.B.Or(1), Tuning.C.Or(lane.IsQuadratic && !barrier ? 5 : 10)) { Beta = Tuning.D.Or(0.9) };
        var best = lane.Finish(lane.FollowHomotopy(lane.Start, lane.Open, settings, barrier));
        best = best.Trial.End == TrialEnd.Diverged ? lane.FollowRay(best) ?? best : best;
        Report("finish", best);
        best = lane.FlipBiactivePairs(best, double.PositiveInfinity);
        double first = lane.Resources.Work;
        if (Tuning.Trace > 0) { Tuning.Log($"first f={best.Point.Objective:g12} v={best.Point.Violation:g2} {best.Trial.End} it={lane.Resources.Iterations} work={first:g3} t={context.Stop.ElapsedSeconds:g3} n={form.VariableCount} m={form.Rows.Length} p={form.Pairs.Count}"); }
        var tree = new BranchAndBound(lane, lane.IsQuadratic && lane.Newton.IsConvex);
        ISearchMove[] moves = [tree, new FlipSearch(), new Restarts(context.Seed, barrier)];
        double[] spent = new double[3];
        double limit = options.Effort == SearchEffort.Fast ? 0 : first + Math.Max(Tuning.Get("FLOOR", 5e6), Tuning.Get("MULT", 3) * first);
        int mask = (int)Tuning.E.Or(7);
        while (lane.Resources.Work < limit && !tree.HasProved(best) && !best.Point.IsBeyondAllBounds)
        {
            int m = Enumerable.Range(0, 3).Where(k => (mask & (1 << k)) != 0 && moves[k].CanGoOn(best)).OrderBy(k => spent[k]).FirstOrDefault(-1);
            if (m < 0)
            {
                break;
            }

            double before = lane.Resources.Work;
            if (moves[m].Step(lane, best, limit + first) is { } found)
            {
                found = found.Trial.End == TrialEnd.Diverged ? lane.FollowRay(found) ?? found : lane.FlipBiactivePairs(found, limit + first);
                if (Tuning.Trace > 0) { Tuning.Log($"  move {m} f={found.Point.Objective:g12} v={found.Point.Violation:g2} {found.Trial.End} it={lane.Resources.Iterations} work={lane.Resources.Work:g3} {(found.IsBetterThan(best) ? "BETTER" : "")}"); }
                if (found.IsBetterThan(best))
                {
                    Report("search", best = found);
                }
            }

            spent[m] += lane.Resources.Work - before + 1;
        }

        double[] y = lane.Problem.UserMultipliers(best.Point.X, best.Trial.Y);
        while (!best.Point.IsBeyondAllBounds && lane.FollowCertifiedDescent(best, options, ref y) is { } lower)
        {
            Report("descent", best = lower);
            y = lane.Problem.UserMultipliers(best.Point.X, best.Trial.Y);
        }

        context.InnerIterations = lane.Resources.Iterations;
        if (Tuning.Trace > 0) { Tuning.Log($"end work={lane.Resources.Work:g3} t={context.Stop.ElapsedSeconds:g3}"); }
        return new MethodOutcome(best.Point.X, y, tree.HasProved(best) ? (best.Point.IsFeasible ? Ending.ProvenOptimal : Ending.ProvenInfeasible) : Ending.Finished);
    }
}
