namespace Perp.Cli.Remote;

/// <summary>An answer's body that breaks once nothing has come for too long. A connection can go silent without ever closing.</summary>
internal sealed class GuardedStream(Stream body, TimeSpan silence) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <exception cref="IOException">The connection is silent, and is now closed.</exception>
    public override int Read(byte[] buffer, int offset, int count)
    {
        using var deadline = new CancellationTokenSource(silence);
        try
        {
            return body.ReadAsync(buffer.AsMemory(offset, count), deadline.Token).AsTask().GetAwaiter().GetResult();
        }
        catch (OperationCanceledException)
        {
            throw new IOException($"Nothing has come for {silence.TotalSeconds} s.");
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
