using System.Text;

namespace Perp.Formats.Tests.Ampl;

public enum NlEncoding
{
    Text,
    LittleEndian,
    BigEndian,
}

/// <summary>A seeded .nl model with every kind of segment, bound and operator. Its functions are defined everywhere.</summary>
internal sealed class RandomNl
{
    private const int Variables = 5, Rows = 8, Defined = 2;

    private static readonly int[] Operators =
        [0, 1, 2, 3, 5, 11, 12, 15, 16, 35, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54];

    private readonly Random random;

    /// <summary>Each line is its fields: a char, an int, a double or a string.</summary>
    private readonly List<object[]> lines = [];
    private int usable = Variables;

    public RandomNl(int seed)
    {
        random = new Random(seed);
        lines.AddRange([['S', 4, 1, "scale"], [2, 0.5], ['S', 1, 1, "sstatus"], [0, 3]]);
        for (; usable < Variables + Defined; usable++)
        {
            lines.AddRange([['V', usable, 1, 0], [random.Next(Variables), Real()]]);
            Expression(2);
        }

        for (int i = 0; i <= Rows; i++)
        {
            lines.Add(i < Rows ? ['C', i] : ['O', 0, seed % 2]);
            Expression(3);
        }

        lines.AddRange([['d', 1], [1, 0.25], ['x', Variables], .. Enumerable.Range(0, Variables).Select(j => new object[] { j, Real() })]);
        lines.AddRange([['r'], ['0', -1.0, 2.0], ['5', 3, 1], ['1', 3.0], ['2', -4.0], ['5', 1, 3], ['3'], ['4', 0.5], ['5', 2, 2]]);
        lines.AddRange([['b'], ['0', -2.0, 3.0], ['1', 4.0], ['2', -5.0], ['3'], ['4', 1.5]]);
        lines.AddRange([['k', Variables - 1], .. Enumerable.Range(1, Variables - 1).Select(j => new object[] { j * Rows })]);
        for (int i = 0; i <= Rows; i++)
        {
            lines.Add(i < Rows ? ['J', i, Variables] : ['G', 0, Variables]);
            lines.AddRange(Enumerable.Range(0, Variables).Select(j => new object[] { j, random.Next(3) == 0 ? 0.0 : Real() }));
        }
    }

    public byte[] Write(NlEncoding encoding)
    {
        string header = $"{(encoding == NlEncoding.Text ? 'g' : 'b')}3 1 1 0\n {Variables} {Rows} 1 1 1\n {Rows} 1 0 3 1 0\n 0 0\n"
            + $" {Variables} {Variables} {Variables}\n 0 0 {(int)encoding} 1\n 0 0 0 0 0\n"
            + $" {Rows * Variables} {Variables}\n 0 0\n {Defined} 0 0 0 0\n";
        if (encoding == NlEncoding.Text)
        {
            return Reading.Bytes(header + string.Concat(lines.Select(line =>
                line is [char letter, .. var rest] && char.IsLetter(letter)
                    ? $"{(letter == 's' ? 'n' : letter)}{string.Join(' ', rest)}\n"
                    : $"{string.Join(' ', line)}\n")));
        }

        byte[] Ordered(byte[] bytes) => encoding == NlEncoding.BigEndian ? [.. Enumerable.Reverse(bytes)] : bytes;

        return [.. Reading.Bytes(header), .. lines.SelectMany(line => line).SelectMany(field => field switch
        {
            char letter => [(byte)letter],
            short small => Ordered(BitConverter.GetBytes(small)),
            int whole => Ordered(BitConverter.GetBytes(whole)),
            double real => Ordered(BitConverter.GetBytes(real)),
            _ => [.. Ordered(BitConverter.GetBytes(((string)field).Length)), .. Encoding.ASCII.GetBytes((string)field)],
        })];
    }

    private double Real() => (4 * random.NextDouble()) - 2;

    private void Expression(int depth)
    {
        if (depth == 0)
        {
            Leaf();
            return;
        }

        int code = Operators[random.Next(Operators.Length)];
        lines.Add(['o', code]);
        Action any = () => Expression(depth - 1), small = () => Wrap(any, ['o', 2], ['n', 0.9], ['o', 41]);
        Action large = () => Wrap(any, ['o', 0], ['l', 3], ['o', 46]), three = () => lines.Add([3]);
        Action[] operands = code switch
        {
            0 or 1 or 2 => [any, any],
            3 or 48 => [any, large],
            5 => random.Next(2) == 0 ? [large, small] : [any, () => lines.Add(['s', (short)random.Next(2, 4)])],
            11 or 12 or 54 => [three, any, any, any],
            35 => [() => Test(depth - 1), any, any],
            39 or 42 or 43 or 52 => [large],
            38 or 40 or 44 or 45 or 47 or 51 or 53 => [small],
            _ => [any],
        };
        Array.ForEach(operands, operand => operand());
    }

    /// <summary>Each leaf has its own offset, so that no comparison is a tie.</summary>
    private void Leaf() => lines.AddRange([['o', 0], ['v', random.Next(usable)], ['n', Real()]]);

    private void Wrap(Action inner, params object[][] prefix)
    {
        lines.AddRange(prefix);
        inner();
    }

    private void Test(int depth)
    {
        int[] codes = depth == 0 ? [22, 23, 24, 28, 29, 30] : [20, 21, 34];
        int code = codes[random.Next(codes.Length)];
        lines.Add(['o', code]);
        for (int operand = 0; operand < (code == 34 ? 1 : 2); operand++)
        {
            (depth == 0 ? (Action)Leaf : () => Test(depth - 1))();
        }
    }
}
