using System.Collections.ObjectModel;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;
using static System.FormattableString;

namespace Perp.Solver.Engine;

public sealed partial class Problem
{
    /// <summary>Units are rounded to powers of two anyway, so a change within this factor leaves them right.</summary>
    private const double NearFactor = 2;

    /// <summary>Each parameter's value by its name, in the order of their declaration.</summary>
    public IReadOnlyDictionary<string, double> Parameters => field ??= Parametrisation is null
        ? ReadOnlyDictionary<string, double>.Empty
        : new ReadOnlyDictionary<string, double>(
            new OrderedDictionary<string, double>(Parametrisation.Names.Zip(ParameterValues, KeyValuePair.Create)));

    /// <summary>Null for a problem without parameters.</summary>
    internal Parametrisation? Parametrisation { get; init; }

    internal double[] ParameterValues { get; init; } = [];

    /// <summary>An earlier version of the problem with nearly the same values, whose units suit this one too.</summary>
    private Problem? Neighbour { get; init; }

    /// <summary>The problem whose units this one has, if they are not its own.</summary>
    internal Problem? UnitsFrom { get; private set; }

    /// <summary>The same problem with another value of one parameter. It is not compiled again.</summary>
    /// <exception cref="ProblemException">There is no such parameter, or the value is not finite.</exception>
    public Problem WithParameter(string name, double value) => WithParameters([new(name, value)]);

    /// <summary>The same problem with other values of some parameters. It is not compiled again.</summary>
    /// <exception cref="ProblemException">There is no such parameter, or a value is not finite.</exception>
    public Problem WithParameters(IEnumerable<KeyValuePair<string, double>> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        double[] changed = [.. ParameterValues];
        foreach (var (name, value) in values)
        {
            int k = Parametrisation?.IndexOf(name) ?? -1;
            string? fault = k < 0 ? $"The problem has no parameter '{name}'."
                : !double.IsFinite(value) ? Invariant($"The parameter '{name}' must be a finite number, but it is {value}.")
                : null;
            changed[fault is null ? k : throw new ProblemException($"parameters.{name}", fault)] = value;
        }

        if (Parametrisation is not { } model)
        {
            return this;
        }

        var (constraints, neighbour) = (model.Move(Constraints, changed), Neighbour ?? this);
        return new Problem(model.FunctionsAt(changed), Variables, Start, constraints, Pairs, Maximize, Sets, Warnings, Discrete)
        {
            Parametrisation = model,
            ParameterValues = changed,
            Neighbour = neighbour.IsNear(changed) ? neighbour : null,
        };
    }

    /// <summary>The problem as if each parameter's value had been written in its place.</summary>
    internal Problem WithNumbers() => Functions is ParametricFunctions parametric
        ? new Problem(parametric.WithNumbers(), Variables, Start, Constraints, Pairs, Maximize, Sets, Warnings, Discrete)
        : this;

    /// <summary>A copy that is spared the fit of its units. The problem itself keeps its own, whatever was solved before it.</summary>
    internal Problem InBorrowedUnits()
    {
        var copy = (Problem)MemberwiseClone();
        copy.UnitsFrom = Neighbour ?? this;
        return copy;
    }

    private bool IsNear(double[] values)
    {
        for (int k = 0; k < values.Length; k++)
        {
            if (values[k] != ParameterValues[k] && values[k] / ParameterValues[k] is not (>= 1 / NearFactor and <= NearFactor))
            {
                return false;
            }
        }

        return true;
    }
}
