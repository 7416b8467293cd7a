using Perp.Formats.Protobuf;
using Perp.Solver.Engine;
using static Perp.Formats.Tests.Support.Reading;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Tests;

public class OptionTests
{
    private const string Every =
        "method=direct_nlp effort=EXHAUSTIVE tolerance=1e-6 time_limit=5 starts=4 seed=-9007199254740993 threads=2 warm-start=yes "
        + "diagnostics=1 relax_integrality=on max_outer_iterations=1e3 beta=.5 beta_final=0.75 rho=0.25 lambda0=10 "
        + "inner_solver=projectedGradient equality_form=opposite gap_tolerance=0.01 sensitivities=true";

    [Fact]
    public void Every_option_reaches_the_engine()
    {
        var expected = new SolverOptions
        {
            Method = SolverMethod.DirectNlp,
            Effort = SearchEffort.Exhaustive,
            GapTolerance = 0.01,
            Tolerance = 1e-6,
            TimeLimitSeconds = 5,
            Starts = 4,
            Seed = -9007199254740993,
            Threads = 2,
            WarmStart = true,
            Diagnostics = true,
            Sensitivities = true,
            MaxOuterIterations = 1000,
            Beta = 0.5,
            BetaFinal = 0.75,
            Rho = 0.25,
            Lambda0 = 10,
            InnerSolver = InnerSolver.ProjectedGradient,
            EqualityForm = EqualityForm.Opposite,
        };
        var options = OptionSet.Parse(Every);
        Assert.Equal(expected, options.ApplyTo(new SolverOptions()));
        Assert.Equal(expected, OptionSet.Parse(options.ToString()).ApplyTo(new SolverOptions()));
        Assert.Equal(options.ToString(), Messages.ToOptions(ProtobufOptions.ToMessage(options)).ToString());
    }

    [Fact]
    public void The_table_the_engine_and_the_contract_have_the_same_options()
    {
        string[] table = [.. OptionInfo.Names.Order()];
        var engine = typeof(SolverOptions).GetProperties().Select(property => char.ToLowerInvariant(property.Name[0]) + property.Name[1..]);
        Assert.Equal(table, engine.Append(OptionInfo.RelaxIntegrality).Order());
        Assert.Equal(table, V1.Options.Descriptor.Fields.InDeclarationOrder().Select(field => field.JsonName).Order());
    }

    [Fact]
    public void Each_choice_has_one_name_in_the_engine_and_the_contract()
    {
        foreach (var option in OptionInfo.All.Where(option => option.Choices is not null))
        {
            string property = char.ToUpperInvariant(option.Name[0]) + option.Name[1..];
            Assert.Equal(
                Enum.GetNames(typeof(SolverOptions).GetProperty(property)!.PropertyType),
                option.Choices!,
                StringComparer.OrdinalIgnoreCase);
            Assert.Equal(
                Enum.GetNames(typeof(V1.Options).GetProperty(property)!.PropertyType)[1..],
                option.Choices!,
                StringComparer.OrdinalIgnoreCase);
        }
    }

    [Fact]
    public void Overrides_win_and_leave_the_rest()
    {
        var options =
            ProblemReader.Read(Bytes(Samples.Mpcc), DocumentFormat.Json, null, OptionSet.Parse("method=auto warmStart=false")).Options;
        Assert.Equal(new SolverOptions { TimeLimitSeconds = 12.5, Starts = 3 }, options);
    }

    [Theory]
    [InlineData("efort=fast", "options.efort", "Did you mean 'effort'")]
    [InlineData("starts=2 STARTS=3", "options.starts", "twice")]
    [InlineData("starts=1e10", "options.starts", "too large")]
    [InlineData("beta=1", "options.beta", "between 0 and 1")]
    [InlineData("gapTolerance=-1e-3", "options.gapTolerance", "at least 0")]
    [InlineData("gapTolerance=1%", "options.gapTolerance", "not a number")]
    [InlineData("tolerance=0,001", "options.tolerance", "no decimal mark")]
    [InlineData("tolerance=", "options.tolerance", "not a number")]
    [InlineData("timeLimit=inf", "options.timeLimitSeconds", "finite")]
    [InlineData("warmStart=maybe", "options.warmStart", "true or false")]
    public void A_wrong_option_is_named(string text, string path, string cause) => AssertFault(path, cause, () => OptionSet.Parse(text));

    [Fact]
    public void An_enumeration_value_of_a_later_release_is_refused() =>
        AssertFault("options.method", "Unknown method '99'", () => Messages.ToOptions(new V1.Options { Method = (V1.Method)99 }));
}
