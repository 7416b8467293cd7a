using System.Globalization;
using System.Numerics;
using Perp.Formats.Text;

namespace Perp.Formats.Tests;

public class NumbersTests
{
    [Fact]
    public void Scanning_rounds_as_the_runtime_does()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 300_000; trial++)
        {
            double value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30));
            AssertScans(value.ToString(
                (trial % 4) switch { 0 => "R", 1 => "G17", 2 => "E17", _ => $"F{random.Next(25)}" }, CultureInfo.InvariantCulture));
        }
    }

    [Fact]
    public void Scanning_rounds_correctly_at_and_beside_ties()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 50_000; trial++)
        {
            // An odd 54-bit number over 2^k lies exactly between two doubles, and has k decimals.
            int k = random.Next(3);
            var digits = new BigInteger(random.NextInt64(1L << 53, 1L << 54) | 1) * BigInteger.Pow(5, k);
            AssertScans($"{digits + random.Next(-1, 2)}e-{k}");
        }
    }

    [Theory]
    [InlineData("-0")]
    [InlineData("+.5")]
    [InlineData("5.")]
    [InlineData("1E+2")]
    [InlineData("4.9e-324")]
    [InlineData("1e999")]
    [InlineData("1e-99999999999999999999999")]
    [InlineData("0.000000000000000000000000000000001")]
    [InlineData("123456789012345678901234567890.5")]
    public void Unusual_numbers_scan(string text) => AssertScans(text);

    [Theory]
    [InlineData("", 0)]
    [InlineData("-", 0)]
    [InlineData(".e1", 0)]
    [InlineData("nan", 0)]
    [InlineData("Infinity", 0)]
    [InlineData("1,5", 1)]
    [InlineData("2e", 1)]
    [InlineData("2e-x", 1)]
    [InlineData("1.5.2", 3)]
    public void Scanning_stops_where_the_number_does(string text, int length) =>
        Assert.Equal(length, Numbers.Scan(Reading.Bytes(text), out _));

    private static void AssertScans(string text)
    {
        int length = Numbers.Scan(Reading.Bytes(text), out double value);
        double expected = double.Parse(text, CultureInfo.InvariantCulture);
        Assert.True(length == text.Length && BitConverter.DoubleToInt64Bits(value) == BitConverter.DoubleToInt64Bits(expected), text);
    }
}
