using System.Diagnostics;
using System.IO.Compression;
using System.Reflection;
using Perp.ServiceHarness;

namespace Perp.DotnetExamples.Tests;

public class SampleTests
{
    /// <summary>Each has x = 0 at its minimum. The matrices state kth3 without its constant 1.5, and e⁰ + cosh 0 = 2.</summary>
    [Theory]
    [InlineData("operators", "Solved: 0.500 at y = 1.000")]
    [InlineData("matrices", "Solved: -1.000 at y = 1.000")]
    [InlineData("callbacks", "Solved: 2.000 at y = 2.000")]
    [InlineData("parameters", "Solved: 0.600, slope 1.000")]
    public async Task A_sample_prints_its_history_and_the_answer(string sample, string answer) =>
        AssertPrinted(answer, await RunAsync(sample));

    [Fact]
    public async Task The_gRPC_sample_streams_a_job_from_the_real_service()
    {
        using var data = new Scratch();
        await using var service = await ServiceProcess.StartAsync($"Perp:DataDirectory={data.Path}");

        AssertPrinted("Solved: 0.500 at y = 1.000", await RunAsync("grpc", service.Grpc.ToString()));
    }

    [Fact]
    public void The_manual_shows_the_samples_as_they_are_compiled()
    {
        static string Squeezed(string code) => string.Concat(code.Where(letter => !char.IsWhiteSpace(letter)));
        string[] sources = [.. Directory.GetFiles(Path.Combine(Scratch.Repository, "examples", "dotnet"), "*.cs").Select(File.ReadAllText)];
        string[] blocks =
            File.ReadAllText(Path.Combine(Scratch.Repository, "docs", "dotnet.md")).ReplaceLineEndings("\n").Split("```csharp")[1..];

        Assert.Equal(5, blocks.Length);
        foreach (string[] usingsAndBody in blocks.Select(block => block.Split("```")[0].Split("\n\n", 2)))
        {
            Assert.Contains(
                sources, source => usingsAndBody.All(part => Squeezed(source).Contains(Squeezed(part), StringComparison.Ordinal)));
        }
    }

    [Fact]
    public async Task The_engine_packs_with_its_XML_docs()
    {
        using var output = new Scratch();
        string configuration = typeof(SampleTests).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;
        string project = Path.Combine(Scratch.Repository, "src", "Solver.Engine");

        await Scratch.RunAsync(new ProcessStartInfo(
            "dotnet", ["pack", project, "--no-build", "--disable-build-servers", "-c", configuration, "-o", output.Path]));

        using var package = ZipFile.OpenRead(Assert.Single(Directory.GetFiles(output.Path, "Perp.Solver.Engine.*.nupkg")));
        Assert.Superset(
            new HashSet<string> { "Perp.Solver.Engine.dll", "Perp.Solver.Engine.xml", "dotnet.md" },
            package.Entries.Select(entry => entry.Name).ToHashSet());
    }

    private static Task<string> RunAsync(params string[] arguments) =>
        Scratch.RunAsync(new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "DotnetExamples.dll"), .. arguments]));

    private static void AssertPrinted(string answer, string output)
    {
        string[] lines = output.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(answer, lines[^1]);
        Assert.Contains(lines, line => line.StartsWith("1 ", StringComparison.Ordinal));
    }
}
