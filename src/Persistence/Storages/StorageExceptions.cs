namespace Perp.Persistence.Storages;

/// <summary>The storage cannot be reached or written now. A write that ends so may or may not have been committed.</summary>
internal sealed class StorageUnavailableException(Exception cause) : Exception($"The storage is unavailable: {cause.Message}", cause);

/// <summary>The storage cannot be used as it is set up, and waiting will not help.</summary>
internal sealed class StorageSetupException(string message, Exception? cause = null) : Exception(message, cause);
