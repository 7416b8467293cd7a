using System.Runtime.InteropServices;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Problems.Definition;
using static Perp.Solver.Engine.Judging.Proofs.ProofData;

namespace Perp.Solver.Engine.Judging.Proofs;

/// <summary>
/// Limits on the slots that every feasible point obeys once some choices are made, by interval propagation through the user's linear rows,
/// pairs, integers and ordered sets. Each derived figure is rounded outwards, and a disjunction is decided only by a side that the
/// tolerance could not take for 0. It shares no reasoning with presolve. Each limit knows its reason. Choices can be taken back, and it
/// belongs to one thread.
/// </summary>
internal sealed class ImpliedLimits
{
    /// <summary>
    /// Each pass carries a bound one row further at least. Presolve makes fewer, and a proof needs no more than it found.
    /// </summary>
    private const int MostPasses = 30;

    /// <summary>A bound that moves by less than this share of its interval or its size is not worth following.</summary>
    private const double Progress = 1e-3;

    private readonly ProofData data;
    private readonly Problem problem;
    private readonly int n;
    private readonly double tolerance;
    private readonly List<BoundChange> choices = [];
    private readonly List<(BoundChange Old, Reason Reason)> trail = [];
    private readonly Queue<int> pending = new();
    private readonly bool[] isPending;

    /// <summary>Those of each slot's lower and upper limit, in turn.</summary>
    private readonly Reason[] reasons;

    public ImpliedLimits(ProofData data, StopSignal stop)
        : this(
            data, [.. data.Problem.Variables.Lower, .. data.Problem.RowLower], [.. data.Problem.Variables.Upper, .. data.Problem.RowUpper])
    {
        foreach (int j in problem.Discrete.Integers)
        {
            Add(new BoundChange(j, IsUpper: false, Math.Ceiling(Lower[j] - tolerance)), new(Cause.Integrality, j));
            Add(new BoundChange(j, IsUpper: true, Math.Floor(Upper[j] + tolerance)), new(Cause.Integrality, j));
        }

        for (int j = 0; j < n; j++)
        {
            DecideSets(j);
        }

        for (int row = 0; row < problem.RowCount; row++)
        {
            ShareWithParallelRows(row);
            IsContradictory |= data.MissesEveryMultiple(row);
        }

        for (int pass = 0; pass < MostPasses && pending.Count > 0 && !IsContradictory; pass++)
        {
            stop.ThrowIfStopped();
            Follow(pending.Count);
        }

        Propagate(0);
        trail.Clear();
    }

    /// <summary>A copy for another thread, which cannot take back what has been chosen so far.</summary>
    public ImpliedLimits(ImpliedLimits other)
        : this(other.data, [.. other.Lower], [.. other.Upper])
    {
        choices.AddRange(other.choices);
        other.reasons.CopyTo(reasons, 0);
        IsContradictory = other.IsContradictory;
    }

