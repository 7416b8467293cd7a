using Perp.Solver.Engine.Methods.Auto.Local;

namespace Perp.Solver.Engine.Methods.Auto.Routes;

/// <summary>The routes, in the order in which they are tried.</summary>
internal static class RouteTable
{
    /// <summary>One of the homotopies or the coordinate search suits every problem, so these always give a candidate.</summary>
    public static IRoute[] First { get; } =
    [
        new WarmRoute(),
        new MonotoneRoute(isFirst: true),
        new PivotingRoute(isFirst: true),
        new NewtonPivotingRoute(isFirst: true),
        new CoordinateRoute(),
        new EnvelopeRoute(),
        new HullRoute(),
        new StartRoute(),
        new RecentringRoute(),
    ];

    /// <summary>These run only while there is no solution: the cheap and the sure ones first.</summary>
    public static IRoute[] Rescues { get; } =
    [
        new RefinementRoute(),
        new RelativeRoute(isFromStart: false),
        new MonotoneRoute(isFirst: false),
        new PotentialRoute(),
        new PivotingRoute(isFirst: false),
        new NewtonPivotingRoute(isFirst: false),
        new ObjectiveFreeRoute(),
        new RelativeRoute(isFromStart: true),
        new RelaxedPairsRoute(),
        new RelaxationRoute("relaxation", HomotopySettings.Relaxation),
        new PolishingRoute(),
        new RescalingRoute(),
        new FeasibilityRoute(),
        new RelaxationRoute("relaxation", HomotopySettings.BoldRelaxation with { GivePerMu = HomotopySettings.UsualGive }),
        new RelaxationRoute("weak penalty", HomotopySettings.WeakPenalty),
        new RelativeRoute(isFromStart: false),
        new RefinementRoute(),
    ];

    /// <summary>These go on from a point that the search has found.</summary>
    public static IRoute[] Refinements { get; } =
        [new RelativeRoute(isFromStart: false), new PolishingRoute(), new RescalingRoute(), new RefinementRoute()];
}
