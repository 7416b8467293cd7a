using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Extensions.FileProviders;
using Perp.Api.Resources;

namespace Perp.Api.Web;

/// <summary>The page at <c>/</c>. It is an ordinary client of the REST API, and its script chooses the view from the address.</summary>
internal static class WebPage
{
    /// <summary>Nothing from another site, and no inline script. The chart library writes styles of its own.</summary>
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self'; connect-src 'self'; " +
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    private const string Assets = "/assets";

    /// <summary>Only the page's files are compressed, and they hold no secret that their size could give away under TLS.</summary>
    public static IServiceCollection AddWebPage(this IServiceCollection services) =>
        services.AddResponseCompression(options => options.EnableForHttps = true);

    public static void MapWebPage(this WebApplication app)
    {
        var files = new EmbeddedFileProvider(typeof(WebPage).Assembly, "Perp.Api.wwwroot");
        app.UseWhen(context => context.Request.Path.StartsWithSegments(Assets), assets => assets.UseResponseCompression());
        app.UseStaticFiles(new StaticFileOptions { FileProvider = files, RequestPath = Assets, OnPrepareResponse = AddHeaders });
        app.MapGet($"{Assets}/examples.json", ListExamples).ExcludeFromDescription();
        foreach (string view in (string[])["/", "/new", "/jobs/{id}"])
        {
            app.MapFallbackToFile(view, "index.html", new StaticFileOptions { FileProvider = files, OnPrepareResponse = AddHeaders });
        }
    }

    /// <summary>A browser asks each time whether its copy is current, so an upgrade never mixes two versions.</summary>
    private static void AddHeaders(StaticFileResponseContext file)
    {
        file.Context.Response.Headers.CacheControl = "private, no-cache";
        file.Context.Response.Headers.ContentSecurityPolicy = Policy;
    }

    /// <summary>As text, so that the editor shows each example as it was laid out.</summary>
    private static IResult ListExamples() => Results.Json(
        from example in Examples.All
        let text = Encoding.UTF8.GetString(example.Content)
        select new { id = example.Name, title = (string?)JsonNode.Parse(text)?["name"] ?? example.Name, text });
}
