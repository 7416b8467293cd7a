namespace Perp.Api.Web;

/// <summary>The page at <c>/</c>. It is an ordinary client of the REST API, and its script chooses the view from the address.</summary>
internal static class WebPage
{
    /// <summary>Nothing from another site, and no inline script. The chart library writes styles of its own.</summary>
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self'; connect-src 'self'; " +
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    public static void MapWebPage(this WebApplication app)
    {
        var routes = app.MapGroup("").ExcludeFromDescription();
        routes.MapGet("/", Shell);
        routes.MapGet("/new", Shell);
        routes.MapGet("/jobs/{id}", Shell);
        routes.MapGet("/assets/{**path}", Serve);
    }

    private static IResult Shell(HttpContext context) => Serve(context, "index.html");

    private static IResult Serve(HttpContext context, string? path)
    {
        context.Response.Headers.ContentSecurityPolicy = Policy;
        return Assets.Find(path ?? "")?.Answer(context) ?? Results.NotFound();
    }
}
