namespace Perp.Solver.Engine.Tests.Auto;

/// <summary>Collects a solve's lines on the solver's own thread.</summary>
internal sealed class History(Action<Iteration>? onLine = null) : IProgress<Iteration>
{
    public List<Iteration> Lines { get; } = [];

    public void Report(Iteration value)
    {
        Lines.Add(value);
        onLine?.Invoke(value);
    }
}
