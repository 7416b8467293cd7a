using System.Collections.ObjectModel;

namespace Perp.Solver.Engine;

/// <summary>What a result promises about its point.</summary>
public enum SolveStatus
{
    /// <summary>Feasible, and stationary of class W or stronger. Any search of integers or ordered sets has ended by itself.</summary>
    Solved,

    /// <summary>Feasible, but stationarity was not reached, or the search of integers or ordered sets was cut off.</summary>
    Feasible,

    /// <summary>No feasible point was found; the point is the least violating one.</summary>
    Infeasible,

    /// <summary>There are feasible points with the objective running past 1e20.</summary>
    Unbounded,

    /// <summary>Time, iterations, the effort's work or a cancellation ended the run; the point is the best so far.</summary>
    LimitReached,

    /// <summary>The functions are undefined at every point tried.</summary>
    EvaluationError,
}

/// <summary>Why a run ended.</summary>
public enum StopReason
{
    /// <summary>The method or the search ended by itself.</summary>
    Finished,

    /// <summary>The work that the effort allows was used up.</summary>
    Effort,

    /// <summary>A limit on iterations was reached.</summary>
    Iterations,

    /// <summary>The time limit passed.</summary>
    TimeLimit,

    /// <summary>The run was cancelled.</summary>
    Cancelled,
}

/// <summary>The stationarity class that the multipliers show at the biactive pairs, from weakest to strongest.</summary>
public enum Stationarity
{
    /// <summary>The point is not stationary.</summary>
    None,

    /// <summary>Weak: no condition on the signs.</summary>
    W,

    /// <summary>Clarke: the product of each pair's multipliers is at least 0.</summary>
    C,

    /// <summary>Mordukhovich: both are at most 0, or one is 0.</summary>
    M,

    /// <summary>Strong: both are at most 0.</summary>
    S,
}

/// <summary>Multipliers with ∇f + Σ Constraints·∇c + Σ G·∇g + Σ H·∇h + Σ Sets·∇s + Bounds = 0, where a maximum has -f.</summary>
public sealed class Multipliers
{
    internal Multipliers()
    {
    }

    /// <summary>One for each constraint: at most 0 at a lower limit, at least 0 at an upper one.</summary>
    public IReadOnlyList<double> Constraints { get; internal init; } = [];

    /// <summary>One for each pair's g.</summary>
    public IReadOnlyList<double> G { get; internal init; } = [];

    /// <summary>One for each pair's h.</summary>
    public IReadOnlyList<double> H { get; internal init; } = [];

    /// <summary>One for each variable.</summary>
    public IReadOnlyList<double> Bounds { get; internal init; } = [];

    /// <summary>
    /// One for each set. A ball's body s is (‖x - center‖² - radius²) / (2 radius), and a simplex's is the sum of its variables.
    /// </summary>
    public IReadOnlyList<double> Sets { get; internal init; } = [];
}

/// <summary>The constraints' bodies and the pairs' sides at a point. An undefined one is null.</summary>
public sealed class RowValues
{
    internal RowValues()
    {
    }

    /// <summary>Each constraint's body.</summary>
    public IReadOnlyList<double?> Constraints { get; internal init; } = [];

    /// <summary>Each pair's g.</summary>
    public IReadOnlyList<double?> G { get; internal init; } = [];

    /// <summary>Each pair's h.</summary>
    public IReadOnlyList<double?> H { get; internal init; } = [];
}

/// <summary>Which constraint qualifications hold at a feasible point. Null means undecided.</summary>
public sealed class ConstraintQualifications
{
    internal ConstraintQualifications()
    {
    }

    /// <summary>MPCC-LICQ: the gradients of all that is active are linearly independent.</summary>
    public bool? MpccLicq { get; internal init; }

    /// <summary>MPCC-MFCQ: they are positively independent.</summary>
    public bool? MpccMfcq { get; internal init; }

    /// <summary>The paper's basic Clarke constraint qualification.</summary>
    public bool? Bccq { get; internal init; }
}

/// <summary>The outcome of a solve. It holds no NaN and no infinity: a figure that does not exist is null.</summary>
public sealed class SolveResult
{
    internal SolveResult()
    {
    }

    /// <summary>What is promised about <see cref="X"/>.</summary>
    public SolveStatus Status { get; internal set; }

    /// <summary>Why the run ended. Null in a result that a release before 1.2.0 stored.</summary>
    public StopReason? StopReason { get; internal set; }

    /// <summary>
    /// True if the status is about all points: a solved point is within the gap tolerance of the global optimum, or
    /// infeasibility has a certificate.
    /// </summary>
    public bool Proven { get; internal set; }

    /// <summary>The objective at <see cref="X"/>, in the problem's own sense.</summary>
    public double? Objective { get; internal init; }

    /// <summary>No feasible point has a better objective than this, in the problem's own sense. Null if no bound is certified.</summary>
    public double? Bound { get; internal set; }

    /// <summary>
    /// |objective - bound| / max(1, |objective - its constant term|), or over the objective's own size where that alone would make an open
    /// gap look closed. A solved point is proven exactly if this is within the gap tolerance. Null without a bound or a feasible point.
    /// </summary>
    public double? Gap { get; internal set; }

    /// <summary>The point, in the order of the variables.</summary>
    public IReadOnlyList<double> X { get; internal set; } = [];

    /// <summary>The multipliers that show <see cref="Stationarity"/>.</summary>
    public Multipliers Multipliers { get; internal init; } = new();

    /// <summary>The constraints' bodies and the pairs' sides.</summary>
    public RowValues Values { get; internal init; } = new();

    /// <summary>The largest excess over a bound, a constraint or a pair, in the problem's own units.</summary>
    public double? Violation { get; internal init; }

    /// <summary>The ∞-norm of the Lagrangian's gradient, divided by max(1, ‖∇f‖∞).</summary>
    public double? StationarityResidual { get; internal init; }

    /// <summary>The strongest class found.</summary>
    public Stationarity Stationarity { get; internal init; }

    /// <summary>True if no branch through the point has a first-order descent direction, false if one has, null if undecided.</summary>
    public bool? BStationary { get; internal init; }

    /// <summary>The zero-based indices of the pairs where g is at a limit and h is 0.</summary>
    public IReadOnlyList<int> BiactivePairs { get; internal init; } = [];

    /// <summary>Present at a feasible point when <see cref="SolverOptions.Diagnostics"/> is set.</summary>
    public ConstraintQualifications? Diagnostics { get; internal init; }

    /// <summary>The value that each parameter had in this solve.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; internal set; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>The derivatives by each parameter, if there is one and <see cref="SolverOptions.Sensitivities"/> is set.</summary>
    public IReadOnlyDictionary<string, Sensitivity>? Sensitivities { get; internal set; }

    /// <summary>The method that ran.</summary>
    public SolverMethod Method { get; internal init; }

    /// <summary>The number of subproblems solved.</summary>
    public int OuterIterations { get; internal set; }

    /// <summary>The number of steps taken in all subproblems.</summary>
    public long InnerIterations { get; internal set; }

    /// <summary>The wall-clock time of the solve.</summary>
    public double SolveSeconds { get; internal set; }

    /// <summary>The outcome in words, with the figures behind it.</summary>
    public string Message { get; internal set; } = "";

    /// <summary>What the user should know about the problem or the point.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];
}
