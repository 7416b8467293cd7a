using Perp.Solver.Engine.Numerics.Execution;

namespace Perp.Solver.Engine.Tests.Numerics;

public class WorkTeamTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(8)]
    public void Every_item_runs_once_in_each_of_many_loops(int threads)
    {
        using var team = new WorkTeam(threads, StopSignal.Never);
        for (int round = 0; round < 3000; round++)
        {
            int[] runs = new int[round % 13];
            team.For(runs.Length, i => Interlocked.Increment(ref runs[i]));
            Assert.All(runs, count => Assert.Equal(1, count));
        }
    }

    [Fact]
    public void A_helper_that_has_gone_to_sleep_is_woken()
    {
        using var team = new WorkTeam(2, StopSignal.Never);
        using var both = new Barrier(2);
        for (int round = 0; round < 3; round++)
        {
            team.For(2, _ => Assert.True(both.SignalAndWait(TimeSpan.FromMinutes(1))));
            Thread.Sleep(5);
        }
    }

    [Fact]
    public void The_callers_own_work_stays_on_its_thread_beside_the_other_or_after_it()
    {
        using var team = new WorkTeam(2, StopSignal.Never);
        using var both = new Barrier(2);
        int caller = Environment.CurrentManagedThreadId;
        void Meet(bool isOwn) =>
            Assert.True(both.SignalAndWait(TimeSpan.FromMinutes(1)) && isOwn == (Environment.CurrentManagedThreadId == caller));
        for (int round = 0; round < 200; round++)
        {
            team.Beside(() => Meet(isOwn: true), () => Meet(isOwn: false));
        }

        List<string> order = [];
        WorkTeam.Serial.Beside(() => order.Add("own"), () => order.Add("other"));
        Assert.Equal(["other", "own"], order);
    }

    [Fact]
    public void An_exception_of_the_caller_waits_for_the_work_beside_it()
    {
        using var team = new WorkTeam(2, StopSignal.Never);
        bool hasEnded = false;

        Assert.Throws<OperationCanceledException>(() => team.Beside(() => throw new OperationCanceledException(), () =>
        {
            Thread.Sleep(20);
            hasEnded = true;
        }));

        Assert.True(hasEnded);
    }

    [Fact]
    public void An_exception_on_a_helper_reaches_the_caller_and_the_team_goes_on()
    {
        using var team = new WorkTeam(2, StopSignal.Never);
        using var both = new Barrier(2);
        int caller = Environment.CurrentManagedThreadId, sum = 0;
        Assert.Throws<OperationCanceledException>(() => team.For(2, _ =>
        {
            both.SignalAndWait(TimeSpan.FromMinutes(1));
            if (Environment.CurrentManagedThreadId != caller)
            {
                throw new OperationCanceledException();
            }
        }));

        team.For(5, i => Interlocked.Add(ref sum, i));
        Assert.Equal(10, sum);
    }

    [Fact]
    public void A_nested_loop_stays_on_its_thread()
    {
        using var team = new WorkTeam(3, StopSignal.Never);
        int items = 0;
        team.For(6, _ =>
        {
            int thread = Environment.CurrentManagedThreadId;
            team.For(7, _ =>
            {
                Assert.Equal(thread, Environment.CurrentManagedThreadId);
                Interlocked.Increment(ref items);
            });
        });
        Assert.Equal(42, items);
    }

    [Fact]
    public void Several_callers_can_use_one_team_at_once()
    {
        using var team = new WorkTeam(2, StopSignal.Never);
        int items = 0;
        Parallel.For(0, 2000, _ => team.For(5, _ => Interlocked.Increment(ref items)));
        Assert.Equal(10_000, items);
    }
}
