using Google.Protobuf;
using Grpc.Core;
using Perp.Api.Jobs;
using Perp.Formats;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Rpc;

/// <summary>
/// A <c>SubmitJobRequest</c> or <c>ValidateProblemRequest</c>, whose fields have the same numbers, as it came over the wire. Parsing it
/// whole would make objects of the problem before any limit had been checked, and they take many times the bytes.
/// </summary>
internal sealed class RawRequest(byte[] payload)
{
    private byte[] payload = payload;

    public static Marshaller<RawRequest> Marshaller { get; } = new(
        (_, _) => throw new NotSupportedException("The service only receives requests."),
        context => new RawRequest(context.PayloadAsNewBuffer()));

    /// <summary>The request lets go of its bytes, so that a call that goes on to stream does not hold them.</summary>
    public Submission Take()
    {
        (byte[] bytes, payload) = (payload, []);
        try
        {
            return Parse(bytes);
        }
        catch (InvalidProtocolBufferException failure)
        {
            throw RefusalException.Invalid("request", $"The message is malformed: {failure.Message}");
        }
    }

    private static Submission Parse(byte[] bytes)
    {
        const uint ProblemTag = (V1.SubmitJobRequest.ProblemFieldNumber << 3) | (uint)WireFormat.WireType.LengthDelimited;
        var parser = V1.SubmitJobRequest.Parser.WithDiscardUnknownFields(true);
        ReadOnlyMemory<byte>? problem = null;
        using var rest = new MemoryStream();
        using var input = new CodedInputStream(bytes);
        for (int start = 0; input.ReadTag() is not 0 and uint tag; start = (int)input.Position)
        {
            int value = (int)input.Position;
            input.SkipLastField();
            var field = bytes.AsMemory(start..(int)input.Position);
            if (tag != ProblemTag)
            {
                rest.Write(field.Span);
                continue;
            }

            // The length comes first, and its last byte is the first without the high bit.
            var content = bytes.AsMemory(value..(int)input.Position);
            problem = problem is null
                ? content[(content.Span.IndexOfAnyInRange((byte)0, (byte)0x7F) + 1)..]
                : throw RefusalException.Invalid("problem", "The request holds the field problem more than once.");
        }

        var request = parser.ParseFrom(rest.GetBuffer(), 0, (int)rest.Length);
        var (document, format) = (problem, request.Document) switch
        {
            ({ } message, null) => (message, DocumentFormat.Protobuf),
            (null, { } file) => (file.Content.Memory, MediaTypes.Find(file.MediaType) ?? throw RefusalException.Invalid(
                "document.mediaType", $"The media type must be {MediaTypes.Listed}.")),
            _ => throw RefusalException.Invalid("problem", "The request needs exactly one of problem and document."),
        };
        return new Submission(document, format, Messages.ToOptions(request.Options))
        {
            Name = request.Name,
            IdempotencyKey = request.IdempotencyKey,
            StartFrom = request.StartFrom,
        };
    }
}
