using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Presolve;

/// <summary>An origin and a unit for each of the user's variables: x = origin + unit × the scaled variable.</summary>
/// <param name="Origin">All 0 unless the problem lies far from 0.</param>
/// <param name="Units">Powers of two, so that scaling rounds nothing.</param>
/// <param name="Rows">For each of the user's rows, a unit in which it changes by about 1 when the variables do.</param>
/// <param name="Objective">The size of a typical term of the objective in these units.</param>
internal sealed record Frame(double[] Origin, double[] Units, double[] Rows, double Objective)
{
    public bool IsCentred => Vectors.MaxAbs(Origin) != 0;

    /// <summary>The user's own origin and units.</summary>
    public Frame AsWritten() =>
        this with { Origin = new double[Units.Length], Units = Vectors.Filled(Units.Length, 1), Rows = Vectors.Filled(Rows.Length, 1) };

    public bool Matches(Frame other) => Vectors.All(Units.Length, j => Origin[j] == other.Origin[j] && Units[j] == other.Units[j]);

    /// <summary>How large a move of variable j is worth calling large, at a point where it has this value.</summary>
    public double SizeOf(int j, double value) => Math.Max(Units[j], Math.Abs(value));
}
