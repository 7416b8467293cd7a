using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Perp.Api.Access;
using Perp.Api.Configuration;

namespace Perp.Api.Tests.Guards;

public class AccessTests
{
    private static readonly string[] Keys = ["Perp:ApiKeys:Alice=alices-key", "Perp:ApiKeys:bob=bobs-key", "Perp:Admins=alice"];

    [Fact]
    public async Task With_keys_everything_but_health_needs_one()
    {
        await using var service = await TestService.StartAsync(Keys);
        string id = (await service.Connect("alices-key").SolveAsync(Problems.Kth3)).Text("id");
        string[] paths =
        [
            "/", "/assets/main.js", "/assets/examples.json", "/v1/jobs", $"/v1/jobs/{id}", $"/v1/jobs/{id}/events", "/no/such/route",
            "/swagger/v1/swagger.json", "/metrics", "/hangfire",
        ];
        foreach (var stranger in ((string?[])[null, "alices-ke", "alices-key2", "ALICES-KEY"]).Select(service.Connect))
        {
            foreach (string path in paths)
            {
                await Expect.RefusalAsync(stranger.Http.GetAsync(path), HttpStatusCode.Unauthorized, "Bearer");
            }

            await Expect.RefusalAsync(stranger.PostAsync(PerpClient.Body(Problems.Kth3)), HttpStatusCode.Unauthorized);
            await Expect.RefusalAsync(
                stranger.Grpc.SubmitJobAsync(new() { Problem = Documents.Kth3 }), StatusCode.Unauthenticated, "Bearer");
            await Expect.RefusalAsync(stranger.WatchAsync(id), StatusCode.Unauthenticated);
            Assert.Equal(
                (HttpStatusCode.OK, HttpStatusCode.OK), (await stranger.StatusAsync("/healthz"), await stranger.StatusAsync("/readyz")));
            Assert.Equal(
                HealthCheckResponse.Types.ServingStatus.Serving,
                (await new Health.HealthClient(stranger.Channel).CheckAsync(new())).Status);
        }
    }

    [Theory, BothStorages]
    public async Task A_client_cannot_tell_anothers_job_from_none(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage, Keys);
        var (admin, bob) = (service.Connect("alices-key"), service.Connect("bobs-key"));
        string id = await bob.SubmitAsync(Problems.Kth3, idempotencyKey: "same");
        await bob.WaitAsync(id);

        foreach (string part in (string[])["", "/problem", "/outline", "/result", "/iterations", "/iterations?format=csv", "/events"])
        {
            Assert.Equal(HttpStatusCode.OK, await bob.StatusAsync($"/v1/jobs/{id}{part}"));
            await Expect.RefusalAsync(admin.Http.GetAsync($"/v1/jobs/{id}{part}"), HttpStatusCode.NotFound, "no job");
        }

