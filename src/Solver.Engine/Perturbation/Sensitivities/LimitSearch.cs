using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Perturbation.Sensitivities;

/// <summary>What becomes of a piece's solution as a parameter moves in one direction.</summary>
internal enum Outcome
{
    Unknown,

    /// <summary>It goes on smoothly with its multipliers, so the optimum has the slope ∂L/∂p.</summary>
    Moves,

    /// <summary>A strong limit must be left, so the optimum rises faster than that.</summary>
    Dearer,

    /// <summary>No feasible point stays near it.</summary>
    Vanishes,
}

/// <summary>An outcome, and for a solution that moves its tangent and the weak slots that leave their limits.</summary>
internal sealed record Course(Outcome Outcome, Tangent? Tangent = null, int[]? Leaving = null);

/// <summary>
/// Searches for the weak limits to hold as a parameter moves in one direction: their multipliers must grow, and the others must not be
/// crossed. That is a small complementarity problem, solved by principal pivoting. All parameters share its factorisations.
/// </summary>
internal sealed class LimitSearch(ExactSolution solution, Allowance allowance, Func<sbyte[], Continuation?> factor)
{
    /// <summary>The choices that are tried for one direction. Each follows from a violation, so few are needed.</summary>
    private const int MostChoices = 64;

    private readonly Dictionary<string, Continuation?> choices = [];

    /// <summary>The signs that higher orders give to the margins that a tangent leaves at 0. Null if they undo the choice.</summary>
    public delegate int[]? TieBreak(Continuation choice, int[] ties);

    private int[] Weak => solution.Weak;

    /// <summary>Null if the rank of its system is in doubt.</summary>
    public Continuation? Choose(sbyte[] sides)
    {
        string key = KeyOf(sides);
        return choices.TryGetValue(key, out var choice) ? choice : choices[key] = factor(sides);
    }

    public Course Find(Func<WorkingSet, Tangent> tangentOf, int way, TieBreak breakTies)
    {
        Stack<sbyte[]> pending = new([solution.Set.Sides]);
        HashSet<string> seen = [];
        while (seen.Count < MostChoices && pending.TryPop(out var sides))
        {
            if (!seen.Add(KeyOf(sides)) || !allowance.AllowsFactorisation() || Choose(sides) is not { } choice)
            {
                continue;
            }

            var (course, violated) = Examine(choice, tangentOf(choice.Set), way, breakTies);
            if (course.Outcome != Outcome.Unknown)
            {
                return course;
            }

            foreach (int[] flips in violated.Take(MostChoices).Reverse().Select(slot => (int[])[slot]).Append(violated))
            {
                sbyte[] next = [.. sides];
                Array.ForEach(flips, slot => next[slot] = sides[slot] == 0 ? solution.ActiveSides[slot] : default);
                pending.Push(next);
            }
        }

        return new(Outcome.Unknown);
    }

    /// <summary>The outcome that a choice shows, or else the weak slots that speak against it.</summary>
    private (Course Course, int[] Violated) Examine(Continuation choice, Tangent tangent, int way, TieBreak breakTies)
    {
        sbyte[] sides = solution.ActiveSides;
        if (!tangent.IsConsistent)
        {
            var ray = tangent.RayOf(way);
            bool Blocks(int slot) => sides[slot] != 0 && !solution.Limits.IsFixed(slot) && ray.Gain(slot, sides[slot]) < 0;
            int[] blockers = Array.FindAll(Weak, Blocks);
            return blockers.Length > 0 || !ray.IsConflict
                ? (new(Outcome.Unknown), blockers)
                : (new(Vectors.Where(sides.Length, Blocks) is [] ? Outcome.Vanishes : Outcome.Dearer), []);
        }

        int[] signs = Array.ConvertAll(Weak, slot => way * tangent.SignOf(slot, sides[slot]));
        int[] ties = Vectors.Where(signs.Length, k => signs[k] == 0), tied = Array.ConvertAll(ties, k => Weak[k]);
        if (!signs.Contains(-1))
        {
            if (breakTies(choice, tied) is not { } later)
            {
                return (new(Outcome.Unknown), tied);
            }

            for (int k = 0; k < ties.Length; k++)
            {
                signs[ties[k]] = later[k];
            }
        }

        return signs.Contains(-1)
            ? (new(Outcome.Unknown), [.. Weak.Where((_, k) => signs[k] < 0)])
            : (new(Outcome.Moves, tangent, [.. Weak.Where((slot, k) => signs[k] > 0 && choice.Set.Sides[slot] == 0)]), []);
    }

    private string KeyOf(sbyte[] sides) => new(Array.ConvertAll(Weak, slot => sides[slot] == 0 ? '0' : '1'));
}
