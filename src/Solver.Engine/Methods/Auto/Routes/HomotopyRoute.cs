using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>The Lasry–Lions homotopy with the user's β, ρ and λ₀, a line of history for each λ, and the finish on its branch.</summary>
internal abstract class HomotopyRoute : IRoute
{
    /// <summary>
    /// A first penalty further than this factor from 1 would be lost in the rounding of the objective, or the other way round.
    /// </summary>
    private const double PenaltyRange = 1e8;

    public string Stage => "finish";

    public string Name => "homotopy";

    public bool IsEssential => true;

    /// <summary>1/ρ, unless the user gives it.</summary>
    protected abstract double Growth { get; }

    public static HomotopyRoute For(ProblemStructure structure) => structure.SuitsEnvelope ? new EnvelopeRoute() : new HullRoute();

    public abstract bool Suits(ProblemStructure structure);

    /// <summary>It sees further than the coordinate search, so only a warm start or a final answer replaces it.</summary>
    public bool IsWanted(Incumbent incumbent) => !WarmRoute.HasSucceeded(incumbent);

    public Candidate Follow(Workspace workspace, Incumbent incumbent)
    {
        var options = workspace.Options;
        double beta = options.Beta ?? HomotopySettings.DefaultBeta;
        double firstPenalty = options.Lambda0 is { } lambda ? Penalty(lambda, beta) : 1;
        var settings = new HomotopySettings(Math.Clamp(firstPenalty, 1 / PenaltyRange, PenaltyRange), 1 / options.Rho ?? Growth)
        {
            Beta = beta,

            // Large models repeat their pairs in ways that leave no interior, and exact equations would drive the multipliers up.
            GivePerMu = workspace.Structure.HasLongRuns ? HomotopySettings.UsualGive : 0,
        };
        return workspace.Finish(
            workspace.FollowHomotopy(workspace.Start, workspace.Open, incumbent.Observed(settings, "homotopy", workspace)));
    }

    protected abstract double Penalty(double lambda, double beta);
}

/// <summary>Newton's method on the shifted envelope.</summary>
internal sealed class EnvelopeRoute : HomotopyRoute
{
    protected override double Growth => 5;

    public override bool Suits(ProblemStructure structure) => structure.SuitsEnvelope && !CoordinateRoute.IsEnoughFor(structure);

    protected override double Penalty(double lambda, double beta) => 1 / (lambda * (1 - beta));
}

/// <summary>The interior-point method on the envelope's limit for β → 1, the proximal hull.</summary>
internal sealed class HullRoute : HomotopyRoute
{
    protected override double Growth => 10;

    public override bool Suits(ProblemStructure structure) => !structure.SuitsEnvelope && !CoordinateRoute.IsEnoughFor(structure);

    protected override double Penalty(double lambda, double beta) => 1 / lambda;
}
