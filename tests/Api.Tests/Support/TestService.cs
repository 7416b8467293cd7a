namespace Perp.Api.Tests.Support;

public enum StorageKind
{
    Embedded,
    Postgres,
}

/// <summary>Runs a theory on both storages.</summary>
public sealed class BothStoragesAttribute : Xunit.Sdk.DataAttribute
{
    public override IEnumerable<object[]> GetData(System.Reflection.MethodInfo testMethod) =>
        [[StorageKind.Embedded], [StorageKind.Postgres]];
}

/// <summary>The real host in the test's process, on free ports and an empty storage of its own.</summary>
internal sealed class TestService : IAsyncDisposable
{
    private readonly List<PerpClient> clients = [];
    private readonly Scratch folder = new();
    private string[] settings = [];
    private PerpHost? host;

    public PerpHost Host => host ?? throw new InvalidOperationException("The service is stopped.");

    /// <summary>A client without a key.</summary>
    public PerpClient Client { get; private set; } = null!;

    public string Folder => folder.Path;

    /// <summary>Empty on embedded storage.</summary>
    public string Database { get; private set; } = "";

    public static Task<TestService> StartAsync(params string[] settings) => StartAsync(StorageKind.Embedded, settings);

    public static async Task<TestService> StartAsync(StorageKind storage, params string[] settings)
    {
        var service = await PrepareAsync(storage, settings);
        try
        {
            await service.RestartAsync();
            return service;
        }
        catch
        {
            await service.DisposeAsync();
            throw;
        }
    }

    /// <summary>Makes the storage, and leaves the start to <see cref="RestartAsync"/>.</summary>
    public static async Task<TestService> PrepareAsync(StorageKind storage, params string[] settings)
    {
        var service = new TestService { Database = storage == StorageKind.Postgres ? await PostgresCluster.NewDatabaseAsync() : "" };
        service.settings =
        [
            "Perp:HttpPort=0", "Perp:GrpcPort=0", "Perp:Workers=2", "Logging:LogLevel:Perp=Error",
            $"Perp:DataDirectory={service.Folder}", $"ConnectionStrings:Postgres={service.Database}", .. settings,
        ];
        return service;
    }

    public PerpClient Connect(string? key)
    {
        clients.Add(new PerpClient(Host.HttpAddress, Host.GrpcAddress, key));
        return clients[^1];
    }

    public async Task RestartAsync(params string[] changes)
    {
        await StopAsync();
        host = await PerpHost.StartAsync([.. settings, .. changes]);
        Client = Connect(null);
    }

    public async Task StopAsync()
    {
        clients.ForEach(client => client.Dispose());
        clients.Clear();
        await (host?.DisposeAsync() ?? ValueTask.CompletedTask);
        host = null;
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        folder.Dispose();
    }
}
