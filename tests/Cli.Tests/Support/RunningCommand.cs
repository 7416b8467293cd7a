using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace Perp.Cli.Tests.Support;

public sealed record Outcome(int ExitCode, string Output, string Errors)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public JsonNode[] JsonLines => [.. Lines.Select(line => JsonNode.Parse(line)!)];

    public JsonNode Json => JsonNode.Parse(Output)!;

    public Outcome Expect(int exitCode)
    {
        Assert.True(ExitCode == exitCode, $"The exit code is {ExitCode}, not {exitCode}.\n{Output}\n{Errors}");
        return this;
    }
}

/// <summary>A process whose output can be watched while it runs.</summary>
public sealed class RunningCommand : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new(), errors = new();
    private readonly Task drained;

    public RunningCommand(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start)!;
        drained = Task.WhenAll(Follow(process.StandardOutput, output), Follow(process.StandardError, errors));
    }

    /// <summary>Both streams so far.</summary>
    public string Printed => Read(output) + Read(errors);

    public async Task SeeAsync(string text)
    {
        await Eventually.TrueAsync(() => drained.IsCompleted || Printed.Contains(text, StringComparison.Ordinal));
        Assert.Contains(text, Printed, StringComparison.Ordinal);
    }

    public void Type(byte[] input)
    {
        process.StandardInput.BaseStream.Write(input);
        process.StandardInput.BaseStream.Flush();
    }

    public void EndInput() => process.StandardInput.Close();

    public Task SignalAsync(string signal) => Scratch.RunAsync(new ProcessStartInfo("sh", ["-c", $"kill -{signal} {process.Id}"]));

    public async Task<Outcome> EndAsync()
    {
        await Task.WhenAll(process.WaitForExitAsync(), drained).WaitAsync(5 * Eventually.Deadline);
        return new Outcome(process.ExitCode, Read(output), Read(errors));
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.Dispose();
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    /// <summary>Reading a pipe blocks, so it gets a thread of its own.</summary>
    private static Task Follow(StreamReader stream, StringBuilder text) => Task.Factory.StartNew(
        () =>
        {
            while (stream.ReadLine() is { } line)
            {
                lock (text)
                {
                    text.Append(line).Append('\n');
                }
            }
        },
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);
}
