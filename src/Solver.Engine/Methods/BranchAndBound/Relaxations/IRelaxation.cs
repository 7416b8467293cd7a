using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Perturbation.Sensitivities;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;

/// <summary>
/// Solves the relaxation within one thread's implied limits, whose choices it follows. All its figures are in the user's terms, over the
/// slots [variables; rows], and its objective has no constant term.
/// </summary>
internal interface IRelaxation
{
    double[] Values { get; }

    /// <summary>For each slot, the distance that the solver cannot tell from 0.</summary>
    double[] Resolution { get; }

    /// <summary>How the slots move after <see cref="SolveEnd.Unbounded"/>.</summary>
    double[] Ray { get; }

    /// <summary>That of the last solve or probe.</summary>
    double Objective { get; }

    /// <summary>A disjunction is probed until each of its sides has been seen so often.</summary>
    int Reliability { get; }

    /// <summary>What a child needs to go on from the last solve, and about how many bytes that takes.</summary>
    (object? Start, int Bytes) Save();

    /// <summary>Goes back to a saved solve, or to the beginning. Choices may have been taken back since the last solve.</summary>
    void Load(object? start);

    /// <summary>Goes on with the choices that have been added since the last solve or load.</summary>
    SolveEnd Solve(double cutoff);

    /// <summary>
    /// Goes on after a solve that found no point, but could not certify that. A node without an interior passes for empty by rounding.
    /// </summary>
    SolveEnd Reopen(double cutoff);

    /// <summary>A short solve that leaves <see cref="Values"/> alone, and that <see cref="EndProbe"/> takes back.</summary>
    SolveEnd Probe(double cutoff);

    void EndProbe();

    /// <summary>
    /// The lower bound that the last solve or probe proves on the user's data. Where it falls short of what is wanted and the caller
    /// insists, time is spent on better multipliers.
    /// </summary>
    double Certify(double wanted, bool insists);

    /// <summary>
    /// The variables of a solve that has left no disjunction violated, to full accuracy, and perhaps the rows' multipliers.
    /// </summary>
    (double[] X, double[]? Multipliers) Finish();
}
