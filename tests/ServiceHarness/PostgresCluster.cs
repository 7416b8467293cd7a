using System.Diagnostics;
using Npgsql;

namespace Perp.ServiceHarness;

/// <summary>A throwaway PostgreSQL server on loopback, from the programs that the system's package installed.</summary>
public sealed class PostgresCluster : IDisposable
{
    private static readonly Lazy<Task<string>> Shared = new(ShareAsync);

    private readonly Scratch folder = new();
    private readonly int port = Scratch.FreePort();
    private readonly bool durable;
    private bool running;

    private PostgresCluster(bool durable) => this.durable = durable;

    public string ConnectionString => $"Host=127.0.0.1;Port={port};Username=perp;Database=postgres";

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static string? User => Environment.IsPrivilegedProcess ? "postgres" : null;

    /// <param name="durable">Commits wait for the disk, as they do in production.</param>
    public static async Task<PostgresCluster> CreateAsync(bool durable)
    {
        var cluster = new PostgresCluster(durable);
        if (User is not null)
        {
            await Scratch.RunAsync(new ProcessStartInfo("chown", [User, cluster.folder.Path]));
        }

        await cluster.RunAsync("initdb", "--username=perp", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync");
        await cluster.StartAsync();
        return cluster;
    }

    /// <summary>An empty database: on the given server, or else on the one in <c>PERP_TEST_POSTGRES</c>, or else on one started for this run.</summary>
    public static async Task<string> NewDatabaseAsync(string? server = null)
    {
        server ??= await Shared.Value;
        string name = $"perp_{Guid.NewGuid():N}";
        await ExecuteAsync(server, $"CREATE DATABASE {name}");
        return new NpgsqlConnectionStringBuilder(server) { Database = name }.ToString();
    }

    public static async Task<NpgsqlConnection> ConnectAsync(string connectionString)
    {
        var connection = new NpgsqlConnection($"{connectionString};Pooling=false;GSS Encryption Mode=Disable;Command Timeout=120");
        await connection.OpenAsync();
        return connection;
    }

    public static async Task<object?> ExecuteAsync(string connectionString, string sql)
    {
        await using var connection = await ConnectAsync(connectionString);
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    /// <summary>The full path of one of PostgreSQL's programs. Debian keeps the server's off the PATH.</summary>
    public static string Program(string name)
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian).OrderDescending().Select(version => $"{version}/bin") : [];
        return versions.Concat((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator))
            .Select(place => Path.Combine(place, name))
            .FirstOrDefault(File.Exists) ?? throw new InvalidOperationException($"PostgreSQL's {name} is not installed. scripts/test installs it.");
    }

    public async Task StartAsync()
    {
        string options = $"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=300 -c fsync={durable}";
        await RunAsync("pg_ctl", "start", "--wait", "--timeout=120", $"--log={folder.Path}/log", $"--options={options}");
        running = true;
    }

    /// <summary>Stops as a crash would: nothing is flushed, and the next start recovers from the log.</summary>
    public async Task CrashAsync()
    {
        await RunAsync("pg_ctl", "stop", "--wait", "--mode=immediate");
        running = false;
    }

    public void Dispose()
    {
        if (running)
        {
            Task.Run(CrashAsync).GetAwaiter().GetResult();
        }

        folder.Dispose();
    }

    private static async Task<string> ShareAsync()
    {
        if (Environment.GetEnvironmentVariable("PERP_TEST_POSTGRES") is { Length: > 0 } given)
        {
            return given;
        }

        var cluster = await CreateAsync(durable: false);

        // A test host may be killed, so a watchdog cleans up: its input closes when this process ends, however it ends.
        const string Watchdog = "read -r _; \"$0\" stop --wait --mode=immediate --pgdata=\"$1/data\"; rm -rf \"$1\"";
        var watchdog = Process.Start(new ProcessStartInfo("sh", ["-c", $"exec >/dev/null 2>&1; {Watchdog}", Program("pg_ctl"), cluster.folder.Path])
        {
            UserName = User,
            WorkingDirectory = "/",
            RedirectStandardInput = true,
        });
        AppDomain.CurrentDomain.ProcessExit += (_, _) => watchdog?.StandardInput.Close();
        return cluster.ConnectionString;
    }

    private Task<string> RunAsync(string program, params string[] arguments) => Scratch.RunAsync(
        new ProcessStartInfo(Program(program), [.. arguments, $"--pgdata={folder.Path}/data"]) { UserName = User, WorkingDirectory = folder.Path });
}
