using Perp.Solver.Engine.Numerics.Execution;
using Perp.Solver.Engine.Numerics.Matrices;
using Perp.Solver.Engine.Perturbation.Systems;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>A choice of the slots that are held, with its factorisation.</summary>
/// <param name="Sides">The limit at which each slot is held.</param>
/// <param name="Matrix">The derivatives of all slots. Those that do not exist are 0.</param>
/// <param name="System">Their factorisation.</param>
internal sealed record WorkingSet(sbyte[] Sides, ConditionMatrix Matrix, BranchSystem System)
{
    /// <summary>A rate along a null vector is as inexact as the vector: below this share of its terms it is 0.</summary>
    private const double NoRate = 1e-9;

    public ConditionMatrix Absolute => field ??= Matrix.Map(Math.Abs);

    private int VariableCount => Matrix.VariableCount;

    /// <summary>Null if the system needs a derivative that does not exist.</summary>
    public static WorkingSet? Factor(sbyte[] sides, ConditionMatrix matrix, Resources resources)
    {
        var system = BranchSystem.Balanced(matrix, slot => sides[slot] != 0, resources);
        bool isFinite = Vectors.AllFinite(matrix.Hessian.Values) && Vectors.AllFinite(matrix.Jacobian.Values);
        return system.IsDefined ? new(sides, isFinite ? matrix : matrix.Map(entry => double.IsFinite(entry) ? entry : 0), system) : null;
    }

    /// <summary>Whether a slot has an equation and an unknown in the system, as a free variable and a held row do.</summary>
    public bool Contains(int slot) => (Sides[slot] != 0) == (slot >= VariableCount);

    /// <summary>
    /// What a step adds to the figure that an inequality keeps from falling below 0: the pull of its multiplier if it is held, and else
    /// its distance from the limit.
    /// </summary>
    /// <param name="slot">The inequality's slot.</param>
    /// <param name="side">Its limit.</param>
    /// <param name="step">The change of the unknowns.</param>
    /// <param name="left">The change of the equations.</param>
    public double Gain(int slot, int side, double[] step, double[] left) =>
        !Contains(slot) ? -side * left[slot] : slot < VariableCount ? -side * step[slot] : side * step[slot];

    /// <summary>
    /// Where equations cannot be met, the ray that shows it. If held rows conflict, multipliers can grow along it until one reaches 0.
    /// Otherwise the objective falls along it until a limit is reached.
    /// </summary>
    /// <param name="unmet">The dependent slots whose equations fail.</param>
    /// <param name="left">What is left of the equations.</param>
    public Ray RayOf(int[] unmet, double[] left)
    {
        bool isConflict = unmet.Any(slot => slot >= VariableCount);
        double[] chosen = new double[Sides.Length];
        foreach (int slot in unmet.Where(slot => slot >= VariableCount == isConflict))
        {
            chosen[slot] = isConflict ? left[slot] : -left[slot];
        }

        return RayAlong(System.NullVectorAlong(chosen), isConflict);
    }

    /// <summary>The ray of a null vector, in its multipliers or in its variables.</summary>
    public Ray RayAlong(double[] ray, bool isConflict)
    {
        double[] rates = Matrix.Apply(ray), terms = Absolute.Apply(Array.ConvertAll(ray, Math.Abs));
        rates = Vectors.Build(Sides.Length, slot => Math.Abs(rates[slot]) > NoRate * terms[slot] ? rates[slot] : 0);
        return new(isConflict, (slot, side) => Sides[slot] != 0 == isConflict ? Gain(slot, side, ray, rates) : 0);
    }
}

/// <summary>A direction that a singular system does not see.</summary>
/// <param name="IsConflict">It moves the multipliers, and otherwise the variables.</param>
/// <param name="Gain">For a slot and a side, <see cref="WorkingSet.Gain"/> along it.</param>
internal sealed record Ray(bool IsConflict, Func<int, int, double> Gain);