    private ImpliedLimits(ProofData data, double[] lower, double[] upper)
    {
        (this.data, problem, n, tolerance, Lower, Upper) = (data, data.Problem, data.Problem.VariableCount, data.Tolerance, lower, upper);
        (isPending, reasons) = (new bool[problem.RowCount], new Reason[2 * lower.Length]);
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>Some row misses its limits by more than the tolerance at every point that the others allow.</summary>
    public bool IsContradictory { get; private set; }

    /// <summary>The choices made and those that they force. A relaxation needs only these, since its rows imply the other limits.</summary>
    public ReadOnlySpan<BoundChange> Choices => CollectionsMarshal.AsSpan(choices);

    /// <summary>The entries of the rows that propagation has read.</summary>
    public long Work { get; private set; }

    /// <summary>The state to which <see cref="Undo"/> can return.</summary>
    public LimitsMark Mark => new(trail.Count, choices.Count, IsContradictory);

    public bool Implies(BoundChange choice) => choice.IsUpper ? Upper[choice.Slot] <= choice.Value : Lower[choice.Slot] >= choice.Value;

    public Reason ReasonFor(int slot, bool isUpper) => reasons[(2 * slot) + (isUpper ? 1 : 0)];

    public void Undo(LimitsMark mark)
    {
        for (int k = trail.Count - 1; k >= mark.Changes; k--)
        {
            Write(trail[k].Old, trail[k].Reason);
        }

        CollectionsMarshal.SetCount(trail, mark.Changes);
        CollectionsMarshal.SetCount(choices, mark.Choices);
        IsContradictory = mark.IsContradictory;
        Propagate(0);
    }

    /// <summary>Makes a choice. Its consequences wait for <see cref="Propagate"/>.</summary>
    public void Add(BoundChange choice) => Add(choice, new(Cause.Branching));

    /// <summary>Chooses a variable's value.</summary>
    public void Fix(int variable, double value)
    {
        Add(new BoundChange(variable, IsUpper: false, value));
        Add(new BoundChange(variable, IsUpper: true, value));
    }

    private void Add(BoundChange choice, Reason reason)
    {
        var (slot, isUpper, value) = choice;
        if (slot >= n && Implies(choice))
        {
            return;
        }

        // The relaxation has not seen a variable's implied bound, which may be the same.
        if (double.IsFinite(value))
        {
            choices.Add(choice);
        }

        if (!Implies(choice))
        {
            IsContradictory |= choice.Excess(isUpper ? Lower[slot] : Upper[slot]) > data.Leeway[slot];
            Set(choice, reason);
            if (slot < n)
            {
                Notify(slot);
            }
            else
            {
                ShareWithParallelRows(slot - n);
                BoundLoneVariable(slot - n);
            }
        }
    }

    /// <summary>Draws the consequences of the latest choices from at most so many rows, and lets the rest go.</summary>
    public void Propagate(int mostRows)
    {
        Follow(mostRows);
        while (pending.TryDequeue(out int row))
        {
            isPending[row] = false;
        }
    }

    private void Follow(int mostRows)
    {
        for (int count = 0; count < mostRows && !IsContradictory && pending.TryDequeue(out int row); count++)
        {
            isPending[row] = false;
            double lower = Lower[n + row], upper = Upper[n + row];
            IsContradictory |= lower - upper > data.Leeway[n + row];
            double least = data.IsLinearRow[row] ? PropagateSide(row, 1, upper) : double.NegativeInfinity;
            double most = data.IsLinearRow[row] ? -PropagateSide(row, -1, -lower) : double.PositiveInfinity;
            if (row < problem.FirstConstraintRow)
            {
                DecidePair(row, least > lower ? least : lower, most < upper ? most : upper);
            }
        }
    }

    private void Set(BoundChange change, Reason reason)
    {
        var (slot, isUpper, _) = change;
        trail.Add((change with { Value = (isUpper ? Upper : Lower)[slot] }, ReasonFor(slot, isUpper)));
        Write(change, reason);
    }

    private void Write(BoundChange change, Reason reason) =>
        ((change.IsUpper ? Upper : Lower)[change.Slot], reasons[(2 * change.Slot) + (change.IsUpper ? 1 : 0)]) = (change.Value, reason);

    private void Enqueue(int row)
    {
        if (!isPending[row])
        {
            isPending[row] = true;
            pending.Enqueue(row);
        }
    }

    private void Notify(int variable)
    {
        foreach (int row in data.RowsOfVariables.Row(variable))
        {
            Enqueue(row);
        }

        DecideSets(variable);
    }

    /// <summary>A relaxation takes a row in one variable for a bound, so that bound must not wait for propagation.</summary>
    private void BoundLoneVariable(int row)
    {
        if (data.IsLinearRow[row] && data.Linear.Jacobian.Pattern.Row(row).Length == 1)
        {
            PropagateSide(row, 1, Upper[n + row]);
            PropagateSide(row, -1, -Lower[n + row]);
        }
    }

    private void ShareWithParallelRows(int row)
    {
        Enqueue(row);
        var (parallel, offsets) = (data.Parallel, data.Linear.Offsets);
        for (int other = parallel.Next[row]; other != row; other = parallel.Next[other])
        {
            double sign = parallel.Signs[row] * parallel.Signs[other];
            Share(Upper[n + row], isUpper: sign > 0);
            Share(Lower[n + row], isUpper: sign < 0);

            void Share(double limit, bool isUpper)
            {
                double rounding = 2 * Epsilon * (Math.Abs(limit) + Math.Abs(offsets[row]) + Math.Abs(offsets[other]));
                double value = (sign * (limit - offsets[row])) + offsets[other] + (isUpper ? rounding : -rounding);
                var shared = new BoundChange(n + other, isUpper, value);
                if (double.IsFinite(limit) && !Implies(shared))
                {
                    Set(shared, new(Cause.Row, row));
                    Enqueue(other);
                }
            }
        }
    }

    /// <summary>A g away from an end gives h its sign, and an h with a sign holds g at an end.</summary>
    private void DecidePair(int row, double least, double most)
    {
        bool isG = row < problem.PairCount;
        int pair = isG ? row : row - problem.PairCount;
        double lower = problem.RowLower[pair], upper = problem.RowUpper[pair], leeway = data.Leeway[n + row];
        if (isG ? double.IsInfinity(lower) || least - lower > leeway : double.IsFinite(lower) && least > leeway)
        {
            Add(BoundChange.Of(problem, new PairEnd(pair, IsUpper: false), holdsG: !isG), new(Cause.Pair, pair));
        }

        if (isG ? double.IsInfinity(upper) || upper - most > leeway : double.IsFinite(upper) && most < -leeway)
        {
            Add(BoundChange.Of(problem, new PairEnd(pair, IsUpper: true), holdsG: !isG), new(Cause.Pair, pair));
        }
    }

    /// <summary>A variable that is not 0 makes 0 of all that cannot be its neighbours.</summary>
    private void DecideSets(int j)
    {
        if (data.SetsOfVariables[j] is not { } sets || (Lower[j] <= data.Leeway[j] && Upper[j] >= -data.Leeway[j]))
        {
            return;
        }

        foreach (var (set, place) in sets)
        {
            for (int other = 0; other < set.Variables.Length && !IsContradictory; other++)
            {
                int k = set.Variables[other];
                if (Math.Abs(other - place) >= set.Width && (Lower[k] < 0 || Upper[k] > 0))
                {
                    Add(new BoundChange(k, IsUpper: true, 0), new(Cause.OrderedSet, j));
                    Add(new BoundChange(k, IsUpper: false, 0), new(Cause.OrderedSet, j));
                }
            }
        }
    }

    /// <summary>Draws the consequences of sign × row ≤ limit, and returns the least value of sign × row.</summary>
    private double PropagateSide(int row, int sign, double limit)
    {
        var columns = data.Linear.Jacobian.Pattern.Row(row);
        var values = data.Linear.Jacobian.RowValues(row);
        var (lower, upper, offset) = (Lower, Upper, sign * data.Linear.Offsets[row]);
        double least = offset, size = Math.Abs(offset) + (double.IsFinite(limit) ? Math.Abs(limit) : 0);
        int unbounded = -1;
        Work += columns.Length + 1;
        for (int e = 0; e < columns.Length; e++)
        {
            double a = sign * values[e], term = a == 0 ? 0 : a * (a > 0 ? lower : upper)[columns[e]];
            if (double.IsFinite(term))
            {
                (least, size) = (least + term, size + Math.Abs(term));
            }
            else if (unbounded >= 0)
            {
                return double.NegativeInfinity;
            }
            else
            {
                unbounded = e;
            }
        }

        least -= (columns.Length + 2) * Epsilon * size;
        IsContradictory |= unbounded < 0 && least - limit > data.Leeway[n + row];
        for (int e = Math.Max(0, unbounded), end = unbounded < 0 ? columns.Length : e + 1; e < end && double.IsFinite(limit); e++)
        {
            if (sign * values[e] is not 0 and var a)
            {
                // Without its own term the sum is exact in that term's rounding too, so a lone variable gets its bound at once.
                double own = unbounded < 0 ? a * (a > 0 ? lower : upper)[columns[e]] : 0;
                double rest = columns.Length == 1 ? offset - (Epsilon * (Math.Abs(offset) + Math.Abs(limit))) : least - own;
                Tighten(columns[e], (limit - rest) / a, a, new(Cause.Row, row));
            }
        }

        return unbounded < 0 ? least : double.NegativeInfinity;
    }

    /// <summary>A bound that would cross the other one stops at it: the row that asks for more is then missed, and says so.</summary>
    private void Tighten(int j, double bound, double coefficient, Reason reason)
    {
        bool isUpper = coefficient > 0;
        double old = isUpper ? Upper[j] : Lower[j];
        if (data.IsInteger[j])
        {
            double leeway = tolerance + (tolerance / Math.Abs(coefficient));
            bound = isUpper ? Math.Floor(bound + leeway) : Math.Ceiling(bound - leeway);
        }

        if (!(isUpper ? bound < old : bound > old) || !double.IsFinite(bound) || Lower[j] >= Upper[j])
        {
            return;
        }

        bound = Math.Clamp(bound, Lower[j], Upper[j]);
        bool isProgress = Math.Abs(bound - old) > Progress * Math.Min(Upper[j] - Lower[j], Math.Abs(bound));
        if (data.IsInteger[j] && isProgress)
        {
            Add(new BoundChange(j, isUpper, bound), reason);
            return;
        }

        Set(new BoundChange(j, isUpper, bound), reason);
        if (isProgress)
        {
            Notify(j);
        }
    }
}

/// <summary>A state of <see cref="ImpliedLimits"/>.</summary>
internal readonly record struct LimitsMark(int Changes, int Choices, bool IsContradictory);
