namespace Perp.Web.Tests.Support;

[CollectionDefinition(nameof(Site))]
public sealed class SharedSite : ICollectionFixture<Site>;

/// <summary>One real service and one headless Chromium. Each test is a client of its own, and so sees only its own jobs.</summary>
public sealed class Site : IAsyncLifetime, IDisposable
{
    private const int Clients = 100;

    /// <summary>Chromium then makes no connections of its own.</summary>
    private static readonly string[] QuietFlags =
    [
        "--disable-gpu", "--disable-quic", "--no-first-run",
        "--disable-background-networking", "--disable-component-update", "--disable-sync",
    ];

    private readonly Scratch data = new();
    private IPlaywright playwright = null!;
    private int clientsTaken;

    public ServiceProcess Service { get; private set; } = null!;

    public IBrowser Browser { get; private set; } = null!;

    public string NewKey() => Key(Interlocked.Increment(ref clientsTaken));

    public PerpClient Connect(string key) => new(Service.Http, Service.Grpc, key);

    public async Task InitializeAsync()
    {
        var keys = Enumerable.Range(1, Clients).Select(client => $"Perp:ApiKeys:client{client}={Key(client)}");
        Service = new ServiceProcess([$"Perp:DataDirectory={data.Path}", "Perp:Workers=1", .. keys]);
        playwright = await Playwright.CreateAsync();
        Browser = await LaunchAsync();
        SetDefaultExpectTimeout(PageTest.Patience);
        await Service.ReadyAsync();
    }

    /// <param name="without">Flags that Playwright would otherwise give.</param>
    public Task<IBrowser> LaunchAsync(params string[] without) => playwright.Chromium.LaunchAsync(
        new() { ExecutablePath = FindChromium(), Headless = true, Args = QuietFlags, IgnoreDefaultArgs = without });

    public async Task DisposeAsync()
    {
        await Service.DisposeAsync();
        await Browser.DisposeAsync();
        playwright.Dispose();
    }

    public void Dispose() => data.Dispose();

    private static string Key(int client) => $"a-key-for-the-tests-only-{client:D8}";

    private static string FindChromium() => Environment.GetEnvironmentVariable("PERP_TEST_CHROMIUM") ?? (
        from name in (string[])["chromium", "chromium-browser", "google-chrome"]
        from folder in Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)
        select Path.Combine(folder, name)).FirstOrDefault(File.Exists)
        ?? throw new InvalidOperationException("These tests need chromium on the PATH, or its path in PERP_TEST_CHROMIUM.");
}
