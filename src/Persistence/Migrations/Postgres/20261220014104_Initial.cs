using System;
using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace Perp.Persistence.Migrations.Postgres
{
    /// <inheritdoc />
    internal partial class Initial : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "clients",
                columns: table => new
                {
                    name = table.Column<string>(type: "text", nullable: false),
                    served_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_clients", x => x.name);
                });

            migrationBuilder.CreateTable(
                name: "jobs",
                columns: table => new
                {
                    number = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    id = table.Column<Guid>(type: "uuid", nullable: false),
                    client = table.Column<string>(type: "text", nullable: false),
                    name = table.Column<byte[]>(type: "bytea", nullable: false),
                    state = table.Column<int>(type: "integer", nullable: false),
                    created_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    started_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: true),
                    finished_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: true),
                    attempts = table.Column<int>(type: "integer", nullable: false),
                    lease_token = table.Column<Guid>(type: "uuid", nullable: true),
                    lease_expires_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: true),
                    worker = table.Column<string>(type: "text", nullable: true),
                    cancel_requested = table.Column<bool>(type: "boolean", nullable: false),
                    last_sequence = table.Column<int>(type: "integer", nullable: false),
                    idempotency_key = table.Column<byte[]>(type: "bytea", nullable: true),
                    fingerprint = table.Column<byte[]>(type: "bytea", nullable: true),
                    summary = table.Column<byte[]>(type: "bytea", nullable: true),
                    error = table.Column<byte[]>(type: "bytea", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_jobs", x => x.number);
                });

            migrationBuilder.CreateTable(
                name: "iterations",
                columns: table => new
                {
                    job_number = table.Column<long>(type: "bigint", nullable: false),
                    sequence = table.Column<int>(type: "integer", nullable: false),
                    stage = table.Column<string>(type: "text", nullable: false),
                    lambda = table.Column<double>(type: "double precision", nullable: true),
                    objective = table.Column<double>(type: "double precision", nullable: true),
                    violation = table.Column<double>(type: "double precision", nullable: true),
                    stationarity_residual = table.Column<double>(type: "double precision", nullable: true),
                    inner_iterations = table.Column<long>(type: "bigint", nullable: false),
                    elapsed_seconds = table.Column<double>(type: "double precision", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_iterations", x => new { x.job_number, x.sequence });
                    table.ForeignKey(
                        name: "FK_iterations_jobs_job_number",
                        column: x => x.job_number,
                        principalTable: "jobs",
                        principalColumn: "number",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "problems",
                columns: table => new
                {
                    job_number = table.Column<long>(type: "bigint", nullable: false),
                    media_type = table.Column<string>(type: "text", nullable: false),
                    content = table.Column<byte[]>(type: "bytea", nullable: false),
                    options = table.Column<string>(type: "text", nullable: false),
                    start = table.Column<byte[]>(type: "bytea", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_problems", x => x.job_number);
                    table.ForeignKey(
                        name: "FK_problems_jobs_job_number",
                        column: x => x.job_number,
                        principalTable: "jobs",
                        principalColumn: "number",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "results",
                columns: table => new
                {
                    job_number = table.Column<long>(type: "bigint", nullable: false),
                    content = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_results", x => x.job_number);
                    table.ForeignKey(
                        name: "FK_results_jobs_job_number",
                        column: x => x.job_number,
                        principalTable: "jobs",
                        principalColumn: "number",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateIndex(
                name: "jobs_by_client",
                table: "jobs",
                columns: new[] { "client", "number" });

            migrationBuilder.CreateIndex(
                name: "jobs_by_client_and_state",
                table: "jobs",
                columns: new[] { "client", "state", "number" });

            migrationBuilder.CreateIndex(
                name: "jobs_by_end",
                table: "jobs",
                column: "finished_at",
                filter: "finished_at IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "jobs_by_id",
                table: "jobs",
                column: "id",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "jobs_by_key",
                table: "jobs",
                columns: new[] { "client", "idempotency_key" },
                unique: true,
                filter: "idempotency_key IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "jobs_by_state",
                table: "jobs",
                columns: new[] { "state", "started_at" });

            migrationBuilder.CreateIndex(
                name: "jobs_in_line",
                table: "jobs",
                columns: new[] { "client", "state", "created_at" },
                filter: "state = 1");

            // The built-in compression takes longer over a large document than reading and solving it.
            migrationBuilder.Sql("ALTER TABLE problems ALTER COLUMN content SET STORAGE EXTERNAL");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "clients");

            migrationBuilder.DropTable(
                name: "iterations");

            migrationBuilder.DropTable(
                name: "problems");

            migrationBuilder.DropTable(
                name: "results");

            migrationBuilder.DropTable(
                name: "jobs");
        }
    }
}
