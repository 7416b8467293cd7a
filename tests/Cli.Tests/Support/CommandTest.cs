using System.Diagnostics;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Perp.Cli.Tests.Support;

/// <summary>Runs perp in a folder of its own, which holds kth3.json, market.nl and endless.json.</summary>
public abstract class CommandTest : IDisposable
{
    /// <summary>
    /// Maximise -(x - 3)² - (y - 3)² with x + 2y ≤ 3 and 0 ≤ y ⊥ s ≥ 0, where s = x - 1 is a slack, as Pyomo writes a pair.
    /// With y = 0 the best is -9 at x = 3. With s = 0 it is -8 at x = y = 1, where raising the limit 3 gains 2(3 - y)/2 = 2 a unit.
    /// </summary>
    protected const string Market = "g3 1 1 0\n 3 3 1 0 1\n 0 1 1 0 0 0\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 5 2\n 0 0\n 0 0 0 0 0\n"
        + "C0\nn0\nC1\nn0\nC2\nn0\nO0 1\no16\no0\no5\no0\nv0\nn-3\nn2\no5\no0\nv1\nn-3\nn2\n"
        + "r\n1 3\n5 1 2\n4 -1\nb\n3\n2 0\n3\nk2\n2\n3\nJ0 2\n0 1\n1 2\nJ1 1\n2 1\nJ2 2\n0 -1\n2 1\nG0 2\n0 0\n1 0\n";

    private readonly Scratch folder = new();

    protected CommandTest()
    {
        Write("kth3.json", Problems.Kth3);
        Write("market.nl", Market);

        // With every variable at least 0.01 no pair can hold, so that a stopped run never ends solved.
        var endless = JsonNode.Parse(Problems.Endless)!;
        endless["qpcc"]!["lower"] = new JsonArray([.. endless["qpcc"]!["linear"]!.AsArray().Select(_ => JsonValue.Create(0.01))]);
        Write("endless.json", endless.ToJsonString());
    }

    protected static string Configuration =>
        typeof(CommandTest).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;

    protected Dictionary<string, string?> Variables { get; } =
        new() { ["TERM"] = "xterm", ["NO_COLOR"] = null, ["PERP_API_KEY"] = null, ["PERP_SERVER"] = null, ["perp_options"] = null };

    protected static string Program => Path.Combine(Scratch.Repository, "src", "Cli", "bin", Configuration, "net10.0", "perp.dll");

    /// <summary>What starts the tool. scripts/test-native names a native build in its place.</summary>
    private static string[] Launcher =>
        Environment.GetEnvironmentVariable("PERP_TEST_NATIVE") is { } native ? [native] : ["dotnet", Program];

    public void Dispose()
    {
        folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static void AssertKth3(JsonNode result) =>
        Problems.AssertKth3Solved(new JsonObject { ["state"] = "succeeded", ["result"] = result.DeepClone() });

    protected static void AssertHas(string text, params string[] pieces) =>
        Assert.All(pieces, piece => Assert.True(text.Contains(piece, StringComparison.Ordinal), $"'{piece}' is not in:\n{text}"));

    /// <summary>The verdict on endless.json when it is stopped, and its best point.</summary>
    protected static void AssertStopped(string summary) =>
        Assert.Matches(@"(?s)limitReached: .* x\[19\] .*and 3980 more", summary);

    protected string PathOf(string name) => Path.Combine(folder.Path, name);

    protected void Write(string name, string text) => File.WriteAllText(PathOf(name), text);

    protected string[] Entries() => [.. Directory.GetFileSystemEntries(folder.Path).Select(entry => Path.GetFileName(entry)).Order()];

    protected string Read(string name) => File.ReadAllText(PathOf(name));

    /// <summary>The arguments are parted by spaces.</summary>
    protected Task<Outcome> PerpAsync(string arguments, byte[]? input = null) => FinishAsync(StartPerp(arguments), input);

    protected Task<Outcome> RunAsync(params string[] command) => FinishAsync(Start(command), null);

    /// <summary>A line for bash, in which "perp" is the tool.</summary>
    protected Task<Outcome> ShellAsync(string line) =>
        RunAsync("bash", "-c", $"set -o pipefail; perp() {{ '{string.Join("' '", Launcher)}' \"$@\"; }}; {line}");

    protected RunningCommand StartPerp(string arguments) =>
        Start([.. Launcher, .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    /// <summary>On a pseudo-terminal, whose keys are the process's input.</summary>
    protected RunningCommand StartOnTerminal(string arguments) =>
        Start(["script", "-qec", $"exec '{string.Join("' '", Launcher)}' {arguments}", "/dev/null"]);

    private static async Task<Outcome> FinishAsync(RunningCommand command, byte[]? input)
    {
        using (command)
        {
            if (input is not null)
            {
                command.Type(input);
            }

            command.EndInput();
            return await command.EndAsync();
        }
    }

    /// <summary>A test run in the background inherits an ignored SIGINT, which env puts right.</summary>
    private RunningCommand Start(string[] command)
    {
        var start = new ProcessStartInfo("env", ["--default-signal=INT", .. command]) { WorkingDirectory = folder.Path };
        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        return new RunningCommand(start);
    }
}
