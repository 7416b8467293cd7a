using System.Globalization;

namespace Perp.Cli.Writing;

/// <summary>Where a path leads once all its symbolic links are followed, those among its folders too.</summary>
/// <param name="FullPath">A full path without a link in it.</param>
/// <param name="Descriptor">The number of this process's open file, if the path names one, as /dev/stdout does.</param>
internal readonly record struct Place(string FullPath, int? Descriptor = null)
{
    /// <summary>Linux gives up after as many.</summary>
    private const int MostLinks = 40;

    /// <summary>0 for an absent file, a pipe or a device.</summary>
    public long Length => new FileInfo(FullPath) is { Exists: true } file ? file.Length : 0;

    /// <remarks>File.ResolveLinkTarget would misread a link to "../x" that stands in a linked folder.</remarks>
    public static Place Of(string path)
    {
        int links = 0;
        return Follow(Path.GetFullPath(path), ref links);
    }

    /// <summary>
    /// .NET does not tell a file's identity. But a lock belongs to the file and not to its name, so it shows a hard link on every system.
    /// </summary>
    public bool IsSameFileAs(Place other)
    {
        if (FullPath == other.FullPath || Length == 0 || Length != other.Length)
        {
            return FullPath == other.FullPath;
        }

        using var held = File.OpenHandle(FullPath, share: FileShare.None);
        try
        {
            File.OpenHandle(other.FullPath, share: FileShare.ReadWrite).Dispose();
            return false;
        }
        catch (IOException)
        {
            return true;
        }
    }

    private static Place Follow(string path, ref int links)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return new Place(path);
        }

        var (folder, name) = (Follow(parent, ref links).FullPath, Path.GetFileName(path));
        var place = new Place(Path.GetFullPath(Path.Join(folder, name)));
        if (new FileInfo(place.FullPath).LinkTarget is { } target)
        {
            place = ++links <= MostLinks
                ? Follow(Path.Combine(folder, target), ref links)
                : throw new IOException($"The symbolic link '{place.FullPath}' is part of a loop.");
        }

        bool holdsDescriptors = folder == "/dev/fd" || folder == $"/proc/{Environment.ProcessId}/fd";
        return holdsDescriptors && int.TryParse(name, CultureInfo.InvariantCulture, out int number)
            ? place with { Descriptor = number }
            : place;
    }
}
