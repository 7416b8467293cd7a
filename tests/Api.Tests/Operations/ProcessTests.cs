using System.Globalization;

namespace Perp.Api.Tests.Operations;

/// <summary>What a supervisor and a monitor see of a process that has only just started.</summary>
public class ProcessTests
{
    [Fact]
    public async Task Counters_start_at_zero_and_the_logs_times_can_be_parsed()
    {
        using var folder = new Scratch();
        await using var process = await ServiceProcess.StartAsync($"Perp:DataDirectory={folder.Path}");
        using var client = new PerpClient(process.Http, process.Grpc);
        string[] samples = (await client.Http.GetStringAsync("/metrics")).Split('\n');

        (string Name, string Label)[] series =
        [
            ("perp_jobs_accepted_total", ""), ("perp_jobs_reclaimed_total", ""), ("perp_watchers", ""),
            ("perp_jobs_finished_total", "state=\"failed\""), ("perp_jobs_finished_total", "state=\"succeeded\",status=\"limitReached\""),
            ("perp_requests_refused_total", "status=\"503\""),
        ];
        Assert.All(series, one => Assert.Matches(
            "} 0( |$)", Assert.Single(samples, line => line.StartsWith(one.Name, StringComparison.Ordinal) && line.Contains(one.Label))));
        Assert.All(process.Log, entry => Assert.True(DateTime.TryParseExact(
            entry.Text("Timestamp"), "yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture, DateTimeStyles.None, out _)));
    }

    [Theory]
    [InlineData("http://127.0.0.1:PORT", "Http1")]
    [InlineData("http://localhost:PORT", "Http2")]
    [InlineData("http://unix:FOLDER/perp.sock", "Http1")]
    public async Task The_probe_finds_the_service_at_Kestrels_endpoints(string url, string protocols)
    {
        using var folder = new Scratch();
        string[] settings =
        [
            $"Kestrel:Endpoints:First:Url={url.Replace("PORT", $"{Scratch.FreePort()}").Replace("FOLDER", folder.Path)}",
            $"Kestrel:Endpoints:First:Protocols={protocols}",
            "Kestrel:Endpoints:Second:Url=http://127.0.0.1:0", "Kestrel:Endpoints:Second:Protocols=Http2",
        ];
        await using var service = await TestService.StartAsync(settings);
        var probe = ServiceProcess.Command(settings);
        probe.ArgumentList.Add("probe");

        Assert.Equal("Healthy", (await Scratch.RunAsync(probe)).Trim());
    }

    [Fact]
    public async Task A_setting_that_a_library_refuses_ends_the_process_with_a_message()
    {
        using var folder = new Scratch();
        await using var process = new ServiceProcess([$"Perp:DataDirectory={folder.Path}", "Kestrel:Endpoints:Web:Protocols=Http1"]);

        Assert.Equal(1, await process.ExitCodeAsync());
        Assert.Matches("Perp cannot start. .*Web.*Url", process.Output);
    }

    [Fact]
    public async Task Swagger_lists_submitting_before_following()
    {
        await using var service = await TestService.StartAsync();
        var tags = (await service.Client.GetAsync("/swagger/v1/swagger.json"))["tags"]!.AsArray();

        Assert.Equal(["Submit a problem", "Follow a job"], tags.Select(tag => tag!.Text("name")));
    }
}
