using Perp.Formats.Ampl;
using Perp.Formats.Documents;

namespace Perp.Formats;

/// <summary>The inflated bytes of a file or a stream, with what its path says about them.</summary>
internal sealed record ProblemFile(string Name, ReadOnlyMemory<byte> Content, DocumentFormat Format, NlNames Names, ReadLimits Limits)
{
    /// <summary>The extension tells the format, or else the content does.</summary>
    public static ProblemFile Open(string path, ReadLimits limits)
    {
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        var file = Read(stream, Path.GetFileNameWithoutExtension(Gzip.WithoutExtension(path)), limits);
        var format = DocumentFormat.FromFileName(path) ?? file.Format;
        return file with { Format = format, Names = format == DocumentFormat.Nl ? NlNames.Beside(path) : NlNames.None };
    }

    public static ProblemFile Read(Stream stream, string name, ReadLimits limits)
    {
        long expected = stream.CanSeek ? stream.Length : 0;
        limits.Bytes.Check(expected, DocumentError.Whole);
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)Math.Clamp(expected + 1, 4096, Array.MaxLength));
        int length = 0;
        while (stream.Read(bytes.AsSpan(length)) is > 0 and int count)
        {
            limits.Bytes.Check(length += count, DocumentError.Whole);
            if (length == bytes.Length)
            {
                Array.Resize(ref bytes, (int)Math.Min(2L * length, Array.MaxLength));
            }
        }

        var content = Gzip.Inflate(bytes.AsMemory(0, length), limits);
        return new ProblemFile(name, content, DocumentFormat.Detect(content.Span), NlNames.None, limits);
    }

    public LoadedProblem Load(OptionSet overrides) => Load(overrides, out _);

    public LoadedProblem Load(OptionSet overrides, out Document? document)
    {
        var loaded = ProblemReader.Read(Content, Format, Limits, overrides, Names, out document);
        return loaded.Name == "" ? loaded with { Name = Name } : loaded;
    }
}
