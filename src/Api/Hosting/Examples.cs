namespace Perp.Api.Hosting;

/// <summary>The documents of the folder <c>examples</c>, which the build embeds.</summary>
internal static class Examples
{
    public const string First = "kth3";

    private const string Folder = "examples/";

    /// <summary>Each document by its file's name without the extension, the simplest first.</summary>
    public static IReadOnlyList<(string Name, byte[] Content)> All { get; } =
    [
        .. from resource in typeof(Examples).Assembly.GetManifestResourceNames()
           where resource.StartsWith(Folder, StringComparison.Ordinal)
           let name = Path.GetFileNameWithoutExtension(resource)
           orderby !name.StartsWith(First, StringComparison.Ordinal), name
           select (name, Read(resource)),
    ];

    private static byte[] Read(string resource)
    {
        using var stream = typeof(Examples).Assembly.GetManifestResourceStream(resource)!;
        byte[] content = new byte[stream.Length];
        stream.ReadExactly(content);
        return content;
    }
}
