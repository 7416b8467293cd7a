FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY .editorconfig Directory.Build.props Directory.Packages.props ./
COPY examples/ examples/
COPY src/ src/
RUN dotnet publish src/Api --configuration Release --output /app -p:UseAppHost=false

FROM mcr.microsoft.com/dotnet/aspnet:10.0
WORKDIR /app
COPY --from=build /app ./

# /data holds the embedded storage, which is used when no ConnectionStrings__Postgres is given.
RUN install --directory --owner=$APP_UID /data
USER $APP_UID

# Listening on every address makes Perp insist on keys, or on Perp__AllowAnonymous=true.
ENV ASPNETCORE_HTTP_PORTS= \
    Perp__Host=* \
    Perp__DataDirectory=/data \
    Logging__Console__FormatterName=json
EXPOSE 5080 5081
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD ["dotnet", "Perp.Api.dll", "probe"]
ENTRYPOINT ["dotnet", "Perp.Api.dll"]
