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

    private static readonly SolVerdict Interrupted = new(401, $"interrupted; as at a {Usable}");
    private static readonly SolVerdict OutOfTime = new(402, Usable);
    private static readonly SolVerdict OutOfIterations = new(403, $"iteration limit; as at a {Usable}");

    /// <summary>
    /// A point that is solved but not proven is no answer to a search that was cut off: with integers held, even the start may be one.
    /// </summary>
    public static SolVerdict Of(SolveResult? result, Problem problem, SolverOptions options) => result?.Status switch
    {
        SolveStatus.Solved when result.Proven || problem.Functions.HasConstantObjective => new(0),
        SolveStatus.Solved => OfStop(result, options) ?? new(0),
        SolveStatus.Feasible => OfStop(result, options) ?? (RanOutOfIterations(result, options) ? OutOfIterations : new(100)),
        SolveStatus.Infeasible => new(200),
        SolveStatus.Unbounded => new(300),
        SolveStatus.LimitReached => new(400),
        _ => new(500),
    };

    /// <summary>Only the message tells of a cancellation, or of a service's own time limit.</summary>
    private static SolVerdict? OfStop(SolveResult result, SolverOptions options) =>
        Says(result, "The run was cancelled") ? Interrupted
        : Says(result, "The time limit") || result.SolveSeconds >= options.TimeLimitSeconds ? OutOfTime
        : null;

    private static bool RanOutOfIterations(SolveResult result, SolverOptions options) =>
        result.OuterIterations >= options.MaxOuterIterations
        || Says(result, "The limit o")
        || Says(result, "The last subproblem was not solved in");

    private static bool Says(SolveResult result, string opening) => result.Message.StartsWith(opening, StringComparison.Ordinal);
}
