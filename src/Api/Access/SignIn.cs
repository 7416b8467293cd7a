using System.Text.Encodings.Web;
using Perp.Api.Jobs;

namespace Perp.Api.Access;

/// <summary>A browser gives its key once and gets a cookie, which pages, downloads and event streams then carry.</summary>
internal static class SignIn
{
    public const string Path = "/signin";
    public const string Cookie = "perp-session";

    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(14);

    public static void MapSignIn(this WebApplication app)
    {
        var routes = app.MapGroup("").ExcludeFromDescription();
        routes.MapGet(Path, ShowForm).AllowAnonymous();
        routes.MapPost(Path, EnterAsync).AllowAnonymous();
        routes.MapPost("/signout", LeaveAsync).AllowAnonymous();
        routes.MapGet("/v1/session", Describe);
    }

    private static IResult ShowForm(ApiKeys keys, string? returnUrl) =>
        keys.AreRequired ? Form(Local(returnUrl), "", StatusCodes.Status200OK) : Results.Redirect(Local(returnUrl));

    private static async Task<IResult> EnterAsync(HttpContext context, ApiKeys keys, Sessions sessions, KeyThrottle throttle)
    {
        var form = await ReadFormAsync(context.Request);
        string target = Local(form["returnUrl"]), key = form["key"].ToString().Trim();
        if (throttle.Admit(context.Sender(), key, keys.Find(key)) is not { } client)
        {
            return Form(target, "This service does not know that key.", StatusCodes.Status401Unauthorized);
        }

        // The browser is about to forget the session that it has, and could then never end it.
        await sessions.EndAsync(context.Request.Cookies[Cookie]);
        var end = DateTimeOffset.UtcNow + Lifetime;
        bool secure = context.Request.IsHttps || context.Request.Headers.Origin.ToString().StartsWith("https:", StringComparison.Ordinal);
        context.Response.Cookies.Append(
            Cookie, await sessions.BeginAsync(client, end),
            new() { HttpOnly = true, SameSite = SameSiteMode.Lax, Secure = secure, Expires = end });
        return Results.Redirect(target);
    }

    private static async Task<IResult> LeaveAsync(HttpContext context, Sessions sessions)
    {
        await sessions.EndAsync(context.Request.Cookies[Cookie]);
        context.Response.Cookies.Delete(Cookie);

        // Browsers obey this only on https and localhost, so the page clears its drafts too.
        context.Response.Headers["Clear-Site-Data"] = "\"storage\"";
        return Results.Redirect(Path);
    }

    private static IResult Describe(HttpContext context, ApiKeys keys) =>
        Results.Json(new { client = context.Client(), admin = context.User.IsInRole(AccessSetup.Admin), keysRequired = keys.AreRequired });

    private static async Task<IFormCollection> ReadFormAsync(HttpRequest request)
    {
        try
        {
            return request.HasFormContentType ? await request.ReadFormAsync() : FormCollection.Empty;
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException and not BadHttpRequestException)
        {
            throw RefusalException.Invalid("key", "The form is malformed.");
        }
    }

    /// <summary>Only a path on this site is followed. Browsers read a backslash as a slash, and skip tabs and line ends.</summary>
    private static string Local(string? url) =>
        url is "/" or ['/', not ('/' or '\\'), ..] && !url.AsSpan().ContainsAnyExceptInRange('!', '~') ? url : "/";

    private static IResult Form(string returnUrl, string error, int status) => Results.Content(
        $$"""
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>Sign in to Perp</title>
        <link rel="icon" href="data:,">
        <style>
          :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
          body { display: grid; place-items: center; min-height: 90vh; margin: 0; }
          form { display: grid; gap: .6rem; width: min(22rem, 90vw); }
          input, button { font: inherit; padding: .55rem .75rem; border: 1px solid #8888; border-radius: .4rem; }
          button { background: #2557d6; border-color: #2557d6; color: #fff; cursor: pointer; }
          p { min-height: 1.5em; margin: 0; color: #d63b3b; }
        </style>
        <form method="post" action="{{Path}}">
          <h1>⊥ Perp</h1>
          <label for="key">API key</label>
          <input id="key" name="key" type="password" autocomplete="current-password" required autofocus>
          <input name="returnUrl" type="hidden" value="{{HtmlEncoder.Default.Encode(returnUrl)}}">
          <button>Sign in</button>
          <p role="alert">{{error}}</p>
        </form>
        </html>
        """,
        "text/html; charset=utf-8",
        statusCode: status);
}
