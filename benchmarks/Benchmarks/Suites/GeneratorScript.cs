using System.Diagnostics;

namespace Perp.Benchmarks.Suites;

internal static class GeneratorScript
{
    /// <summary>The document that <c>SCRIPT a b c</c> prints for the name a-b-c.</summary>
    public static byte[] Run(string? script, string name)
    {
        var command = new ProcessStartInfo(script ?? throw new InvalidDataException($"{name} needs --generator."), name.Split('-'));
        command.RedirectStandardOutput = true;
        using var process = Process.Start(command)!;
        using var document = new MemoryStream();
        process.StandardOutput.BaseStream.CopyTo(document);
        process.WaitForExit();
        return process.ExitCode == 0 ? document.ToArray() : throw new InvalidDataException($"{script} failed on {name}.");
    }
}
