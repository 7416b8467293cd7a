using System.Diagnostics.Metrics;
using System.Text.Json;
using Perp.Persistence.Model;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Monitoring;

/// <summary>The instruments of the meter <c>Perp</c>. The gauges cover the whole storage, and the rest this process.</summary>
internal sealed class JobMetrics
{
    public const string MeterName = "Perp";

    private readonly Counter<long> accepted, finished, reclaimed, refused;
    private readonly Histogram<double> waitTime, solveTime;
    private readonly UpDownCounter<int> watchers;
    private volatile Tuple<int, int>? depth;

    public JobMetrics(IMeterFactory meters)
    {
        var meter = meters.Create(MeterName);
        var seconds =
            new InstrumentAdvice<double> { HistogramBucketBoundaries = [0.001, 0.01, 0.05, 0.1, 0.5, 1, 5, 10, 60, 300, 1800, 3600] };
        accepted = meter.CreateCounter<long>("perp.jobs.accepted", description: "Jobs accepted.");
        finished = meter.CreateCounter<long>("perp.jobs.finished", description: "Jobs ended, by state and by the result's status.");
        reclaimed = meter.CreateCounter<long>("perp.jobs.reclaimed", description: "Jobs taken from a silent worker.");
        refused = meter.CreateCounter<long>("perp.requests.refused", description: "Requests refused, by HTTP status.");
        waitTime = meter.CreateHistogram("perp.job.wait", "s", "From acceptance to the first attempt.", advice: seconds);
        solveTime = meter.CreateHistogram("perp.job.solve", "s", "The duration of the attempt that ended a job.", advice: seconds);
        watchers = meter.CreateUpDownCounter<int>("perp.watchers", description: "Open streams and waiting requests.");
        meter.CreateObservableGauge("perp.queue.depth", () => Known(depth?.Item1), description: "Jobs queued.");
        meter.CreateObservableGauge("perp.jobs.running", () => Known(depth?.Item2), description: "Jobs running.");
    }

    /// <summary>Prometheus sees an event as the rise from one sample to the next, so a series must exist before its first event.</summary>
    public void StartAtZero(IEnumerable<int> refusalStatuses)
    {
        accepted.Add(0);
        reclaimed.Add(0);
        watchers.Add(0);
        foreach (int status in refusalStatuses)
        {
            refused.Add(0, Label(status));
        }

        finished.Add(0, Labels(JobState.Failed, null));
        finished.Add(0, Labels(JobState.Cancelled, null));
        foreach (var status in Enum.GetValues<V1.ResultStatus>().Where(status => status != V1.ResultStatus.Unspecified))
        {
            finished.Add(0, Labels(JobState.Succeeded, status));
            finished.Add(0, Labels(JobState.Cancelled, status));
        }
    }

    public void Accepted() => accepted.Add(1);

    public void Reclaimed() => reclaimed.Add(1);

    public void Refused(int status) => refused.Add(1, Label(status));

    public void Waited(TimeSpan time) => waitTime.Record(Math.Max(0, time.TotalSeconds));

    public void Solved(TimeSpan time) => solveTime.Record(time.TotalSeconds);

    public void Finished(JobState state, V1.ResultStatus? status = null) => finished.Add(1, Labels(state, status));

    public void WatchersChanged(int by) => watchers.Add(by);

    public void Counted(int queued, int running) => depth = Tuple.Create(queued, running);

    /// <summary>While the storage is down, the gauges report nothing rather than what was.</summary>
    public void ForgetCounts() => depth = null;

    private static KeyValuePair<string, object?> Label(int httpStatus) => new("status", httpStatus);

    private static KeyValuePair<string, object?>[] Labels(JobState state, V1.ResultStatus? status) =>
    [
        new("state", state.ToString().ToLowerInvariant()),
        new("status", JsonNamingPolicy.CamelCase.ConvertName(status?.ToString() ?? "none")),
    ];

    private static IEnumerable<Measurement<int>> Known(int? value) => value is { } known ? [new(known)] : [];
}
