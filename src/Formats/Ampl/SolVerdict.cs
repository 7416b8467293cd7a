using Perp.Solver.Engine;

namespace Perp.Formats.Ampl;

/// <summary>
/// How a solve ended, as the readers of a .sol file take it. Pyomo and JuMP go by the code's hundreds, and call all below 200 optimal.
/// </summary>
/// <param name="Code">AMPL's solve_result_num.</param>
/// <param name="Stop">For a run that was stopped at a feasible point, the words that must be in the message.</param>
internal sealed record SolVerdict(int Code, string? Stop = null)
{
    /// <summary>After a limit, JuMP hands out the point only if the message has exactly these words.</summary>
    private const string Usable = "time limit, feasible solution";

    /// <summary>In AMPL's table a limit with a feasible point counts from 400, and one without from 470, in the same order.</summary>
    private const int WithPoint = 400, WithoutPoint = 470;

    /// <summary>
    /// A stationary point without a proof is no answer to a run that was stopped. The end of the effort is no such stop: it is how
    /// a search of pairs usually ends, and that of integers has the status feasible.
    /// </summary>
    public static SolVerdict Of(SolveResult? result, Problem problem) => result switch
    {
        { Status: SolveStatus.Solved, Proven: false, StopReason: StopReason.TimeLimit or StopReason.Cancelled }
            when !problem.Functions.HasConstantObjective => AtFeasiblePoint(result.StopReason),
        { Status: SolveStatus.Solved } => new(0),
        { Status: SolveStatus.Feasible, StopReason: null or StopReason.Finished } => new(100),
        { Status: SolveStatus.Feasible } => AtFeasiblePoint(result.StopReason),
        { Status: SolveStatus.Infeasible } => new(200),
        { Status: SolveStatus.Unbounded } => new(300),
        { Status: SolveStatus.LimitReached } => new(WithoutPoint + Limit(result.StopReason).Offset),
        _ => new(500),
    };

    private static SolVerdict AtFeasiblePoint(StopReason? reason) =>
        new(WithPoint + Limit(reason).Offset, reason == StopReason.TimeLimit ? Usable : $"{Limit(reason).Name}; as at a {Usable}");

    private static (int Offset, string Name) Limit(StopReason? reason) => reason switch
    {
        StopReason.Cancelled => (1, "interrupted"),
        StopReason.TimeLimit => (2, "time limit"),
        StopReason.Iterations => (3, "iteration limit"),
        StopReason.Effort => (9, "work limit"),
        _ => (0, "limit"),
    };
}
