# POSTGRES_PASSWORD=... PERP_API_KEY=... docker compose up --build --scale worker=3
name: perp

x-perp: &perp
  build: .
  restart: unless-stopped
  # Time to hand running jobs back.
  stop_grace_period: 40s
  depends_on:
    postgres:
      condition: service_healthy
  healthcheck:
    test: ["CMD", "dotnet", "Perp.Api.dll", "probe"]
    interval: 15s
    timeout: 10s
    start_period: 60s

x-settings: &settings
  ConnectionStrings__Postgres: Host=postgres;Username=perp;Database=perp
  # Apart from the connection string, a password needs no quoting.
  PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
  Perp__ApiKeys__admin: ${PERP_API_KEY:?Set PERP_API_KEY}
  Perp__Admins: admin

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    command: ["postgres", "-c", "max_connections=300"]
    environment:
      POSTGRES_USER: perp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=perp"]
      interval: 5s
      start_period: 60s

  api:
    <<: *perp
    environment:
      <<: *settings
      Perp__Role: api
    # Keys travel in the clear without TLS, so only this machine can connect unless PERP_BIND says otherwise.
    ports:
      - ${PERP_BIND:-127.0.0.1}:5080:5080
      - ${PERP_BIND:-127.0.0.1}:5081:5081

  worker:
    <<: *perp
    environment:
      <<: *settings
      Perp__Role: worker
      # Workers on one machine share its cores: give each its part. Empty means all that it sees.
      Perp__Cores: ${PERP_WORKER_CORES:-}

volumes:
  postgres:
