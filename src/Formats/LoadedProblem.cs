using Perp.Formats.Ampl;
using Perp.Formats.Builders;
using Perp.Formats.Documents;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats;

/// <summary>A well-formed problem, ready for the engine.</summary>
/// <param name="Name">The document's name; it may be empty.</param>
/// <param name="Form">mpcc, qpcc or nl.</param>
/// <param name="Problem">The engine's model.</param>
/// <param name="Options">The document's options under the overrides.</param>
internal sealed record LoadedProblem(string Name, string Form, Problem Problem, SolverOptions Options)
{
    /// <summary>Present for an .nl file.</summary>
    public NlLayout? Layout { get; init; }

    /// <summary>The result to solve again from, if there is one.</summary>
    public SolveResult? Previous { get; init; }

    /// <summary>Null for the matrix form, and for an .nl file without a .col file.</summary>
    public IReadOnlyList<string>? VariableNames => Problem.Variables.Names!;

    public static LoadedProblem From(Document document, ReadLimits limits, OptionSet overrides)
    {
        var given = document.Options.With(overrides);
        var options = given.Resolve(limits);
        return (document.Mpcc, document.Qpcc) switch
        {
            ({ } mpcc, null) => new(document.Name, "mpcc", MpccBuilder.Build(mpcc, limits, given.RelaxIntegrality), options),
            (null, { } qpcc) => new(document.Name, "qpcc", QpccBuilder.Build(qpcc, limits, given.RelaxIntegrality), options),
            _ => throw new DocumentException(DocumentError.Whole, "A document holds exactly one of 'mpcc' and 'qpcc'."),
        };
    }

    public ProblemOutline Outline() => new(Name, Form, Problem.Maximize, Problem.Variables, Problem.Constraints, Problem.Pairs)
    {
        HasObjective = !Problem.Functions.HasConstantObjective,
        Parameters = Problem.Parameters,
    };

    /// <exception cref="DocumentException">The chosen method cannot take this problem.</exception>
    public void CheckSolvable()
    {
        try
        {
            MpccSolver.Validate(Problem, Options);
        }
        catch (ProblemException fault)
        {
            throw new DocumentException(fault.Path, fault.Message);
        }
    }

    /// <exception cref="DocumentException">The derivatives of the expressions are too large to form.</exception>
    public V1.ProblemSummary Summarize()
    {
        // The sizes and the structure are those at the present values.
        var summary = (this with { Problem = Problem.WithNumbers() }).SummarizeNumbers();
        summary.Parameters = Problem.Parameters.Count;
        summary.Warnings.Add(EmptyRange.Describe(Problem) is { } empty ? [empty] : []);
        return summary;
    }

    private V1.ProblemSummary SummarizeNumbers()
    {
        var (constraints, pairs) = (Problem.Constraints, Problem.Pairs);
        try
        {
            var census = new Census(Problem, Options.MemoryLimitBytes);
            return new V1.ProblemSummary
            {
                Name = Name,
                Form = Form,
                Variables = Problem.VariableCount,
                Constraints = constraints.Count,
                Equalities = Count(constraints, i => constraints.Lower[i] == constraints.Upper[i]),
                NonlinearConstraints = Count(constraints, i => !census.IsLinearRow(Problem.FirstConstraintRow + i)),
                Pairs = pairs.Count,
                MixedPairs = Count(pairs, i => pairs.Lower[i] != 0 || pairs.Upper[i] < double.PositiveInfinity),
                NonlinearPairs = Count(pairs, i => !census.IsLinearRow(i) || !census.IsLinearRow(pairs.Count + i)),
                Sets = Problem.Sets.Count,
                Integers = Problem.IntegerCount,
                Sos = Problem.SosCount,
                JacobianNonzeros = census.JacobianNonzeros,
                Sense = Problem.Maximize ? "maximize" : "minimize",
                Objective = census.Objective.ToString().ToLowerInvariant(),
                Quadratic = census.IsQuadratic,
                Warnings = { Problem.Warnings },
            };
        }
        catch (ProblemException fault)
        {
            throw new DocumentException(fault.Path, fault.Message);
        }
    }

    private static int Count(Limits list, Func<int, bool> test) => Enumerable.Range(0, list.Count).Count(test);
}
