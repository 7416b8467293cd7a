using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Perp.Solver.Engine.Numerics.Execution;

/// <summary>
/// The threads of one solve. The caller works too, and waits only for items that a helper has already begun, so a helper that
/// gets no core costs nothing. Helpers start at the first parallel loop, spin briefly between loops, and then sleep.
/// The allowance is asked before each loop, so that a host can take threads back from a running solve.
/// </summary>
internal sealed class WorkTeam(int threads, StopSignal stop, Func<int>? allowance = null) : IDisposable
{
    /// <summary>80 µs: longer than the serial steps between a factorisation's loops, and far shorter than a time slice.</summary>
    private static readonly long SpinTicks = Stopwatch.Frequency / 12_500;

    private readonly object workPosted = new(), workFinished = new();
    private Action<int>? loopBody;
    private ExceptionDispatchInfo? failure;
    private int loopCount, unclaimed, unfinished, busy, sleepingHelpers, sleepingCallers, helpers, admitted;
    private volatile bool disposed;

    public static WorkTeam Serial { get; } = new(1, StopSignal.Never);

    public int Threads { get; } = Math.Max(1, threads);

    public StopSignal Stop { get; } = stop;

    /// <summary>
    /// Runs body(0) to body(count - 1), begun in that order. After an exception the remaining items are skipped and the caller gets it.
    /// While one loop runs, any other, nested or from another thread, runs on its caller alone.
    /// </summary>
    public void For(int count, Action<int> body)
    {
        if (!TryShare(count, body, own: null))
        {
            For(count, body, parallel: false);
        }
    }

    /// <summary>
    /// Runs <paramref name="own"/> on the caller, and <paramref name="other"/> on a helper meanwhile, or without a helper before it. Both
    /// have ended when it returns or throws.
    /// </summary>
    public void Beside(Action own, Action other)
    {
        if (!TryShare(1, _ => other(), own))
        {
            other();
            own();
        }
    }

    /// <summary>The same loop, kept on the caller unless there is enough work to share.</summary>
    public void For(int count, Action<int> body, bool parallel)
    {
        if (parallel)
        {
            For(count, body);
            return;
        }

        for (int i = 0; i < count; i++)
        {
            body(i);
        }
    }

    public void Dispose()
    {
        disposed = true;
        lock (workPosted)
        {
            Monitor.PulseAll(workPosted);
        }
    }

    private static void Wake(object gate, ref int sleepers)
    {
        if (Volatile.Read(ref sleepers) > 0)
        {
            lock (gate)
            {
                Monitor.PulseAll(gate);
            }
        }
    }

    /// <summary>Posts the items, and joins in after the caller's own work. False, with nothing done, if no helper may work.</summary>
    private bool TryShare(int count, Action<int> body, Action? own)
    {
        int tasks = own is null ? count : count + 1;
        int allowed = Threads == 1 || tasks <= 1 ? 1 : Math.Min(Threads, allowance?.Invoke() ?? Threads);
        if (allowed <= 1 || disposed || Interlocked.Exchange(ref busy, 1) == 1)
        {
            return false;
        }

        ExceptionDispatchInfo? thrown;
        try
        {
            StartHelpers(Math.Min(allowed, tasks) - 1);
            Volatile.Write(ref admitted, allowed - 1);
            (loopBody, loopCount, unfinished) = (body, count, count);
            Interlocked.Exchange(ref unclaimed, count);
            Wake(workPosted, ref sleepingHelpers);
            try
            {
                own?.Invoke();
            }
            finally
            {
                RunItems();
                Await(workFinished, ref sleepingCallers, static team => Volatile.Read(ref team.unfinished) == 0);
            }
        }
        finally
        {
            (thrown, failure, loopBody) = (failure, null, null);
            Volatile.Write(ref busy, 0);
        }

        thrown?.Throw();
        return true;
    }

    private void StartHelpers(int wanted)
    {
        for (; helpers < wanted; helpers++)
        {
            int rank = helpers;
            new Thread(() => Help(rank)) { IsBackground = true, Name = "Perp solver" }.UnsafeStart();
        }
    }

    private void Help(int rank)
    {
        Func<WorkTeam, bool> isCalled = team =>
            (Volatile.Read(ref team.unclaimed) > 0 && rank < Volatile.Read(ref team.admitted)) || team.disposed;
        for (Await(workPosted, ref sleepingHelpers, isCalled); !disposed; Await(workPosted, ref sleepingHelpers, isCalled))
        {
            RunItems();
        }
    }

    private void RunItems()
    {
        for (int left; (left = Volatile.Read(ref unclaimed)) > 0;)
        {
            if (Interlocked.CompareExchange(ref unclaimed, left - 1, left) != left)
            {
                continue;
            }

            // The loop cannot end before this item does, so its body and count are now safe to read.
            try
            {
                if (Volatile.Read(ref failure) is null)
                {
                    loopBody!(loopCount - left);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }

            if (Interlocked.Decrement(ref unfinished) == 0)
            {
                Wake(workFinished, ref sleepingCallers);
            }
        }
    }

    /// <summary>
    /// A sleeper counts itself before its last look, and a waker changes the state before it counts sleepers: no call is lost.
    /// </summary>
    private void Await(object gate, ref int sleepers, Func<WorkTeam, bool> ready)
    {
        for (long deadline = Stopwatch.GetTimestamp() + SpinTicks; Stopwatch.GetTimestamp() < deadline; Thread.SpinWait(4))
        {
            if (ready(this))
            {
                return;
            }
        }

        lock (gate)
        {
            Interlocked.Increment(ref sleepers);
            while (!ready(this))
            {
                Monitor.Wait(gate);
            }

            Interlocked.Decrement(ref sleepers);
        }
    }
}
