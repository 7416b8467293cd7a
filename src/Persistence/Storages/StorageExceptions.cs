namespace Perp.Persistence.Storages;

/// <summary>Why the storage is unavailable. In all but the first, reads still work and so say nothing of writes.</summary>
internal enum Outage
{
    Unreachable,
    Full,
    ReadOnly,
    DiskFailure,
}

/// <summary>The storage cannot be reached or written now. A write that ends so may or may not have been committed.</summary>
internal sealed class StorageUnavailableException(Exception cause, Outage outage = Outage.Unreachable)
    : Exception($"{Describe(outage)}: {cause.Message}", cause)
{
    public Outage Outage => outage;

    /// <summary>For clients, who are not shown the database's own words.</summary>
    public string Summary => Describe(outage);

    private static string Describe(Outage outage) => outage switch
    {
        Outage.Full => "The storage's disk is full",
        Outage.ReadOnly => "The storage is read-only",
        Outage.DiskFailure => "The storage's disk is full or failing",
        _ => "The storage is unavailable",
    };
}

/// <summary>The storage cannot be used as it is set up, and waiting will not help.</summary>
internal sealed class StorageSetupException(string message, Exception? cause = null) : Exception(message, cause);
