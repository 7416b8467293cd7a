using System.Runtime.InteropServices;
using Perp.Solver.Engine.Numerics.Dense;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using static Perp.Solver.Engine.InnerSolvers.Newton.NewtonSettings;

namespace Perp.Solver.Engine.InnerSolvers.Newton;

/// <summary>
/// Keeps M = Q/weight + RᵀDR and its Cholesky factor. A change of D is a few rank-one terms: they update the factor when they are
/// few, and are added to M, in one rank-k update, only when it must be factored afresh.
/// </summary>
internal sealed class DenseNewtonSystem : INewtonSystem
{
    private readonly QuadraticProgram program;
    private readonly Resources resources;
    private readonly int n;
    private readonly SymmetricMatrix matrix;
    private readonly DenseCholesky factor;
    private readonly Blocks inMatrix, inFactor;
    private readonly List<Term> terms = [];
    private readonly double[] vectors, weights, diagonal, remainder;
    private double matrixWeight, factorWeight, factorShift;
    private int termsSinceRebuild, termsSinceFactor;
    private bool hasMatrix, hasFactor;

    public DenseNewtonSystem(QuadraticProgram program, Resources resources)
    {
        (this.program, this.resources, n) = (program, resources, program.VariableCount);
        resources.RequireMemory("The dense factorisation", 16.0 * n * n);
        matrix = new SymmetricMatrix(n, resources.Team);
        factor = new DenseCholesky(n, resources.Team);
        inMatrix = new Blocks(new double[program.SlotCount], new double[program.Pairs.Count]);
        inFactor = new Blocks(new double[program.SlotCount], new double[program.Pairs.Count]);
        weights = new double[Math.Max(Math.Min(BlockSize, program.SlotCount), factor.WorthwhileUpdates)];
        vectors = new double[weights.Length * n];
        diagonal = new double[n];
        remainder = new double[program.SlotCount];
    }

    public void Reload() => hasMatrix = hasFactor = false;

    public bool Factor(double[] curvature, double[] cross, double weight, double shift)
    {
        var wanted = new Blocks(curvature, cross);
        hasFactor = (hasFactor && weight == factorWeight && shift == factorShift && TryUpdate(wanted)) || Refactor(wanted, weight, shift);
        (factorWeight, factorShift) = (weight, shift);
        inFactor.CopyFrom(wanted);
        return hasFactor;
    }

    public void Solve(Span<double> rhs)
    {
        factor.Solve(rhs);
        Vectors.Scale(1 / factorWeight, rhs, rhs);
        resources.Spend(DenseSolveWork * n * n);
    }

    private bool TryUpdate(Blocks wanted)
    {
        ListTerms(inFactor, wanted, 0);
        if (terms.Count == 0)
        {
            return true;
        }

        // Rounding builds up with each downdate, so the factor is renewed now and then.
        termsSinceFactor += terms.Count;
        if (terms.Count > factor.WorthwhileUpdates || termsSinceFactor > n)
        {
            return false;
        }

        Vectors.Sorted([.. terms], term => -term.Weight).CopyTo(CollectionsMarshal.AsSpan(terms));
        Gather(0, terms.Count);
        resources.Spend((DenseUpdateWork + (DenseUpdateWorkPerTerm * terms.Count)) * n * n);
        return factor.Update(vectors.AsSpan(0, terms.Count * n), weights.AsSpan(0, terms.Count));
    }

    private bool Refactor(Blocks wanted, double weight, double shift)
    {
        // A smaller weight cannot be reached by subtraction without losing Q to cancellation later.
        if (!hasMatrix || termsSinceRebuild > TermsPerSlotBetweenRebuilds * program.SlotCount || weight < LargestWeightDrop * matrixWeight)
        {
            matrix.Clear();
            Array.Clear(inMatrix.Curvature);
            Array.Clear(inMatrix.Cross);
            (hasMatrix, matrixWeight, termsSinceRebuild) = (true, double.PositiveInfinity, 0);
        }

        AddHessian((1 / weight) - (1 / matrixWeight));
        matrixWeight = weight;
        ListTerms(inMatrix, wanted, n);
        for (int j = 0; j < n; j++)
        {
            diagonal[j] = (shift / weight) + remainder[j];
        }

        for (int first = 0; first < terms.Count; first += weights.Length)
        {
            int count = Math.Min(weights.Length, terms.Count - first);
            Gather(first, count);
            matrix.AddOuterProducts(vectors.AsSpan(0, count * n), weights.AsSpan(0, count));
        }

        // The variables' own curvature went to the diagonal and not into M.
        inMatrix.CopyFrom(wanted);
        for (int j = 0; j < n; j++)
        {
            inMatrix.Curvature[j] -= remainder[j];
        }

        termsSinceRebuild += terms.Count;
        termsSinceFactor = 0;
        resources.Spend(n * (double)n * (1 + (BlockedWorkPerTerm * (terms.Count + (n / 3.0)))));
        return factor.Factor(matrix, diagonal);
    }

    private void AddHessian(double scale)
    {
        for (int i = 0; scale != 0 && i < n; i++)
        {
            var columns = program.Hessian.Pattern.Row(i);
            var values = program.Hessian.RowValues(i);
            for (int k = 0; k < columns.Length; k++)
            {
                matrix[i, columns[k]] += scale * values[k];
            }
        }
    }

    /// <summary>
    /// Writes wanted - present as rank-one terms, by c (ghᵀ + hgᵀ) = c (g + h)(g + h)ᵀ - c ggᵀ - c hhᵀ.
    /// The own terms of slots before <paramref name="firstSlot"/> are left in <see cref="remainder"/>.
    /// </summary>
    private void ListTerms(Blocks present, Blocks wanted, int firstSlot)
    {
        terms.Clear();
        Vectors.Combine(-1, present.Curvature, wanted.Curvature, remainder);
        for (int pair = 0; pair < wanted.Cross.Length; pair++)
        {
            double change = wanted.Cross[pair] - present.Cross[pair];
            if (change != 0)
            {
                int a = program.Pairs.First[pair], b = program.Pairs.Second[pair];
                terms.Add(new Term(a, b, change));
                remainder[a] -= change;
                remainder[b] -= change;
            }
        }

        for (int slot = firstSlot; slot < remainder.Length; slot++)
        {
            if (Math.Abs(remainder[slot]) > NegligibleCurvature)
            {
                terms.Add(new Term(slot, -1, remainder[slot]));
            }
        }
    }

    private void Gather(int first, int count)
    {
        vectors.AsSpan(0, count * n).Clear();
        for (int k = 0; k < count; k++)
        {
            var term = terms[first + k];
            weights[k] = term.Weight;
            program.AddSlot(term.Slot, 1, vectors.AsSpan(k * n, n));
            if (term.Partner >= 0)
            {
                program.AddSlot(term.Partner, 1, vectors.AsSpan(k * n, n));
            }
        }
    }

    private readonly record struct Term(int Slot, int Partner, double Weight);

    private readonly record struct Blocks(double[] Curvature, double[] Cross)
    {
        public void CopyFrom(Blocks other)
        {
            other.Curvature.CopyTo(Curvature, 0);
            other.Cross.CopyTo(Cross, 0);
        }
    }
}