        await Expect.RefusalAsync(admin.Http.PostAsync($"/v1/jobs/{id}/cancel", null), HttpStatusCode.NotFound);
        await Expect.RefusalAsync(admin.Http.DeleteAsync($"/v1/jobs/{id}"), HttpStatusCode.NotFound);
        await Expect.RefusalAsync(admin.Grpc.GetJobAsync(new() { Id = id }), StatusCode.NotFound);
        await Expect.RefusalAsync(admin.WatchAsync(id), StatusCode.NotFound);
        await Expect.RefusalAsync(admin.PostAsync(PerpClient.Body(Problems.Kth3), $"startFrom={id}"), HttpStatusCode.BadRequest, "no job");
        Assert.Empty((await admin.Grpc.ListJobsAsync(new())).Jobs);
        Assert.NotEqual(id, await admin.SubmitAsync(Problems.Kth3, idempotencyKey: "same"));
    }

    [Theory, BothStorages]
    public async Task The_dashboard_and_the_metrics_are_for_admins(StorageKind storage)
    {
        await using var service = await TestService.StartAsync(storage, Keys);
        var (alice, bob) = (service.Connect("alices-key"), service.Connect("bobs-key"));
        foreach (string path in (string[])["/metrics", "/METRICS/", "/hangfire", "/hangfire/servers"])
        {
            Assert.Equal(HttpStatusCode.OK, await alice.StatusAsync(path));
            await Expect.RefusalAsync(bob.Http.GetAsync(path), HttpStatusCode.Forbidden, "Perp:Admins");
        }

        await bob.SolveAsync(Problems.Kth3);
        await Eventually.GetAsync(() => alice.Http.GetStringAsync("/hangfire/jobs/succeeded"), page => page.Contains("Solve queued jobs"));
        Assert.Equal(HttpStatusCode.Unauthorized, await alice.StatusAsync("/hangfire/jobs/succeeded/requeue", HttpMethod.Post));
    }

    [Fact]
    public async Task A_browser_signs_in_once_and_its_cookie_lasts_as_long_as_the_key()
    {
        await using var service = await TestService.StartAsync(Keys);
        var browser = service.Client.Http;
        Task<HttpResponseMessage> SignIn(string key, string target) =>
            browser.PostAsync("/signin", new FormUrlEncodedContent([new("key", key), new("returnUrl", target)]));
        browser.DefaultRequestHeaders.Accept.ParseAdd("text/html");
        var form = (await browser.GetAsync("/swagger/index.html")).Headers.Location!;
        Assert.Contains("value=\"/swagger/index.html\"", await browser.GetStringAsync(form));
        Assert.DoesNotContain("<script>", await browser.GetStringAsync("/signin?returnUrl=/%22%3E%3Cscript%3E"));
        Assert.Equal(HttpStatusCode.Unauthorized, (await SignIn("wrong", "/")).StatusCode);
        foreach (string elsewhere in (string[])["//other.invalid", "/\\other.invalid", "/\t/other.invalid", "https://other.invalid"])
        {
            Assert.Equal("/", (await SignIn("bobs-key", elsewhere)).Headers.Location!.OriginalString);
        }

        string cookie = (await SignIn("bobs-key", "/")).Headers.GetValues("Set-Cookie").Single();
        Assert.Contains("httponly", cookie);
        Assert.DoesNotContain("bobs-key", cookie);
        Assert.Equal("bob", (await service.Client.GetAsync("/v1/session")).Text("client"));

        async Task<HttpStatusCode> With(string session) =>
            (await service.Client.Http.SendAsync(new(HttpMethod.Get, "/v1/jobs") { Headers = { { "Cookie", session } } })).StatusCode;
        string session = cookie.Split(';')[0];
        string expired = await service.Host.Services.GetRequiredService<Sessions>().BeginAsync("bob", DateTimeOffset.UtcNow.AddSeconds(-5));
        await service.RestartAsync();
        Assert.Equal(HttpStatusCode.OK, await With(session));
        Assert.Equal(HttpStatusCode.Unauthorized, await With(session.Replace("=", "=1")));
        Assert.Equal(HttpStatusCode.Unauthorized, await With($"perp-session={expired}"));
        await service.RestartAsync("Perp:ApiKeys:bob=a-new-key");
        Assert.Equal(HttpStatusCode.Unauthorized, await With(session));
    }

    /// <summary>The names are only in the headers: every request goes to the test's own service.</summary>
    [Fact]
    public async Task Without_keys_foreign_Host_and_Origin_headers_are_refused()
    {
        await using var service = await TestService.StartAsync("Perp:AllowedHosts=perp.test");
        Task<HttpResponseMessage> With(string header, string value) =>
            service.Client.Http.SendAsync(new(HttpMethod.Get, "/v1/jobs") { Headers = { { header, value } } });
        int port = service.Host.HttpAddress.Port;
        foreach (string host in (string[])["other.invalid", $"localhost.other.invalid:{port}", "192.0.2.1"])
        {
            await Expect.RefusalAsync(With("Host", host), HttpStatusCode.Forbidden, "Host", "Perp:AllowedHosts");
        }

        foreach (string origin in (string[])["http://other.invalid", "null", "http://127.0.0.1:1"])
        {
            await Expect.RefusalAsync(With("Origin", origin), HttpStatusCode.Forbidden, "Origin");
        }

        (string, string)[] own =
            [("Host", $"localhost:{port}"), ("Host", "[::1]"), ("Host", "perp.test"), ("Origin", $"http://127.0.0.1:{port}")];
        foreach (var (header, value) in own)
        {
            await PerpClient.ReadAsync(With(header, value));
        }

        await service.RestartAsync(Keys);
        await Expect.RefusalAsync(With("Origin", "http://other.invalid"), HttpStatusCode.Forbidden, "Origin");
    }

    /// <summary>The listeners are configured and never bound, so the test opens no port to the network.</summary>
    [Theory]
    [InlineData(false, "Perp:Host=0.0.0.0")]
    [InlineData(false, "Perp:Host=*")]
    [InlineData(false, "Kestrel:Endpoints:Web:Url=http://*:5080")]
    [InlineData(true, "Perp:Host=localhost")]
    [InlineData(true, "Perp:Host=::1")]
    [InlineData(true, "Kestrel:Endpoints:Web:Url=http://localhost:5080")]
    [InlineData(true, "Perp:Host=0.0.0.0", "Perp:AllowAnonymous=true")]
    [InlineData(true, "Perp:Host=*", "Perp:ApiKeys:a=key")]
    public void Only_keys_or_AllowAnonymous_open_the_service_beyond_loopback(bool allowed, params string[] settings)
    {
        var builder = PerpHost.CreateBuilder(settings);
        builder.ConfigureListeners(new PerpSettings(builder.Configuration));
        var refusal = Record.Exception(() =>
        {
            using var app = builder.Build();
            app.Services.GetRequiredService<IOptions<KestrelServerOptions>>().Value.ConfigurationLoader!.Load();
        });
        Assert.True(
            allowed ? refusal is null : refusal is SettingsException && refusal.Message.Contains("Perp:AllowAnonymous"), $"{refusal}");
    }

    [Theory]
    [InlineData]
    [InlineData(
        "Kestrel:Endpoints:Web:Url=https://127.0.0.1:0",
        "Kestrel:Endpoints:Rpc:Url=https://127.0.0.1:0",
        "Kestrel:Endpoints:Rpc:Protocols=Http2")]
    public async Task Kestrels_own_settings_give_both_protocols_TLS(params string[] endpoints)
    {
        using var folder = new Scratch();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await File.WriteAllBytesAsync($"{folder.Path}/perp.pfx", certificate.Export(X509ContentType.Pfx));
        await using var service = await TestService.StartAsync([$"Kestrel:Certificates:Default:Path={folder.Path}/perp.pfx", .. endpoints]);
        using var http = new HttpClient(new HttpClientHandler
        {
            UseProxy = false,
            ServerCertificateCustomValidationCallback = (_, shown, _, _) => shown?.Thumbprint == certificate.Thumbprint,
        });

        Assert.Equal(("https", "https"), (service.Host.HttpAddress.Scheme, service.Host.GrpcAddress.Scheme));
        using var channel = GrpcChannel.ForAddress(service.Host.GrpcAddress, new() { HttpClient = http });
        var job = await new V1.Solver.SolverClient(channel).SubmitJobAsync(new() { Problem = Documents.Kth3 });
        Problems.AssertKth3Solved(
            await PerpClient.ReadAsync(http.GetAsync(new Uri(service.Host.HttpAddress, $"v1/jobs/{job.Id}?wait=90"))));
    }
}
