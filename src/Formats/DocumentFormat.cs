using Perp.Formats.Documents;

namespace Perp.Formats;

/// <summary>A format of problem files. A new one is a subclass and a row of <see cref="All"/>.</summary>
/// <param name="name">As users type it.</param>
/// <param name="contentTypes">In lower case, the one that is sent and stored first.</param>
/// <param name="extensions">In lower case, the usual one first.</param>
internal abstract class DocumentFormat(string name, string[] contentTypes, string[] extensions)
{
    public static readonly DocumentFormat Json = new JsonFormat(), Protobuf = new ProtobufFormat(), Nl = new NlFormat();

    public static readonly DocumentFormat[] All = [Json, Protobuf, Nl];

    public string Name => name;

    public string[] ContentTypes => contentTypes;

    public string[] Extensions => extensions;

    /// <summary>Writes a document and leaves the stream open. Null for a format that is only read.</summary>
    public virtual Action<Stream, Document>? Writer => null;

    /// <summary>The format that a file's extension names, not counting a last ".gz".</summary>
    public static DocumentFormat? FromFileName(string path)
    {
        string extension = Path.GetExtension(Gzip.WithoutExtension(path)).ToLowerInvariant();
        return Array.Find(All, format => format.Extensions.Contains(extension));
    }

    /// <summary>The format of inflated content. What no format recognises counts as JSON, whose reader then names the fault.</summary>
    public static DocumentFormat Detect(ReadOnlySpan<byte> content)
    {
        foreach (var format in All)
        {
            if (format.Recognises(content))
            {
                return format;
            }
        }

        return Json;
    }

    /// <summary>Reads inflated content. Also gives the document as it was written, if the format has one.</summary>
    /// <exception cref="DocumentException">The content is malformed, or past a limit.</exception>
    public abstract LoadedProblem Read(ProblemFile file, OptionSet overrides, out Document? document);

    protected virtual bool Recognises(ReadOnlySpan<byte> content) => false;
}
