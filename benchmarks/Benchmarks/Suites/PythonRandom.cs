using System.Security.Cryptography;
using System.Text;

namespace Perp.Benchmarks.Suites;

/// <summary>
/// The numbers of Python's <c>random.Random(text)</c>, so that a solver scripted in Python can be given the very same starts.
/// That is Matsumoto and Nishimura's MT19937 seeded by an array, which MathNet's cannot be.
/// </summary>
internal sealed class PythonRandom
{
    private const int Words = 624, Middle = 397;

    private readonly uint[] state = new uint[Words];
    private int next;

    public PythonRandom(string seed)
    {
        // The key is the text and its SHA-512 as one big-endian number, least significant word first.
        byte[] text = Encoding.UTF8.GetBytes(seed), number = [.. text, .. SHA512.HashData(text)];
        uint[] key = [.. Enumerable.Reverse(number).Chunk(4).Select(bytes => (uint)bytes.Select((b, k) => (long)b << (8 * k)).Sum())];
        state[0] = 19650218;
        for (int k = 1; k < Words; k++)
        {
            state[k] = (1812433253 * Folded(k)) + (uint)k;
        }

        int i = 1;
        for (int k = 0; k < Math.Max(Words, key.Length); k++)
        {
            Mix(1664525, key[k % key.Length] + (uint)(k % key.Length));
        }

        for (int k = 1; k < Words; k++)
        {
            Mix(1566083941, (uint)-i);
        }

        state[0] = 1u << 31;

        void Mix(uint factor, uint addend)
        {
            state[i] = (state[i] ^ (Folded(i) * factor)) + addend;
            if (++i == Words)
            {
                (state[0], i) = (state[^1], 1);
            }
        }

        uint Folded(int k) => state[k - 1] ^ (state[k - 1] >> 30);
    }

    public double Uniform(double low, double high) => low + ((high - low) * Math.ScaleB(((long)(Word() >> 5) << 26) + (Word() >> 6), -53));

    private uint Word()
    {
        uint joined = (state[next] & 0x80000000) | (state[(next + 1) % Words] & 0x7FFFFFFF);
        uint y = state[next] = state[(next + Middle) % Words] ^ (joined >> 1) ^ ((joined & 1) * 0x9908B0DF);
        next = (next + 1) % Words;
        y ^= y >> 11;
        y ^= (y << 7) & 0x9D2C5680;
        y ^= (y << 15) & 0xEFC60000;
        return y ^ (y >> 18);
    }
}
