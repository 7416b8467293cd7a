using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>
/// A second opinion on a large problem where a run could not even meet the rows: the pairs are relaxed to g, h ≥ 0, with no penalty to
/// blame. If that fails too, other ways with the pairs cannot help. With nonlinear rows the start itself may be to blame, as where two
/// bodies begin at one place and their distance has no slope, so the opinion comes from other starts.
/// </summary>
internal sealed class RelaxedPairsRoute : IRoute
{
    /// <summary>
    /// The radii of the other starts, in the variables' units: one that breaks a symmetry, and one that forgets the start.
    /// </summary>
    private static readonly double[] Radii = [0.1, 1];

    public string Stage => "feasibility";

    public string Name => "a feasibility phase";

    public bool Suits(ProblemStructure structure) => !structure.IsSmall && (structure.Pairs > 0 || !structure.HasLinearRows);

    public bool IsWanted(Incumbent incumbent) => incumbent.DoubtsRelaxation;

    public Candidate? Follow(Workspace workspace, Incumbent incumbent)
    {
        var form = workspace.Problem.Form;
        Candidate? failed = null;
        foreach (double radius in workspace.Structure.HasLinearRows ? [0] : Radii)
        {
            var start = Trial.At(StartingPoints.Draw(form.Lower, form.Upper, workspace.Start.X, radius, incumbent.Random), form);
            workspace.RescaleAt(start.X);
            var trial = workspace.Barrier.MeetRows(start, workspace.Open);
            if (trial.End == SolveEnd.Solved)
            {
                return radius == 0 ? null : workspace.Finish(workspace.FollowHomotopy(trial, workspace.Open, HomotopySettings.Relaxation));
            }

            if (trial.End == SolveEnd.Infeasible && workspace.AssessPoint(trial.X) is { IsFeasible: false } found
                && found.IsBetterThan(failed))
            {
                failed = found with { Trial = found.Trial with { End = SolveEnd.Infeasible, FailsRelaxation = true } };
            }
        }

        incumbent.HasSecondOpinion = failed is not null;
        return failed;
    }
}
