using System.Collections;
using Perp.Solver.Engine.InnerSolvers.Common;
using Perp.Solver.Engine.InnerSolvers.Pivoting;
using Perp.Solver.Engine.Judging.Proofs;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Sensitivities;

namespace Perp.Solver.Engine.Methods.BranchAndBound.Relaxations;

/// <summary>The nodes of a linear problem, each by the dual simplex method from its parent's basis.</summary>
internal sealed class SimplexRelaxation : IRelaxation
{
    /// <summary>Ten times what the simplex method lets a slot pass its limit by.</summary>
    private const double ScaledResolution = 1e-9;

    /// <summary>Most of a child's gain shows in its first pivots.</summary>
    private const int ProbePivots = 20;

    /// <summary>A scaled multiplier below this is what rounding has left of 0: without refinement, and with it.</summary>
    private const double Noise = 1e-13, RefinedNoise = 1e-22;

    /// <summary>The work of the passes over the slots that a load makes, and that a solved node does.</summary>
    private const double LoadWorkPerSlot = 12, NodeWorkPerSlot = 4;

    /// <summary>A solve pauses after some tenths of a second, so that no budget is overrun by more.</summary>
    private const double PausingWork = 2e8;

    private readonly LinearModel model;
    private readonly ProofChecker checker;
    private readonly Resources resources;
    private readonly Basis basis;
    private readonly SimplexMethod method;
    private readonly Tableau tableau;
    private readonly LookAhead lookAhead;
    private readonly double[] x, y, reduced, farkasCosts;
    private readonly int[] savedSlots;
    private int applied;
    private double solvedObjective;
    private bool isDualFeasible;
    private SolveEnd end, solvedEnd;

    public SimplexRelaxation(LinearModel model, ProofChecker checker, Resources resources)
    {
        (this.model, this.checker, this.resources) = (model, checker, resources);
        basis = new Basis(model.Rows, new double[model.Rows.RowCount], resources);
        method = new SimplexMethod(basis, resources);
        (tableau, lookAhead) = (method.Tableau, new LookAhead(method.Tableau));
        model.Costs.CopyTo(method.Costs, 0);
        (savedSlots, x, y) = (new int[basis.M], new double[basis.N], new double[checker.Data.Problem.RowCount]);
        (reduced, farkasCosts) = (new double[basis.Artificial], new double[basis.Artificial]);
        (Values, Ray) = (new double[model.Factors.Length], new double[model.Factors.Length]);
        Resolution = model.Resolution(ScaledResolution);
    }

    public double[] Values { get; }

    public double[] Resolution { get; }

    public double[] Ray { get; }

    public double Objective { get; private set; }

    /// <summary>A probe costs a small part of a node.</summary>
    public int Reliability => 8;

    /// <summary>That of the last solve.</summary>
    public Tableau Tableau => tableau;

    private long MostPivots => PivotingSettings.PivotLimit(basis.Artificial);

    /// <summary>For each slot, whether it is basic and whether it is at its upper limit.</summary>
    public (object? Start, int Bytes) Save()
    {
        var (places, values, lower) = (basis.Places, basis.Values, method.Lower);
        var bits = new BitArray(2 * lower.Length);
        for (int slot = 0; slot < lower.Length; slot++)
        {
            if (places[slot] >= 0 || values[slot] > lower[slot])
            {
                bits[(2 * slot) + (places[slot] >= 0 ? 0 : 1)] = true;
            }
        }

        tableau.CountPass();
        return (bits, bits.Length / 8);
    }

    public void Load(object? start)
    {
        var (lower, upper, bits) = (method.Lower, method.Upper, (BitArray?)start);
        model.Lower.CopyTo(lower, 0);
        model.Upper.CopyTo(upper, 0);
        applied = model.RootChoices;
        foreach (var choice in checker.Limits.Choices[applied..])
        {
            model.Narrow(choice, lower, upper);
        }

        applied = checker.Limits.Choices.Length;
        int count = 0;
        for (int slot = 0; slot < lower.Length; slot++)
        {
            if (bits?[2 * slot] ?? slot >= basis.N)
            {
                savedSlots[count++] = slot;
            }

            bool isAtUpper = bits?[(2 * slot) + 1] ?? method.Costs[slot] < 0;
            double near = isAtUpper ? upper[slot] : lower[slot], far = isAtUpper ? lower[slot] : upper[slot];
            basis.Values[slot] = double.IsFinite(near) ? near : (double.IsFinite(far) ? far : 0);
        }

        basis.Choose(savedSlots);
        basis.SolveValues();
        Perturb();
        resources.Spend(LoadWorkPerSlot * lower.Length);
    }

