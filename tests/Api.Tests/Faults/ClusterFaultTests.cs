using Perp.ServiceHarness.Faults;

namespace Perp.Api.Tests.Faults;

/// <summary>The fault runs of the benchmarks, with a short lease and a light load.</summary>
public sealed class ClusterFaultTests(ClusterFaultTests.Cluster cluster) : IClassFixture<ClusterFaultTests.Cluster>, IAsyncLifetime
{
    private const int LeaseSeconds = 8;

    [Fact]
    public Task A_killed_workers_job_is_first_in_line_for_another() => WorkerFaults.KillInMidSolveAsync(cluster.Deployment);

    [Fact]
    public Task A_thawed_worker_cannot_overwrite_the_result() => WorkerFaults.FreezeAndThawAsync(cluster.Deployment);

    [Fact]
    public Task SIGTERM_hands_a_job_back_at_no_cost() => WorkerFaults.TerminateAsync(cluster.Deployment);

    [Fact]
    public Task A_solve_that_outlasts_its_lease_runs_once() => WorkerFaults.SolveForLongAsync(cluster.Deployment, TimeSpan.FromSeconds(LeaseSeconds + 2));

    [Fact]
    public Task A_job_runs_though_the_API_died_before_its_ticket() => StorageFaults.KillApiBeforeTheTicketAsync(cluster.Deployment);

    [Fact]
    public Task A_crash_of_PostgreSQL_loses_nothing_that_was_accepted() =>
        StorageFaults.CrashPostgresUnderLoadAsync(cluster.Deployment, clients: 4, jobsEach: 10, outage: TimeSpan.Zero);

    public Task InitializeAsync() => cluster.Deployment.HealAsync();

    public Task DisposeAsync() => Task.CompletedTask;

    public sealed class Cluster : IAsyncLifetime
    {
        public Deployment Deployment { get; private set; } = null!;

        public async Task InitializeAsync() =>
            Deployment = await Deployment.StartAsync(durable: false, $"Perp:LeaseSeconds={LeaseSeconds}", "Perp:Cores=1");

        public async Task DisposeAsync() => await Deployment.DisposeAsync();
    }
}
