namespace Perp.Api.Resources;

/// <summary>The documents of the folder <c>examples</c>, which the build embeds.</summary>
internal static class Examples
{
    public const string First = "kth3";

    private const string Folder = "examples/";

    /// <summary>Each document by its file's name without the extension, the simplest first.</summary>
    public static IReadOnlyList<(string Name, byte[] Content)> All { get; } =
    [
        .. from file in EmbeddedFiles.In(Folder)
           let name = Path.GetFileNameWithoutExtension(file.Path)
           orderby !name.StartsWith(First, StringComparison.Ordinal), name
           select (name, file.Content),
    ];
}
