using System.Diagnostics;
using System.Net;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using Npgsql;
using YamlDotNet.Core;
using YamlDotNet.Serialization;

namespace Perp.Api.Tests.Operations;

/// <summary>No container engine is needed: the test follows the Dockerfile's and the compose file's own words.</summary>
public partial class ContainerTests
{
    private static readonly Dictionary<string, string> Secrets =
        new() { ["POSTGRES_PASSWORD"] = "pass;word'", ["PERP_API_KEY"] = "the-key" };

    private static readonly string[][] Dockerfile =
    [
        .. File.ReadAllText(Path.Combine(Scratch.Repository, "Dockerfile")).Replace("\\\n", " ")
        .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)),
    ];

    [Fact]
    public async Task The_Dockerfiles_output_serves_with_the_compose_files_settings()
    {
        using var image = new Scratch();
        string app = await PublishAsync(image.Path);
        using (var engine = new PEReader(File.OpenRead($"{app}/Perp.Solver.Engine.dll")))
        {
            Assert.True(engine.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0, "The service is not precompiled.");
        }

        Assert.Equal(["USER", "$APP_UID"], Dockerfile.Last(line => line[0] == "USER"));
        Assert.Equal("""ENTRYPOINT ["dotnet", "Perp.Api.dll"]""", string.Join(' ', Dockerfile[^1]));

        using var compose = File.OpenText(Path.Combine(Scratch.Repository, "docker-compose.yml"));
        var services = new DeserializerBuilder().IgnoreUnmatchedProperties().WithCaseInsensitivePropertyMatching().Build()
            .Deserialize<Compose>(new MergingParser(new Parser(compose))).Services;
        var database = new NpgsqlConnectionStringBuilder(await PostgresCluster.NewDatabaseAsync());
        string[] apiSettings = Settings(services["api"], database), workerSettings = Settings(services["worker"], database);
        await using var api = new ServiceProcess(apiSettings, app);
        await using var worker = new ServiceProcess(workerSettings, app);
        await Task.WhenAll(api.ReadyAsync(), worker.ReadyAsync());

        using PerpClient admin = new(api.Http, api.Grpc, Secrets["PERP_API_KEY"]), stranger = new(api.Http, api.Grpc);
        Problems.AssertKth3Solved(await admin.SolveAsync(Problems.Kth3));
        Assert.Equal(HttpStatusCode.Unauthorized, await stranger.StatusAsync("/v1/jobs"));
        Assert.Equal(HttpStatusCode.OK, await admin.StatusAsync("/swagger/v1/swagger.json"));
        Assert.Equal(1, await admin.MetricAsync("perp_jobs_accepted_total"));

        Assert.Equal("Healthy", (await CheckHealthAsync(services["api"], apiSettings, app)).Trim());
        Assert.Equal("Healthy", (await CheckHealthAsync(services["worker"], workerSettings, app)).Trim());
        Assert.Equal(0, await worker.TerminateAsync());
        await Assert.ThrowsAsync<InvalidOperationException>(() => CheckHealthAsync(services["worker"], workerSettings, app));
    }

    /// <summary>Runs the build stage in a folder that holds only what the stage copies.</summary>
    private static async Task<string> PublishAsync(string root)
    {
        string[] ignored = await File.ReadAllLinesAsync(Path.Combine(Scratch.Repository, ".dockerignore"));
        string source = Directory.CreateDirectory($"{root}/source").FullName;
        foreach (string name in Dockerfile.Where(line => line[0] == "COPY" && !line[1].StartsWith('-')).SelectMany(line => line[1..^1]))
        {
            Copy(Path.Combine(Scratch.Repository, name), Path.Combine(source, name), ignored);
        }

        string[] publish = Dockerfile.Single(line => line is ["RUN", "dotnet", "publish", ..]);
        string[] arguments = [.. publish[2..].Select(word => word == "/app" ? $"{root}/app" : word), "-nodeReuse:false"];
        await Scratch.RunAsync(new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = source });
        return $"{root}/app";
    }

    private static void Copy(string from, string to, string[] ignored)
    {
        if (File.Exists(from))
        {
            File.Copy(from, to);
            return;
        }

        Directory.CreateDirectory(to);
        foreach (var entry in new DirectoryInfo(from).EnumerateFileSystemInfos().Where(entry => !ignored.Contains($"**/{entry.Name}")))
        {
            Copy(entry.FullName, Path.Combine(to, entry.Name), ignored);
        }
    }

    /// <summary>
    /// The image's environment, then the service's. Only the addresses are replaced: by loopback, free ports and the test's database.
    /// </summary>
    private static string[] Settings(Service service, NpgsqlConnectionStringBuilder database)
    {
        var connection = new NpgsqlConnectionStringBuilder(service.Environment["ConnectionStrings__Postgres"]);
        Assert.Equal(("postgres", database.Username), (connection.Host, connection.Username));
        (connection.Host, connection.Port, connection.Database) = (database.Host, database.Port, database.Database);
        return
        [
            .. Dockerfile.Where(line => line[0] == "ENV").SelectMany(line => line[1..]),
            .. service.Environment.Select(entry => $"{entry.Key}={Variable().Replace(entry.Value, Substitute)}"),
            $"ConnectionStrings:Postgres={connection}", "Perp:Host=127.0.0.1", $"Perp:HttpPort={Scratch.FreePort()}",
        ];
    }

    private static string Substitute(Match variable) =>
        variable.Groups[2].Value == "?" ? Secrets[variable.Groups[1].Value] : variable.Groups[3].Value;

    private static Task<string> CheckHealthAsync(Service service, string[] settings, string app)
    {
        var command = ServiceProcess.Command(settings, app);
        Assert.Equal(["CMD", "dotnet", "Perp.Api.dll"], service.Healthcheck.Test[..3]);
        service.Healthcheck.Test[3..].ForEach(command.ArgumentList.Add);
        return Scratch.RunAsync(command);
    }

    [GeneratedRegex(@"\$\{(\w+):([?-])([^}]*)\}")]
    private static partial Regex Variable();

    private sealed class Compose
    {
        public Dictionary<string, Service> Services { get; set; } = [];
    }

    private sealed class Service
    {
        public Dictionary<string, string> Environment { get; set; } = [];

        public HealthCheck Healthcheck { get; set; } = new();
    }

    private sealed class HealthCheck
    {
        public List<string> Test { get; set; } = [];
    }
}
