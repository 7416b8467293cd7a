using System.Text;
using Perp.Formats.Documents;
using Perp.Formats.Json;

namespace Perp.Formats;

internal sealed class JsonFormat() : DocumentFormat("json", [MediaTypes.Json, "text/json"], [".json", ".jsonc"])
{
    public override Action<Stream, Document> Writer => (stream, document) =>
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        JsonDocumentWriter.Write(writer, document);
    };

    public override LoadedProblem Read(ProblemFile file, OptionSet overrides, out Document document)
    {
        var text = TextDecoder.ToUtf8(file.Content, file.Limits);
        try
        {
            return LoadedProblem.From(document = JsonDocumentReader.Read(text, file.Limits), file.Limits, overrides);
        }
        catch (DocumentException fault) when (fault.Limit is null)
        {
            throw JsonLocator.Locate(fault, text);
        }
    }
}
