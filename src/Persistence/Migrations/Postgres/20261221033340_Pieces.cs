using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Perp.Persistence.Migrations.Postgres
{
    /// <inheritdoc />
    internal partial class Pieces : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "pieces",
                columns: table => new
                {
                    job_number = table.Column<long>(type: "bigint", nullable: false),
                    kind = table.Column<int>(type: "integer", nullable: false),
                    start = table.Column<int>(type: "integer", nullable: false),
                    content = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_pieces", x => new { x.job_number, x.kind, x.start });
                    table.ForeignKey(
                        name: "FK_pieces_jobs_job_number",
                        column: x => x.job_number,
                        principalTable: "jobs",
                        principalColumn: "number",
                        onDelete: ReferentialAction.Cascade);
                });

            // As for the documents' heads, compression would take longer than it saves.
            migrationBuilder.Sql("ALTER TABLE pieces ALTER COLUMN content SET STORAGE EXTERNAL");

            const int Bytes = 32 << 20;
            foreach (var (table, kind) in new[] { ("problems", 1), ("results", 2) })
            {
                migrationBuilder.Sql($"""
                    INSERT INTO pieces (job_number, kind, start, content)
                    SELECT job_number, {kind}, place, substring(content FROM place + 1 FOR {Bytes})
                    FROM {table}, generate_series({Bytes}, length(content) - 1, {Bytes}) place;
                    UPDATE {table} SET content = substring(content FOR {Bytes}) WHERE length(content) > {Bytes}
                    """);
            }
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "pieces");
        }
    }
}
