using Perp.ServiceHarness.Faults;

namespace Perp.ServiceBenchmarks;

internal static class FaultRuns
{
    public static async Task<Table> RunAsync(Sizes sizes)
    {
        var table = new Table("Fault");
        var report = table.Column("time");
        await using var deployment = await Deployment.StartAsync(durable: true, $"Perp:LeaseSeconds={sizes.LeaseSeconds}", "Perp:Cores=1");

        // The long solve outlasts both Perp's lease and Hangfire's hold on its ticket. The second outage outlasts the lease too.
        var (lease, brief) = (TimeSpan.FromSeconds(sizes.LeaseSeconds), TimeSpan.FromSeconds(2));
        var overLease = lease + (2 * brief);
        int jobsEach = sizes.Jobs / Sizes.Clients / 2;
        (string Name, Func<Deployment, Task<TimeSpan>> Run)[] runs =
        [
            ("`kill -9` of a worker, until its job is first in line", WorkerFaults.KillInMidSolveAsync),
            ("a frozen worker, until another has begun its job", WorkerFaults.FreezeAndThawAsync),
            ("SIGTERM, until another worker has begun the job", WorkerFaults.TerminateAsync),
            ("three kills, until the job has failed", WorkerFaults.KillEveryAttemptAsync),
            ($"cancel after {2 * sizes.LeaseSeconds} s of solving, until the best point is stored",
                on => WorkerFaults.SolveForLongAsync(on, 2 * lease)),
            ("the API killed before the ticket, until the job is solved", StorageFaults.KillApiBeforeTheTicketAsync),
            (Outage(brief), on => StorageFaults.CrashPostgresUnderLoadAsync(on, Sizes.Clients, jobsEach, brief)),
            (Outage(overLease), on => StorageFaults.CrashPostgresUnderLoadAsync(on, Sizes.Clients, jobsEach, overLease)),
        ];
        foreach (var (name, run) in runs)
        {
            report(name, $"{(await deployment.RunAsync(run)).TotalSeconds:0.0#} s");
        }

        return table;

        string Outage(TimeSpan length) =>
            $"PostgreSQL down for {length.TotalSeconds} s, from its return until all {Sizes.Clients * jobsEach} jobs are solved";
    }
}
