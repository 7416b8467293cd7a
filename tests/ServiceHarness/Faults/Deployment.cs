using System.Text.Json.Nodes;

namespace Perp.ServiceHarness.Faults;

/// <summary>One <c>api</c> and two <c>worker</c> processes, started at the same moment on an empty database of their own server.</summary>
public sealed class Deployment : IAsyncDisposable
{
    private readonly string[] settings;
    private readonly string[] apiSettings = ["Perp:Role=api", $"Perp:HttpPort={Scratch.FreePort()}", $"Perp:GrpcPort={Scratch.FreePort()}"];
    private readonly List<ServiceProcess> workers = [], started = [];

    private Deployment(PostgresCluster postgres, string database, string[] settings)
    {
        (Postgres, Database) = (postgres, database);
        this.settings = [$"ConnectionStrings:Postgres={database}", "Perp:Workers=1", .. settings];
        Api = Start(apiSettings);
        workers.AddRange(Start("Perp:Role=worker"), Start("Perp:Role=worker"));
    }

    public PostgresCluster Postgres { get; }

    public string Database { get; }

    public ServiceProcess Api { get; private set; }

    /// <summary>Those that have ended too, for their logs.</summary>
    public IReadOnlyList<ServiceProcess> Workers => workers;

    public static async Task<Deployment> StartAsync(bool durable, params string[] settings)
    {
        var postgres = await PostgresCluster.CreateAsync(durable);
        var deployment = new Deployment(postgres, await PostgresCluster.NewDatabaseAsync(postgres.ConnectionString), settings);
        try
        {
            await Task.WhenAll(deployment.workers.Append(deployment.Api).Select(process => process.ReadyAsync()));
            return deployment;
        }
        catch
        {
            await deployment.DisposeAsync();
            throw;
        }
    }

    /// <summary>The API keeps its ports when it is replaced, so a client outlives it.</summary>
    public PerpClient Connect(string? key = null) => new(Api.Http, Api.Grpc, key);

    /// <summary>Makes one run from a whole and idle deployment. No process may log an error during it.</summary>
    public async Task<TimeSpan> RunAsync(Func<Deployment, Task<TimeSpan>> run)
    {
        await PostgresCluster.ExecuteAsync(Database, "DELETE FROM jobs");
        await HealAsync();
        var earlier = Errors().ToHashSet();
        try
        {
            return await run(this);
        }
        finally
        {
            // What a process logged says more than the failure that it caused in a client.
            var errors = Errors().Except(earlier).Take(3).Select(entry => $"{entry["Message"]}: {entry["Exception"]}").ToList();
            Assert.True(errors.Count == 0, string.Join('\n', errors));
        }
    }

    /// <summary>Replaces each process that has ended, as a supervisor would.</summary>
    public async Task HealAsync()
    {
        if (Api.HasExited)
        {
            Api = Start(apiSettings);
        }

        while (workers.Count(worker => !worker.HasExited) < 2)
        {
            workers.Add(Start("Perp:Role=worker"));
        }

        await Task.WhenAll(workers.Append(Api).Select(process => process.ReadyAsync()));
    }

    /// <summary>Waits for a living worker to begin that attempt.</summary>
    public async Task<ServiceProcess> WorkerOfAsync(string job, int attempt)
    {
        ServiceProcess? Find() => workers.Find(worker => !worker.HasExited && worker.Began(job, attempt));
        await Eventually.TrueAsync(() => Find() is not null, $"attempt {attempt} of job {job}");
        return Find()!;
    }

    /// <summary>How often any worker has logged this of the job.</summary>
    public int Count(LogEvent kind, string job) => workers.Sum(worker => worker.Logged(kind, job).Count());

    public async ValueTask DisposeAsync()
    {
        foreach (var process in started)
        {
            await process.DisposeAsync();
        }

        Postgres.Dispose();
    }

    private IEnumerable<JsonNode> Errors() =>
        started.SelectMany(process => process.Log).Where(entry => entry.Text("LogLevel") is "Error" or "Critical");

    private ServiceProcess Start(params string[] own)
    {
        started.Add(new([.. settings, .. own]));
        return started[^1];
    }
}
