using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Perp.Api.OpenApi;

internal static class OpenApiSetup
{
    private const string Key = "key";

    public static IServiceCollection AddOpenApiDocument(this IServiceCollection services) =>
        services.AddEndpointsApiExplorer().AddSwaggerGen(Describe);

    public static void MapOpenApiDocument(this WebApplication app)
    {
        app.UseSwagger();
        app.UseSwaggerUI(options =>
        {
            options.DocumentTitle = "Perp's REST API";
            options.SwaggerEndpoint("v1/swagger.json", "Perp v1");

            // Highlighting a result of a megabyte hangs the page.
            options.ConfigObject.AdditionalItems["syntaxHighlight"] = false;
        });
    }

    private static void Describe(SwaggerGenOptions options)
    {
        options.SwaggerDoc("v1", new OpenApiInfo
        {
            Title = "Perp",
            Version = "v1",
            Description = "Solves optimisation problems with complementarity constraints. " +
                "To try it, open **POST /v1/jobs**, press **Try it out**, choose an example and press **Execute**.",
        });
        options.DocInclusionPredicate((_, route) => route.RelativePath?.StartsWith("v1/", StringComparison.Ordinal) == true);
        options.OperationFilter<RouteDescriptions.Filter>();
        options.DocumentFilter<ContractSchemas>();
        options.DocumentFilter<TagOrder>();
        options.AddSecurityDefinition(Key, new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.Http,
            Scheme = "bearer",
            Description = "One of the service's keys, if it has any. A browser that has signed in needs none here.",
        });
        options.AddSecurityRequirement(document => new() { [new OpenApiSecuritySchemeReference(Key, document)] = [] });
    }
}
