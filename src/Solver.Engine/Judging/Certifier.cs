using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Judging;

/// <summary>
/// Finds the strongest stationarity class that multipliers can show at a feasible point, and decides B-stationarity.
/// Both are searches over the biactive pairs, within a work limit. What has been found so far is always true, so a stop loses nothing else.
/// </summary>
internal sealed class Certifier(ActiveSet active, double tolerance, Resources resources)
{
    /// <summary>Enough for every branch of ten biactive pairs.</summary>
    private const int MostFits = 2000;

    /// <summary>The contract allows a residual of this many tolerances.</summary>
    public const double ResidualTolerances = 100;

    /// <summary>Multipliers cancel ∇f if they leave this share of it, or this share of the tolerance.</summary>
    private const double GradientShare = 1e-3, ToleranceShare = 0.01;

    /// <summary>A direction breaks a pair if both sides grow by this share of its length.</summary>
    private const double BreakingShare = 1e-7;

    /// <summary>The work that each search may take: a floor for small problems, and so many times the first fit's for large ones.</summary>
    private const double WorkFloor = 2e7, WorkInFirstFits = 3;

    private readonly double threshold = ResidualTolerances * tolerance;
    private ConeFit? fit;
    private double firstFitWork, workLimit;
    private int fitsLeft;

    /// <summary>The multipliers that show <see cref="Class"/>, or else those with the least residual.</summary>
    public MultiplierSet Best { get; private set; } = active.Complete([], active.Signs);

    public Stationarity Class { get; private set; }

    /// <summary>A variable whose own terms did not balance although the residual passed, or -1.</summary>
    public int Unbalanced { get; private set; } = -1;

    public bool? BStationary { get; private set; }

    /// <summary>A first-order descent direction along some branch, if <see cref="BStationary"/> is false.</summary>
    public double[]? Descent { get; private set; }

    private ConeFit Cone => fit ??= new ConeFit(active, active.Units, resources);

    /// <summary>
    /// A gradient that is merely small passes the tests however far away the minimum is. So where the method's own test has failed,
    /// the multipliers must also cancel nearly all of ∇f.
    /// </summary>
    public bool ShowsStationarity(bool isUnconverged) => Class > Stationarity.None && (!isUnconverged
        || Best.Residual * active.GradientScale <= (GradientShare * Vectors.MaxAbs(active.Gradient)) + (ToleranceShare * tolerance));

    /// <summary>Takes a method's own multipliers as far as they go. This needs no factorisation.</summary>
    public void Consider(double[]? rowMultipliers)
    {
        Accept(Best);
        if (rowMultipliers is not null && !Accept(active.Complete(rowMultipliers, active.StrongSigns())))
        {
            Accept(active.Complete(rowMultipliers, active.Signs));
        }
    }

    /// <summary>Looks for strong multipliers, and failing that for a descent direction on some branch.</summary>
    public void DecideBStationarity()
    {
        if (Class != Stationarity.S)
        {
            StartSearch();
            bool? verdict = HasNoDescent(active.StrongSigns());
            BStationary = Class == Stationarity.S ? true : verdict;
        }
    }

    public void FindStrongestClass()
    {
        if (Class == Stationarity.None && active.Biactive.Length > 0)
        {
            Accept(Fit(active.Signs, Best.Y).Multipliers);
        }

        foreach (var wanted in (ReadOnlySpan<Stationarity>)[Stationarity.M, Stationarity.C])
        {
            if (Class != Stationarity.None && Class < wanted)
            {
                StartSearch();
                Reach(wanted, [.. active.Signs], Best);
            }
        }
    }

    private bool Accept(MultiplierSet multipliers)
    {
        bool passes = multipliers.SafeResidual <= threshold && !active.Balance.IsLuck(multipliers, threshold);
        Unbalanced = passes ? active.Balance.FirstUnbalanced(multipliers.Y, threshold) : Unbalanced;
        var shown = passes && Unbalanced < 0 ? active.ClassOf(multipliers.Y) : Stationarity.None;
        if (shown > Class || (shown == Class && multipliers.SafeResidual < Best.SafeResidual))
        {
            (Best, Class) = (multipliers, shown);
            BStationary = shown == Stationarity.S ? true : BStationary;
        }

        return shown != Stationarity.None;
    }

