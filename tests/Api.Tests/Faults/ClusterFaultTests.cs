using Perp.ServiceHarness.Faults;

namespace Perp.Api.Tests.Faults;

/// <summary>The fault runs of the benchmarks, with a short lease and a light load.</summary>
public sealed class ClusterFaultTests(ClusterFaultTests.Cluster cluster) : IClassFixture<ClusterFaultTests.Cluster>
{
    private const int LeaseSeconds = 8;

    [Fact]
    public Task A_killed_workers_job_is_first_in_line_for_another() => cluster.Deployment.RunAsync(WorkerFaults.KillInMidSolveAsync);

    [Fact]
    public Task A_thawed_worker_cannot_overwrite_the_result() => cluster.Deployment.RunAsync(WorkerFaults.FreezeAndThawAsync);

    [Fact]
    public Task SIGTERM_hands_a_job_back_at_no_cost() => cluster.Deployment.RunAsync(WorkerFaults.TerminateAsync);

    [Fact]
    public Task A_solve_that_outlasts_its_lease_runs_once() =>
        cluster.Deployment.RunAsync(on => WorkerFaults.SolveForLongAsync(on, TimeSpan.FromSeconds(LeaseSeconds + 2)));

    [Fact]
    public Task A_job_runs_though_the_API_died_before_its_ticket() =>
        cluster.Deployment.RunAsync(StorageFaults.KillApiBeforeTheTicketAsync);

    [Fact]
    public Task A_crash_of_PostgreSQL_loses_nothing_that_was_accepted() =>
        cluster.Deployment.RunAsync(on => StorageFaults.CrashPostgresUnderLoadAsync(on, clients: 8, jobsEach: 6, outage: TimeSpan.Zero));

    public sealed class Cluster : IAsyncLifetime
    {
        public Deployment Deployment { get; private set; } = null!;

        public async Task InitializeAsync() =>
            Deployment = await Deployment.StartAsync(durable: false, $"Perp:LeaseSeconds={LeaseSeconds}", "Perp:Cores=1");

        public async Task DisposeAsync() => await Deployment.DisposeAsync();
    }
}
