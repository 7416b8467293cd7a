using Perp.Formats.Ampl;
using Perp.Formats.Documents;

namespace Perp.Formats;

/// <summary>
/// The way in for every problem. Whatever the bytes are, it returns a problem or throws a <see cref="DocumentException"/>.
/// </summary>
internal static class ProblemReader
{
    /// <summary>Gzip is recognised and inflated. The overrides win over the document's options.</summary>
    public static LoadedProblem Read(
        ReadOnlyMemory<byte> content,
        DocumentFormat format,
        ReadLimits? limits = null,
        OptionSet? overrides = null,
        NlNames? names = null) =>
        Read(content, format, limits ?? ReadLimits.Default, overrides ?? OptionSet.Empty, names ?? NlNames.None, out _);

    /// <summary>
    /// The file's name stands in for a missing name in the document, and an .nl file takes its names from the files beside it.
    /// </summary>
    public static LoadedProblem ReadFile(string path, ReadLimits? limits = null, OptionSet? overrides = null) =>
        ProblemFile.Open(path, limits ?? ReadLimits.Local).Load(overrides ?? OptionSet.Empty);

    /// <summary>Also gives the document as it was written, if the format has one.</summary>
    public static LoadedProblem Read(
        ReadOnlyMemory<byte> content, DocumentFormat format, ReadLimits limits, OptionSet overrides, NlNames names, out Document? document)
    {
        var file = new ProblemFile("", Gzip.Inflate(content, limits), format, names, limits);
        return format.Read(file, overrides, out document);
    }
}
