using Perp.ServiceBenchmarks;

const string Usage = """
    The service's long fault and load runs, with real processes and a real PostgreSQL on loopback. They print Markdown tables,
    and stop with an exception if a promise is broken.

      dotnet run --project benchmarks/ServiceBenchmarks -c Release -- [faults] [embedded] [postgres] [--short | --quick]

      faults      kill, freeze and stop workers, the API and the database
      embedded    latency, listing and load on embedded storage
      postgres    the same on PostgreSQL, with one api and two worker processes
      --short     full sizes, but three rounds of load in place of ten
      --quick     small sizes and short leases, to see that the runs work

    With no part named, all three run.
    """;

string[] all = ["faults", "embedded", "postgres"];
if (args.Except([.. all, "--short", "--quick"]).Any())
{
    Console.Error.WriteLine(Usage);
    return 2;
}

string[] parts = args.Intersect(all).Any() ? args : all;
var sizes = args.Contains("--quick") ? Sizes.Quick : args.Contains("--short") ? Sizes.Full with { Rounds = 3 } : Sizes.Full;
Console.WriteLine($"{Environment.ProcessorCount} cores, shared by the service, the database and the clients. {sizes}\n");
if (parts.Contains("faults"))
{
    Console.WriteLine(await FaultRuns.RunAsync(sizes));
}

var load = new Table("Load");
foreach (string storage in all[1..].Intersect(parts))
{
    Func<Task<Target>> start = storage == "embedded" ? Target.EmbeddedAsync : Target.PostgresAsync;
    var firsts = await ResponseRuns.FirstRequestsAsync(start, sizes);
    await using var target = await start();
    var report = load.Column(target.Name);
    await ResponseRuns.LatencyAsync(target, firsts, sizes, report);
    await ResponseRuns.ListingAsync(target, sizes, report);
    await LoadRuns.RoundsAsync(target, sizes, report);
    await LoadRuns.FairnessAsync(target, sizes, report);
    await LoadRuns.StalledWatchersAsync(target, sizes, report);
    await ResponseRuns.RefusalsAsync(target, report);
}

Console.WriteLine(load);
return 0;
