using System.Globalization;
using Perp.Formats.Text;
using Perp.Solver.Engine;

namespace Perp.Formats;

internal enum OptionKind
{
    Number,
    Count,
    Seed,
    Switch,
    Choice,
}

/// <summary>One field of <c>options</c>. Documents, query parameters, flags and AMPL options are all read through this table.</summary>
/// <param name="Name">As a document spells it.</param>
/// <param name="Kind">The kind of value.</param>
/// <param name="Description">One line, with the default.</param>
/// <param name="Apply">Sets the option from its canonical text.</param>
/// <param name="Choices">A choice's values, in the order of the engine's enumeration.</param>
internal sealed record OptionInfo(
    string Name, OptionKind Kind, string Description, Func<SolverOptions, string, SolverOptions> Apply, string[]? Choices = null)
{
    public const string TimeLimit = "timeLimitSeconds", RelaxIntegrality = "relaxIntegrality";

    public static readonly string[] Methods =
        ["auto", "ll1", "ll2", "ll2SecondOrder", "llFeasible", "llPenalty", "scholtes", "directNlp", "projectedGradient"];

    private static readonly string[] Efforts = ["balanced", "fast", "thorough", "exhaustive"];
    private static readonly string[] InnerSolvers = ["lbfgsb", "projectedGradient"];
    private static readonly string[] EqualityForms = ["twoPairs", "positiveConstant", "opposite"];

    public static readonly OptionInfo[] All =
    [
        new("method", OptionKind.Choice, "The algorithm (auto)", (o, v) => o with { Method = (SolverMethod)Methods.IndexOf(v) }, Methods),
        new("effort", OptionKind.Choice, "How hard auto looks for a better branch (balanced)",
            (o, v) => o with { Effort = (SearchEffort)Efforts.IndexOf(v) }, Efforts),
        new("tolerance", OptionKind.Number, "The largest violation of a solved point (1e-8)", (o, v) => o with { Tolerance = Real(v) }),
        new("gapTolerance", OptionKind.Number, "The gap to the bound at which an optimum is proven (1e-6)",
            (o, v) => o with { GapTolerance = Real(v) }),
        new(TimeLimit, OptionKind.Number, "Return the best point so far after this many seconds (3600)",
            (o, v) => o with { TimeLimitSeconds = Real(v) }),
        new("starts", OptionKind.Count, "The given start and further random ones, this many in all (1)",
            (o, v) => o with { Starts = (int)Real(v) }),
        new("seed", OptionKind.Seed, "Seeds every random choice (0)",
            (o, v) => o with { Seed = long.Parse(v, CultureInfo.InvariantCulture) }),
        new("threads", OptionKind.Count, "The most threads to use (all cores)", (o, v) => o with { Threads = (int)Real(v) }),
        new("warmStart", OptionKind.Switch, "The start is close to the answer: stay near it", (o, v) => o with { WarmStart = v == "true" }),
        new("diagnostics", OptionKind.Switch, "Also test the constraint qualifications", (o, v) => o with { Diagnostics = v == "true" }),
        new("sensitivities", OptionKind.Switch, "Also find the derivatives of the optimum by each parameter",
            (o, v) => o with { Sensitivities = v == "true" }),
        new(RelaxIntegrality, OptionKind.Switch, "Treat integer variables as continuous", (o, _) => o),
        new("maxOuterIterations", OptionKind.Count, "The most subproblems in one homotopy run; 0 judges the start (200)",
            (o, v) => o with { MaxOuterIterations = (int)Real(v) }),
        new("beta", OptionKind.Number, "The envelope's shape (0.999; auto chooses its own)", (o, v) => o with { Beta = Real(v) }),
        new("betaFinal", OptionKind.Number, "For llFeasible, where beta moves to (it stays fixed)",
            (o, v) => o with { BetaFinal = Real(v) }),
        new("rho", OptionKind.Number, "The factor by which lambda shrinks (0.8; auto chooses its own)", (o, v) => o with { Rho = Real(v) }),
        new("lambda0", OptionKind.Number, "The first lambda (1; auto chooses its own)", (o, v) => o with { Lambda0 = Real(v) }),
        new("innerSolver", OptionKind.Choice, "The first-order methods' subproblem solver (lbfgsb)",
            (o, v) => o with { InnerSolver = (InnerSolver)InnerSolvers.IndexOf(v) }, InnerSolvers),
        new("equalityForm", OptionKind.Choice, "How the first-order methods write an equality as pairs (twoPairs)",
            (o, v) => o with { EqualityForm = (EqualityForm)EqualityForms.IndexOf(v) }, EqualityForms),
    ];

    public static readonly string[] Names = Array.ConvertAll(All, option => option.Name);

    /// <summary>What a value looks like, for help texts.</summary>
    public string Hint => Kind switch
    {
        OptionKind.Choice => string.Join('|', Choices!),
        OptionKind.Switch => "true|false",
        OptionKind.Number => "number",
        _ => "integer",
    };

    /// <summary>The position in <see cref="All"/> of the option that a key spells, or -1. The time limit may drop its unit.</summary>
    public static int IndexOf(ReadOnlySpan<char> key) => Spelling.IndexOf(Spelling.Matches(key, "timeLimit") ? TimeLimit : key, Names);

    /// <summary>Brings a value to its one spelling. Returns what is wrong with it, or null.</summary>
    public string? TryNormalize(string text, out string value)
    {
        value = text = text.Trim();
        switch (Kind)
        {
            case OptionKind.Choice:
                int choice = Spelling.IndexOf(text, Choices);
                value = choice < 0 ? text : Choices![choice];
                return choice < 0 ? Spelling.Unknown(Name, text, Choices!) : null;
            case OptionKind.Switch:
                value = Spelling.Truth(text) switch { true => "true", false => "false", null => "" };
                return value == "" ? $"{Name} must be true or false, but it is {Plain.Quote(text)}." : null;
            case OptionKind.Seed when long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long seed):
                value = seed.ToString(CultureInfo.InvariantCulture);
                return null;
            default:
                return Numbers.TryParse(text, out double number) ?? TryNormalize(number, out value);
        }
    }

    private static double Real(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private string? TryNormalize(double number, out string value)
    {
        value = Numbers.Format(number);
        return Kind == OptionKind.Number ? (double.IsFinite(number) ? null : $"{Name} must be finite.")
            : !double.IsInteger(number) ? $"{Name} must be a whole number, but it is {value}."
            : Math.Abs(number) > (Kind == OptionKind.Count ? int.MaxValue : 1e14) ? $"{Name} is too large: {value}."
            : null;
    }
}
