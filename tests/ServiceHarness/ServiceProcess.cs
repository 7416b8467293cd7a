using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace Perp.ServiceHarness;

/// <summary>The ids of the log's messages that runs look for.</summary>
public enum LogEvent
{
    Serving = 2,
    ServingHealth = 3,
    NotWarmedUp = 4,
    AttemptBegan = 11,
    JobEnded = 12,
    JobHandedBack = 13,
    LeaseLost = 14,
    AwaitingMemory = 18,
    WritesRefused = 23,
    WritesTaken = 24,
    RequestsRefused = 25,
}

/// <summary>The service as a process of its own, followed through its structured log.</summary>
public sealed class ServiceProcess : IAsyncDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> lines = new();
    private readonly ConcurrentQueue<JsonNode> events = new();

    /// <param name="settings">As in <c>Perp:Role=api</c>. They go into the environment. Ports are free ones by default.</param>
    /// <param name="folder">Where Perp.Api.dll is, if not beside this program.</param>
    public ServiceProcess(IEnumerable<string> settings, string? folder = null)
    {
        var start = Command(["Perp:HttpPort=0", "Perp:GrpcPort=0", "Logging:Console:FormatterName=json", .. settings], folder);

        // A write past the limit on a file's size then fails, as on a full disk, and does not kill.
        start.ArgumentList.Insert(0, start.FileName);
        start.ArgumentList.Insert(0, "--ignore-signal=XFSZ");
        start.FileName = "env";
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start)!;
        Drained = Task.WhenAll(Follow(process.StandardOutput), Follow(process.StandardError));
    }

    public Uri Http => Address("Http");

    public Uri Grpc => Address("Grpc");

    public bool HasExited => process.HasExited;

    public string Output => string.Join('\n', lines);

    /// <summary>The log's entries so far.</summary>
    public IEnumerable<JsonNode> Log => events;

    public long ResidentBytes => Fresh().WorkingSet64;

    public TimeSpan ProcessorTime => Fresh().TotalProcessorTime;

    private Task Drained { get; }

    public static ProcessStartInfo Command(IEnumerable<string> settings, string? folder = null)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(folder ?? AppContext.BaseDirectory, "Perp.Api.dll")]);
        foreach (string[] setting in settings.Select(setting => setting.Split('=', 2)))
        {
            start.Environment[setting[0].Replace(":", "__")] = setting[1];
        }

        return start;
    }

    public static Task<ServiceProcess> StartAsync(params string[] settings) => new ServiceProcess(settings).ReadyAsync();

    public async Task<ServiceProcess> ReadyAsync()
    {
        await Eventually.TrueAsync(() => Announcements().Any() || Drained.IsCompleted);
        return Announcements().Any() ? this : throw new InvalidOperationException($"The service did not start:\n{Output}");
    }

    /// <summary>The fields of each such entry, in order; of one job's only, if an id is given.</summary>
    public IEnumerable<JsonNode> Logged(LogEvent kind, string? job = null) =>
        events.Where(entry => (int?)entry["EventId"] == (int)kind && entry.Text("Category").StartsWith("Perp.", StringComparison.Ordinal))
            .Select(entry => entry["State"]!)
            .Where(state => job is null || (string?)state["JobId"] == job);

    public bool Began(string job, int attempt) => Logged(LogEvent.AttemptBegan, job).Any(entry => (int)entry["Attempt"]! == attempt);

    /// <summary><c>kill -9</c>.</summary>
    public async Task KillAsync()
    {
        process.Kill();
        await ExitCodeAsync();
    }

    /// <summary>From now on the process can write no file beyond this size. Null lifts the limit.</summary>
    public Task LimitFilesAsync(long? bytes) =>
        Scratch.RunAsync(new ProcessStartInfo("prlimit", [$"--pid={process.Id}", $"--fsize={bytes as object ?? "unlimited"}:"]));

    public Task FreezeAsync() => SignalAsync("STOP");

    public Task ThawAsync() => SignalAsync("CONT");

    /// <summary>Sends SIGTERM and returns the exit code.</summary>
    public async Task<int> TerminateAsync()
    {
        await SignalAsync("TERM");
        return await ExitCodeAsync();
    }

    public async Task<int> ExitCodeAsync()
    {
        await Task.WhenAll(process.WaitForExitAsync(), Drained).WaitAsync(Eventually.Deadline);
        return process.ExitCode;
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        process.Dispose();
    }

    private Task<string> SignalAsync(string signal) =>
        Scratch.RunAsync(new ProcessStartInfo("sh", ["-c", $"kill -{signal} {process.Id.ToString(CultureInfo.InvariantCulture)}"]));

    private IEnumerable<JsonNode> Announcements() => Logged(LogEvent.Serving).Concat(Logged(LogEvent.ServingHealth));

    /// <summary>On loopback, whatever else the process listens on.</summary>
    private Uri Address(string kind) => new UriBuilder((string)Announcements().First()[kind]!) { Host = "127.0.0.1" }.Uri;

    private Process Fresh()
    {
        process.Refresh();
        return process;
    }

    /// <summary>Reading a pipe blocks, so it gets a thread of its own.</summary>
    private Task Follow(StreamReader output) => Task.Factory.StartNew(
        () =>
        {
            while (output.ReadLine() is { } line)
            {
                lines.Enqueue(line);
                if (line.StartsWith('{') && line.EndsWith('}'))
                {
                    events.Enqueue(JsonNode.Parse(line)!);
                }
            }
        },
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);
}
