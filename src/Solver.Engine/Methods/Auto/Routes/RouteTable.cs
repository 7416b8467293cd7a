using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>A route at its place in a list, with the name under which it is counted.</summary>
internal sealed record ListedRoute(string Part, IRoute Route);

/// <summary>The routes, in the order in which they are tried.</summary>
internal static class RouteTable
{
    /// <summary>One of the homotopies or the coordinate search suits every problem, so these always give a candidate.</summary>
    public static ListedRoute[] First { get; } =
    [
        new("warm start", new WarmRoute()),
        new("central path", new MonotoneRoute(isFirst: true)),
        new("pivoting", new PivotingRoute(isFirst: true)),
        new("proximal pivoting", new NewtonPivotingRoute(isFirst: true)),
        new("coordinate search", new CoordinateRoute()),
        new("envelope homotopy", new EnvelopeRoute()),
        new("hull homotopy", new HullRoute()),
        new("start's branch", new StartRoute()),
        new("recentring", new RecentringRoute()),
    ];

    /// <summary>These run only while there is no solution: the cheap and the sure ones first.</summary>
    public static ListedRoute[] Rescues { get; } =
    [
        new("refinement", new RefinementRoute()),
        new("late central path", new MonotoneRoute(isFirst: false)),
        new("potential", new PotentialRoute()),
        new("late pivoting", new PivotingRoute(isFirst: false)),
        new("Josephy-Newton", new NewtonPivotingRoute(isFirst: false)),
        new("relative misses", new RelativeRoute(isFromStart: false)),
        new("homotopy without objective", new ObjectiveFreeRoute()),
        new("relative misses from the start", new RelativeRoute(isFromStart: true)),
        new("relaxed pairs", new RelaxedPairsRoute()),
        new("relaxation", new RelaxationRoute("relaxation", HomotopySettings.Relaxation)),
        new("tight relaxation", new PolishingRoute()),
        new("rescaling", new RescalingRoute()),
        new("linear programs", new FeasibilityRoute()),
        new(
            "bold relaxation",
            new RelaxationRoute("relaxation", HomotopySettings.BoldRelaxation with { GivePerMu = HomotopySettings.UsualGive })),
        new("weak penalty", new RelaxationRoute("weak penalty", HomotopySettings.WeakPenalty)),
        new("last refinement", new RefinementRoute()),
    ];

    /// <summary>These go on from a point that the search has found.</summary>
    public static ListedRoute[] Refinements { get; } =
    [
        new("relative misses after the search", new RelativeRoute(isFromStart: false)),
        new("tight relaxation after the search", new PolishingRoute()),
        new("rescaling after the search", new RescalingRoute()),
        new("refinement after the search", new RefinementRoute()),
    ];
}
