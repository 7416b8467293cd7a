using System.Diagnostics;
using Perp.Formats.Text;

namespace Perp.Formats.Tests.Ampl;

/// <summary>The AMPL solver library as an oracle, through oracle.c. It needs gcc and Debian's libamplsolver-dev.</summary>
public sealed class AmplLibrary : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("perp-asl");

    public AmplLibrary() => Run(
        "gcc", "-Wall", "-Werror", "-isystem", "/usr/include/ampl-netlib-solvers",
        Path.Combine(AppContext.BaseDirectory, "Ampl", "oracle.c"),
        "-o", PathOf("oracle"), "-lamplsolver", "-lm", "-ldl");

    public Dictionary<string, double[]> Evaluate(byte[] nl) => Ask("evaluate", nl);

    public Dictionary<string, double[]> OrderedSets(byte[] nl) => Ask("sets", nl);

    public Dictionary<string, double[]> ReadSolution(byte[] nl, string sol)
    {
        File.WriteAllText(PathOf("stub.sol"), sol);
        return Ask("solution", nl);
    }

    public void Dispose() => folder.Delete(recursive: true);

    private static string Run(string program, params string[] arguments)
    {
        using var process =
            Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(
            process.ExitCode == 0, $"{program} ended with {process.ExitCode} (are gcc and libamplsolver-dev installed?): {errors.Result}");
        return output;
    }

    private Dictionary<string, double[]> Ask(string question, byte[] nl)
    {
        File.WriteAllBytes(PathOf("stub.nl"), nl);
        static double Number(string word) => Numbers.TryParse(word, out double value) is null ? value : double.NaN;

        return Run(PathOf("oracle"), question, PathOf("stub"))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' '))
            .ToDictionary(words => words[0], words => words[1..].Select(Number).ToArray());
    }

    private string PathOf(string name) => Path.Combine(folder.FullName, name);
}
