namespace Perp.Persistence.Storages;

/// <summary>The folder of embedded storage, which one process has to itself and no other user can read.</summary>
/// <param name="directory">It need not exist yet.</param>
/// <param name="isOwn">It is Perp's whatever else is in it.</param>
internal sealed class DataFolder(string directory, bool isOwn)
{
    private const string DatabaseName = "perp.db", LockName = "perp.lock";

    private const UnixFileMode OwnersFile = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const UnixFileMode OwnersRights = OwnersFile | UnixFileMode.UserExecute;

    public string FullPath { get; } = Path.GetFullPath(directory);

    public string Database => Path.Combine(FullPath, DatabaseName);

    /// <summary>Gives the lock on the folder. The operating system holds it, and so releases it however the process ends.</summary>
    /// <exception cref="StorageSetupException">Another process has it, or the folder cannot be written.</exception>
    public FileStream Claim()
    {
        FileStream? held = null;
        try
        {
            _ = OperatingSystem.IsWindows() ? Directory.CreateDirectory(FullPath) : Directory.CreateDirectory(FullPath, OwnersRights);
            held = Lock();

            // SQLite gives its journals the mode of the database, and would give that one to everybody.
            OpenPrivately(Database, FileShare.ReadWrite).Dispose();
            ShutOutOthers();
            return held;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            held?.Dispose();
            throw new StorageSetupException($"Perp:DataDirectory {FullPath} cannot be written: {failure.Message}", failure);
        }
    }

    private static FileStream OpenPrivately(string path, FileShare share)
    {
        var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.ReadWrite, Share = share };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnersFile;
        }

        return new FileStream(path, options);
    }

    /// <summary>The database's journals begin with its name, and so do the usual copies of it.</summary>
    private static bool IsPerps(FileSystemInfo entry) =>
        entry.Name == LockName || entry.Name.StartsWith(DatabaseName, StringComparison.Ordinal);

    private FileStream Lock()
    {
        string path = Path.Combine(FullPath, LockName);
        try
        {
            return OpenPrivately(path, FileShare.None);
        }
        catch (IOException failure) when (File.Exists(path))
        {
            throw new StorageSetupException(
                $"Another Perp process is using the data folder {FullPath}. Stop it, choose another Perp:DataDirectory, " +
                "or set ConnectionStrings:Postgres to share the jobs among processes.",
                failure);
        }
    }

    /// <summary>A folder that holds other things, or is common ground like /tmp, keeps its mode, and so do those things.</summary>
    private void ShutOutOthers()
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        var folder = new DirectoryInfo(FullPath);
        var entries = folder.GetFileSystemInfos();
        bool isPerps = !folder.UnixFileMode.HasFlag(UnixFileMode.StickyBit) && (isOwn || entries.All(IsPerps));
        foreach (string path in entries.Where(IsPerps).Concat(isPerps ? [folder] : []).Select(entry => entry.FullName))
        {
            try
            {
                File.SetUnixFileMode(path, File.GetUnixFileMode(path) & OwnersRights);
            }
            catch (Exception failure) when (failure is UnauthorizedAccessException or FileNotFoundException)
            {
                // Only its owner may decide, as with a volume that root lends to the service's group. A link may lead nowhere.
            }
        }
    }
}
