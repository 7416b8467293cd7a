using Microsoft.Extensions.Configuration;
using Perp.Api.Configuration;
using Perp.Formats;
using Perp.Persistence.Storages;

namespace Perp.Api.Tests.Operations;

public class SettingsTests
{
    [Theory]
    [InlineData("no setting Perp:ApiKey", "Perp:ApiKey:alice=secret")]
    [InlineData("Perp:ApiKeys:NAME", "Perp:ApiKeys=secret")]
    [InlineData("Perp:ApiKeys:alice must be a key", "Perp:ApiKeys:alice=")]
    [InlineData("are the same key", "Perp:ApiKeys:alice=secret", "Perp:ApiKeys:bob=secret")]
    [InlineData("Perp:Workers must be a number from 1", "Perp:Workers=0")]
    [InlineData("Perp:Limits:MaxBytes must be a number", "Perp:Limits:MaxBytes=256MB")]
    [InlineData("all, api, worker", "Perp:Role=boss")]
    [InlineData("needs ConnectionStrings:Postgres", "Perp:Role=worker")]
    [InlineData("Perp:Host must be", "Perp:Host=not an address")]
    [InlineData("Perp:Proxies must be a list of IP addresses", "Perp:Proxies=proxy.test")]
    [InlineData("Perp:Schema must be", "ConnectionStrings:Postgres=Host=127.0.0.1", "Perp:Schema=perp_a; b")]
    [InlineData("must have the form", "ConnectionStrings:Postgres=postgres://perp:secret@127.0.0.1/perp")]
    [InlineData("Maximum Pool Size of at least", "ConnectionStrings:Postgres=Host=127.0.0.1;Password=secret;Minimum Pool Size=20")]
    [InlineData("ConnectionStrings:Postgres cannot be used", "ConnectionStrings:Postgres=Host=127.0.0.1;Connection Idle Lifetime=1")]
    public async Task A_wrong_setting_stops_the_start_and_is_named_without_its_secret(string words, params string[] settings)
    {
        var refusal = await Record.ExceptionAsync(() => TestService.StartAsync(settings));
        Assert.True(refusal is SettingsException or StorageSetupException, $"{refusal}");
        Assert.Contains(words, refusal.Message);
        Assert.DoesNotContain("secret", refusal.Message);
    }

    [Fact]
    public async Task A_port_that_is_taken_stops_the_start_and_frees_the_folder()
    {
        await using var first = await TestService.StartAsync();
        await using var second = await TestService.PrepareAsync(StorageKind.Embedded);
        var refusal = await Assert.ThrowsAsync<IOException>(() => second.RestartAsync($"Perp:GrpcPort={first.Host.GrpcAddress.Port}"));
        Assert.Contains($"{first.Host.GrpcAddress.Port}", refusal.Message);
        await second.RestartAsync();
    }

    [Fact]
    public void The_defaults_are_those_of_the_contract()
    {
        var settings = new PerpSettings(new ConfigurationBuilder().AddCommandLine(["Perp:Admins:0=a", "Perp:Admins:1=b, c"]).Build());
        Assert.Equal((5080, 5081, "localhost", Role.All), (settings.HttpPort, settings.GrpcPort, settings.Host, settings.Role));
        Assert.Equal(
            (Environment.ProcessorCount, 256L << 20, 0), (settings.Workers, settings.Limits.Documents.MaxBytes, settings.RetentionDays));
        Assert.Equal(["a", "b", "c"], settings.Admins.Order());
    }

    [Fact]
    public void Every_setting_is_documented()
    {
        string manual = File.ReadAllText(Path.Combine(Scratch.Repository, "docs", "operations.md"));
        var names = typeof(PerpSettings).GetProperties().Concat(typeof(ServiceLimits).GetProperties())
            .Concat(typeof(ReadLimits).GetProperties().Where(property => property.CanWrite))
            .Select(property => property.Name)
            .Except([nameof(PerpSettings.Limits), nameof(ServiceLimits.Documents)]);
        Assert.All(names, name => Assert.Matches($@"(?m)^\| .*`(\w+:)?{name}(:NAME)?`", manual));
    }
}
