using System.Runtime.CompilerServices;
using Perp.Solver.Engine.InnerSolvers.BoundConstrained;
using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Problems.Sets;
using static Perp.Solver.Engine.InnerSolvers.Pivoting.PivotingSettings;

namespace Perp.Solver.Engine.InnerSolvers.Pivoting;

/// <summary>
/// Complementary pivoting for a square linear system: as many pairs and equations as variables. One side of each pair is basic and the
/// other at its limit, equations are not basic, and every other slot is basic and free. From such a basis the artificial variable falls
/// to 0, and whenever a slot reaches its limit and leaves, its partner enters. With a positive covering this is Lemke's method (1965), and
/// with the residual as covering it is the path of Dirkse and Ferris (1995).
/// </summary>
/// <remarks>
/// Ties are broken as if the right side were perturbed by an infinitely small random vector. That is the lexicographic rule, under which
/// no basis comes twice.
/// </remarks>
internal sealed class ComplementaryPath(Basis basis, SlotPairs pairs, double[] lower, double[] upper, Resources resources)
{
    /// <summary>A singular choice of sides is mended by flipping those that depend on the others, at most this often.</summary>
    private const int MostRepairs = 3;

    private readonly int[] partners = new int[basis.Artificial + 1];
    private readonly double[] column = new double[basis.M], perturbation = new double[basis.M], nearest = new double[basis.N];
    private readonly List<(int Place, double Rate, double Step)> candidates = [];
    private double nearestShare = 1;

    /// <summary>The least value of the artificial variable on the last path, as a share of its first, and the variables there.</summary>
    public (double Share, double[] X) Nearest => (nearestShare, nearest);

    private double[] Values => basis.Values;

    private int T => basis.Artificial;

    /// <summary>Starts at the given slots, with each pair's first side basic where it says so. False if no such basis is found.</summary>
    public bool Start(ReadOnlySpan<double> values, bool[] firstIsBasic)
    {
        values.CopyTo(Values);
        Values[T] = 0;
        for (int repairs = 0; repairs <= MostRepairs; repairs++)
        {
            Array.Fill(partners, -1);
            bool[] isBasic = Vectors.Build(T, slot => !IsEquation(slot));
            for (int k = 0; k < pairs.Count; k++)
            {
                (partners[pairs.First[k]], partners[pairs.Second[k]]) = (pairs.Second[k], pairs.First[k]);
                isBasic[firstIsBasic[k] ? pairs.Second[k] : pairs.First[k]] = false;
            }

            basis.Choose(Vectors.Where(T, slot => isBasic[slot]));
            int[] broken = Vectors.Where(pairs.Count, k => IsBasic(pairs.First[k]) == IsBasic(pairs.Second[k]));
            if (broken.Length == 0 && repairs < MostRepairs && FlipIntoEquations() is { } flipped)
            {
                firstIsBasic = flipped;
                continue;
            }

            if (broken.Length == 0)
            {
                PairUpSingularEquations();
                return true;
            }

            firstIsBasic = Vectors.Build(pairs.Count, k => IsBasic(pairs.First[k]) == IsBasic(pairs.Second[k])
                ? !firstIsBasic[k]
                : IsBasic(pairs.First[k]));
        }

        return false;
    }

    /// <summary>
    /// Lemke's start: the artificial variable lifts each basic side by its weight, as far as makes them all feasible.
    /// </summary>
    public SolveEnd FollowCovering(Func<int, double> weightOf, Random random, long mostPivots)
    {
        PlaceOnLimits();
        basis.SolveValues();
        double[] weights = Vectors.Build(basis.M, place => weightOf(basis.Slots[place]));
        double lift = 0;
        foreach (int place in Vectors.Where(basis.M, place => partners[basis.Slots[place]] >= 0))
        {
            int slot = basis.Slots[place];
            double shortfall = IsEquation(slot) ? Math.Abs(lower[slot] - Values[slot]) : lower[slot] - Values[slot];
            weights[place] = weights[place] == 0 && shortfall > 0 ? 1 : weights[place];
            lift = shortfall > 0 ? Math.Max(lift, shortfall / weights[place]) : lift;
        }

        for (int place = 0; place < basis.M; place++)
        {
            // Twice the least lift keeps the start clear of every limit.
            Values[basis.Slots[place]] += partners[basis.Slots[place]] >= 0 ? 2 * lift * weights[place] : 0;
        }

        return FollowResidual(random, mostPivots);
    }