    public SolveEnd Solve(double cutoff)
    {
        ApplyChoices();
        applied = checker.Limits.Choices.Length;
        (tableau.PivotsLeft, resources.WorkLimit) = (MostPivots, resources.Work + PausingWork);
        var simplexEnd = isDualFeasible ? method.Dual.Run(cutoff * model.ObjectiveScale, trustsUpdates: true) : SolveAfresh();
        Read(simplexEnd);
        bool isPaused = end == SolveEnd.Unfinished && resources.IsSpent;
        resources.WorkLimit = double.PositiveInfinity;
        return isPaused ? SolveEnd.Paused : end;
    }

    /// <summary>The limit that the method stuck at gives way, which only relaxes the node.</summary>
    public SolveEnd Reopen(double cutoff)
    {
        int slot = method.Dual.Stuck.Slot;
        method.Dual.Narrow(slot, Math.Min(method.Lower[slot], basis.Values[slot]), Math.Max(method.Upper[slot], basis.Values[slot]));
        return Solve(cutoff);
    }

    public SolveEnd Probe(double cutoff)
    {
        if (basis.IsWorn)
        {
            method.Dual.Refresh();
        }

        (method.Dual.LookAhead, tableau.PivotsLeft) = (lookAhead, ProbePivots);
        ApplyChoices();
        end = method.Dual.Run(cutoff * model.ObjectiveScale, trustsUpdates: true);
        Objective = method.Dual.Objective / model.ObjectiveScale;
        return end;
    }

    public void EndProbe()
    {
        lookAhead.Undo();
        (method.Dual.LookAhead, method.Dual.Objective) = (null, solvedObjective * model.ObjectiveScale);
        (Objective, end) = (solvedObjective, solvedEnd);
    }

    public double Certify(double wanted, bool insists)
    {
        double bound = Check(wanted, isRefined: false, 0);
        bound = bound >= wanted ? bound : Math.Max(bound, Check(wanted, isRefined: true, 0));
        if (bound >= wanted || !insists || method.Dual.LookAhead is not null)
        {
            return bound;
        }

        // The factors may be worn, or the perturbed costs may have another optimum than the true ones.
        basis.Factor();
        Read(SolveAfresh());
        return Math.Max(bound, Check(wanted, isRefined: true, ProofChecker.MostCorrections));
    }

    public (double[] X, double[]? Multipliers) Finish()
    {
        basis.SolveValues();
        method.Dual.Survey();
        model.ToUser(basis.Values, x);
        tableau.FindReducedCosts(method.Costs, reduced, isRefined: false);
        model.ToUserMultipliers(reduced, -1, Noise, y);
        return (x, y);
    }

    private void ApplyChoices()
    {
        foreach (var choice in checker.Limits.Choices[applied..])
        {
            var (slot, lower, upper) = model.Narrowed(choice, method.Lower, method.Upper);
            method.Dual.Narrow(slot, lower, upper);
        }
    }

    private void Perturb()
    {
        tableau.FindReducedCosts(method.Costs);
        isDualFeasible = !method.Dual.ShiftCosts(method.Costs);
        method.Dual.Objective = method.Objective;
        method.Dual.Survey();
    }

    private SolveEnd SolveAfresh()
    {
        var simplexEnd = method.Solve(MostPivots);
        Perturb();
        return simplexEnd;
    }

    private void Read(SolveEnd simplexEnd)
    {
        method.Dual.Objective = method.Objective;
        (Objective, solvedObjective) = (method.Dual.Objective / model.ObjectiveScale, method.Dual.Objective / model.ObjectiveScale);
        end = solvedEnd = simplexEnd;
        if (end is not SolveEnd.Infeasible)
        {
            model.ToUser(basis.Values, Values);
            resources.Spend(NodeWorkPerSlot * Values.Length);
        }

        if (end == SolveEnd.Unbounded)
        {
            double[] changes = [.. method.Ray, .. new double[basis.M]];
            model.Rows.Multiply(method.Ray, changes.AsSpan(basis.N));
            Vectors.Scale(1 / Vectors.MaxAbs(changes), changes, changes);
            model.ToUser(Array.ConvertAll(changes, change => Math.Abs(change) > ScaledResolution ? change : 0), Ray, isPoint: false);
        }
    }

    /// <summary>Farkas' multipliers are the duals of the cost that only the slot outside its limits has.</summary>
    private double Check(double wanted, bool isRefined, int mostCorrections)
    {
        if (end is SolveEnd.Unbounded)
        {
            return double.NegativeInfinity;
        }

        var (isFarkas, (stuck, sign)) = (end == SolveEnd.Infeasible, method.Dual.Stuck);
        farkasCosts[stuck] = sign;
        tableau.FindReducedCosts(isFarkas ? farkasCosts : method.Costs, reduced, isRefined);
        farkasCosts[stuck] = 0;
        reduced[stuck] -= isFarkas ? sign : 0;
        model.ToUserMultipliers(reduced, -1, isRefined ? RefinedNoise : Noise, y);
        model.ToUser(basis.Values, x);
        return checker.Bound(new Certificate(x, y, isFarkas), wanted, mostCorrections);
    }
}
