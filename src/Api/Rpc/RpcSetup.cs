using Grpc.AspNetCore.Server.Model;
using Grpc.Health.V1;
using Grpc.Reflection;
using Perp.Api.Configuration;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.Rpc;

internal static class RpcSetup
{
    public static IServiceCollection AddRpc(this IServiceCollection services, PerpSettings settings)
    {
        services.AddGrpc(options => options.MaxReceiveMessageSize = Listeners.SmallBodyBytes).AddServiceOptions<SolverService>(options =>
        {
            options.MaxReceiveMessageSize = MessageSizeMiddleware.MaxMessageBytes(settings);
            options.Interceptors.Add<RpcStatus>();
        });
        services.AddSingleton<SolverService>().AddSingleton<RpcStatus>();
        services.AddSingleton<IServiceMethodProvider<SolverService>, SolverMethods>();
        services.AddGrpcHealthChecks(options => options.Services.Map(V1.Solver.Descriptor.FullName, _ => true));

        var described = new[] { V1.Solver.Descriptor, Health.Descriptor };
        services.AddSingleton(new ReflectionServiceImpl(described)).AddSingleton(new ReflectionV1ServiceImpl(described));
        return services.AddGrpcReflection();
    }

    public static void MapRpc(this WebApplication app)
    {
        app.UseMiddleware<MessageSizeMiddleware>();
        app.MapGrpcService<SolverService>();
        app.MapGrpcHealthChecksService().AllowAnonymous();
        app.MapGrpcReflectionService();
    }

    public static bool IsGrpc(this HttpRequest request) =>
        request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) == true;
}