    /// <summary>Moves the slots inside their limits, and follows the path along which the residual that this leaves goes to 0.</summary>
    public SolveEnd FollowResidual(Random random, long mostPivots)
    {
        PlaceOnLimits();
        basis.FindResidual(basis.Covering);
        double size = Vectors.MaxAbs(basis.Covering);
        KeepNearest(1);
        if (size <= Arrival)
        {
            return Arrive();
        }

        Vectors.Scale(-1 / size, basis.Covering, basis.Covering);
        Values[T] = size;
        Perturb(random);
        var (entering, direction) = (T, -1);
        for (long pivots = 0; pivots < mostPivots && !resources.IsSpent; pivots++)
        {
            resources.CountIteration(WorkPerPivot + (WorkPerSlot * basis.M));
            basis.SolveColumn(entering, column);
            if (direction == 0)
            {
                direction = IsBasic(T) && column[basis.Places[T]] < 0 ? -1 : 1;
            }

            var (place, step) = FindBlocking(direction);
            if (entering == T && step >= Values[T])
            {
                return Arrive();
            }

            if (place < 0)
            {
                return SolveEnd.Unbounded;
            }

            int leaving = Pivot(entering, direction, place, step);
            if (Values[T] < Nearest.Share * size)
            {
                KeepNearest(Values[T] / size);
            }

            if (leaving == T || Values[T] <= Arrival)
            {
                return Arrive();
            }

            if (!Refresh())
            {
                break;
            }

            // A free variable that stood in for a singular equation enters in the direction that helps, and never leaves.
            (entering, direction) = (partners[leaving], IsEquation(leaving) ? 0 : 1);
            partners[entering] = IsEquation(leaving) ? -1 : partners[entering];
        }

        return SolveEnd.Unfinished;
    }

    /// <summary>
    /// Lemke and Howson's start (1964), which needs no artificial variable: one pair is let go, and its side that is not basic enters.
    /// While basic sides are below their limits, each entering slot grows until the last one that it lifts has reached its limit.
    /// </summary>
    public SolveEnd FollowDroppedPair(int pair, Random random, long mostPivots)
    {
        PlaceOnLimits(clampBasic: false);
        basis.SolveValues();
        Perturb(random);
        int entering = IsBasic(pairs.First[pair]) ? pairs.Second[pair] : pairs.First[pair];
        for (long pivots = 0; pivots < mostPivots && !resources.IsSpent; pivots++)
        {
            resources.CountIteration(WorkPerPivot + (WorkPerSlot * basis.M));
            basis.SolveColumn(entering, column);
            var (place, step) = FindBlocking(1, skipsInfeasible: true);
            (place, step) = FindLastLifted() is { Place: >= 0 } lifted && lifted.Step < step ? lifted : (place, step);
            if (place < 0)
            {
                return SolveEnd.Unbounded;
            }

            int leaving = Pivot(entering, 1, place, step);
            if (leaving == pairs.First[pair] || leaving == pairs.Second[pair])
            {
                return Array.Exists(basis.Slots, IsBelowLimit) ? SolveEnd.Unfinished : Arrive();
            }

            if (!Refresh())
            {
                break;
            }

            entering = partners[leaving];
        }

        return SolveEnd.Unfinished;
    }

    private void KeepNearest(double share)
    {
        nearestShare = share;
        Array.Copy(Values, nearest, nearest.Length);
    }

    private bool IsBasic(int slot) => basis.Places[slot] >= 0;

    private bool IsEquation(int slot) => slot < T && lower[slot] == upper[slot];

    private bool IsBelowLimit(int slot) => partners[slot] >= 0 && Values[slot] < lower[slot] - PrimalTolerance;

    /// <summary>For each basic equation, flips the pair whose side moves it most, which gives it a pivot. Null if there is none.</summary>
    private bool[]? FlipIntoEquations()
    {
        bool[] firstIsBasic = Vectors.Build(pairs.Count, k => IsBasic(pairs.First[k]));
        double[] row = new double[T];
        HashSet<int> flipped = [];
        foreach (int equation in Vectors.Where(T, slot => IsEquation(slot) && IsBasic(slot) && partners[slot] < 0))
        {
            Array.Clear(column);
            column[basis.Places[equation]] = 1;
            basis.SolveTransposed(column);
            basis.Price(column, row);
            double Rate(int k) => flipped.Contains(k) ? 0 : Math.Abs(row[firstIsBasic[k] ? pairs.Second[k] : pairs.First[k]]);
            if (pairs.Count > 0 && Enumerable.Range(0, pairs.Count).MaxBy(Rate) is var best && Rate(best) > LeastPivot)
            {
                flipped.Add(best);
            }
        }

        return flipped.Count > 0 ? Vectors.Build(pairs.Count, k => firstIsBasic[k] != flipped.Contains(k)) : null;
    }

