using System.Text;
using System.Text.RegularExpressions;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests;

/// <summary>Files as people save them read as the clean ones do.</summary>
public class SavedFileTests
{
    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    public void Every_marked_encoding_and_line_end_is_read(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        foreach (var (text, format) in new[] { (Samples.Mpcc, DocumentFormat.Json), (Samples.Nl, DocumentFormat.Nl) })
        {
            foreach (string lineEnd in new[] { "\n", "\r\n", "\r" })
            {
                byte[] saved = [.. encoding.GetPreamble(), .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))];
                Assert.Equal(format, DocumentFormat.Detect(saved));
                Assert.Equal(ProblemReader.Read(Bytes(text), format).Snapshot(), ProblemReader.Read(saved, format).Snapshot());
            }
        }
    }

    [Theory]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    public void Wide_text_without_a_mark_is_refused_unless_a_job_holds_it(string name)
    {
        foreach (var (text, format) in new[] { (Samples.Mpcc, DocumentFormat.Json), (Samples.Nl, DocumentFormat.Nl) })
        {
            byte[] saved = Encoding.GetEncoding(name).GetBytes(text);
            Assert.Equal(format, DocumentFormat.Detect(saved));
            AssertFault("document", $"{name.ToUpperInvariant()} without a byte-order mark", () => ProblemReader.Read(saved, format));
            Assert.Equal(
                ProblemReader.Read(Bytes(text), format).Snapshot(),
                ProblemReader.Read(saved, format, new ReadLimits { WasAccepted = true }).Snapshot());
        }
    }

    [Fact]
    public void Wide_text_that_ends_within_a_character_is_called_cut_off()
    {
        byte[] saved = [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Samples.Mpcc)];
        AssertFault("document", "begins as UTF-16, but is cut off", () => ProblemReader.Read(saved.AsMemory(..^1), DocumentFormat.Json));
    }

    [Theory]
    [InlineData("\"mpcc\": {", "// a note, with \"quotes\"\n\"mpcc\" /* and { another */ : {")]
    [InlineData("\"starts\": 3 }", "\"starts\": 3, }, // the end")]
    [InlineData("\"z\"],", "\"z\",],")]
    [InlineData("\"Infinity\"", "Infinity")]
    [InlineData("\"Infinity\"", "\"inf\"")]
    [InlineData("\"Infinity\"", "1e999")]
    [InlineData("\"Infinity\"", "[]")]
    [InlineData("\"-Infinity\"", "-Infinity")]
    [InlineData("\"-Infinity\"", "\"-Inf\"")]
    [InlineData("2.5", "\" 2.5 \"")]
    [InlineData("2.5", "+25E-1")]
    [InlineData(": 2.5", ":\u00A02.5")]
    [InlineData("\"complementarities\"", "\"Complementarities\"")]
    [InlineData("\"timeLimitSeconds\"", "\"time_limit_seconds\"")]
    [InlineData("\"timeLimitSeconds\": 12.5", "\"TIME_LIMIT\": \"12.5\"")]
    [InlineData("ll2SecondOrder", "LL2_SECOND_ORDER")]
    [InlineData("true", "\"True\"")]
    [InlineData("\"starts\": 3", "\"starts\": 3.0, \"seed\": null")]
    [InlineData("\"maximize\"", "\"minimize\": null, \"maximize\"")]
    [InlineData("x + y <= 4", "x\u00A0+\u00A0y ≤ 4")]
    [InlineData("z >= -2e-1", "z ≥ −2e−1")]
    [InlineData("x*y - λ", "x·y − \\u03bb")]
    [InlineData("[{ \"name\": \"d\", \"expression\": \"y - 1\" }]", "{ \"name\": \"d\", \"expression\": \"y - 1\" }")]
    [InlineData("[\"y\"], \"center\": [0.5]", "\"y\", \"center\": 0.5")]
    public void A_variant_of_the_algebraic_form_reads_the_same(string clean, string saved) =>
        Assert.Equal(ReadJson(Samples.Mpcc).Snapshot(), ReadJson(Samples.Mpcc.With(clean, saved)).Snapshot());

    [Theory]
    [InlineData("[[1, 1]], \"lower\": [null], \"upper\": [4]", "[1, 1], \"lower\": null, \"upper\": 4")]
    [InlineData("\"lower\": [null]", "\"lower\": []")]
    [InlineData("\"row\": [0], \"col\": [1], \"data\": [3]", "\"row\": 0, \"col\": 1.0, \"data\": 3")]
    [InlineData("[-1, -2]", "[[-1], [-2]]")]
    [InlineData("[-1, -2]", "[[\"-1\", \"−2\",],]")]
    [InlineData("[0, null]", "[0, -Infinity]")]
    [InlineData("[null, 9]", "[1e20, 9]")]
    [InlineData("\"start\": [1, 0]", "\"start\": [1, null]")]
    [InlineData("\"qpcc\"", "\"options\": [], \"QPCC\"")]
    public void A_variant_of_the_matrix_form_reads_the_same(string clean, string saved) =>
        Assert.Equal(ReadJson(Samples.Qpcc).Snapshot(), ReadJson(Samples.Qpcc.With(clean, saved)).Snapshot());

    [Theory]
    [InlineData(Samples.Mpcc)]
    [InlineData(Samples.Qpcc)]
    public void Space_and_comments_may_surround_every_token(string clean)
    {
        string airy = Regex.Replace(clean, @"""[^""]*""|[][{}:,]", " /**/ $0\t//\n");
        Assert.Equal(ReadJson(clean).Snapshot(), ReadJson(airy).Snapshot());
    }

    [Fact]
    public void Gzip_is_inflated_also_when_it_has_several_members()
    {
        byte[] text = Bytes(Samples.Mpcc), members = [.. Gzip.Compress(text.AsSpan(0, 100)), .. Gzip.Compress(text.AsSpan(100))];
        Assert.Equal(ReadJson(Samples.Mpcc).Snapshot(), ProblemReader.Read(members, DocumentFormat.Json).Snapshot());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1_000_000)]
    public void Gzip_inflates_whole_up_to_the_limit_whatever_its_ratio(int padding)
    {
        byte[] text = Bytes(Samples.Mpcc + new string(' ', padding)), packed = Gzip.Compress(text);
        Assert.Equal(text, Gzip.Inflate(packed, new ReadLimits { MaxBytes = text.Length }).ToArray());
        Assert.NotNull(Assert.Throws<DocumentException>(() => Gzip.Inflate(packed, new ReadLimits { MaxBytes = text.Length - 1 })).Limit);
    }

    [Fact]
    public void Every_cut_or_corrupt_gzip_is_refused()
    {
        byte[] whole = Gzip.Compress(Bytes(Samples.Qpcc));
        for (int length = 2; length < whole.Length; length++)
        {
            AssertFault("document", "cut off or corrupt", () => Gzip.Inflate(whole.AsMemory(0, length), ReadLimits.Default));
        }

        whole[^6] ^= 1;
        AssertFault("document", "cut off or corrupt", () => Gzip.Inflate(whole, ReadLimits.Default));
    }

    [Fact]
    public void Every_cut_of_a_json_document_is_called_one()
    {
        foreach (byte[] whole in new[] { Bytes(Samples.Mpcc), Bytes(Samples.Qpcc) })
        {
            for (int length = 1; length < whole.Length; length++)
            {
                var fault = Fault(() => ProblemReader.Read(whole.AsMemory(0, length), DocumentFormat.Json));
                Assert.True(fault.Message.Contains("cut off", StringComparison.Ordinal) && fault.Line > 0, $"{length}: {fault}");
            }
        }
    }

    [Fact]
    public void A_legacy_code_page_is_not_guessed_at() =>
        AssertFault(
            "name",
            "not valid UTF-8",
            () => ProblemReader.Read(Encoding.Latin1.GetBytes(Samples.Mpcc.With("sample", "Köln")), DocumentFormat.Json));

    [Theory]
    [InlineData("Application/JSON; charset=utf-8", "json")]
    [InlineData("application/x-protobuf", "protobuf")]
    [InlineData("application/x-ampl-nl", "nl")]
    [InlineData("application/x-www-form-urlencoded", "")]
    [InlineData(null, "")]
    public void A_media_type_names_its_format_or_none(string? type, string format) =>
        Assert.Equal(format, MediaTypes.Find(type)?.Name ?? "");
}
