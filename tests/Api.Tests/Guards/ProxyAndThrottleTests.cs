using System.Net;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using Perp.Api.Access;
using Perp.Api.Configuration;
using Perp.Api.Jobs;

namespace Perp.Api.Tests.Guards;

/// <summary>Other names and addresses are only in the headers: every request goes to the test's own service.</summary>
public class ProxyAndThrottleTests
{
    private const string Key = "right-key";

    [Fact]
    public async Task Without_keys_the_clients_of_a_local_proxy_are_no_admins()
    {
        await using var service = await TestService.StartAsync("Perp:AllowedHosts=perp.test");
        (string, string)[] signs =
            [("X-Forwarded-For", "127.0.0.1"), ("Forwarded", "for=192.0.2.1"), ("X-Real-IP", "192.0.2.1"), ("Host", "perp.test")];
        foreach (string path in (string[])["/metrics", "/hangfire"])
        {
            Assert.Equal(HttpStatusCode.OK, await service.Client.StatusAsync(path));
            foreach (var sign in signs)
            {
                await Expect.RefusalAsync(Get(service, path, sign), HttpStatusCode.Forbidden, "Perp:Admins");
            }

            var bare = new HttpRequestMessage(HttpMethod.Get, path) { Version = HttpVersion.Version10 };
            await Expect.RefusalAsync(service.Client.Http.SendAsync(bare), HttpStatusCode.Forbidden);
        }

        Assert.Equal(HttpStatusCode.OK, (await Get(service, "/v1/jobs", signs)).StatusCode);
        await service.RestartAsync("Perp:Admins=anonymous");
        Assert.Equal(HttpStatusCode.OK, (await Get(service, "/metrics", signs)).StatusCode);
    }

    [Fact]
    public async Task Wrong_keys_by_any_way_shut_out_their_sender_and_nobody_else()
    {
        await using var service = await TestService.StartAsync($"Perp:ApiKeys:alice={Key}");
        var (client, wrong) = (service.Connect(Key), 0);
        Func<Task<HttpResponseMessage>>[] ways =
        [
            () => Get(service, "/v1/jobs", ("Authorization", $"Bearer wrong-{wrong}")),
            () => Get(service, "/v1/jobs", ("Cookie", $"{SignIn.Cookie}=9999999999.wrong-{wrong}")),
            () => service.Client.Http.PostAsync("/signin", new FormUrlEncodedContent([new("key", $"wrong-{wrong}")])),
        ];
        for (; wrong < KeyThrottle.MostWrongKeys; wrong++)
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await ways[wrong % ways.Length]()).StatusCode);
        }

        foreach (var way in ways.Append(() => client.Http.GetAsync("/v1/jobs")))
        {
            var answer = way();
            await Expect.RefusalAsync(answer, HttpStatusCode.TooManyRequests, "wrong keys");
            Assert.InRange((await answer).Headers.RetryAfter!.Delta!.Value, TimeSpan.FromSeconds(1), KeyThrottle.Period);
        }

        await Expect.RefusalAsync(client.Grpc.ListJobsAsync(new()), StatusCode.ResourceExhausted, "wrong keys");
        Assert.Equal(HttpStatusCode.OK, await client.StatusAsync("/readyz"));
        await PerpClient.ReadAsync(Get(service, "/v1/jobs", ("Authorization", $"Bearer {Key}"), ("X-Forwarded-For", "192.0.2.1")));
    }

    [Fact]
    public void One_stale_key_shuts_out_nobody_and_a_guesser_only_until_the_period_ends()
    {
        var clock = new SetClock();
        var throttle = new KeyThrottle(clock, NullLogger<KeyThrottle>.Instance);
        var (stale, guesser) = (IPAddress.Parse("192.0.2.1"), IPAddress.Parse("2001:db8::ffff"));
        for (int k = 0; k < KeyThrottle.MostWrongKeys; k++)
        {
            throttle.Admit(stale, "replaced", null);
            throttle.Admit(IPAddress.Parse($"2001:db8::{k}"), $"guess {k}", null);
        }

        Assert.Equal("alice", throttle.Admit(stale, Key, "alice"));
        Assert.Throws<RefusalException>(() => throttle.Admit(guesser, Key, "alice"));
        clock.Now += KeyThrottle.Period;
        Assert.Equal("alice", throttle.Admit(guesser, Key, "alice"));
    }

    [Theory]
    [InlineData("192.0.2.9", "198.51.100.1", "192.0.2.9")]
    [InlineData("::ffff:127.0.0.1", "198.51.100.1, 198.51.100.2:443", "198.51.100.2")]
    [InlineData("192.0.2.1", "198.51.100.1, 198.51.100.2, 203.0.113.7", "198.51.100.2")]
    [InlineData("192.0.2.1", "unknown", "192.0.2.1")]
    [InlineData("::ffff:192.0.2.1", "::ffff:198.51.100.1", "198.51.100.1")]
    [InlineData(null, "198.51.100.1", "198.51.100.1")]
    [InlineData(null, "", "127.0.0.1")]
    public async Task Only_a_proxy_is_believed_about_the_sender(string? peer, string forwardedFor, string sender)
    {
        var settings = new PerpSettings(new ConfigurationBuilder().AddCommandLine(["Perp:Proxies=192.0.2.1, 203.0.113.0/24"]).Build());
        var context = new DefaultHttpContext { Connection = { RemoteIpAddress = peer is null ? null : IPAddress.Parse(peer) } };
        context.Request.Headers["X-Forwarded-For"] = forwardedFor;
        await using var services = new ServiceCollection().AddLogging().BuildServiceProvider();

        await new ApplicationBuilder(services).UseProxies(settings).Build()(context);

        Assert.Equal(IPAddress.Parse(sender), context.Sender());
    }

    private static Task<HttpResponseMessage> Get(TestService service, string path, params (string Name, string Value)[] headers)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, path);
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        return service.Client.Http.SendAsync(request);
    }

    private sealed class SetClock : TimeProvider
    {
        public TimeSpan Now { get; set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Now.Ticks;
    }
}
