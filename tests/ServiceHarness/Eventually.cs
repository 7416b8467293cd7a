using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Perp.ServiceHarness;

/// <summary>Waits for something that must happen. The deadline only ends a run that has failed, so it suits a loaded machine too.</summary>
public static class Eventually
{
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(2);

    public static async Task<T> GetAsync<T>(
        Func<Task<T>> read, Func<T, bool> wanted, [CallerArgumentExpression(nameof(wanted))] string what = "")
    {
        long began = Stopwatch.GetTimestamp();
        while (true)
        {
            var value = await read();
            if (wanted(value))
            {
                return value;
            }

            if (Stopwatch.GetElapsedTime(began) > Deadline)
            {
                throw new TimeoutException($"Gave up on '{what}'. Last seen: {value}");
            }

            await Task.Delay(50);
        }
    }

    public static Task TrueAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        GetAsync(() => Task.FromResult(condition()), holds => holds, what);
}
