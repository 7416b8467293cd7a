namespace Perp.Persistence.Signals;

/// <summary>
/// Tells whoever waits in this process that a job may have changed. A signal carries nothing and may be spurious: its receiver reads
/// the storage. So signals merge, and a receiver that is slow or gone costs nothing.
/// </summary>
internal sealed class JobSignals
{
    /// <summary>No job has this number. Its signal says that a ticket is waiting.</summary>
    public const long Ticket = 0;

    private readonly Dictionary<long, Topic> topics = [];

    /// <summary>Raised for each change that this process made, for the relay to other processes.</summary>
    public event Action<long>? Published;

    /// <summary>Announces a committed change to all processes.</summary>
    public void Publish(long job)
    {
        Wake(job);
        Published?.Invoke(job);
    }

    public void Wake(long job)
    {
        lock (topics)
        {
            topics.GetValueOrDefault(job)?.Wake();
        }
    }

    /// <summary>Makes up for signals that may have been lost.</summary>
    public void WakeAll()
    {
        lock (topics)
        {
            foreach (var topic in topics.Values)
            {
                topic.Wake();
            }
        }
    }

    public Subscription Subscribe(long job)
    {
        lock (topics)
        {
            if (!topics.TryGetValue(job, out var topic))
            {
                topics[job] = topic = new Topic();
            }

            topic.Subscribers++;
            return new Subscription(this, job, topic);
        }
    }

    private void Unsubscribe(long job)
    {
        lock (topics)
        {
            if (--topics[job].Subscribers == 0)
            {
                topics.Remove(job);
            }
        }
    }

    internal sealed class Subscription(JobSignals signals, long job, Topic topic) : IDisposable
    {
        /// <summary>Completes at the next signal. Take it before reading, and no change can fall between the read and the wait.</summary>
        public Task NextChange => topic.NextChange;

        /// <summary>
        /// Runs a read, unless another subscriber has begun one with an equal key since the last signal, and then shares that.
        /// </summary>
        public Task<T> ShareAsync<T>(object key, Func<Task<T>> read) => topic.Share(key, read).Value;

        public void Dispose() => signals.Unsubscribe(job);
    }

    internal sealed class Topic
    {
        private readonly Lock gate = new();
        private volatile TaskCompletionSource change = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private (object? Key, object? Read) shared;

        public int Subscribers { get; set; }

        public Task NextChange => change.Task;

        public void Wake()
        {
            lock (gate)
            {
                var past = change;
                shared = default;
                change = new(TaskCreationOptions.RunContinuationsAsynchronously);
                past.SetResult();
            }
        }

        public Lazy<Task<T>> Share<T>(object key, Func<Task<T>> read)
        {
            lock (gate)
            {
                if (key.Equals(shared.Key) && shared.Read is Lazy<Task<T>> begun && !(begun.IsValueCreated && begun.Value.IsFaulted))
                {
                    return begun;
                }

                var fresh = new Lazy<Task<T>>(read);
                shared = (key, fresh);
                return fresh;
            }
        }
    }
}
