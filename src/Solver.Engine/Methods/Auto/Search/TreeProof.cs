using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Methods.Auto.Local;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Methods.Auto.Search;

/// <summary>A node's relaxation, whose multipliers bound every point that holds its sides.</summary>
internal sealed record NodeBound(Held[] Held, Trial Trial)
{
    /// <summary>As the scaled problem shows it. Only <see cref="TreeProof"/> makes it certain.</summary>
    public double Value => Trial.DualBound;
}

/// <summary>
/// The bounds of a tree's closed nodes. Once the tree is empty they are put in the user's terms and checked against the user's data.
/// </summary>
internal sealed class TreeProof(Workspace workspace)
{
    /// <summary>A proof leaves this share of the objective's size open.</summary>
    private const double Gap = 1e-6;

    /// <summary>Each bound keeps its trial's slots, three doubles each. Beyond this many, the bounds are checked and let go.</summary>
    private const int MostKeptSlots = 5_000_000;

    private readonly HashSet<NodeBound> closed = new(ReferenceEqualityComparer.Instance);
    private ProofChecker? checker;
    private bool hasFailed;

    /// <summary>
    /// Adds a closed node; null if it has no bound. The best point only improves, so a bound that covers it now always will.
    /// </summary>
    public void Close(NodeBound? bound, Candidate best)
    {
        hasFailed |= bound is null;
        if (!hasFailed && closed.Add(bound!) && (long)closed.Count * workspace.Structure.Slots > MostKeptSlots)
        {
            hasFailed = !Covers([], best);
            closed.Clear();
        }
    }

    /// <summary>
    /// Whether the closed nodes and these others leave no room for a better point than the best, or for any if it is infeasible.
    /// </summary>
    public bool Covers(IEnumerable<NodeBound?> others, Candidate best)
    {
        double gap = Gap * best.ObjectiveSize, needed = best.IsStrictlyFeasible ? best.Point.Objective - gap : double.PositiveInfinity;
        NodeBound?[] all = [.. closed, .. others.Distinct<NodeBound?>(ReferenceEqualityComparer.Instance)];
        if (hasFailed || !all.All(bound => bound?.Value >= needed))
        {
            return false;
        }

        var (problem, stop) = (workspace.Problem.Form.Problem, workspace.Resources.Stop);
        checker ??= new ProofChecker(problem, workspace.Options.Tolerance, stop, workspace.Structure.Convexity);
        bool Holds(Certificate certificate)
        {
            stop.ThrowIfStopped();
            return best.IsStrictlyFeasible ? checker.Bounds(certificate, best.Point.X, gap) : checker.Refutes(certificate);
        }

        return all.All(bound => Holds(InUserTerms(bound!)));
    }

    private Certificate InUserTerms(NodeBound bound)
    {
        var (problem, trial) = (workspace.Problem, bound.Trial);
        int[] decided = Vectors.Where(bound.Held.Length, pair => bound.Held[pair] != Held.Neither);
        var choices = Array.ConvertAll(decided, pair => (problem.Form.PairEnds[pair], bound.Held[pair] == Held.First));
        double[] x = problem.ToUser(trial.X);
        for (int j = 0; trial.DualPoint is not null && j < problem.Form.Kept.Length; j++)
        {
            x[problem.Form.Kept[j]] = problem.Form.Origin[j] + (problem.Form.Units[j] * trial.DualPoint[j]);
        }

        double[] y = problem.UserMultipliers(x, trial.Farkas ?? trial.Y, objectiveWeight: trial.Farkas is null ? 1 : 0);
        return new Certificate(choices, x, y, RefutesFeasibility: trial.Farkas is not null);
    }
}
