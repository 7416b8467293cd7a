using Microsoft.Extensions.FileProviders;

namespace Perp.Api.Resources;

/// <summary>The documents of the folder <c>examples</c>, which the build embeds.</summary>
internal static class Examples
{
    public const string First = "kth3";

    /// <summary>Each document by its file's name without the extension, the simplest first.</summary>
    public static IReadOnlyList<(string Name, byte[] Content)> All { get; } =
    [
        .. from file in new EmbeddedFileProvider(typeof(Examples).Assembly, "examples").GetDirectoryContents("")
           let name = Path.GetFileNameWithoutExtension(file.Name)
           orderby !name.StartsWith(First, StringComparison.Ordinal), name
           select (name, Read(file)),
    ];

    private static byte[] Read(IFileInfo file)
    {
        using var stream = file.CreateReadStream();
        byte[] content = new byte[stream.Length];
        stream.ReadExactly(content);
        return content;
    }
}
