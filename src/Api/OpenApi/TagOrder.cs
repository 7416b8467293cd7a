using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace Perp.Api.OpenApi;

/// <summary>Swagger UI shows the groups of routes as the document lists them: here in the order of use, not of the alphabet.</summary>
internal sealed class TagOrder : IDocumentFilter
{
    public const string Submit = "Submit a problem", Follow = "Follow a job";

    public void Apply(OpenApiDocument swaggerDoc, DocumentFilterContext context) => swaggerDoc.Tags = new SortedSet<OpenApiTag>(
        swaggerDoc.Tags ?? Enumerable.Empty<OpenApiTag>(), Comparer<OpenApiTag>.Create((a, b) => Rank(a).CompareTo(Rank(b))));

    private static (bool, string?) Rank(OpenApiTag tag) => (tag.Name != Submit, tag.Name);
}
