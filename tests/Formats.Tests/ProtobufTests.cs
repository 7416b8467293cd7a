using System.Text;
using Google.Protobuf;
using static Perp.Formats.Tests.Support.Reading;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Tests;

public class ProtobufTests
{
    [Theory]
    [InlineData(Samples.Mpcc)]
    [InlineData(Samples.Qpcc)]
    public void A_document_is_the_same_after_protobuf_and_back(string json)
    {
        byte[] protobuf = AsProtobuf(json);
        Assert.Equal(DocumentFormat.Protobuf, DocumentFormat.Detect(protobuf));
        var loaded = ProblemReader.Read(
            protobuf, DocumentFormat.Protobuf, ReadLimits.Default, OptionSet.Empty, Formats.Ampl.NlNames.None, out var document);
        string again = Encoding.UTF8.GetString(ProblemWriter.ToBytes(document!, DocumentFormat.Json));
        Assert.Equal(ReadJson(json).Snapshot(), loaded.Snapshot());
        Assert.Equal(ReadJson(json).Snapshot(), ReadJson(again).Snapshot());
        Assert.Equal(protobuf, AsProtobuf(again));
        System.Text.Json.JsonDocument.Parse(again).Dispose();
    }

    [Fact]
    public void A_message_built_by_a_client_means_what_it_says()
    {
        var problem = Read(new V1.Qpcc
        {
            Quadratic = new() { Shape = { 2, 2 }, Row = { 0, 1 }, Col = { 0, 1 }, Data = { 2, 4 } },
            Upper = { 1e20, 3 },
            G = new() { Matrix = new() { Shape = { 1, 2 }, Dense = { 1, 10 } } },
            H = new() { Offset = { 5 } },
        }).Problem;
        var (objective, rows) = problem.Evaluate(1, 2);
        Assert.Equal([9, 21, 5], [objective, .. rows]);
        Assert.Equal([double.PositiveInfinity, 3], problem.Variables.Upper);
        Assert.Equal([0], problem.Pairs.Lower);
    }

    [Fact]
    public void Faults_have_the_same_paths_as_in_json()
    {
        AssertFault("qpcc.linear[1]", "NaN", () => Read(new V1.Qpcc { Linear = { 1, double.NaN } }));
        AssertFault("qpcc.lower[0]", "NaN", () => Read(new V1.Qpcc { Lower = { double.NaN } }));
        AssertFault("qpcc.quadratic.shape", "two whole numbers", () => Read(new V1.Qpcc { Quadratic = new() { Dense = { 1 } } }));
        AssertFault("qpcc.quadratic.dense", "2 by 2", () => Read(new V1.Qpcc { Quadratic = new() { Shape = { 2, 2 }, Dense = { 1 } } }));
        AssertFault(
            "qpcc.quadratic", "either", () => Read(new V1.Qpcc { Quadratic = new() { Shape = { 1, 1 }, Dense = { 1 }, Data = { 1 } } }));
        AssertFault("qpcc.sets[0]", "exactly one", () => Read(new V1.Qpcc { Linear = { 1 }, Sets = { new V1.VariableSet() } }));
        AssertFault("qpcc.sets[0].simplex.variables", "by index", () =>
            Read(new V1.Qpcc { Linear = { 1 }, Sets = { new V1.VariableSet { Simplex = new() { Variables = { "x" } } } } }));
    }

    [Fact]
    public void What_the_parser_would_pass_over_is_refused()
    {
        byte[] mpcc = AsProtobuf(Samples.Mpcc), qpcc = AsProtobuf(Samples.Qpcc);
        AssertFault("document", "no field 15", () => Read([.. qpcc, 15 << 3, 1]));
        AssertFault("qpcc", "given twice", () => Read([.. qpcc, .. qpcc]));
        AssertFault("qpcc", "only one of 'mpcc' and 'qpcc'", () => Read([.. mpcc, .. qpcc]));
        AssertFault("name", "UTF-8", () => Read([0x0A, 1, 0xFF]));
        AssertFault("qpcc", "cut off", () => Read(qpcc[..^1]));
        AssertFault("document", "not a perp.v1.ProblemDocument", () => Read(Bytes(Samples.Mpcc)));
    }

    private static LoadedProblem Read(V1.Qpcc form) => Read(new V1.ProblemDocument { Qpcc = form }.ToByteArray());

    private static LoadedProblem Read(byte[] bytes) => ProblemReader.Read(bytes, DocumentFormat.Protobuf);
}
