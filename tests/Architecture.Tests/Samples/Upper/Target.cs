namespace Perp.Architecture.Tests.Samples;

internal interface ITarget;

internal sealed class Target
{
    public const int Size = 1;

    public static int Value() => InMethodBody.Run();
}
