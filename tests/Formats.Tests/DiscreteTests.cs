using Google.Protobuf;
using static Perp.Formats.Tests.Support.Reading;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Tests;

/// <summary>Integer variables and special ordered sets in documents.</summary>
public class DiscreteTests
{
    private const string Sets = "; sos2 3 1 2; sos1 1 0";

    public static readonly TheoryData<string> Forms = [Samples.DiscreteMpcc, Samples.DiscreteQpcc];

    [Theory]
    [MemberData(nameof(Forms))]
    public void The_choices_keep_their_order_through_json_and_protobuf(string text)
    {
        byte[] rewritten = ProblemWriter.ToBytes(DocumentOf(text), DocumentFormat.Json);

        Assert.Equal("0 2" + Sets, ReadJson(text).Problem.Choices());
        Assert.Equal("0 2" + Sets, ProblemReader.Read(rewritten, DocumentFormat.Json).Problem.Choices());
        Assert.Equal("0 2" + Sets, ProblemReader.Read(AsProtobuf(text), DocumentFormat.Protobuf).Problem.Choices());
        Assert.Equal((2, 2), (ReadJson(text).Summarize().Integers, ReadJson(text).Summarize().Sos));
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Relaxing_drops_the_integers_with_a_warning_and_keeps_the_sets(string text)
    {
        var problem = ReadJson(text.With("{", """{ "options": { "relaxIntegrality": true },""")).Problem;

        Assert.Equal(Sets, problem.Choices());
        Assert.Equal(["Integrality was relaxed for 2 variables."], problem.Warnings);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_reference_method_refuses_them(string text) => AssertFault("options.method", "Only the method auto", () =>
    {
        ProblemReader.Read(Bytes(text), DocumentFormat.Json, null, OptionSet.Parse("method=scholtes")).CheckSolvable();
        return text;
    });

    [Theory]
    [InlineData("True", "0 2")]
    [InlineData("\"TRUE\"", "0 2")]
    [InlineData("1", "0 2")]
    [InlineData("false", "2")]
    [InlineData("0", "2")]
    [InlineData("null", "2")]
    [InlineData("[]", "2")]
    public void Yes_and_no_are_read_as_other_programs_write_them(string word, string integers) =>
        Assert.Equal(integers + Sets, ReadJson(Samples.DiscreteMpcc.With("true", word)).Problem.Choices());

    [Theory]
    [InlineData("true", "2", "mpcc.variables[0].integer", "true or false")]
    [InlineData("\"type\": 2", "\"type\": 3", "mpcc.sos[0].type", "1 or 2, but it is 3")]
    [InlineData("\"type\": 2", "\"type\": 1.5", "mpcc.sos[0].type", "1 or 2, but it is 1.5")]
    [InlineData("\"type\": 1, ", "", "mpcc.sos[1].type", "needs a 'type'")]
    [InlineData("\"type\": 2", "\"weights\": [1, 2, 3]", "mpcc.sos[0].weights", "Unknown key")]
    [InlineData("[\"a\", \"open\"]", "[]", "mpcc.sos[1].variables", "at least one variable")]
    [InlineData("[\"a\", \"open\"]", "[\"a\", \"opem\"]", "mpcc.sos[1].variables[1]", "nearest declared name is 'open'")]
    [InlineData("[\"a\", \"open\"]", "[\"a\", \"a\"]", "mpcc.sos[1].variables[1]", "variable 'a' twice")]
    [InlineData("[\"a\", \"open\"]", "[1, 0]", "mpcc.sos[1].variables[0]", "a string")]
    public void A_fault_in_the_algebraic_form_has_its_place_and_cause(string clean, string faulty, string path, string cause)
    {
        AssertFault(path, cause, () => ReadJson(Samples.DiscreteMpcc.With(clean, faulty)));
        Assert.NotNull(Fault(() => ReadJson(Samples.DiscreteMpcc.With(clean, faulty))).Line);
    }

    [Theory]
    [InlineData("[2, 0]", "[2, 4]", "qpcc.integer[1]", "it must be 0 to 3")]
    [InlineData("[2, 0]", "[-1]", "qpcc.integer[0]", "out of range")]
    [InlineData("[2, 0]", "[1, 0, 1, 0]", "qpcc.integer[2]", "not a flag for each variable")]
    [InlineData("[2, 0]", "[true, false]", "qpcc.integer[0]", "not a number")]
    [InlineData("[3, 1, 2]", "[3, 4]", "qpcc.sos[0].variables[1]", "it must be 0 to 3")]
    [InlineData("[3, 1, 2]", "[3, 1, 3]", "qpcc.sos[0].variables[2]", "twice")]
    public void A_fault_in_the_matrix_form_has_its_place_and_cause(string clean, string faulty, string path, string cause) =>
        AssertFault(path, cause, () => ReadJson(Samples.DiscreteQpcc.With(clean, faulty)));

    [Fact]
    public void A_message_is_checked_like_json()
    {
        static LoadedProblem Read(V1.Qpcc form) =>
            ProblemReader.Read(new V1.ProblemDocument { Qpcc = form }.ToByteArray(), DocumentFormat.Protobuf);

        AssertFault("qpcc.integer[0]", "out of range", () => Read(new() { Linear = { 1 }, Integer = { -1 } }));
        AssertFault("qpcc.sos[0].type", "needs a 'type'", () => Read(new() { Linear = { 1 }, Sos = { new V1.OrderedSet() } }));
        AssertFault(
            "qpcc.sos[0].variables",
            "by index",
            () => Read(new() { Linear = { 1 }, Sos = { new V1.OrderedSet { Type = 1, Variables = { "x" } } } }));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_sets_and_their_members_count_against_the_limits(bool asProtobuf)
    {
        var (bytes, format) = asProtobuf
            ? (AsProtobuf(Samples.DiscreteQpcc), DocumentFormat.Protobuf)
            : (Bytes(Samples.DiscreteQpcc), DocumentFormat.Json);
        string? Passed(ReadLimits limits) => Assert.Throws<DocumentException>(() => ProblemReader.Read(bytes, format, limits)).Limit;

        var exact = new ReadLimits { MaxRows = 2, MaxNonzeros = 5 };
        Assert.Equal(2, ProblemReader.Read(bytes, format, exact).Problem.SosCount);
        Assert.Equal(("MaxRows", "MaxNonzeros"), (Passed(exact with { MaxRows = 1 }), Passed(exact with { MaxNonzeros = 4 })));
    }
}