    private void StartSearch() => (fitsLeft, workLimit) = (MostFits, resources.Work + WorkFloor + (WorkInFirstFits * firstFitWork));

    private bool MayGoOn => fitsLeft > 0 && resources.Work < workLimit;

    private (MultiplierSet Multipliers, bool Exact) Fit(Sign[] signs, double[] guess)
    {
        double before = resources.Work;
        var result = Cone.Fit(signs, guess, threshold);
        if (firstFitWork == 0)
        {
            firstFitWork = resources.Work - before;
            workLimit += (1 + WorkInFirstFits) * firstFitWork;
        }

        fitsLeft--;
        return result;
    }

    /// <summary>
    /// Branch and bound on the linearised cone. Undecided pairs are relaxed to g, h ≥ 0: if that cone has no descent, none of its
    /// branches has. If its steepest descent keeps every pair, it is a witness. Otherwise one pair that it breaks is split.
    /// </summary>
    private bool? HasNoDescent(Sign[] signs)
    {
        var (multipliers, exact) = Fit(signs, Best.Y);
        if (Accept(multipliers))
        {
            return true;
        }

        double size = Vectors.MaxAbs(Cone.Direction);
        if (!exact || size <= threshold)
        {
            return null;
        }

        double Smaller(BiactivePair pair) => Math.Min(pair.Orientation * Cone.Change(pair.G), pair.Orientation * Cone.Change(pair.H));
        bool IsRelaxed(BiactivePair pair) => signs[pair.G] != Sign.Free && signs[pair.H] != Sign.Free;
        BiactivePair[] broken = [.. active.Biactive.Where(pair => IsRelaxed(pair) && Smaller(pair) > BreakingShare * size)];
        if (broken.Length == 0)
        {
            Descent = Vectors.Build(active.VariableCount, j => Cone.Direction[j] * active.Units[j]);
            return false;
        }

        var split = broken.MaxBy(Smaller);
        bool gFirst = Math.Abs(Cone.Change(split.G)) <= Math.Abs(Cone.Change(split.H));
        bool? verdict = true;
        foreach (int held in (int[])(gFirst ? [split.G, split.H] : [split.H, split.G]))
        {
            signs[held] = Sign.Free;
            bool? branch = MayGoOn ? HasNoDescent(signs) : null;
            signs[held] = split.Strong;
            if (branch == false)
            {
                return false;
            }

            verdict = branch is null ? null : verdict;
        }

        return verdict;
    }

    /// <summary>The cone of a class is a union of convex pieces for each pair. Tries them in turn on a pair that falls short.</summary>
    private bool Reach(Stationarity wanted, Sign[] signs, MultiplierSet multipliers)
    {
        double[] y = multipliers.Y;
        BiactivePair[] weak = [.. active.Biactive.Where(pair => ActiveSet.ClassOf(pair, y) < wanted)];
        if (weak.Length == 0)
        {
            return true;
        }

        var pair = weak.MaxBy(pair => Math.Min(Math.Abs(y[pair.G]), Math.Abs(y[pair.H])));
        (Sign G, Sign H)[] pieces = wanted == Stationarity.C
            ? [(pair.Strong, pair.Strong), (pair.Opposite, pair.Opposite)]
            : [(Sign.Zero, Sign.Free), (Sign.Free, Sign.Zero), (pair.Strong, pair.Strong)];
        foreach (var piece in pieces.TakeWhile(_ => MayGoOn))
        {
            (signs[pair.G], signs[pair.H]) = piece;
            var next = Fit(signs, y).Multipliers;
            if (Accept(next) && Reach(wanted, signs, next))
            {
                return true;
            }
        }

        signs[pair.G] = signs[pair.H] = Sign.Free;
        return false;
    }
}
