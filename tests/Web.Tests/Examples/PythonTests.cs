using System.Diagnostics;
using System.Globalization;

namespace Perp.Web.Tests.Examples;

[Collection(nameof(Site))]
public sealed class PythonTests(Site site)
{
    private static readonly string Folder = Path.Combine(Scratch.Repository, "examples", "python");

    [Fact]
    public async Task The_gRPC_example_streams_the_whole_history_with_the_stubs_that_the_README_makes()
    {
        using var stubs = new Scratch();
        string readme = await File.ReadAllTextAsync(Path.Combine(Folder, "..", "README.md"));
        string generate = readme[readme.IndexOf("protoc -I", StringComparison.Ordinal)..].Split("\nPYTHONPATH")[0];
        await Scratch.RunAsync(new ProcessStartInfo("sh", ["-c", generate.Replace("artifacts/python", stubs.Path)])
        {
            WorkingDirectory = Scratch.Repository,
        });
        string key = site.NewKey();
        var run = Python("grpc_progress.py", site.Service.Grpc.Authority, key);
        run.Environment["PYTHONPATH"] = stubs.Path;

        string[] lines = (await Scratch.RunAsync(run)).Split('\n', StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal("RESULT_STATUS_SOLVED: objective 0.5000 at x = 0.0000, y = 1.0000", lines[^1]);
        using var client = site.Connect(key);
        int last = (await client.GetAsync("/v1/jobs"))["jobs"]![0]!.LastSequence();
        Assert.NotEqual(0, last);
        Assert.Equal(Enumerable.Range(1, last), lines[..^1].Select(line => int.Parse(line[..4], CultureInfo.InvariantCulture)));
    }

    /// <summary>The system's interpreter, since that is the one that sees the system's packages.</summary>
    private static ProcessStartInfo Python(string script, string address, string key) =>
        new(Environment.GetEnvironmentVariable("PERP_TEST_PYTHON") ?? "/usr/bin/python3", [Path.Combine(Folder, script), address])
        {
            Environment = { ["PERP_API_KEY"] = key, ["no_proxy"] = "127.0.0.1" },
        };
}
