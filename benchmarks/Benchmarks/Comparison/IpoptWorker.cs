using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using Perp.Benchmarks.Native;
using Perp.Benchmarks.Suites;
using Perp.Formats;

namespace Perp.Benchmarks.Comparison;

/// <summary>
/// Ipopt in a second process, which is replaced if it crashes or overruns the cap inside an iteration. For each line with a request
/// it reads the problem, says that it is ready, and gives a line with the answer. Other lines come from native code.
/// </summary>
internal sealed class IpoptWorker(ProcessStartInfo command) : IDisposable
{
    public const string CommandName = "ipopt-worker", Ready = "perp-ready", AnswerMark = "perp-answer ";

    /// <summary>The seconds after the cap in which Ipopt may end its iteration and hand over its point.</summary>
    private const double Grace = 1;

    private static readonly JsonSerializerOptions Json = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private Process? process;

    /// <summary>This program again, whether its own executable or the dotnet host started it.</summary>
    public static ProcessStartInfo OwnCommand() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? new(Environment.ProcessPath!, [typeof(IpoptWorker).Assembly.Location, CommandName])
        : new(Environment.ProcessPath!, [CommandName]);

    /// <summary>The second process's side.</summary>
    public static void Serve(TextReader input, TextWriter output)
    {
        Ipopt.Load();
        while (input.ReadLine() is { } line)
        {
            var (solver, suite, file, known, settings) = JsonSerializer.Deserialize<Request>(line, Json)!;
            var instance = new Instance(suite, file, 0, ProblemReader.ReadFile(file).Problem, known);

            // The expressions are compiled outside the time, as for every solver.
            instance.Problem.CreateEvaluator();
            output.WriteLine(Ready);
            long started = Stopwatch.GetTimestamp();
            var answer = IpoptPeer.Solve(solver, instance, settings) with { Seconds = Timing.SecondsSince(started) };
            output.WriteLine(AnswerMark + JsonSerializer.Serialize(answer, Json));
        }
    }

    public Answer Solve(string solver, Instance instance, RunSettings settings)
    {
        (command.RedirectStandardInput, command.RedirectStandardOutput) = (true, true);
        process ??= Process.Start(command)!;
        var request = new Request(solver, instance.Suite, instance.File!, instance.Known, settings);
        process.StandardInput.WriteLine(JsonSerializer.Serialize(request, Json));
        if (ReadAfter(process.StandardOutput, Ready) is null)
        {
            throw new IOException($"Ipopt's process ended before it had read {instance.File}.");
        }

        long started = Stopwatch.GetTimestamp();
        var output = process.StandardOutput;
        var reading = Task.Run(() => ReadAfter(output, AnswerMark));
        bool isInTime = reading.Wait(Timing.Milliseconds(settings.CapFor(instance) + Grace));
        if (isInTime && reading.Result is { } text)
        {
            return JsonSerializer.Deserialize<Answer>(text, Json)!;
        }

        double seconds = Timing.SecondsSince(started);
        Dispose();
        return new Answer(isInTime ? Contender.Crashed : Contender.LimitReached, null, 0) { Seconds = seconds };
    }

    public void Dispose()
    {
        process?.Kill(entireProcessTree: true);
        process?.WaitForExit();
        process?.Dispose();
        process = null;
    }

    /// <summary>What follows the mark on the next line that has it, or null if the output ends first.</summary>
    private static string? ReadAfter(StreamReader output, string mark)
    {
        while (output.ReadLine() is { } line)
        {
            if (line.IndexOf(mark, StringComparison.Ordinal) is >= 0 and var place)
            {
                return line[(place + mark.Length)..];
            }
        }

        return null;
    }

    private sealed record Request(string Solver, string Suite, string File, KnownAnswer Known, RunSettings Settings);
}
