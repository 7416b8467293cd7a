using System.Buffers;
using System.IO.Pipelines;
using System.Text;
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
        var (response, body) = (context.Response, context.Response.BodyWriter);
        response.ContentType = MediaType;
        response.Headers["X-Accel-Buffering"] = "no";
        response.Headers["Perp-Heartbeat-Seconds"] = $"{JobWatch.HeartbeatSeconds}";
        await response.StartAsync(context.RequestAborted);
        await body.FlushAsync(context.RequestAborted);
        try
        {
            await foreach (var batch in watch.ReadAsync(context.RequestAborted))
            {
                Write(body, batch);
                await body.FlushAsync(watch.Abandon);
            }
        }
        catch (RefusalException gone) when (gone.Kind == Refusal.NotFound)
        {
            Write(body, "event: deleted", ProblemDetailsWriter.ToUtf8(gone));
        }
        catch (RefusalException)
        {
            // The process is stopping. A stream that ends without its job tells the client to connect again.
        }
    }

    private static void Write(PipeWriter body, IReadOnlyList<V1.JobEvent> batch)
    {
        if (batch.Count == 0)
        {
            body.Write(":\n\n"u8);
        }

        foreach (var item in batch)
        {
            if (item.Iteration is { } line)
            {
                Write(body, $"event: iteration\nid: {line.Sequence}", ContractJson.ToUtf8(line));
            }
            else
            {
                Write(body, "event: job", ContractJson.ToUtf8(item.Job));
            }
        }
    }

    private static void Write(PipeWriter body, string fields, byte[] json)
    {
        Encoding.UTF8.GetBytes($"{fields}\ndata: ", body);
        body.Write(json);
        body.Write("\n\n"u8);
    }
}
