namespace Perp.Cli.Tests;

/// <summary>A class apart, so that its wait for the missing heartbeats passes beside the other tests.</summary>
public class SilentServerTests : CommandTest
{
    [Fact]
    public async Task A_watch_notices_a_silent_stream_and_goes_on_from_its_last_line()
    {
        using var data = new Scratch();
        await using var service = await ServiceProcess.StartAsync($"Perp:DataDirectory={data.Path}");
        using var client = new PerpClient(service.Http, service.Grpc);
        using var proxy = new SilencingProxy(service.Http.Port);
        string id = await client.SubmitAsync(Problems.Endless);
        using var command = StartPerp($"jobs watch {id} --json --server 127.0.0.1:{proxy.Port}");
        await command.SeeAsync("\"sequence\"");

        proxy.Silence();
        var job = await client.CancelAsync(id);

        var events = (await command.EndAsync()).JsonLines;
        Assert.Equal(Enumerable.Range(1, job.LastSequence()), events[..^1].Select(line => (int)line["sequence"]!));
        Assert.Equal("cancelled", events[^1].Text("state"));
    }
}
