using System.IO.Compression;
using Google.Protobuf;
using static Perp.Formats.Tests.Support.Reading;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Tests;

public class LimitTests
{
    private const long Megabyte = 1 << 20;

    [Theory]
    [InlineData("""{"qpcc":{"constraints":{"matrix":{"shape":[1000000000,1]}}}}""", "MaxRows")]
    [InlineData("""{"qpcc":{"g":{"matrix":{"shape":[1e18,1]}}}}""", "MaxRows")]
    [InlineData("""{"qpcc":{"quadratic":{"shape":[1e9,1e9]}}}""", "MaxVariables")]
    [InlineData("""{"qpcc":{"linear":[1]},"options":{"starts":1e9}}""", "MaxStarts")]
    [InlineData("""{"qpcc":{"linear":[1]},"options":{"timeLimitSeconds":1e9}}""", "MaxTimeLimitSeconds")]
    public void A_tiny_document_that_asks_for_much_is_refused_before_allocating(string text, string limit) =>
        AssertRefused(limit, Bytes(text), DocumentFormat.Json, Megabyte);

    [Theory]
    [InlineData("(")]
    [InlineData("x^")]
    [InlineData("sin(")]
    public void A_million_levels_of_nesting_are_refused(string level)
    {
        byte[] text = Bytes(Algebraic("minimize", string.Concat(Enumerable.Repeat(level, 1_000_000))));
        AssertRefused("MaxNesting", text, DocumentFormat.Json, 3L * text.Length);

        // Even an operator who lifts the limit does not lose the process.
        AssertRefused("MaxNesting", text, DocumentFormat.Json, 100 * Megabyte, new ReadLimits { MaxNesting = int.MaxValue });
    }

    [Fact]
    public void Nesting_up_to_the_limit_is_read()
    {
        static string Nested(int depth) => Algebraic("minimize", $"{new string('(', depth)}x{new string(')', depth)}");

        Assert.Equal(2, ReadJson(Nested(500)).Problem.Evaluate(2, 0, 0).Objective);
        AssertRefused("MaxNesting", Bytes(Nested(501)), DocumentFormat.Json, Megabyte);
    }

    [Fact]
    public void A_million_open_brackets_are_a_plain_fault() =>
        AssertFault("qpcc.quadratic[0][0]", "found an array", () => ReadJson("""{"qpcc":{"quadratic":""" + new string('[', 1_000_000)));

    [Fact]
    public void A_gzip_bomb_is_refused_without_being_held()
    {
        using var bomb = new MemoryStream();
        using (var stream = new GZipStream(bomb, CompressionLevel.Optimal))
        {
            stream.Write(new byte[Megabyte]);
        }

        byte[] gigabyte = [.. Enumerable.Repeat(bomb.ToArray(), 1024).SelectMany(member => member)];
        AssertRefused("MaxBytes", gigabyte, DocumentFormat.Json, 8L * gigabyte.Length);
    }

    [Theory]
    [InlineData(" 2 2 1 0 0", " 2000000000 2 1 0 0", "MaxVariables")]
    [InlineData(" 2 2 1 0 0", " 2 99999999999 1 0 0", "MaxRows")]
    [InlineData(" 4 2", " 4000000000 2", "MaxNonzeros")]
    [InlineData(" 2 2 1 0 0", " 4000000 2 1 0 0", null)]
    [InlineData(" 2 2 1 0 0", " 2 2 2000000000 0 0", null)]
    [InlineData(" 0 0 1 0 0", " 0 0 9000000 0 0", null)]
    [InlineData("o54\n3", "o54\n2000000000", null)]
    [InlineData("J0 2", "J0 2000000000", null)]
    public void A_lying_nl_file_is_refused_before_allocating(string honest, string lie, string? limit) =>
        AssertRefused(limit, Bytes(Samples.Nl.With(honest, lie)), DocumentFormat.Nl, Megabyte);

    [Fact]
    public void Protobuf_lists_are_counted_before_they_become_objects()
    {
        var form = new V1.Mpcc { Variables = { Enumerable.Repeat(new V1.Variable(), 1_000_000) } };
        byte[] bytes = new V1.ProblemDocument { Mpcc = form }.ToByteArray();
        AssertRefused("MaxVariables", bytes, DocumentFormat.Protobuf, Megabyte, new ReadLimits { MaxVariables = 999_999 });
    }

