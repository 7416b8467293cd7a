using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Methods.Common;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>
/// While there is no feasible point: paths with other coverings and starts on a square problem, and linear programs from other points.
/// </summary>
internal sealed class FeasibilitySearch(ProblemStructure structure, long seed) : ISearchMove
{
    /// <summary>A start is drawn around the least violating point, within a radius between these.</summary>
    private const double LeastRadius = 0.03, LargestRadius = 3;

    private int count;

    public string Part => "feasibility search";

    /// <summary>The linear programs are exact on a QPCC. On any other problem they are a long shot from a random point.</summary>
    public double WorkWeight => structure.IsQuadratic || structure.IsSquare ? 1 : 0.2;

    public bool CanGoOn(Candidate best) => !best.IsStrictlyFeasible;

    public Candidate? Step(Workspace workspace, Candidate best)
    {
        var (random, form) = (StartingPoints.Stream(~seed, ++count), workspace.Problem.Form);
        double radius = LeastRadius * Math.Pow(LargestRadius / LeastRadius, random.NextDouble());
        double[] centre = best.Point.IsDefined && random.Next(2) == 0 ? best.Trial.X : workspace.Start.X;
        double[] x = StartingPoints.Draw(form.Lower, form.Upper, centre, radius, random);
        if (best.Point.PassesTolerance && count % 2 == 1)
        {
            // Solvers that measure in absolute terms would only come back to a point that looks feasible.
            return RelativeDescent.From(workspace, workspace.Problem.ToUser(x));
        }

        workspace.RescaleAt(x);
        bool isSquare = structure.IsSquare && structure.Pairs > 0;
        Candidate? Pivoted(bool isSolved) => isSolved ? workspace.AssessPoint(workspace.Pivoting.Nearest.X) : null;
        var found = (isSquare, structure.IsQuadratic, count % 6) switch
        {
            (true, true, 0) => Pivoted(workspace.Pivoting.StartAt(x, isWarm: false) && workspace.Pivoting.FollowDroppedPair(random)),
            (true, true, 2) =>
                Pivoted(workspace.Pivoting.StartAt(x, isWarm: false) && workspace.Pivoting.FollowCovering(random, isPlain: false)),
            (true, _, 0 or 2 or 4) => new JosephyNewton(workspace, random).Run(x),
            _ => new FeasibilitySolver(workspace, random).Run(x),
        };
        return found?.IsFeasible == true ? workspace.RestoreObjective(found) : found;
    }
}
