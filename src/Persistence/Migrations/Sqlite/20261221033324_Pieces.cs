using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Perp.Persistence.Migrations.Sqlite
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
                    job_number = table.Column<long>(type: "INTEGER", nullable: false),
                    kind = table.Column<int>(type: "INTEGER", nullable: false),
                    start = table.Column<int>(type: "INTEGER", nullable: false),
                    content = table.Column<byte[]>(type: "BLOB", nullable: false)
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
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "pieces");
        }
    }
}