    [Fact]
    public void Every_format_is_read_at_its_limits_and_refused_just_past_them()
    {
        (byte[] Bytes, DocumentFormat Format, int Variables, int Rows)[] documents =
        [
            (Bytes(Samples.Mpcc), DocumentFormat.Json, 4, 6), (AsProtobuf(Samples.Mpcc), DocumentFormat.Protobuf, 4, 6),
            (Bytes(Samples.Qpcc), DocumentFormat.Json, 2, 2), (AsProtobuf(Samples.Qpcc), DocumentFormat.Protobuf, 2, 2),
            (Bytes(Samples.Nl), DocumentFormat.Nl, 2, 2),
        ];
        foreach (var (bytes, format, variables, rows) in documents)
        {
            var exact = new ReadLimits { MaxBytes = bytes.Length, MaxVariables = variables, MaxRows = rows };
            Assert.Equal(variables, ProblemReader.Read(bytes, format, exact).Problem.VariableCount);
            AssertRefused("MaxBytes", bytes, format, Megabyte, exact with { MaxBytes = bytes.Length - 1 });
            AssertRefused("MaxVariables", bytes, format, Megabyte, exact with { MaxVariables = variables - 1 });
            AssertRefused("MaxRows", bytes, format, Megabyte, exact with { MaxRows = rows - 1 });
            AssertRefused("MaxNonzeros", bytes, format, Megabyte, exact with { MaxNonzeros = 8 });
        }
    }

    [Fact]
    public void The_default_time_limit_is_cut_to_the_allowed_one() =>
        Assert.Equal(60, ReadJson(Samples.Qpcc, new ReadLimits { MaxTimeLimitSeconds = 60 }).Options.TimeLimitSeconds);

    [Theory]
    [InlineData("mpcc")]
    [InlineData("qpcc")]
    [InlineData("protobuf")]
    [InlineData("nl")]
    public void Ten_times_the_input_takes_about_ten_times_the_memory(string kind)
    {
        double BytesPerByte(int n)
        {
            var (bytes, format) = Chain(kind, n);
            return AllocatedBy(() => Assert.Equal(n, ProblemReader.Read(bytes, format).Problem.VariableCount)) / (double)bytes.Length;
        }

        double small = BytesPerByte(5_000), large = BytesPerByte(50_000);
        Assert.InRange(large, 1, Math.Min(2 * small, 60));
    }

    /// <summary>A problem of n variables and n rows.</summary>
    private static (byte[], DocumentFormat) Chain(string kind, int n)
    {
        string Each(string separator, Func<int, string> item) => string.Join(separator, Enumerable.Range(0, n).Select(item));

        string mpcc = $$"""
            { "mpcc": { "variables": [{{Each(",", i => $"\"x[{i}]\"")}}], "minimize": "{{Each("+", i => $"x[{i}]^2")}}",
              "constraints": [{{Each(",", i => $"\"x[{i}]*x[{(i + 1) % n}] <= 1\"")}}] } }
            """;
        string indices = Each(",", i => $"{i}");
        string qpcc = $$"""
            { "qpcc": { "quadratic": { "shape": [{{n}}, {{n}}], "row": [{{indices}}], "col": [{{indices}}], "data": [{{indices}}] } } }
            """;
        string nl = $"g\n{n} {n} 0\n0\n0\n0\n0\n0\n0\n0\n0\n{Each("", i => $"C{i}\no2\nv{i}\nv{(i + 1) % n}\n")}"
            + $"r\n{Each("", _ => "1 1\n")}b\n{Each("", _ => "3\n")}";
        return kind switch
        {
            "mpcc" => (Bytes(mpcc), DocumentFormat.Json),
            "protobuf" => (AsProtobuf(mpcc), DocumentFormat.Protobuf),
            "qpcc" => (Bytes(qpcc), DocumentFormat.Json),
            _ => (Bytes(nl), DocumentFormat.Nl),
        };
    }

    private static void AssertRefused(string? limit, byte[] content, DocumentFormat format, long mostAllocated, ReadLimits? limits = null)
    {
        DocumentException Refuse() => Assert.Throws<DocumentException>(() => ProblemReader.Read(content, format, limits));

        var fault = Refuse();
        Assert.Equal(limit, fault.Limit);
        Assert.Contains(limit ?? "cut off", fault.Message, StringComparison.Ordinal);
        Assert.InRange(AllocatedBy(() => Refuse()), 0, mostAllocated);
    }
}
