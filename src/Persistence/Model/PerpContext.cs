using System.Text;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Perp.Persistence.Model;

/// <summary>The schema, which is the same on both storages.</summary>
internal abstract class PerpContext(DbContextOptions options) : DbContext(options)
{
    public DbSet<JobRow> Jobs => Set<JobRow>();

    public DbSet<ProblemRow> Problems => Set<ProblemRow>();

    public DbSet<ResultRow> Results => Set<ResultRow>();

    public DbSet<PieceRow> Pieces => Set<PieceRow>();

    public DbSet<IterationRow> Iterations => Set<IterationRow>();

    public DbSet<ClientRow> Clients => Set<ClientRow>();

    public DbSet<SessionRow> Sessions => Set<SessionRow>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        DescribeJobs(modelBuilder.Entity<JobRow>());
        modelBuilder.Entity<ClientRow>().ToTable("clients").HasKey(client => client.Name);
        modelBuilder.Entity<SessionRow>().ToTable("sessions").HasKey(session => session.Id);
        DescribePart(modelBuilder.Entity<ProblemRow>().ToTable("problems")).HasKey(problem => problem.JobNumber);
        DescribePart(modelBuilder.Entity<ResultRow>().ToTable("results")).HasKey(result => result.JobNumber);
        DescribePart(modelBuilder.Entity<PieceRow>().ToTable("pieces")).HasKey(piece => new { piece.JobNumber, piece.Kind, piece.Start });
        DescribePart(modelBuilder.Entity<IterationRow>().ToTable("iterations")).HasKey(line => new { line.JobNumber, line.Sequence });
        foreach (var property in modelBuilder.Model.GetEntityTypes().SelectMany(entity => entity.GetProperties()))
        {
            property.SetColumnName(JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name));
        }
    }

    private static void DescribeJobs(EntityTypeBuilder<JobRow> jobs)
    {
        // PostgreSQL's text type refuses NUL, so what users wrote is kept as UTF-8 bytes.
        ValueConverter utf8 = new StringToBytesConverter(new UTF8Encoding(false));
        jobs.ToTable("jobs").HasKey(job => job.Number);
        jobs.Property(job => job.Name).HasConversion(utf8);
        jobs.Property(job => job.Error).HasConversion(utf8);
        jobs.HasIndex(job => job.Id, "jobs_by_id").IsUnique();
        jobs.HasIndex(job => new { job.Client, job.IdempotencyKey }, "jobs_by_key").IsUnique().HasFilter("idempotency_key IS NOT NULL");
        jobs.HasIndex(job => new { job.Client, job.Number }, "jobs_by_client");
        jobs.HasIndex(job => new { job.Client, job.State, job.Number }, "jobs_by_client_and_state");
        jobs.HasIndex(job => new { job.State, job.StartedAt }, "jobs_by_state");
        jobs.HasIndex(job => job.FinishedAt, "jobs_by_end").HasFilter("finished_at IS NOT NULL");

        // No other index has this order, so a planner cannot choose to look for the head of a queue among the finished jobs.
        jobs.HasIndex(job => new { job.Client, job.State, job.CreatedAt }, "jobs_in_line").HasFilter($"state = {(int)JobState.Queued}");
    }

    private static EntityTypeBuilder<T> DescribePart<T>(EntityTypeBuilder<T> part)
        where T : class
    {
        part.HasOne<JobRow>().WithMany().HasForeignKey(nameof(ProblemRow.JobNumber)).OnDelete(DeleteBehavior.Cascade);
        return part;
    }
}
