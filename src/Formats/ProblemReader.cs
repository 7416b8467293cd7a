using Perp.Formats.Ampl;
using Perp.Formats.Builders;
using Perp.Formats.Documents;
using Perp.Formats.Json;
using Perp.Formats.Protobuf;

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

    /// <summary>Also gives the document as it was written, unless it is an .nl file.</summary>
    public static LoadedProblem Read(
        ReadOnlyMemory<byte> content, DocumentFormat format, ReadLimits limits, OptionSet overrides, NlNames names, out Document? document)
    {
        content = Gzip.Inflate(content, limits);
        if (format == DocumentFormat.Nl)
        {
            document = null;
            var options = overrides.Resolve(limits);
            var (problem, layout) = NlReader.Read(content, names, limits, overrides.RelaxIntegrality);
            return new LoadedProblem("", "nl", problem, options) { Layout = layout };
        }

        if (format == DocumentFormat.Protobuf)
        {
            return Build(document = ProtobufDocumentReader.Read(content.Span, limits), limits, overrides);
        }

        var text = TextDecoder.ToUtf8(content, limits);
        try
        {
            return Build(document = JsonDocumentReader.Read(text, limits), limits, overrides);
        }
        catch (DocumentException fault) when (fault.Limit is null)
        {
            throw JsonLocator.Locate(fault, text);
        }
    }

    private static LoadedProblem Build(Document document, ReadLimits limits, OptionSet overrides)
    {
        var given = document.Options.With(overrides);
        var options = given.Resolve(limits);
        return (document.Mpcc, document.Qpcc) switch
        {
            ({ } mpcc, null) => new LoadedProblem(document.Name, "mpcc", MpccBuilder.Build(mpcc, limits, given.RelaxIntegrality), options),
            (null, { } qpcc) => new LoadedProblem(document.Name, "qpcc", QpccBuilder.Build(qpcc, limits, given.RelaxIntegrality), options),
            _ => throw new DocumentException(DocumentError.Whole, "A document holds exactly one of 'mpcc' and 'qpcc'."),
        };
    }
}
