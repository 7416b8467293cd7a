namespace Perp.Formats;

internal enum DocumentFormat
{
    Json,
    Protobuf,
    Nl,
}

/// <summary>How a format is told from a media type, a file's name or its first bytes.</summary>
internal static class MediaTypes
{
    public const string Json = "application/json", Protobuf = "application/x-protobuf", Nl = "application/x-ampl-nl";

    public static string Of(DocumentFormat format) => format switch
    {
        DocumentFormat.Json => Json,
        DocumentFormat.Protobuf => Protobuf,
        _ => Nl,
    };

    /// <summary>The format of a Content-Type, whatever its parameters and letter case.</summary>
    public static DocumentFormat? Find(string? contentType) => contentType?.Split(';')[0].Trim().ToLowerInvariant() switch
    {
        Json or "text/json" => DocumentFormat.Json,
        Protobuf or "application/protobuf" => DocumentFormat.Protobuf,
        Nl => DocumentFormat.Nl,
        _ => null,
    };

    /// <summary>The format that a file's extension names, not counting a last ".gz".</summary>
    public static DocumentFormat? FromFileName(string path) => Path.GetExtension(Gzip.WithoutExtension(path)).ToLowerInvariant() switch
    {
        ".json" or ".jsonc" => DocumentFormat.Json,
        ".pb" or ".binpb" => DocumentFormat.Protobuf,
        ".nl" => DocumentFormat.Nl,
        _ => null,
    };

    /// <summary>
    /// The format of inflated content. What is neither .nl nor protobuf counts as JSON, whose reader then names the fault.
    /// </summary>
    public static DocumentFormat Detect(ReadOnlySpan<byte> content) => content switch
    {
        [0x12 or 0x1A, ..] => DocumentFormat.Protobuf,

        // The tag of a name is a line feed, with which JSON may begin too. In protobuf the form's tag follows the name.
        [0x0A, ..] when content.ContainsAny((byte)0x12, (byte)0x1A) => DocumentFormat.Protobuf,

        // Byte-order marks and the zeros of wide text may come before the letter.
        _ when content.TrimStart((ReadOnlySpan<byte>)[0, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF]) is [(byte)'g' or (byte)'b', ..] => DocumentFormat.Nl,
        _ => DocumentFormat.Json,
    };
}