    /// <summary>An equation that stays basic for want of a pivot waits for a free variable that could not become basic.</summary>
    private void PairUpSingularEquations()
    {
        int[] equations = Vectors.Where(T, slot => IsEquation(slot) && IsBasic(slot) && partners[slot] < 0);
        int[] free = Vectors.Where(T, slot => !IsEquation(slot) && !IsBasic(slot) && partners[slot] < 0);
        for (int k = 0; k < Math.Min(equations.Length, free.Length); k++)
        {
            partners[equations[k]] = free[k];
        }
    }

    private void PlaceOnLimits(bool clampBasic = true)
    {
        Values[T] = 0;
        for (int slot = 0; slot < T; slot++)
        {
            if (IsEquation(slot) || (partners[slot] >= 0 && (!IsBasic(slot) || (clampBasic && Values[slot] < lower[slot]))))
            {
                Values[slot] = lower[slot];
            }
        }
    }

    private void Perturb(Random random)
    {
        for (int place = 0; place < basis.M; place++)
        {
            perturbation[place] = 1 + random.NextDouble();
        }
    }

    /// <summary>How fast the slot in a place nears its limit, and how far off it is. A free slot has no rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Rate, double Room) Approach(int place, int direction)
    {
        int slot = basis.Slots[place];
        if (slot == T)
        {
            return (direction * column[place], Values[T]);
        }

        if (partners[slot] < 0)
        {
            return (0, 0);
        }

        return IsEquation(slot) ? (Math.Abs(column[place]), 0) : (direction * column[place], Values[slot] - lower[slot]);
    }

    /// <summary>
    /// The place whose slot leaves, or -1, and the step to there. The artificial variable leaves whenever it is among the ties.
    /// </summary>
    private (int Place, double Step) FindBlocking(int direction, bool skipsInfeasible = false)
    {
        double least = Math.Max(LeastRate, LeastRateShare * Vectors.MaxAbs(column)), reach = double.PositiveInfinity, largest = 0;
        candidates.Clear();
        for (int place = 0; place < basis.M; place++)
        {
            if (Math.Abs(column[place]) > least && Approach(place, direction) is var (rate, room) && rate > 0 && room <= reach * rate
                && !(skipsInfeasible && IsBelowLimit(basis.Slots[place])))
            {
                reach = Math.Min(reach, (Math.Max(room, 0) + TieWidth) / rate);
                candidates.Add((place, rate, Math.Max(room, 0) / rate));
            }
        }

        candidates.RemoveAll(candidate => candidate.Step > reach);
        candidates.ForEach(candidate => largest = Math.Max(largest, candidate.Rate));
        (int Place, double Step, double Key) best = (-1, double.PositiveInfinity, double.PositiveInfinity);
        foreach (var (place, rate, step) in candidates)
        {
            double key = basis.Slots[place] == T ? double.NegativeInfinity : perturbation[place] / rate;
            if (key < best.Key && (rate >= TiedPivotShare * largest || basis.Slots[place] == T))
            {
                best = (place, step, key);
            }
        }

        return (best.Place, best.Step);
    }

    private (int Place, double Step) FindLastLifted()
    {
        (int Place, double Step, double Key) last = (-1, 0, 0);
        foreach (int place in Vectors.Where(basis.M, place => column[place] < -LeastPivot && IsBelowLimit(basis.Slots[place])))
        {
            var (rate, room) = Approach(place, 1);
            double step = room / rate, key = perturbation[place] / rate;
            if (step > last.Step + TieWidth || (step >= last.Step - TieWidth && key > last.Key))
            {
                last = (place, step, key);
            }
        }

        return (last.Place, last.Step);
    }

    /// <summary>Returns the slot that has left.</summary>
    private int Pivot(int entering, int direction, int place, double step)
    {
        int leaving = basis.Slots[place];
        basis.Move(entering, direction * step, column);
        Values[leaving] = leaving == T ? 0 : lower[leaving];
        double shift = perturbation[place] / column[place];
        Vectors.AddScaled(-shift, column, perturbation);
        perturbation[place] = shift;
        basis.Exchange(place, entering, column);
        return leaving;
    }

    /// <summary>False if the basis has turned out singular.</summary>
    private bool Refresh()
    {
        if (!basis.IsWorn)
        {
            return true;
        }

        bool isRegular = basis.Factor();
        basis.SolveValues();
        return isRegular;
    }

    /// <summary>An artificial variable that is still basic is below the tolerance, and stays as it is.</summary>
    private SolveEnd Arrive()
    {
        Values[T] = IsBasic(T) ? Values[T] : 0;
        basis.SolveValues();
        basis.SolveValues();
        KeepNearest(0);
        return SolveEnd.Solved;
    }
}
