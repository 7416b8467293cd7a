using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Perp.Cli.Failures;
using Perp.Formats;

namespace Perp.Cli.Writing;

/// <summary>
/// A file that is written as a draft beside its target, and takes the target's place and mode only when it is whole. A name that ends
/// in .gz is compressed. A pipe, a device or an open descriptor cannot be replaced, and is written directly. So is an empty file, which
/// .NET does not tell from a device, and which has nothing to lose.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    /// <summary>Leaves room for the draft's ending within the 255 bytes of a name.</summary>
    private const int MostNameLetters = 64;

    private readonly string name, target;

    /// <summary>Null where the target is written directly.</summary>
    private readonly string? draft;

    private readonly UnixFileMode? mode;
    private Stream? file, content;
    private bool isDamaged, isCommitted;

    /// <summary>Finds out now whether the file can be written, and leaves nothing on the disk until there is something to write.</summary>
    /// <exception cref="CommandException">It cannot.</exception>
    public OutputFile(string name)
    {
        this.name = name;
        try
        {
            var place = Place.Of(name);
            target = place.FullPath;
            if (place.Descriptor is not null || (File.Exists(target) && place.Length == 0))
            {
                file = OpenDirectly(place);
                return;
            }

            if (File.Exists(target))
            {
                // A rename would pass over the file's own protection.
                using var old = File.OpenHandle(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                mode = OperatingSystem.IsWindows() ? null : File.GetUnixFileMode(old);
            }

            string stem = string.Concat(Path.GetFileName(target).Take(MostNameLetters));
            draft = Path.Join(Path.GetDirectoryName(target), $"{stem}.{Random.Shared.Next():x8}.partial");
            CreateDraft().Dispose();
            File.Delete(draft);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Refusal(fault);
        }
    }

    /// <summary>UTF-8 without a byte order mark. Disposing of the writer leaves the stream open.</summary>
    public static StreamWriter Text(Stream stream) => new(stream, new UTF8Encoding(false), leaveOpen: true);

    /// <summary>Writes and commits all at once. A signal that ends the process meanwhile leaves no draft.</summary>
    public void WriteWhole(Action<Stream> write)
    {
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => DeleteDraft());
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => DeleteDraft());
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => DeleteDraft());
        Append(write);
        Commit();
    }

    /// <summary>What is appended reaches the draft at once, where it outlives even a killed process.</summary>
    public void Append(Action<Stream> write) => Guard(() =>
    {
        file ??= CreateDraft();
        content ??= Gzip.WithoutExtension(name) == name ? file : new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true);
        write(content);
        content.Flush();
    });

    /// <summary>Puts the draft in the target's place, unless nothing was written or a write has failed.</summary>
    public void Commit()
    {
        if (content is null || isDamaged)
        {
            return;
        }

        Guard(() =>
        {
            (content as GZipStream)?.Dispose();

            // After a power cut the name must not stand for bytes that never reached the disk.
            (file as FileStream)?.Flush(flushToDisk: draft is not null && File.Exists(target));
            file!.Dispose();
        });
        isCommitted = true;
        try
        {
            if (draft is not null)
            {
                File.Move(draft, target, overwrite: true);
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new CommandException($"Cannot replace '{name}': {fault.Message} What was to be written is in '{draft}'.");
        }
    }

    /// <summary>Removes the old content now. A symbolic link stays, and the new file still gets the old mode.</summary>
    public void DeleteOld()
    {
        if (draft is not null)
        {
            File.Delete(target);
        }
    }

    public void Dispose()
    {
        file?.Dispose();
        DeleteDraft();
    }

    /// <summary>The standard streams share their position with the lines that the tool prints.</summary>
    private Stream OpenDirectly(Place place) => place.Descriptor switch
    {
        1 => Console.OpenStandardOutput(),
        2 => Console.OpenStandardError(),
        _ => new FileStream(name, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0),
    };

    /// <summary>The draft of a private file is never open to others, not even for a moment.</summary>
    private FileStream CreateDraft()
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = 0 };
        if (mode is null || OperatingSystem.IsWindows())
        {
            return new FileStream(draft!, options);
        }

        options.UnixCreateMode = mode;
        var stream = new FileStream(draft!, options);

        // The umask may have taken bits away.
        File.SetUnixFileMode(stream.SafeFileHandle, mode.Value);
        return stream;
    }

    private void DeleteDraft()
    {
        if (draft is not null && file is not null && !isCommitted)
        {
            File.Delete(draft);
        }
    }

    private void Guard(Action work)
    {
        bool wasDamaged = isDamaged;
        isDamaged = true;
        try
        {
            work();
            isDamaged = wasDamaged;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Refusal(fault);
        }
    }

    private CommandException Refusal(Exception fault) => new($"Cannot write '{name}': {fault.Message}");
}
