using System.Buffers.Binary;
using System.Text;

namespace Perp.Formats.Ampl;

/// <summary>A binary body: one-byte letters, 32-bit integers and doubles, in the byte order of the machine that wrote it.</summary>
internal sealed class NlBinaryScanner(ReadOnlyMemory<byte> content, int start, bool bigEndian) : NlScanner(content, start)
{
    public override bool AtEnd => Remaining == 0;

    public override char Letter() => (char)Take(1)[0];

    public override int Integer() =>
        bigEndian ? BinaryPrimitives.ReadInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt32LittleEndian(Take(4));

    public override int Short() =>
        bigEndian ? BinaryPrimitives.ReadInt16BigEndian(Take(2)) : BinaryPrimitives.ReadInt16LittleEndian(Take(2));

    public override string Name() => Encoding.UTF8.GetString(Take(Length()));

    public override void EndLine()
    {
    }

    protected override double Real() =>
        bigEndian ? BinaryPrimitives.ReadDoubleBigEndian(Take(8)) : BinaryPrimitives.ReadDoubleLittleEndian(Take(8));

    protected override DocumentError Place(string path, string cause) => new(path, $"At byte {Position}: {cause}");

    private ReadOnlySpan<byte> Take(int length)
    {
        var taken = length <= Remaining ? Rest[..length] : throw CutOff();
        Position += length;
        return taken;
    }
}
