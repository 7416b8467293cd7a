using System.Net;
using Perp.Formats;
using Perp.Persistence.Storages;

namespace Perp.Api.Configuration;

/// <summary>What a process does.</summary>
internal enum Role
{
    All,
    Api,
    Worker,
}

/// <summary>The section <c>Perp</c> of the configuration. docs/operations.md says what each setting means.</summary>
internal sealed class PerpSettings
{
    public static readonly string UsualDataDirectory = Path.Combine(
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "perp");

    /// <exception cref="SettingsException">A setting is unknown, malformed or at odds with another.</exception>
    public PerpSettings(IConfiguration configuration)
    {
        var section = new SettingsReader(configuration.GetSection("Perp"));
        Postgres = configuration.GetConnectionString("Postgres") is { Length: > 0 } postgres ? postgres : null;
        Schema = section.Text(nameof(Schema), PostgresSchemas.Default);
        DataDirectory = section.Text(nameof(DataDirectory), UsualDataDirectory);
        Host = section.Text(nameof(Host), "localhost");
        HttpPort = section.Number(nameof(HttpPort), 5080, 0, 65535);
        GrpcPort = section.Number(nameof(GrpcPort), 5081, 0, 65535);
        Role = section.Choice(nameof(Role), Role.All);
        Cores = section.Number(nameof(Cores), Environment.ProcessorCount, 1, 1024);
        Workers = section.Number(nameof(Workers), Cores, 1, 1024);

        // What is counted for a job is its largest part. The other half is for the rest, for requests, and for garbage.
        MemoryBytes = section.Number(nameof(MemoryBytes), GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2, 1);
        ApiKeys = section.Map(nameof(ApiKeys));
        Admins = section.List(nameof(Admins));
        AllowAnonymous = section.Flag(nameof(AllowAnonymous));
        AllowedHosts = section.List(nameof(AllowedHosts));
        Proxies = section.Networks(nameof(Proxies));
        LeaseSeconds = section.Number(nameof(LeaseSeconds), 30.0, 2, 3600);
        RetentionDays = section.Number(nameof(RetentionDays), 0.0, 0, 36_500);
        Limits = new ServiceLimits(section.Section(nameof(Limits)));
        section.RefuseUnknown();
        if (Role != Role.All && Postgres is null)
        {
            throw new SettingsException($"Perp:Role={Role} needs ConnectionStrings:Postgres: embedded storage belongs to one process.");
        }
    }

    public string? Postgres { get; }

    public string Schema { get; }

    public string DataDirectory { get; }

    public string Host { get; }

    public int HttpPort { get; }

    public int GrpcPort { get; }

    public Role Role { get; }

    public int Cores { get; }

    public int Workers { get; }

    public long MemoryBytes { get; }

    /// <summary>Each client's key, by the client's name in lower case.</summary>
    public IReadOnlyDictionary<string, string> ApiKeys { get; }

    public IReadOnlySet<string> Admins { get; }

    public bool AllowAnonymous { get; }

    public IReadOnlySet<string> AllowedHosts { get; }

    public IReadOnlyList<IPNetwork> Proxies { get; }

    public double LeaseSeconds { get; }

    /// <summary>0 keeps finished jobs for ever.</summary>
    public double RetentionDays { get; }

    public ServiceLimits Limits { get; }
}

/// <summary>The section <c>Perp:Limits</c>.</summary>
internal sealed class ServiceLimits
{
    private const long MiB = 1 << 20;

    public ServiceLimits(SettingsReader section)
    {
        var usual = ReadLimits.Default;
        Documents = new ReadLimits
        {
            // A document must fit one array, as must its text in UTF-16.
            MaxBytes = section.Number(nameof(ReadLimits.MaxBytes), usual.MaxBytes, 1, 900 * MiB),
            MaxVariables = section.Number(nameof(ReadLimits.MaxVariables), usual.MaxVariables, 1),
            MaxRows = section.Number(nameof(ReadLimits.MaxRows), usual.MaxRows, 1),
            MaxNonzeros = section.Number(nameof(ReadLimits.MaxNonzeros), usual.MaxNonzeros, 1),
            MaxNesting = section.Number(nameof(ReadLimits.MaxNesting), usual.MaxNesting, 1),
            MaxStarts = section.Number(nameof(ReadLimits.MaxStarts), usual.MaxStarts, 1),
            MaxTimeLimitSeconds = section.Number(nameof(ReadLimits.MaxTimeLimitSeconds), usual.MaxTimeLimitSeconds, 0.001),
        };
        MaxBytesInFlight = section.Number(nameof(MaxBytesInFlight), 4 * Documents.MaxBytes, 2 * Documents.MaxBytes);
        MaxJobMemoryBytes = section.Number(nameof(MaxJobMemoryBytes), 4096 * MiB, 1);
        MaxQueuedJobs = section.Number(nameof(MaxQueuedJobs), 10_000, 1);
        MaxWatchers = section.Number(nameof(MaxWatchers), 1000, 1);
        MaxHistoryLines = section.Number(nameof(MaxHistoryLines), 100_000, 1);
        section.RefuseUnknown();
    }

    public ReadLimits Documents { get; }

    public long MaxBytesInFlight { get; }

    public long MaxJobMemoryBytes { get; }

    public int MaxQueuedJobs { get; }

    public int MaxWatchers { get; }

    public int MaxHistoryLines { get; }

    public static string Key(string limit) => $"Perp:Limits:{limit}";
}
