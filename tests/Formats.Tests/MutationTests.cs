using System.Text;
using Perp.Formats.Ampl;
using Perp.Formats.Tests.Ampl;
using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests;

/// <summary>
/// Whatever is done to a file, reading it gives a problem that can be evaluated and written out, or a refusal in plain text.
/// PERP_MUTATIONS sets the number of trials for a longer run.
/// </summary>
public class MutationTests
{
    private static readonly int Trials = int.TryParse(Environment.GetEnvironmentVariable("PERP_MUTATIONS"), out int trials) ? trials : 4000;
    private static readonly ReadLimits Limits = new() { MaxVariables = 10_000, MaxRows = 10_000 };

    private static readonly string[] Pieces =
    [
        "{", "}", "[", "]", "[]", "{}", "\"", "\"\"", ",", ":", "\\", "\\u", "\\ud800", "null", "NaN", "-Infinity", "1e999", "1e308", "-1",
        "0", "2147483648", "/*",
        "//", "(", ")", "^", "*", "-", "<=", "==", "if(", "max(", "1/0", "x", "d", "λ", "𝜆", "\0", "\n", "\r", " ", "#", "o54\n", "o35\n",
        "o11\n", "v", "n", "5 0 1\n",
    ];

    [Theory]
    [InlineData("mpcc", 1)]
    [InlineData("qpcc", 2)]
    [InlineData("mpcc.pb", 3)]
    [InlineData("qpcc.pb", 4)]
    [InlineData("text.nl", 5)]
    [InlineData("binary.nl", 6)]
    [InlineData("mpcc.gz", 7)]
    [InlineData("discrete", 8)]
    [InlineData("discrete.pb", 9)]
    [InlineData("discrete.nl", 10)]
    [InlineData("parameters", 11)]
    [InlineData("parameters.pb", 12)]
    public async Task A_mutated_file_is_read_or_refused(string kind, int seed)
    {
        var (clean, format) = kind switch
        {
            "mpcc" => (Bytes(Samples.Mpcc), DocumentFormat.Json),
            "qpcc" => (Bytes(Samples.Qpcc), DocumentFormat.Json),
            "mpcc.pb" => (AsProtobuf(Samples.Mpcc), DocumentFormat.Protobuf),
            "qpcc.pb" => (AsProtobuf(Samples.Qpcc), DocumentFormat.Protobuf),
            "text.nl" => (Bytes(Samples.Nl), DocumentFormat.Nl),
            "binary.nl" => (new RandomNl(1).Write(NlEncoding.LittleEndian), DocumentFormat.Nl),
            "parameters" => (Bytes(Samples.Parametric), DocumentFormat.Json),
            "parameters.pb" => (AsProtobuf(Samples.Parametric), DocumentFormat.Protobuf),
            "discrete" => (Bytes(Samples.DiscreteMpcc), DocumentFormat.Json),
            "discrete.pb" => (AsProtobuf(Samples.DiscreteQpcc), DocumentFormat.Protobuf),
            "discrete.nl" => (Bytes(NlDiscreteTests.Sample), DocumentFormat.Nl),
            _ => (Gzip.Compress(Bytes(Samples.Mpcc)), DocumentFormat.Json),
        };
        await Run(seed, format, random => Mutate(clean, random));
    }

    [Theory]
    [InlineData("minimize", "-0.5*(x - 1)^2 / flow[3,north] + if(y <= 0, atan2(x, 1e-3), max(y, pi))")]
    [InlineData("constraints", "-3 <= x*y - sqrt(flow[3,north]) <= 3")]
    public Task A_mutated_expression_is_read_or_refused(string field, string clean) =>
        Run(8, DocumentFormat.Json, random => Bytes(Algebraic(field, Encoding.UTF8.GetString(Mutate(Bytes(clean), random)))));

    private static Task Run(int seed, DocumentFormat format, Func<Random, byte[]> next) => Task.Run(() =>
    {
        var random = new Random(seed);
        int read = Enumerable.Range(0, Trials).Count(_ => IsRead(next(random), format));
        Assert.InRange(read, 1, Trials - 1);
    }).WaitAsync(TimeSpan.FromMinutes(5));

    private static bool IsRead(byte[] content, DocumentFormat format)
    {
        try
        {
            DocumentFormat.Detect(content);
            var loaded = ProblemReader.Read(content, format, Limits, OptionSet.Empty, NlNames.None, out var document);
            Assert.Equal(loaded.Problem.PairCount, loaded.Summarize().Pairs);
            foreach (var output in new[] { DocumentFormat.Json, DocumentFormat.Protobuf })
            {
                byte[] written = ProblemWriter.ToBytes(document ?? NlConverter.ToDocument(loaded), output);
                var again =
                    Record.Exception(() => Assert.Equal(loaded.Problem.RowCount, ProblemReader.Read(written, output).Problem.RowCount));
                Assert.Null(again);
            }

            return true;
        }
        catch (DocumentException fault)
        {
            Assert.All(fault.Errors, error => Assert.False(error.Message == "" || error.ToString().Any(char.IsControl), error.ToString()));
            return false;
        }
        catch (Exception other)
        {
            throw new InvalidOperationException($"The input was {Convert.ToBase64String(content)}", other);
        }
    }

    private static byte[] Mutate(byte[] clean, Random random)
    {
        byte[] bytes = [.. clean];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Length > 0; edits--)
        {
            int at = random.Next(bytes.Length), end = Math.Min(bytes.Length, at + random.Next(1, 12)), other = random.Next(bytes.Length);
            bytes = random.Next(12) switch
            {
                0 => bytes[..at],
                1 or 2 => [.. bytes[..at], .. bytes[end..]],
                3 or 4 => [.. bytes[..other], .. bytes[at..end], .. bytes[other..]],
                5 or 6 => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
                7 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                _ => [.. bytes[..at], .. Bytes(Pieces[random.Next(Pieces.Length)]), .. bytes[random.Next(at, Math.Min(end, at + 2) + 1)..]],
            };
        }

        return bytes;
    }
}
