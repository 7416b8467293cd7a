using System.Diagnostics;
using Npgsql;

namespace Perp.ServiceHarness;

/// <summary>A throwaway PostgreSQL server on loopback, from the programs that the system's package installed.</summary>
public sealed class PostgresCluster : IDisposable
{
    private static readonly Lazy<Task<PostgresCluster>> Shared = new(() => CreateAsync(durable: false));

    private readonly string folder = Directory.CreateTempSubdirectory("perp-").FullName;
    private readonly int port = Scratch.FreePort();
    private readonly bool durable;
    private readonly Process janitor;

    private PostgresCluster(bool durable) => (this.durable, janitor) = (durable, StartJanitor());

    public string ConnectionString => $"Host=127.0.0.1;Port={port};Username=perp;Database=postgres";

    /// <summary>Of the server and all its children, living or not. It is read from Linux's /proc, in ticks of 10 ms.</summary>
    public TimeSpan ProcessorTime
    {
        get
        {
            string server = File.ReadLines($"{folder}/data/postmaster.pid").First();
            return TimeSpan.FromMilliseconds(
                10 * File.ReadAllText($"/proc/{server}/task/{server}/children").Split(' ').Append(server).Sum(Ticks));
        }
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static string? User => Environment.IsPrivilegedProcess ? "postgres" : null;

    /// <param name="durable">Commits wait for the disk, as they do in production.</param>
    public static async Task<PostgresCluster> CreateAsync(bool durable)
    {
        var cluster = new PostgresCluster(durable);
        if (User is not null)
        {
            await Scratch.RunAsync(new ProcessStartInfo("chown", [User, cluster.folder]));
        }

        await cluster.RunAsync("initdb", "--username=perp", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync");
        await cluster.StartAsync();
        return cluster;
    }

    /// <summary>
    /// An empty database: on the given server, or else on the one in <c>PERP_TEST_POSTGRES</c>, or else on one started for this run.
    /// </summary>
    public static async Task<string> NewDatabaseAsync(string? server = null)
    {
        server ??= Environment.GetEnvironmentVariable("PERP_TEST_POSTGRES") ?? (await Shared.Value).ConnectionString;
        string name = $"perp_{Guid.NewGuid():N}";
        await ExecuteAsync(server, $"CREATE DATABASE {name}");
        return new NpgsqlConnectionStringBuilder(server) { Database = name }.ToString();
    }

    /// <summary>A connection on which a table's bare name means Perp's, unless the string has a search path.</summary>
    public static async Task<NpgsqlConnection> ConnectAsync(string connectionString)
    {
        var connection = new NpgsqlConnection(
            $"Search Path=perp_service;{connectionString};Pooling=false;GSS Encryption Mode=Disable;Command Timeout=120");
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
        var versions = Directory.Exists(Debian)
            ? Directory.GetDirectories(Debian).OrderDescending().Select(version => $"{version}/bin")
            : [];
        return versions.Concat((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator))
            .Select(place => Path.Combine(place, name))
            .FirstOrDefault(File.Exists)
                ?? throw new InvalidOperationException($"PostgreSQL's {name} is not installed. scripts/test installs it.");
    }

    public async Task StartAsync()
    {
        string options = $"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=300 -c fsync={durable}";
        await RunAsync("pg_ctl", "start", "--wait", "--timeout=120", $"--log={folder}/log", $"--options={options}");
    }

    /// <summary>Stops as a crash would: nothing is flushed, and the next start recovers from the log.</summary>
    public Task CrashAsync() => RunAsync("pg_ctl", "stop", "--wait", "--mode=immediate");

    public void Dispose()
    {
        janitor.StandardInput.Close();
        janitor.WaitForExit();
        janitor.Dispose();
    }

    /// <summary>The four fields from the twelfth after the name: user and system time, of the process and of its ended children.</summary>
    private static long Ticks(string process)
    {
        try
        {
            return process == "" ? 0 : File.ReadAllText($"/proc/{process}/stat").Split(") ")[^1].Split(' ')[11..15].Sum(long.Parse);
        }
        catch (IOException)
        {
            return 0;
        }
    }

    /// <summary>
    /// Stops the server and removes its files when its input closes: on disposal, or when this process ends, however it ends.
    /// </summary>
    private Process StartJanitor()
    {
        const string Script =
            "exec >/dev/null 2>&1; trap '' INT; read -r _; \"$0\" stop --mode=immediate --pgdata=\"$1/data\"; rm -rf \"$1\"";
        return Process.Start(new ProcessStartInfo("sh", ["-c", Script, Program("pg_ctl"), folder])
        {
            UserName = User,
            WorkingDirectory = "/",
            RedirectStandardInput = true,
        })!;
    }

    private Task<string> RunAsync(string program, params string[] arguments) => Scratch.RunAsync(
        new ProcessStartInfo(Program(program), [.. arguments, $"--pgdata={folder}/data"]) { UserName = User, WorkingDirectory = folder });
}
