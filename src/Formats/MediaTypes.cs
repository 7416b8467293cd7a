namespace Perp.Formats;

/// <summary>The formats as HTTP names them.</summary>
internal static class MediaTypes
{
    public const string Json = "application/json", Protobuf = "application/x-protobuf";

    /// <summary>Those of the formats in which only problems come, and no answers.</summary>
    public static string[] Others => [.. DocumentFormat.All.Select(Of).Except([Json, Protobuf])];

    /// <summary>All of them, for a refusal.</summary>
    public static string Listed => $"{string.Join(", ", DocumentFormat.All[..^1].Select(Of))} or {Of(DocumentFormat.All[^1])}";

    public static string Of(DocumentFormat format) => format.ContentTypes[0];

    /// <summary>The format of a Content-Type, whatever its parameters and letter case.</summary>
    public static DocumentFormat? Find(string? contentType) =>
        Array.Find(DocumentFormat.All, format => format.ContentTypes.Contains(contentType?.Split(';')[0].Trim().ToLowerInvariant()));
}
