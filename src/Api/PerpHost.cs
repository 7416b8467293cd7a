using Perp.Api.Access;
using Perp.Api.Configuration;
using Perp.Api.Hosting;
using Perp.Api.Monitoring;
using Perp.Persistence.Storages;

namespace Perp.Api;

/// <summary>A running service.</summary>
internal sealed class PerpHost : IAsyncDisposable
{
    private readonly WebApplication app;

    private PerpHost(WebApplication app) => this.app = app;

    /// <summary>The address of REST and the pages.</summary>
    public Uri HttpAddress => Services.GetRequiredService<Listeners>().Http!;

    /// <summary>A worker has none.</summary>
    public Uri GrpcAddress =>
        Services.GetRequiredService<Listeners>().Grpc ?? throw new InvalidOperationException("A worker serves no gRPC.");

    public IServiceProvider Services => app.Services;

    /// <summary>Runs until the process is told to stop, and returns its exit code.</summary>
    public static async Task<int> RunAsync(string[] args)
    {
        // SQLite blocks the thread that calls it, and the pool would otherwise add threads only twice a second.
        ThreadPool.SetMinThreads(Environment.ProcessorCount + 8, Environment.ProcessorCount);
        PerpHost host;
        try
        {
            host = await StartAsync(args);
        }
        catch (Exception failure)
        {
            // The server, the log and the database's driver each refuse a setting of theirs with exceptions of their own choice.
            await Console.Error.WriteLineAsync($"Perp cannot start. {failure.Message}");
            return 1;
        }

        await using (host)
        {
            await host.app.WaitForShutdownAsync();
            var services = host.Services.GetServices<IHostedService>();
            return services.Any(service => service is BackgroundService { ExecuteTask.IsFaulted: true }) ? 1 : 0;
        }
    }

    /// <summary>Returns once the storage is open and the ports are bound.</summary>
    /// <param name="args">Settings, as in <c>--Perp:HttpPort=0</c>. Port 0 takes a free one.</param>
    public static async Task<PerpHost> StartAsync(params string[] args)
    {
        var builder = CreateBuilder(args);
        var settings = new PerpSettings(builder.Configuration);
        var app = Program.Compose(builder, settings);
        try
        {
            app.Services.GetRequiredService<ApiKeys>().Check();
            await app.OpenStorageAsync();
            await app.StartAsync();
        }
        catch
        {
            await app.StopAsync();
            await app.DisposeAsync();
            throw;
        }

        Announce(app, settings);
        return new PerpHost(app);
    }

    /// <summary>Settings files are read beside the program, once, wherever it is started from.</summary>
    public static WebApplicationBuilder CreateBuilder(string[] args) => WebApplication.CreateBuilder(new WebApplicationOptions
    {
        Args = ["--hostBuilder:reloadConfigOnChange=false", .. args],
        ApplicationName = typeof(PerpHost).Assembly.GetName().Name,
        ContentRootPath = AppContext.BaseDirectory,
    });

    /// <summary>Stops as on SIGTERM.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!app.Lifetime.ApplicationStopped.IsCancellationRequested)
        {
            await app.StopAsync();
        }

        await app.DisposeAsync();
    }

    private static void Announce(WebApplication app, PerpSettings settings)
    {
        var listeners = app.Services.GetRequiredService<Listeners>();
        string storage = app.Services.GetRequiredService<Storage>().Description;
        app.Logger.Started(settings.Role, settings.Role == Role.Api ? 0 : settings.Workers, storage);
        if (settings.Role == Role.Worker)
        {
            app.Logger.ServingHealth(listeners.Http);
        }
        else
        {
            app.Logger.Serving(listeners.Http, new Uri(listeners.Http!, "swagger"), listeners.Grpc);
        }
    }
}
