using Google.Protobuf;
using Perp.Formats.Documents;
using Perp.Formats.Protobuf;

namespace Perp.Formats;

internal sealed class ProtobufFormat() : DocumentFormat("protobuf", [MediaTypes.Protobuf, "application/protobuf"], [".pb", ".binpb"])
{
    public override Action<Stream, Document> Writer => (stream, document) => ProtobufDocumentWriter.ToMessage(document).WriteTo(stream);

    public override LoadedProblem Read(ProblemFile file, OptionSet overrides, out Document document) =>
        LoadedProblem.From(document = ProtobufDocumentReader.Read(file.Content.Span, file.Limits), file.Limits, overrides);

    /// <summary>The tag of a name is a line feed, with which JSON may begin too. In protobuf the form's tag follows the name.</summary>
    protected override bool Recognises(ReadOnlySpan<byte> content) =>
        content is [0x12 or 0x1A, ..] || (content is [0x0A, ..] && content.ContainsAny((byte)0x12, (byte)0x1A));
}
