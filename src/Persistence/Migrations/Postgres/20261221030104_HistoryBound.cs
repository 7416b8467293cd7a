using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Perp.Persistence.Migrations.Postgres
{
    /// <inheritdoc />
    internal partial class HistoryBound : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<double>(
                name: "bound",
                table: "iterations",
                type: "double precision",
                nullable: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "bound",
                table: "iterations");
        }
    }
}
