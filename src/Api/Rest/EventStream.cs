using System.Buffers;
using System.Net.ServerSentEvents;
using Perp.Api.Jobs;
using Perp.Formats;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Rest;

/// <summary>A job's progress as server-sent events. Only iterations have an id, so <c>Last-Event-ID</c> is always a sequence.</summary>
internal static class EventStream
{
    public const string MediaType = "text/event-stream";

    public static async Task WriteAsync(HttpContext context, JobWatch watch)
    {
        var response = context.Response;
        response.ContentType = MediaType;
        response.Headers["X-Accel-Buffering"] = "no";
        response.Headers["Perp-Heartbeat-Seconds"] = $"{JobWatch.HeartbeatSeconds}";
        await response.Body.FlushAsync(context.RequestAborted);
        try
        {
            await foreach (var batch in watch.ReadAsync(context.RequestAborted))
            {
                // The sign of life is a comment, which SseFormatter cannot write. An event in its place would reach clients' handlers.
                await (batch.Count == 0 ? response.WriteAsync(":\n\n", watch.Abandon) : SendAsync(batch.Select(ToEvent)));
            }
        }
        catch (RefusalException gone) when (gone.Kind == Refusal.NotFound)
        {
            await SendAsync([new(ProblemDetailsWriter.ToUtf8(gone), "deleted")]);
        }
        catch (RefusalException)
        {
            // The process is stopping. A stream that ends without its job tells the client to connect again.
        }

        Task SendAsync(IEnumerable<SseItem<byte[]>> events) =>
            SseFormatter.WriteAsync(events.ToAsyncEnumerable(), response.Body, (item, data) => data.Write(item.Data), watch.Abandon);
    }

    private static SseItem<byte[]> ToEvent(V1.JobEvent item) => item.Iteration is { } line
        ? new(ContractJson.ToUtf8(line), "iteration") { EventId = $"{line.Sequence}" }
        : new(ContractJson.ToUtf8(item.Job), "job");
}
