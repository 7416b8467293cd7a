using System.Net;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1;

namespace Perp.Api.Tests.Operations;

public class MonitoringTests
{
    /// <summary>In a process of its own, since meters and the console belong to a process.</summary>
    [Fact]
    public async Task Metrics_count_what_happened_and_the_log_has_ids_but_no_keys_or_names()
    {
        using var folder = new Scratch();
        await using var process = await ServiceProcess.StartAsync(
            $"Perp:DataDirectory={folder.Path}", "Perp:Workers=1", "Perp:ApiKeys:ops=right-secret", "Perp:Admins=ops",
            "Logging:LogLevel:Default=Debug");
        using PerpClient client =
            new(process.Http, process.Grpc, "right-secret"), stranger = new(process.Http, process.Grpc, "wrong-secret");
        string solved = (await client.Grpc.SubmitJobAsync(new() { Problem = Documents.Kth3, Name = "private name" })).Id;
        await client.WaitAsync(solved);
        await client.ProgressAsync(await client.SubmitAsync(Problems.Endless));
        await client.CancelAsync(await client.SubmitAsync(Problems.Kth3));
        await Task.WhenAll(client.SubmitAsync(Problems.Kth3), client.SubmitAsync(Problems.Kth3));
        Assert.Equal(HttpStatusCode.Unauthorized, await stranger.StatusAsync("/v1/jobs"));
        await stranger.Http.PostAsync("/signin", new FormUrlEncodedContent([new("key", "right-secret")]));

        await Eventually.GetAsync(() => client.MetricAsync("perp_queue_depth"), depth => depth == 2);
        (string Name, string Label, double Value)[] expected =
        [
            ("perp_jobs_running", "", 1), ("perp_jobs_accepted_total", "", 5), ("perp_job_wait_seconds_count", "", 2),
            ("perp_job_solve_seconds_count", "", 1), ("perp_jobs_finished_total", "status=\"solved\"", 1),
            ("perp_jobs_finished_total", "state=\"cancelled\"", 1), ("perp_requests_refused_total", "401", 1), ("perp_watchers", "", 0),
        ];
        foreach (var metric in expected)
        {
            Assert.Equal(metric, metric with { Value = await client.MetricAsync(metric.Name, metric.Label) });
        }

        Assert.Equal(0, await process.TerminateAsync());
        Assert.Equal("Succeeded", Assert.Single(process.Logged(LogEvent.JobEnded, solved)).Text("State"));
        Assert.DoesNotContain("-secret", process.Output);
        Assert.DoesNotContain("private name", process.Output);
        Assert.DoesNotContain(process.Log, entry => entry.Text("LogLevel") is "Warning" or "Error" or "Critical");
    }

    [Fact]
    public async Task gRPC_has_health_and_describes_itself()
    {
        await using var service = await TestService.StartAsync();
        var health = await new Health.HealthClient(service.Client.Channel).CheckAsync(new() { Service = "perp.v1.Solver" });
        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);

        using var call = new ServerReflection.ServerReflectionClient(service.Client.Channel).ServerReflectionInfo();
        await call.RequestStream.WriteAsync(new() { ListServices = "" });
        await call.RequestStream.WriteAsync(new() { FileContainingSymbol = "perp.v1.Solver" });
        await call.RequestStream.CompleteAsync();
        var answers = await call.ResponseStream.ReadAllAsync().ToListAsync();
        Assert.Contains("perp.v1.Solver", answers[0].ListServicesResponse.Service.Select(found => found.Name));
        Assert.Contains(V1.Solver.Descriptor.File.SerializedData, answers[1].FileDescriptorResponse.FileDescriptorProto);
    }

    /// <summary>The calls are bound by hand, so a call that is added to the contract must not be forgotten there.</summary>
    [Fact]
    public async Task Every_call_of_the_contract_is_served()
    {
        await using var service = await TestService.StartAsync();
        var bytes = Marshallers.Create(message => message, message => message);
        foreach (var method in V1.Solver.Descriptor.Methods)
        {
            var untyped = new Method<byte[], byte[]>(MethodType.ServerStreaming, V1.Solver.Descriptor.FullName, method.Name, bytes, bytes);
            using var call = service.Client.Channel.CreateCallInvoker().AsyncServerStreamingCall(untyped, null, default, [0xFF]);
            await Expect.RefusalAsync(call.ResponseStream.MoveNext(), StatusCode.InvalidArgument, "malformed");
        }
    }
}
