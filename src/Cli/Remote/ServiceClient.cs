using System.Net.Http.Headers;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Perp.Cli.Failures;
using Perp.Cli.Parsing;
using Perp.Formats;
using Perp.Formats.Ampl;
using Perp.Formats.Json;
using V1 = Perp.Contracts.V1;

namespace Perp.Cli.Remote;

/// <summary>The REST routes of a Perp service. Every failure is a <see cref="CommandException"/>.</summary>
internal sealed class ServiceClient(string server, string? apiKey) : IDisposable
{
    public static readonly Flag Server = new("server", "URL", "Use the Perp service at this REST address");
    public static readonly Flag ApiKey = new("api-key", "KEY", "The key for the service (PERP_API_KEY)");

    private const int SmallestCompressed = 1 << 16, LargestPage = 200;

    private readonly ServiceConnection connection = new(server, apiKey);

    public V1.Job Submit(ProblemFile file, string name, OptionSet options, string? startFrom, CancellationToken token) =>
        Create(Upload("v1/jobs", file, name, options, startFrom), token);

    public V1.Job Resolve(string id, IReadOnlyDictionary<string, double> parameters, OptionSet options, CancellationToken token)
    {
        byte[] body = new JsonWriter().Open('{').Key("parameters").Figures(parameters).Close('}').ToUtf8();
        var file = new ProblemFile("", body, DocumentFormat.Json, NlNames.None, ReadLimits.Local);
        return Create(Upload($"{JobRoute(id)}/resolve", file, "", options, null), token);
    }

    public V1.ProblemSummary Validate(ProblemFile file, string name, OptionSet options) =>
        connection.Call(ContractJson.ReadSummary, Upload("v1/problems/validate", file, name, options, null));

    public V1.Job GetJob(string id, int waitSeconds = 0) =>
        connection.Call(
            ContractJson.ReadJob, () => new(HttpMethod.Get, Route(JobRoute(id), ("wait", waitSeconds > 0 ? $"{waitSeconds}" : null))));

    public void Cancel(string id) => connection.Call(_ => 0, () => new(HttpMethod.Post, $"{JobRoute(id)}/cancel"));

    public List<V1.Job> ListJobs(string? state, int limit)
    {
        List<V1.Job> jobs = [];
        string? token = null;
        while (jobs.Count < limit && token != "")
        {
            string route =
                Route("v1/jobs", ("state", state), ("pageSize", $"{Math.Min(limit - jobs.Count, LargestPage)}"), ("pageToken", token));
            var page = connection.Call(ContractJson.ReadJobList, () => new(HttpMethod.Get, route));
            jobs.AddRange(page.Jobs);
            token = page.NextPageToken;
        }

        return jobs;
    }

    /// <summary>Follows a job to its end. A stream that breaks or goes silent is opened again after the last line seen.</summary>
    public V1.Job Watch(string id, Action<V1.Iteration> report)
    {
        for (int seen = 0; ; Thread.Sleep(ServiceConnection.Pause))
        {
            using var response =
                connection.Open(() => new(HttpMethod.Get, $"{JobRoute(id)}/events") { Headers = { { "Last-Event-ID", $"{seen}" } } });
            if (response.Content.Headers.ContentType?.MediaType != "text/event-stream")
            {
                throw connection.NotPerp();
            }

            try
            {
                foreach (var item in SseParser.Create(ServiceConnection.Guard(response), (_, data) => data.ToArray()).Enumerate())
                {
                    if (item.EventType == "iteration" && ContractJson.ReadIteration(item.Data) is var line && line.Sequence > seen)
                    {
                        seen = line.Sequence;
                        report(line);
                    }
                    else if (item.EventType == "job" && ContractJson.ReadJob(item.Data) is { State: >= V1.JobState.Succeeded } job)
                    {
                        return job;
                    }
                }
            }
            catch (Exception broken) when (broken is IOException or HttpRequestException)
            {
                // The service is restarting, or the connection was dropped on the way.
            }
            catch (JsonException)
            {
                throw connection.NotPerp();
            }
        }
    }

    public void Dispose() => connection.Dispose();

    private static string JobRoute(string id) =>
        id is "" or "." or ".." ? throw new CommandException($"'{id}' is not a job's id.") : $"v1/jobs/{Uri.EscapeDataString(id)}";

    private static string Route(string path, params (string Key, string? Value)[] query) => $"{path}?{string.Join('&',
        query.Where(pair => pair.Value is not null).Select(pair => $"{pair.Key}={Uri.EscapeDataString(pair.Value!)}"))}".TrimEnd('?');

    /// <summary>One idempotency key covers all tries, so that a lost answer never makes a second job.</summary>
    private V1.Job Create(Func<HttpRequestMessage> upload, CancellationToken token)
    {
        string key = Guid.NewGuid().ToString("N");
        return connection.Call(ContractJson.ReadJob, () =>
        {
            var request = upload();
            request.Headers.Add("Idempotency-Key", key);
            return request;
        }, token);
    }

    private Func<HttpRequestMessage> Upload(string path, ProblemFile file, string name, OptionSet options, string? startFrom)
    {
        // A document with a name of its own needs none in the address, where a long one would not fit.
        string? label = name == file.Name ? name : null;
        var overrides = options.Given.Select(given => (given.Option.Name, (string?)given.Value));
        string route = Route(path, [("name", label), ("startFrom", startFrom), .. overrides]);
        bool isCompressed = file.Content.Length >= SmallestCompressed && !connection.IsLoopback;
        var body = isCompressed ? Gzip.Compress(file.Content.Span) : file.Content;
        return () =>
        {
            var request = new HttpRequestMessage(HttpMethod.Post, route) { Content = new ReadOnlyMemoryContent(body) };
            request.Content.Headers.ContentType = new MediaTypeHeaderValue(MediaTypes.Of(file.Format));
            if (isCompressed)
            {
                request.Content.Headers.ContentEncoding.Add("gzip");
            }

            // A refusal by size or by key then arrives as an answer, and not as a broken upload.
            request.Headers.ExpectContinue = body.Length >= SmallestCompressed;
            return request;
        };
    }
}
