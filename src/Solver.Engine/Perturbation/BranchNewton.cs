using Perp.Solver.Engine.Judging;
using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Systems;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine.Perturbation;

/// <summary>
/// Carries a solution over to slightly other data, without presolve or scaling: Newton's method on the limits that were active, which
/// are changed where one is crossed or its multiplier changes sign. It has no safeguard but to give up, and the judge checks its point.
/// </summary>
internal sealed class BranchNewton
{
    /// <summary>A small change needs one or two of each. What needs more than this is better left to a homotopy.</summary>
    private const int MostActiveSets = 8, MostSteps = 8;

    /// <summary>After a step of this share of the variables' sizes, quadratic convergence leaves only rounding.</summary>
    private const double LastStep = 1e-7;

    /// <summary>A limit is crossed by this share of the tolerance, and a multiplier has changed sign by as much.</summary>
    private const double CrossingShare = 0.1;

    private readonly Problem problem;
    private readonly BranchEquations equations;
    private readonly Limits bounds;
    private readonly double[] lower, upper, targets;
    private readonly bool[] hasSwitched;
    private readonly double slack;
    private readonly int n, pairs;

    /// <param name="problem">With the new data. Its functions have a Hessian, and may be evaluated beyond the bounds.</param>
    /// <param name="previous">A solution for the old data.</param>
    /// <param name="tolerance">That of the solve.</param>
    public BranchNewton(Problem problem, SolveResult previous, double tolerance)
    {
        (this.problem, n, pairs, slack) = (problem, problem.VariableCount, problem.PairCount, CrossingShare * tolerance);
        double[] x = [.. previous.X];
        var old = previous.Multipliers;
        double[] y = [.. old.Bounds, .. old.G, .. old.H, .. old.Constraints, .. old.Sets];
        bounds = problem.Discrete.IsEmpty ? problem.Variables : problem.Discrete.Hold(problem.Variables, x);
        (lower, upper, hasSwitched) = ([.. bounds.Lower, .. problem.RowLower], [.. bounds.Upper, .. problem.RowUpper], new bool[pairs]);
        targets = Vectors.Build(y.Length, k => lower[k] == upper[k] || y[k] < 0 ? lower[k] : y[k] > 0 ? upper[k] : double.NaN);
        for (int g = n, h = n + pairs; g < n + pairs; g++, h++)
        {
            double value = previous.Values.G[g - n] ?? 0, other = Math.Abs(previous.Values.H[g - n] ?? 0);
            double limit = value - lower[g] <= upper[g] - value ? lower[g] : upper[g], room = Math.Abs(value - limit);
            bool holdsH = lower[g] < upper[g] && (Math.Max(room, other) <= ActiveSet.Distance ? y[h] != 0 : other < room);
            (targets[g], targets[h]) = (!holdsH || y[g] != 0 ? limit : double.NaN, holdsH ? 0 : double.NaN);
        }

        // A limit that has moved out of sight holds nothing.
        targets = Array.ConvertAll(targets, target => double.IsInfinity(target) ? double.NaN : target);
        equations = new BranchEquations(problem.CreateEvaluator(), x, y[n..], targets);
    }

    /// <summary>A local minimum for the new data, as far as the method can tell, or null.</summary>
    public MethodOutcome? Run(Resources resources)
    {
        double[] sizes = DataSizes.Of(problem).At(equations.Point);
        for (int round = 0; round < MostActiveSets && Converge(sizes, resources) is { } system; round++)
        {
            if (!ChangeActiveSet())
            {
                bounds.Project(equations.Point);
                return system.IsConvexAlongRows() ? new MethodOutcome(equations.Point, equations.Multipliers, Ending.Finished) : null;
            }
        }

        return null;
    }

    private BranchSystem? Converge(double[] sizes, Resources resources)
    {
        bool isDefined = equations.Evaluate();
        for (int count = 0; isDefined && count < MostSteps; count++)
        {
            resources.CountIteration(0);
            var system = BranchSystem.InSizes(equations, sizes, resources);
            if (!system.IsDefined)
            {
                return null;
            }

            double[] step = system.SolveRefined(equations.Errors());
            isDefined = equations.Move(step);
            if (isDefined && (problem.IsQuadratic || Vectors.MaxAbs(Vectors.Build(n, j => step[j] / sizes[j])) <= LastStep))
            {
                return system;
            }
        }

        return null;
    }

    private bool ChangeActiveSet()
    {
        bool hasChanged = false;
        for (int k = 0; k < targets.Length; k++)
        {
            if (k >= n && k < n + pairs)
            {
                hasChanged |= lower[k] < upper[k] && ChangePair(k, k + pairs);
            }
            else if ((k < n || k >= n + (2 * pairs)) && lower[k] < upper[k])
            {
                double target = !equations.IsHeld(k) ? Crossed(k) : PullAway(k, k) > slack ? double.NaN : targets[k];
                hasChanged |= !target.Equals(targets[k]);
                targets[k] = target;
            }
        }

        return hasChanged;
    }

    /// <summary>A pair whose free side has crossed 0 changes sides. If it comes back it is biactive, and both are held.</summary>
    private bool ChangePair(int g, int h)
    {
        if (equations.IsHeld(g) && equations.IsHeld(h))
        {
            int side = PullAway(g, g) >= PullAway(h, g) ? g : h;
            targets[side] = PullAway(side, g) > slack ? double.NaN : targets[side];
            return !equations.IsHeld(side);
        }

        var (held, free) = equations.IsHeld(g) ? (g, h) : (h, g);
        targets[free] = free == g ? Crossed(g) : Orientation(g) * equations.ValueOf(h) < -slack ? 0 : double.NaN;
        if (equations.IsHeld(free) && !hasSwitched[g - n])
        {
            (targets[held], hasSwitched[g - n]) = (double.NaN, true);
        }

        return equations.IsHeld(free);
    }

    /// <summary>The limit that a slot has crossed, or NaN.</summary>
    private double Crossed(int slot) =>
        equations.ValueOf(slot) < lower[slot] - slack ? lower[slot]
        : equations.ValueOf(slot) > upper[slot] + slack ? upper[slot]
        : double.NaN;

    /// <summary>The rate at which the objective falls as a held slot leaves its limit. A pair's h goes by the limit of its g.</summary>
    private double PullAway(int slot, int limited) => Orientation(limited) * equations.MultiplierOf(slot);

    private int Orientation(int slot) => targets[slot] == lower[slot] ? 1 : -1;
}
