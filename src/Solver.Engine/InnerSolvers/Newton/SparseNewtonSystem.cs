using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Numerics.Sparse;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>
/// Solves with Q + shift I + Σ ±bᵢbᵢᵀ through [Q + shift I, Bᵀ; B, ∓I], so that a dense row causes no fill. Row i of B is row i of the
/// program times the root of its weight. A pair's 2 × 2 block is completed to a square on one of its rows, the host:
/// a g² + 2c gh + b h² = b (h + (c/b) g)² + (a - c²/b) g².
/// </summary>
internal sealed class SparseNewtonSystem : INewtonSystem
{
    private readonly QuadraticProgram program;
    private readonly QuasiDefiniteSystem system;
    private readonly int n;
    private readonly int[] targets, pairStarts;
    private readonly double[] remainder, solution, factoredCurvature, factoredCross;
    private (double Weight, double Shift)? factored;

    public SparseNewtonSystem(QuadraticProgram program, Resources resources)
    {
        (this.program, n) = (program, program.VariableCount);
        var entries = new Coordinates();
        entries.Add(program.Hessian.Pattern);
        for (int slot = n; slot < program.SlotCount; slot++)
        {
            AddPlaces(entries, slot, slot);
        }

        pairStarts = new int[program.Pairs.Count];
        for (int pair = 0; pair < pairStarts.Length; pair++)
        {
            pairStarts[pair] = entries.Count;
            var (host, guest) = HostAndGuest(pair);
            AddPlaces(entries, host, guest);
        }

        for (int slot = n; slot < program.SlotCount; slot++)
        {
            entries.Add(slot, slot);
        }

        system = new QuasiDefiniteSystem(entries.ToPattern(program.SlotCount, program.SlotCount, out targets), n, resources);
        (remainder, solution, factoredCurvature) =
            (new double[program.SlotCount], new double[program.SlotCount], new double[program.SlotCount]);
        factoredCross = new double[pairStarts.Length];
    }

    public double StepWork => system.FactorWork + system.SolveWork;

    public void Reload() => factored = null;

    public bool Factor(double[] curvature, double[] cross, double weight, double shift)
    {
        if (factored == (weight, shift) && curvature.AsSpan().SequenceEqual(factoredCurvature)
            && cross.AsSpan().SequenceEqual(factoredCross))
        {
            return true;
        }

        curvature.CopyTo(factoredCurvature, 0);
        cross.CopyTo(factoredCross, 0);
        curvature.CopyTo(remainder, 0);
        Array.Clear(system.Matrix.Values);
        int next = Add(0, program.Hessian.Values, 1);
        for (int pair = 0; pair < cross.Length; pair++)
        {
            if (cross[pair] != 0)
            {
                AddCross(pair, cross[pair], weight);
            }
        }

        for (int j = 0; j < n; j++)
        {
            system.Diagonal(j) += shift + (weight * remainder[j]);
        }

        for (int slot = n; slot < remainder.Length; slot++)
        {
            next = Add(next, program.Rows.RowValues(slot - n), Math.Sqrt(weight * Math.Abs(remainder[slot])));
            system.Diagonal(slot) = system.Signs[slot] = (sbyte)(remainder[slot] < 0 ? 1 : -1);
        }

        factored = system.Factor() ? (weight, shift) : null;
        return factored is not null;
    }

    public void Solve(Span<double> rhs)
    {
        rhs.CopyTo(solution);
        solution.AsSpan(n).Clear();
        system.Solve(solution, 0, 0);
        solution.AsSpan(0, n).CopyTo(rhs);
    }

    /// <summary>Rows come after variables, so the host is a row whenever the pair has one.</summary>
    private (int Host, int Guest) HostAndGuest(int pair) =>
        (Math.Max(program.Pairs.First[pair], program.Pairs.Second[pair]), Math.Min(program.Pairs.First[pair], program.Pairs.Second[pair]));

    private void AddPlaces(Coordinates entries, int row, int slot)
    {
        foreach (int column in slot < n ? [slot] : program.Rows.Pattern.Row(slot - n))
        {
            entries.Add(row, column);
        }
    }

    private void AddCross(int pair, double cross, double weight)
    {
        var (host, guest) = HostAndGuest(pair);
        if (host < n)
        {
            Add(pairStarts[pair], [cross], weight);
            return;
        }

        double ratio = cross / remainder[host];
        remainder[guest] -= cross * ratio;
        Add(pairStarts[pair], guest < n ? [1.0] : program.Rows.RowValues(guest - n), ratio * Math.Sqrt(weight * Math.Abs(remainder[host])));
    }

    private int Add(int first, ReadOnlySpan<double> values, double scale)
    {
        double[] matrix = system.Matrix.Values;
        for (int k = 0; scale != 0 && k < values.Length; k++)
        {
            matrix[targets[first + k]] += scale * values[k];
        }

        return first + values.Length;
    }
}
