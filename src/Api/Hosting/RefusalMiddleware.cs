using Microsoft.AspNetCore.Connections;
using Perp.Api.Jobs;
using Perp.Api.Rest;
using Perp.Api.Rpc;

namespace Perp.Api.Hosting;

/// <summary>Answers every failure in the caller's protocol: problem details, or a gRPC status.</summary>
internal sealed class RefusalMiddleware(RequestDelegate next, Refusals refusals)
{
    public async Task InvokeAsync(HttpContext context)
    {
        try
        {
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: 404 or 405 } && !context.Request.IsGrpc())
            {
                var kind = Refusal.NotFound with { Http = context.Response.StatusCode };
                await ProblemDetailsWriter.WriteAsync(context, new(kind, "No route has this method and path. /swagger lists the routes."));
            }
        }
        catch (Exception failure) when (context.RequestAborted.IsCancellationRequested || failure is ConnectionResetException)
        {
            context.Abort();
        }
        catch (Exception failure)
        {
            var refusal = refusals.Explain(failure);
            if (context.Response.HasStarted)
            {
                // What was sent must not pass for the whole answer.
                context.Abort();
            }
            else if (context.Request.IsGrpc())
            {
                RpcStatus.Write(context.Response, refusal);
            }
            else
            {
                await ProblemDetailsWriter.WriteAsync(context, refusal);
            }
        }
    }
}
