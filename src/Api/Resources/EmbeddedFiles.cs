namespace Perp.Api.Resources;

/// <summary>The files that the build puts into the assembly, so that the service runs from any folder.</summary>
internal static class EmbeddedFiles
{
    /// <summary>Each file by its path below the folder, with forward slashes wherever it was built.</summary>
    public static IEnumerable<(string Path, byte[] Content)> In(string folder) =>
        from resource in typeof(EmbeddedFiles).Assembly.GetManifestResourceNames()
        where resource.StartsWith(folder, StringComparison.Ordinal)
        select (resource[folder.Length..].Replace('\\', '/'), Read(resource));

    private static byte[] Read(string resource)
    {
        using var stream = typeof(EmbeddedFiles).Assembly.GetManifestResourceStream(resource)!;
        byte[] content = new byte[stream.Length];
        stream.ReadExactly(content);
        return content;
    }
}
